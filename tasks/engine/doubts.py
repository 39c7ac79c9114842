"""Doubts about a date's book and quotes, in words, for the summary of a run and for the reports."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from ...schemas.notices import OF_INPUTS, NoticeKind
from ...schemas.phrases import listed, nearest_name
from ...schemas.settings.root import Settings
from ...warehouse.connection import Connection
from ...warehouse.queries import summaries

_IN_FULL = 5  # Of one kind. The others are only named.
_LEAST_SHARE = 0.005
_OF_QUOTES = (NoticeKind.QUOTE_HELD_OUT, NoticeKind.LEVEL_CONFIRMED)


def doubted_quotes(connection: Connection, first: date, last: date) -> list[str]:
    """The changes of unit. They come before all else."""
    return list(_told(connection, first, last, _OF_QUOTES))


def doubted_books(connection: Connection, settings: Settings, first: date, last: date) -> list[str]:
    """The other notices of `OF_INPUTS`, and the limits that name no portfolio."""
    doubts = list(_told(connection, first, last, tuple(kind for kind in OF_INPUTS if kind not in _OF_QUOTES)))
    portfolios = summaries.portfolios(connection)
    for name in sorted(settings.alerts.var_limits.keys() - portfolios):
        nearest = nearest_name(name, portfolios)
        remedy = f" Did you mean {nearest}?" if nearest else ""
        doubts.append(f"The limit of {name} (alerts.var_limits) matches no portfolio, and is not checked.{remedy}")
    return doubts


def doubts_of(connection: Connection, settings: Settings, day: date) -> list[str]:
    """All of one date's, and how much of its risk rests on proxies."""
    doubts = [*doubted_quotes(connection, day, day), *doubted_books(connection, settings, day, day)]
    on_proxies = summaries.proxied_risk(connection, day)
    shares = [f"{name} {share:.0%}" for name, share in on_proxies.items() if share >= _LEAST_SHARE]
    return [*doubts, f"Share of the risk that rests on proxies: {listed(shares, 20)}."] if shares else doubts


def _told(connection: Connection, first: date, last: date, kinds: tuple[NoticeKind, ...]) -> Iterator[str]:
    rows = summaries.notices_of_kinds(connection, first, last, kinds)
    for kind in kinds:
        of_kind = [row for row in rows if row["kind"] == kind]
        if kind is NoticeKind.FROZEN_QUOTE and of_kind:
            names = [row["name"] + ("" if row["last"] == last else f" (until {row['last']})") for row in of_kind]
            yield f"Held names whose quotes are frozen, so that they move with a proxy: {listed(names, 40)}."
            continue
        yield from (_dated(row) for row in of_kind[:_IN_FULL])
        if of_kind[_IN_FULL:]:
            yield f"Likewise: {listed([row['name'] for row in of_kind[_IN_FULL:]], 40)}."


def _dated(row: dict[str, Any]) -> str:
    when = f" (On {row['dates']:,} dates from {row['first']}.)" if row["dates"] > 1 else ""
    return f"{row['message']}{when}" if row["kind"] not in _OF_QUOTES else str(row["message"])
