"""As-of queries on bond-level data, and on what the one-year model needs beside it."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from operator import itemgetter
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ...schemas.instruments import funded_instruments
from ...schemas.ratings import SCALE, letter_grade
from ...schemas.settings.bond import BUCKET_EDGES_YEARS, GRADES
from ...schemas.tables import inputs
from .. import views
from ..connection import Connection
from ..rows import records, scalar

if TYPE_CHECKING:
    import pyarrow

Arrays = dict[str, NDArray[Any]]
Days = NDArray[np.datetime64]

_GRADE_OF = {rating: GRADES.index(letter_grade(rating)) for rating in SCALE if rating != "D"}
_RECENT = timedelta(days=14)  # Nearly every live bond has a row this recent, which spares a search of all history.
_ROWS_AT_ONCE = 1_000_000
_SPREAD_SERIES = """frequency = 'daily'
                    AND (kind = 'spread' AND rating IS NOT NULL OR list_contains($named::VARCHAR[], name))"""
_ROW = "(SELECT unnest($days::DATE[]) AS date, unnest(range(len($days::DATE[])))::INTEGER AS row)"


def holds_bonds(connection: Connection, upto: int) -> bool:
    """Or anything else that is funded."""
    query = f"SELECT count(*) FROM store.positions WHERE list_contains(?, instrument) AND {views.in_force(upto)}"
    return bool(scalar(connection, query, [funded_instruments()]))


def first_spread_date(connection: Connection, named: Sequence[str]) -> date:
    """No bond, and none of the `spread_series`, has a row before this."""
    query = f"""SELECT min(date) FROM (
                   SELECT min(date) AS date FROM store.bonds
                   UNION ALL SELECT min(date) FROM store.series WHERE {_SPREAD_SERIES}
               )"""
    return scalar(connection, query, {"named": list(named)}) or date.max


def bond_terms(
    connection: Connection, upto: int, isins: Sequence[str], first: date, last: date
) -> list[dict[str, Any]]:
    """Some bonds' rows after `first` up to `last`, and the latest of each up to `first`."""
    chosen = f"({views.current_input(inputs.BONDS, upto)}) WHERE isin IN (SELECT unnest($isins::VARCHAR[]))"
    columns = ", ".join(inputs.BONDS.names)

    def latest(wanted: Sequence[str], since: date) -> list[dict[str, Any]]:
        query = f"""SELECT {columns} FROM (SELECT * FROM {chosen} AND date BETWEEN $since AND $first) SEMI JOIN (
                        SELECT isin, max(date) AS date FROM {chosen} AND date BETWEEN $since AND $first GROUP BY isin
                    ) USING (isin, date)"""
        return records(connection, query, {"isins": list(wanted), "since": since, "first": first}) if wanted else []

    rows = latest(isins, first - _RECENT)
    rows += latest(sorted(set(isins) - {row["isin"] for row in rows}), date.min)
    query = f"SELECT {columns} FROM {chosen} AND date > $first AND date <= $last ORDER BY date, isin"
    later = records(connection, query, {"isins": list(isins), "first": first, "last": last}) if first < last else []
    return sorted(rows, key=itemgetter("date", "isin")) + later


class BondQuotes:
    """The spreads of all bonds on some days, read a stretch of days at a time, since there can be tens of millions."""

    def __init__(self, connection: Connection, upto: int, days: Days) -> None:
        self._connection, self._upto, self._days = connection, upto, days
        span = {"first": days[0].item(), "last": days[-1].item()} if days.size else {"first": None, "last": None}
        found = connection.execute(
            f"""SELECT isin, currency, count(*) FROM ({views.input_versions(inputs.BONDS, upto)})
                WHERE date BETWEEN $first AND $last GROUP BY ALL""",
            span,
        ).fetchall()
        self.isins, self.currencies = (sorted({row[column] for row in found}) for column in (0, 1))
        self._step = max(len(days) * _ROWS_AT_ONCE // max(sum(row[2] for row in found), 1), 1)

    def stretches(self, *, buckets: bool = False) -> Iterator[Arrays]:
        """Earlier days first, but in no order within a stretch.

        Each has `spread_bp`, its `row` among the days, its places `bond` and `currency` in those lists, its `grade` or
        -1, and whether it is `corporate`, as a bond of no stated class is. With `buckets` it has the `bucket` of its
        remaining life, or -1 if none remains.
        """
        life = "coalesce(years_to_maturity, (maturity - date) / 365.25, 'Infinity'::DOUBLE)"
        query = f"""
            SELECT date - DATE '1970-01-01' AS day, isin, currency, rating, spread_bp,
                   corporate IS NOT FALSE AS corporate {f", {life} AS life" * buckets}
            FROM ({views.current_input(inputs.BONDS, self._upto)}) WHERE spread_bp IS NOT NULL
        """
        for start in range(0, len(self._days) if self.isins else 0, self._step):
            days = self._days[start : start + self._step]
            table = self._connection.sql(f"{query} AND date BETWEEN '{days[0]}' AND '{days[-1]}'").to_arrow_table()
            offsets = (days - days[0]).astype(np.intp)
            rows = np.full(offsets[-1] + 1, -1, np.int32)
            rows[offsets] = np.arange(start, start + len(days))
            found = {
                "row": rows[table["day"].to_numpy() - days[0].astype(np.intp)],
                "bond": _places(table["isin"], self.isins),
                "currency": _places(table["currency"], self.currencies),
                "grade": np.array([*_GRADE_OF.values(), -1], np.int8)[_places(table["rating"], list(_GRADE_OF))],
                "spread_bp": table["spread_bp"].to_numpy(),
                "corporate": table["corporate"].to_numpy(),
            }
            if buckets:
                years = table["life"].to_numpy()
                found["bucket"] = sum((years > edge for edge in (0, *BUCKET_EDGES_YEARS)), np.int8(-1))
            kept = found["row"] >= 0
            yield found if kept.all() else {name: values[kept] for name, values in found.items()}


def spread_series(connection: Connection, upto: int, days: Days, named: Sequence[str]) -> list[dict[str, Any]]:
    """The daily spread series that cover a rating or are `named`: `values` and `known_on` at some `rows` of `days`."""
    query = f"""
        SELECT name, arg_min(rating, row) AS rating, arg_min(unit, row) AS unit, list(row) AS rows,
               list(value) AS values,
               list(known_on - DATE '1970-01-01') AS known_on
        FROM ({views.current_input(inputs.SERIES, upto)}) JOIN {_ROW} USING (date)
        WHERE {_SPREAD_SERIES} GROUP BY name ORDER BY name
    """
    return records(connection, query, {"days": days.tolist(), "named": list(named)})


def one_year_transitions(connection: Connection, upto: int) -> list[dict[str, Any]]:
    query = f"""SELECT name, from_rating, to_rating, probability_pct
                FROM ({views.current_input(inputs.TRANSITIONS, upto)}) WHERE horizon_years = 1 ORDER BY ALL"""
    return records(connection, query)


def last_one_year_date(connection: Connection, by: date) -> date | None:
    """The latest date on which `integrated` gave a portfolio's loss, or named a portfolio that it could not do."""
    query = """SELECT max(as_of) FROM (
                   SELECT as_of FROM loss_distributions
                   UNION ALL SELECT as_of FROM notices WHERE stage = 'integrated' AND severity = 'error'
               ) WHERE as_of <= ?"""
    found: date | None = scalar(connection, query, [by])
    return found


def _places(texts: "pyarrow.ChunkedArray", among: Sequence[str]) -> NDArray[np.int32]:
    """-1 for a text that is not among them."""
    import pyarrow
    from pyarrow import compute

    return np.asarray(compute.index_in(texts, pyarrow.array(among, texts.type)).fill_null(-1))
