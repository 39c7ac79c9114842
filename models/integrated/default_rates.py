"""One-year default rates and rating transitions by letter grade, from the loaded tables."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...schemas.ratings import is_rating, letter_grade
from ...schemas.settings.bond import GRADES, IntegratedSettings
from ..window import Floats

Rows = Sequence[Mapping[str, Any]]
_STATES = {state: place for place, state in enumerate((*GRADES, "D"))}


def stated_rates(rows: Rows, settings: IntegratedSettings) -> Floats:
    """(grades,). As the settings give them, else from the table, else NaN."""
    rates = table_rates(rows, settings.default_years)
    for grade, rate_pct in settings.default_rate_pct.items():
        rates[_STATES[grade]] = rate_pct / 100
    return rates


def unknown_year(rows: Rows, settings: IntegratedSettings) -> int | None:
    """The first of `default_years` without rates. Unless that is refused, the transition matrix quietly stands in."""
    return min(set(settings.default_years) - {row["date"].year for row in rows}, default=None)


def chosen_matrix(rows: Rows, settings: IntegratedSettings) -> Floats:
    """The transition matrix that the settings name, else the first by name. All NaN if it is not loaded."""
    name = settings.transition_matrix or min((row["name"] for row in rows), default=None)
    return transition_matrix([row for row in rows if row["name"] == name])


def table_rates(rows: Rows, years: Sequence[int]) -> Floats:
    """(grades,). The mean of the annual rates from the first of `years` to the last, or of all. NaN without any."""
    rates: list[list[float]] = [[] for _ in _STATES]
    for row in rows:
        if is_rating(row["rating"]) and (not years or years[0] <= row["date"].year <= years[-1]):
            rates[_STATES[letter_grade(row["rating"])]].append(row["default_rate_pct"] / 100)
    return np.array([np.mean(grade_rates) if grade_rates else np.nan for grade_rates in rates[:-1]])


def transition_matrix(rows: Rows) -> Floats:
    """(grades, grades + 1), default last; NaN in the row of a grade that is not given.

    Withdrawn ratings are shared out in proportion, and the notches of a grade count equally.
    """
    matrix = np.zeros((len(_STATES), len(_STATES)))
    for row in rows:
        if is_rating(row["from_rating"]) and is_rating(row["to_rating"]):
            start, end = (_STATES[letter_grade(row[column])] for column in ("from_rating", "to_rating"))
            matrix[start, end] += row["probability_pct"]
    totals = matrix[:-1].sum(axis=1, keepdims=True)
    return np.asarray(matrix[:-1] / np.where(totals > 0, totals, np.nan))
