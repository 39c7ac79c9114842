"""Alerts. Each event is delivered once; a delivery that fails is tried again with the next alerts, and fails no run."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass
from datetime import date

import httpx

from ...risk.backtesting.classical import NOT_ENOUGH_DATA
from ...schemas.errors import SpreadriskError
from ...schemas.notices import NoticeKind
from ...schemas.rules.backtest import is_exception
from ...schemas.workspace import Workspace
from ...warehouse.connection import Warehouse
from ...warehouse.queries import summaries

log = logging.getLogger(__name__)

_TIMEOUT_SECONDS = 15
_ALERTED = (NoticeKind.QUOTE_HELD_OUT, NoticeKind.LEVEL_CONFIRMED, NoticeKind.DESK_MISSING)


@dataclass(frozen=True)
class Alert:
    alert_key: str
    run_id: int | None
    kind: str
    as_of: date | None
    subject: str
    message: str


def risk_alerts(workspace: Workspace, run_id: int, as_of: date) -> Iterator[Alert]:
    """A date's doubted inputs, VaR exceptions, changes of zone, breached limits and failed portfolios."""
    with Warehouse.of(workspace).reading() as connection:
        rows, failures = summaries.headlines(connection, as_of), summaries.failures(connection, as_of, as_of)
        doubts = summaries.notices_of_kinds(connection, as_of, as_of, _ALERTED)

    def alert(kind: str, subject: str, message: str, detail: str = "") -> Alert:
        return Alert(f"{kind}:{as_of}:{subject}:{detail}", run_id, kind, as_of, subject, message)

    for doubt in doubts:  # Each is told for several nights in the same words, and is alerted once.
        yield Alert(
            f"{doubt['kind']}:{doubt['message']}", run_id, doubt["kind"], as_of, doubt["name"], doubt["message"]
        )
    limits = workspace.settings.alerts.var_limits
    for row in rows:
        name, currency, before = row["portfolio"], row["currency"], row["var_before"]
        for basis in ("hypothetical", "actual"):
            if None not in (row[basis], before) and is_exception(-row[basis], before):
                message = (
                    f"{name}: {basis} loss of {-row[basis]:,.0f} {currency} on {as_of} exceeded VaR of {before:,.0f}."
                )
                yield alert("var_exception", name, message, basis)
        was, now = row["zone_before"], row["zone"]
        if None not in (was, now) and was != now and (was, now) != (NOT_ENOUGH_DATA, "green"):
            message = f"{name}: the zone went from {was} to {now} on {as_of}, with {row['exceptions']} exceptions."
            yield alert("zone_change", name, message, now)
        if row["var"] > limits.get(name, float("inf")):
            message = (
                f"{name}: VaR of {row['var']:,.0f} {currency} on {as_of} is above its limit of {limits[name]:,.0f}."
            )
            yield alert("limit_breached", name, message)
    failed = {failure["portfolio"] for failure in failures}
    for name in sorted(set(limits) - {row["portfolio"] for row in rows} - failed) if rows else ():
        yield alert("limit_unchecked", name, f"alerts.var_limits names {name}, which has no VaR on {as_of}.")
    for failure in failures:
        yield alert("portfolio_failed", failure["portfolio"] or failure["name"], failure["message"])


def send_alerts(workspace: Workspace, alerts: Iterable[Alert]) -> None:
    """A failed run must be reported even when the warehouse is what failed, so its record is kept if it can be."""
    warehouse, due = Warehouse.of(workspace), list(alerts)
    with suppress(SpreadriskError), warehouse.reading() as connection:
        known = summaries.known_alerts(connection, [alert.alert_key for alert in due])
        again = [Alert(**row) for row in summaries.undelivered_alerts(connection)]
        due = again + [alert for alert in due if alert.alert_key not in known]
    deliveries: list[str] = []
    for alert in due:
        deliveries.append("failed" if "failed" in deliveries else _deliver(workspace, alert))
    if due:
        with suppress(SpreadriskError), warehouse.writing() as connection:
            for alert, delivery in zip(due, deliveries, strict=True):
                summaries.record_alert(connection, delivery, **asdict(alert))


def _deliver(workspace: Workspace, alert: Alert) -> str:
    settings = workspace.settings.alerts
    title = f"spreadrisk {workspace.settings.workspace.title or workspace.root.name}: {alert.kind.replace('_', ' ')}"
    delivered = True
    if settings.webhook_url:
        body = asdict(alert) | {"as_of": alert.as_of and str(alert.as_of), "text": f"{title}. {alert.message}"}
        try:
            httpx.post(settings.webhook_url, json=body, timeout=_TIMEOUT_SECONDS).raise_for_status()
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            log.warning("The webhook did not take an alert (%s). The next run tries again.", type(error).__name__)
            delivered = False
    if settings.block:
        from prefect.blocks.core import Block

        try:
            block = Block.load(settings.block)
            block.notify(alert.message, subject=title)  # type: ignore[union-attr]
        except Exception as error:  # A block is anyone's code, and may raise anything.
            log.warning("The block %s did not take an alert (%s). The next run tries again.", settings.block, error)
            delivered = False
    if not (settings.webhook_url or settings.block):
        return "logged"
    return "sent" if delivered else "failed"
