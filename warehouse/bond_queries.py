"""As-of queries on bond-level data, and on what the one-year model needs beside it."""

from collections.abc import Sequence
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..schemas import inputs
from ..schemas.bond_settings import BUCKET_EDGES_YEARS, GRADES
from ..schemas.ratings import SCALE, letter_grade
from . import views
from .connection import Connection
from .rows import records, scalar

Arrays = dict[str, NDArray[Any]]
Days = NDArray[np.datetime64]

_GRADE = "CASE rating {} END".format(
    " ".join(f"WHEN '{rating}' THEN {GRADES.index(letter_grade(rating))}" for rating in SCALE if rating != "D")
)
_ROW = "(SELECT unnest($days::DATE[]) AS date, unnest(range(len($days::DATE[])))::INTEGER AS row)"


def holds_bonds(connection: Connection, upto: int) -> bool:
    query = f"SELECT count(*) FROM store.positions WHERE instrument = 'bond' AND {views.in_force(upto)}"
    return bool(scalar(connection, query))


def bond_terms(
    connection: Connection, upto: int, isins: Sequence[str], first: date, last: date
) -> list[dict[str, Any]]:
    """Some bonds' rows after `first` up to `last`, and the latest of each up to `first`."""
    query = f"""
        SELECT {", ".join(inputs.BONDS.names)} FROM ({views.current_input(inputs.BONDS, upto)})
        WHERE isin IN (SELECT unnest($isins::VARCHAR[])) AND date <= $last
        QUALIFY date > $first OR date = max(date) FILTER (date <= $first) OVER (PARTITION BY isin)
        ORDER BY date, isin
    """
    return records(connection, query, {"isins": list(isins), "first": first, "last": last})


def bond_spreads(connection: Connection, upto: int, isins: Sequence[str], days: Days) -> Arrays:
    """`spread_bp` with its `row` among `days` and its `bond` among `isins`."""
    query = f"""
        SELECT row, bond, spread_bp FROM ({views.current_input(inputs.BONDS, upto)}) JOIN {_ROW} USING (date)
        JOIN (SELECT unnest($isins::VARCHAR[]) AS isin, unnest(range(len($isins::VARCHAR[]))) AS bond) USING (isin)
        WHERE spread_bp IS NOT NULL
    """
    return _arrays(connection, query, {"isins": list(isins), "days": days.tolist()})


def rating_moves(connection: Connection, upto: int, days: Days, fewest: int) -> list[dict[str, Any]]:
    """By currency and grade, the `moves` of corporates' mean log spread into some `rows` of `days`.

    A move is from the currency's previous date with data, and counts under the rating that the bond had then. The sum
    is in fixed point, so that it does not depend on the order of the rows.
    """
    query = f"""
        WITH quoted AS (
            SELECT row, isin, currency, {_GRADE} AS grade, ln(spread_bp) AS level FROM ({_corporates(upto)})
            JOIN {_ROW} USING (date)
        ), steps AS (
            SELECT currency, row, lag(row) OVER (PARTITION BY currency ORDER BY row) AS before
            FROM (SELECT DISTINCT currency, row FROM quoted)
        ), changes AS (
            SELECT currency, row, lag(row) OVER bond AS before, lag(grade) OVER bond AS grade,
                   level - lag(level) OVER bond AS change
            FROM quoted WINDOW bond AS (PARTITION BY isin ORDER BY row)
        ), moves AS (
            SELECT currency, grade, row, sum(change::DECIMAL(18, 13))::DOUBLE / count(*) AS move
            FROM changes SEMI JOIN steps USING (currency, row, before)
            WHERE grade IS NOT NULL GROUP BY ALL HAVING count(*) >= $fewest
        )
        SELECT currency, grade, list(row) AS rows, list(move) AS moves FROM moves GROUP BY ALL ORDER BY currency, grade
    """
    return records(connection, query, {"days": days.tolist(), "fewest": fewest})


def spread_series(connection: Connection, upto: int, days: Days, named: Sequence[str]) -> list[dict[str, Any]]:
    """The daily spread series that cover a rating or are `named`: `values` and `known_on` at some `rows` of `days`."""
    query = f"""
        SELECT name, arg_min(rating, row) AS rating, list(row) AS rows, list(value) AS values,
               list(known_on - DATE '1970-01-01') AS known_on
        FROM ({views.current_input(inputs.SERIES, upto)}) JOIN {_ROW} USING (date)
        WHERE frequency = 'daily' AND (kind = 'spread' AND rating IS NOT NULL OR list_contains($named::VARCHAR[], name))
        GROUP BY name ORDER BY name
    """
    return records(connection, query, {"days": days.tolist(), "named": list(named)})


def universe(connection: Connection, upto: int, days: Days) -> Arrays:
    """Rated corporates: `row` among `days`, `bond` in the order of ISINs, `grade`, maturity `bucket`, `spread_bp`."""
    life = "coalesce(years_to_maturity, (maturity - date) / 365.25, 'Infinity'::DOUBLE)"
    bucket = " + ".join(f"({life} > {edge})::TINYINT" for edge in BUCKET_EDGES_YEARS)
    query = f"""
        WITH rated AS (
            SELECT row, isin, ({_GRADE})::TINYINT AS grade, {bucket} AS bucket, spread_bp
            FROM ({_corporates(upto)}) JOIN {_ROW} USING (date) WHERE grade IS NOT NULL AND {life} > 0
        )
        SELECT row, bond, grade, bucket, spread_bp FROM rated
        JOIN (SELECT isin, (row_number() OVER (ORDER BY isin) - 1)::INTEGER AS bond FROM rated GROUP BY isin)
        USING (isin)
    """
    return _arrays(connection, query, {"days": days.tolist()})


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


def _corporates(upto: int) -> str:
    """A bond of no stated class counts as a corporate."""
    return f"SELECT * FROM ({views.current_input(inputs.BONDS, upto)}) WHERE corporate IS NOT FALSE AND spread_bp > 0"


def _arrays(connection: Connection, query: str, parameters: dict[str, object]) -> Arrays:
    return {name: np.asarray(values) for name, values in connection.execute(query, parameters).fetchnumpy().items()}
