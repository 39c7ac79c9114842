"""The month-end's one-year spread stresses as instant scenarios on the portfolios, by full revaluation."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import product

import numpy as np

from ...models.window import Floats
from ...schemas.notices import Notice, NoticeKind
from ...schemas.settings.bond import INVESTMENT_GRADES
from ...schemas.settings.spread_stress import GRADES, METHOD_TITLES, SpreadStressSettings, odds, series_title
from ..instruments.base import Holding
from ..portfolio.book import Book, Portfolio
from ..portfolio.revaluation import ScenarioSet, revalue
from .grades import assumed_ratings, classified, live_grade, stress_grade
from .standard import StressLoss, moves_to

SCENARIOS = ("one_year_widening", "one_year_tightening", "one_year_widening_multiple", "one_year_tightening_multiple")
_WORDS = [f"{way}, {form}" for form, way in product(("in bp", "as a multiple"), ("widening", "tightening"))]


@dataclass(frozen=True)
class SeriesStress:
    """A series' official stress."""

    name: str
    rating: str | None
    method: str
    data_date: date
    months: int
    start_bp: float
    widening_bp: float
    tightening_bp: float

    @property
    def shifts_bp(self) -> Floats:
        return np.array([self.widening_bp, self.tightening_bp])

    @property
    def multiples(self) -> Floats:
        """A spread that is not positive has none, and its portfolios go without those scenarios."""
        return 1 + self.shifts_bp / self.start_bp if self.start_bp > 0 else np.ones(2)

    @property
    def grade(self) -> str | None:
        return self.rating if self.rating in (None, "IG", "HY") else live_grade(str(self.rating))


def one_year_losses(book: Book, stresses: Sequence[SeriesStress]) -> tuple[list[StressLoss], list[Notice]]:
    """Every position moves, at all its tenors, by the stress of the series for its rating."""
    if not stresses or not book.units:
        return [], []
    settings, floor_bp = book.market.settings.spread_stress, book.market.settings.stress.floor_bp
    named = {stress.name for stress in stresses}
    absent = sorted(set(settings.portfolio_series.values()) - named)
    if absent:
        return [], [_skipped(f"{absent[0]} (spread_stress.portfolio_series) has no stress. Load it, or name another.")]
    by_grade = series_by_grade(stresses, settings)
    if not by_grade:
        return [], [_skipped("no stressed series has a rating. Name one in spread_stress.portfolio_series.")]

    def grades_of(holding: Holding) -> tuple[str, ...]:
        return tuple(stress_grade(book.market, holding, leg) for leg in holding.legs)

    def moves_of(holding: Holding) -> Floats:
        start = holding.live_unit.spreads_bp[:, None]
        of_legs = (by_grade[grade][0] for grade in grades_of(holding))
        ends_bp = [np.hstack([start + stress.shifts_bp, start * stress.multiples]) for stress in of_legs]
        return moves_to(holding, ends_bp, len(SCENARIOS), floor_bp)

    portfolios = classified(book)
    revalued = revalue(portfolios, ScenarioSet(len(SCENARIOS), moves_of, traits=grades_of))
    losses, notices = list[StressLoss](), list(assumed_ratings(book, portfolios))
    for portfolio in portfolios:
        totals = revalued.losses(portfolio)
        grades = {grade for holding in portfolio.holdings for grade in grades_of(holding)}
        held = {grade: by_grade[grade] for grade in GRADES if grade in grades}
        sources = list(dict.fromkeys(stress for stress, _ in held.values()))
        for column, scenario in enumerate(SCENARIOS):
            if column < 2 or all(stress.start_bp > 0 for stress in sources):
                words = _description(column, sources, settings.level)
                losses.append(StressLoss(portfolio.name, scenario, float(totals[column]), words, portfolio.currency))
        notices += _stand_ins(portfolio, held)
    return losses, notices


def series_by_grade(
    stresses: Sequence[SeriesStress], settings: SpreadStressSettings
) -> dict[str, tuple[SeriesStress, bool]]:
    """Each grade's series, and whether it covers that grade. Empty if no series has a rating.

    The setting comes first, then a series of the grade, then one of its class, then the nearest worse grade's, then
    the worst there is. Of several, one that is not stale is taken, and then the longest.
    """
    newest = max(stress.data_date for stress in stresses)

    def rank(stress: SeriesStress) -> tuple[bool, int, str]:
        behind = 12 * (newest.year - stress.data_date.year) + newest.month - stress.data_date.month
        return behind <= settings.stale_months, stress.months, stress.name

    best = {stress.grade: stress for stress in sorted(stresses, key=rank)}
    best |= {
        grade: named for grade, name in settings.portfolio_series.items() for named in stresses if named.name == name
    }
    covering = {grade: best.get(grade) or best.get("IG" if grade in INVESTMENT_GRADES else "HY") for grade in GRADES}
    by_grade = {}
    for place, grade in enumerate(GRADES):
        nearest = next(filter(None, map(covering.get, (*GRADES[place:], *GRADES[::-1]))), None)
        if nearest:
            by_grade[grade] = nearest, covering[grade] is not None
    return by_grade


def _description(column: int, sources: Sequence[SeriesStress], level: float) -> str:
    def size(stress: SeriesStress) -> str:
        return f"{stress.shifts_bp[column]:+,.0f} bp" if column < 2 else f"times {stress.multiples[column - 2]:.2f}"

    parts = [
        f"{series_title(stress.name)} {size(stress)} ({METHOD_TITLES[stress.method]}, data to {stress.data_date:%B %Y})"
        for stress in sources
    ]
    return f"{odds(level)} {_WORDS[column]}: {'; '.join(parts) or 'no live position'}"


def _stand_ins(portfolio: Portfolio, held: dict[str, tuple[SeriesStress, bool]]) -> Iterator[Notice]:
    for grade, (stress, covers) in held.items():
        if not covers:
            message = (
                f"{portfolio.name}: no series covers {grade}, so the one-year stress of {series_title(stress.name)} "
                "stands in, which understates the move of a worse rating and overstates that of a better one."
            )
            yield Notice(NoticeKind.STRESS_SERIES_SUBSTITUTED, "warning", message, portfolio.name, grade)


def _skipped(reason: str) -> Notice:
    return Notice(
        NoticeKind.STRESS_SCENARIO_SKIPPED, "warning", f"The one-year stress was not applied to portfolios: {reason}"
    )
