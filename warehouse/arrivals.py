"""The first day of holdings that state none. They never change a day that has been reported."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

from ..schemas.notices import NoticeKind
from ..schemas.positions import portfolio_ancestors
from . import views
from .connection import Connection
from .ledger import ALWAYS
from .rows import records, scalar

_REPORTED_IN = ("valuations", "forecasts", "stress_results", "capital", "loss_distributions")

Version = dict[str, Any]
"""A stored set of holdings, with its `file` and whether it is `withdrawn`."""


@dataclass(frozen=True)
class Arrival:
    """A load's place among the others."""

    load_id: int
    file: str
    turn: int
    """The load as which it ranks: for a file that is read again its first, so that what has come since stands."""
    reread: int | None
    """The earlier load of the same delivery, whose holdings keep the dates that they were given."""
    next_trading_day: Callable[[date], date]


class Dating:
    def __init__(
        self, connection: Connection, arrival: Arrival, desks: list[str], digest: Callable[[str, date | None], str]
    ) -> None:
        """`desks` are those of the file that have no date, and `digest` that of one's holdings if it were given one."""
        self._connection, self._arrival, self._desks, self._digest = connection, arrival, desks, digest

    def first_day(self, desk: str) -> date | None:
        """The trading day after all that is reported or dated. None, which is from the start, if nothing is."""
        arrival, versions = self._arrival, self._versions.get(desk, [])
        earlier, standing = [version for version in versions if version["load_id"] < arrival.turn], self._standing(desk)
        reread = [version for version in versions if version["load_id"] == arrival.reread]
        if earlier and not standing:  # They take the place of all that was withdrawn.
            return _earliest(earlier)
        if reread:
            return _earliest(reread)
        if self._mends_a_failure and self._is_unchanged(desk):
            return _earliest(standing[-1:])
        # A new desk begins with the next day of the desks that it comes with.
        desks = [desk] if standing else [*self._desks, *self._of_this_file]
        portfolios = {name for other in desks for name in portfolio_ancestors(other)}
        ends = [self._last_reported.get(name) for name in portfolios]
        if not self._mends_a_failure:
            ends += [self._failures[name]["as_of"] for name in portfolios & self._failures.keys()]
        stated = (version["date"] for version in standing if version["date"] and not version["dated_on_arrival"])
        ends += [day for day in stated if day <= self._next_market_day]  # One dated further ahead blocks nothing.
        last = max(filter(None, ends), default=None)
        return arrival.next_trading_day(last) if last else _earliest(standing[-1:]) if standing else None

    @cached_property
    def _mends_a_failure(self) -> bool:
        """Whether the file corrects desks that have no figures for their last run, rather than bringing a new day.

        It does if no later quotes have come since that run, and it leaves its other desks as they were.
        """
        failed = [desk for desk in self._desks if desk in self._failures]
        if not failed:
            return False
        seen = max(self._failures[desk]["last_load_id"] for desk in failed)
        others = (desk for desk in self._desks if desk not in failed and self._standing(desk))
        return self._last_quote(seen) == self._last_quote(views.LATEST) and all(map(self._is_unchanged, others))

    def _standing(self, desk: str) -> list[Version]:
        """The desk's earlier sets that are in use, by date."""
        versions = self._versions.get(desk, [])
        return [version for version in versions if version["load_id"] < self._arrival.turn and not version["withdrawn"]]

    def _is_unchanged(self, desk: str) -> bool:
        return any(last["digest"] == self._digest(desk, last["date"]) for last in self._standing(desk)[-1:])

    @cached_property
    def _versions(self) -> dict[str, list[Version]]:
        query = f"""SELECT s.*, file, NOT ({views.in_force()}) AS withdrawn
                    FROM store.position_sets s JOIN store.loads USING (load_id) ORDER BY date NULLS FIRST, load_id"""
        versions: dict[str, list[Version]] = {}
        for row in records(self._connection, query):
            versions.setdefault(row["portfolio"], []).append(row)
        return versions

    @cached_property
    def _of_this_file(self) -> list[str]:
        file = self._arrival.file
        return [name for name, versions in self._versions.items() if any(row["file"] == file for row in versions)]

    @cached_property
    def _last_reported(self) -> dict[str, date]:
        results = " UNION ALL ".join(f"SELECT DISTINCT portfolio, as_of, run_id FROM store.{t}" for t in _REPORTED_IN)
        query = f"SELECT portfolio, max(as_of) FROM ({results}) ANTI JOIN ({_VOID}) USING (as_of, run_id) GROUP BY 1"
        return dict(self._connection.execute(query).fetchall())

    @cached_property
    def _failures(self) -> dict[str, dict[str, Any]]:
        """The portfolios whose latest date is a failure: its `as_of`, and the `last_load_id` that its run saw."""
        query = f"""SELECT portfolio, max(n.as_of) AS as_of, max(last_load_id) AS last_load_id
                    FROM (FROM store.notices ANTI JOIN ({_VOID}) USING (as_of, run_id) WHERE kind = ?) n
                    JOIN store.runs USING (run_id) GROUP BY portfolio"""
        rows = records(self._connection, query, [NoticeKind.PORTFOLIO_FAILED.value])
        return {
            row["portfolio"]: row for row in rows if row["as_of"] > self._last_reported.get(row["portfolio"], ALWAYS)
        }

    @cached_property
    def _next_market_day(self) -> date:
        last = self._last_quote(views.LATEST)
        return self._arrival.next_trading_day(last) if last else date.max

    def _last_quote(self, upto: int) -> date | None:
        query = f"""SELECT max(last_date) FROM store.load_tables
                    WHERE target IN ('quotes', 'bonds') AND {views.in_force(upto)}"""
        last: date | None = scalar(self._connection, query)
        return last


# The dates that a run reached, over a week ahead of the market, through quotes since withdrawn: a misdated file.
_VOID = f"""
    SELECT d.date AS as_of, run_id FROM (
        SELECT date, min(load_id) AS first_load, min(load_id) FILTER ({views.in_force()}) AS first_in_use
        FROM store.quotes WHERE date IN (
            SELECT date FROM store.quotes WHERE load_id IN (SELECT withdrawn_load_id FROM store.withdrawals)
        ) GROUP BY date
    ) d JOIN store.runs r ON r.last_load_id >= first_load AND r.last_load_id < coalesce(first_in_use, {views.LATEST})
    WHERE d.date > (
        SELECT max(last_date) FROM store.load_tables
        WHERE target = 'quotes' AND load_id <= r.last_load_id AND {views.in_force()}
    ) + 7
"""


def _earliest(versions: list[Version]) -> date | None:
    day: date | None = min(versions, key=lambda version: version["date"] or ALWAYS)["date"]
    return day
