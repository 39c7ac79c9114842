"""From a valued portfolio to the exposures of the one-year model."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..models.integrated.exposures import LOG_MOVES, Exposures, Migration
from ..models.integrated.issuer_losses import loss_model
from ..models.integrated.losses import LossModel
from ..models.integrated.parameters import Parameters
from ..models.window import Columns, Flags, Floats
from ..schemas.errors import PortfolioError
from ..schemas.notices import Notice, NoticeKind
from ..schemas.ratings import letter_grade
from ..schemas.settings.bond import BUCKET_EDGES_YEARS, BUCKETS, GRADES
from .instruments.base import DAYS_A_YEAR, CreditLeg, Holding, PricedUnit, Recovery
from .market.as_of import Market
from .portfolio.book import Portfolio
from .portfolio.issuers import Issuer, RatingPolicy, issuers_of, rating


class Line(NamedTuple):
    """A live holding with credit risk. Amounts are in the portfolio's currency."""

    holding: Holding
    notional: float
    grades: tuple[int, ...]
    """Of each of its legs: places in `GRADES`."""
    bucket: int
    """Its place in `BUCKETS`."""
    issuers: tuple[Issuer, ...]
    """Of each of its legs."""

    @property
    def market_value(self) -> float:
        return self.notional * self.holding.live_unit.value


class _Name(NamedTuple):
    """One of the model's positions: a leg, or one of the equal names that stand for an index."""

    line: int
    leg: CreditLeg
    grade: int
    obligor: int
    shared_by: int
    """How many names share the leg."""
    rates_obligor: bool
    """Whether its grade counts towards the obligor's, which is the worst of those that do."""


@dataclass(frozen=True, eq=False)
class OneYearBook:
    lines: list[Line]
    """The bonds first."""
    exposures: Exposures
    line: Columns
    """The line of each of the exposures' positions. An index has a position for each of its names."""
    notices: list[Notice]

    @property
    def bond_value(self) -> float:
        return sum(line.market_value for line in self.lines if line.holding.funded)

    def sum_by_line(self, values: Floats | Flags) -> Floats:
        return np.bincount(self.line, values).astype(float)

    def mean_by_line(self, values: Floats | Flags) -> Floats:
        return self.sum_by_line(values) / np.bincount(self.line)

    def model(self, parameters: Parameters) -> LossModel:
        transitions = parameters.transitions
        migration = None if transitions is None else Migration(transitions, parameters.mean_spread_bp)
        return loss_model(self.exposures, parameters.copula, migration, parameters.recovery_sensitivity)


def one_year_book(
    portfolio: Portfolio, market: Market, parameters: Parameters, cds_losses: Callable[[PricedUnit], Floats]
) -> OneYearBook:
    """An issuer takes the worst rating among its positions. Raises PortfolioError, naming the positions at fault.

    `cds_losses` is `seller_losses`, or a cache of it that a day's portfolios share.
    """
    notices: list[Notice] = []
    issuers = issuers_of(market, list(zip(portfolio.holdings, portfolio.notionals.tolist(), strict=True)))
    lines = _lines(portfolio, market, issuers, notices)
    _check_sources(lines, parameters)
    names = _names(lines, market)
    line_of, grade, obligor, shared_by = np.array([(n.line, n.grade, n.obligor, n.shared_by) for n in names]).T
    bucket = np.array([line.bucket for line in lines])[line_of]
    issuer_grade = np.zeros(obligor.max() + 1, dtype=np.intp)
    np.maximum.at(issuer_grade, obligor, grade * np.array([name.rates_obligor for name in names]))

    size, spread_bp, duration, recovery, claim, base = np.array([_terms(lines[n.line], n.leg) for n in names]).T
    holdings = (lines[name.line].holding for name in names)
    cds = [cds_losses(holding.live_unit) for holding in holdings if not holding.funded]
    exposures = Exposures(
        issuer_grade=issuer_grade,
        default_rate=parameters.default_rate[issuer_grade],
        issuer=obligor,
        size=size / shared_by,
        spread_bp=spread_bp,
        volatility=parameters.volatility[grade, bucket],
        duration=duration,
        recovery=recovery,
        claim=claim,
        recovery_base=base,
        cds_losses=np.array(cds).reshape(-1, LOG_MOVES.size),
    )
    worst = {(name.line, name.leg): int(issuer_grade[name.obligor]) for name in names}
    notices += _cautions(lines, worst, market, parameters)
    return OneYearBook(lines, exposures, line_of, [replace(notice, portfolio=portfolio.name) for notice in notices])


def _lines(portfolio: Portfolio, market: Market, issuers: dict[str, Issuer], notices: list[Notice]) -> list[Line]:
    lines, unrated, assumed = [], [], market.settings.bonds.unrated_as
    for holding, notional in sorted(portfolio.live, key=lambda pair: not pair[0].funded):
        if not holding.legs:
            continue
        bucket, grades = int(np.searchsorted(BUCKET_EDGES_YEARS, _years(holding, market, notices))), []
        for leg in holding.legs:
            stated = rating(market, holding, leg, RatingPolicy.BONDS_THEN_ENTITY, issuers[leg.name])
            of_entity = rating(market, holding, leg, RatingPolicy.ENTITY)
            if stated and of_entity and letter_grade(stated) != letter_grade(of_entity):
                message = f"{leg.name} is rated {of_entity}, but its CDS take the rating of its worst bond, {stated}."
                notices.append(Notice(NoticeKind.ISSUER_RATING, "info", message, name=f"{leg.name} CDS"))
            if not stated and assumed and not holding.funded:  # A bond's valuation has given notice already.
                message = f"{leg.name} has no rating, and counts as {assumed}."
                notices.append(Notice(NoticeKind.CDS_UNRATED, "warning", message, name=leg.name))
            if (stated or assumed) not in ("", "D"):
                grades.append(GRADES.index(letter_grade(stated or assumed)))
        if len(grades) < len(holding.legs):
            unrated.append(holding.position.position_id)
        lines.append(Line(holding, notional, tuple(grades), bucket, tuple(issuers[leg.name] for leg in holding.legs)))
    if unrated:
        raise PortfolioError(
            f"no rating from AAA to C is known for {', '.join(unrated)}. "
            "Give one in the positions or the entities, or set bonds.unrated_as in spreadrisk.toml."
        )
    return lines


def _years(holding: Holding, market: Market, notices: list[Notice]) -> float:
    """What decides the maturity bucket: a derivative's time to its maturity date, or a bond's remaining life."""
    if not holding.funded:
        return ((holding.maturity or market.as_of) - market.as_of).days / DAYS_A_YEAR
    years, unit, position_id = holding.legs[0].years, holding.live_unit, holding.position.position_id
    if np.isinf(years) and unit.quote_date is None and unit.duration is not None:
        message = f"{position_id} has no maturity; its duration decides its maturity bucket."
        notices.append(Notice(NoticeKind.BUCKET_ASSUMED, "info", message, name=position_id))
        return unit.duration
    return years


def _names(lines: list[Line], market: Market) -> list[_Name]:
    """An obligor's number picks its random numbers, so issuers are numbered by name, and not in the order of the rows.

    Those whose contracts are all closed come last, where they leave the others' numbers alone.
    """
    settings, keys, names = market.settings.integrated, list[tuple[int, str, int]](), list[_Name]()
    together = settings.issuers_default_together
    for number, line in enumerate(lines):
        for leg, grade, issuer in zip(line.holding.legs, line.grades, line.issuers, strict=True):
            defaults_with = (not issuer.is_open, issuer.name) if together else (number, leg.name)
            rates_obligor = not together or issuer.is_rated_by(line.holding)
            is_index = not line.holding.funded and market.is_index(leg.name)
            members = range(1, settings.index_names + 1) if is_index else [0]
            keys += [(*defaults_with, member) for member in members]
            names += [_Name(number, leg, grade, 0, len(members), rates_obligor)] * len(members)
    obligors = {key: obligor for obligor, key in enumerate(sorted(set(keys)))}
    return [name._replace(obligor=obligors[key]) for name, key in zip(names, keys, strict=True)]


def _check_sources(lines: list[Line], parameters: Parameters) -> None:
    sources = [
        (parameters.default_rate, "default rate", "Load a transition matrix, or set integrated.default_rate_pct")
    ]
    if parameters.transitions is not None:
        staying = parameters.transitions[:, :-1].sum(axis=1)
        sources.append((np.where(staying > 0, 1.0, np.nan), "row of the transition matrix", "Load a full matrix"))
    for values, what, remedy in sources:
        lacking = [
            f"{line.holding.position.position_id} ({GRADES[grade]})"
            for line in lines
            for grade in sorted(set(line.grades))
            if np.isnan(values[grade])
        ]
        if lacking:
            raise PortfolioError(f"there is no {what} for {', '.join(lacking)}. {remedy}.")


def _terms(line: Line, leg: CreditLeg) -> tuple[float | None, ...]:
    """Size, spread, duration, recovery, claim and recovery base, as `Exposures` has them."""
    unit = line.holding.live_unit
    if line.holding.funded:
        base = unit.recovery_base / unit.value if unit.value else 1.0
        return leg.weight * line.market_value, unit.par_spread_bp, unit.duration, leg.recovery, 1.0, base
    claim = float(unit.default_change(leg, Recovery(0.0)))
    return -leg.weight * line.notional, unit.par_spread_bp, 0.0, leg.recovery, claim, 1.0


def seller_losses(unit: PricedUnit) -> Floats:
    """At each of `LOG_MOVES`, by which the whole curve moves. What the buyer gains, the seller loses."""
    return unit.spread_changes(np.tile(LOG_MOVES, (len(unit.spreads), 1)))


def _cautions(
    lines: list[Line], worst: dict[tuple[int, CreditLeg], int], market: Market, parameters: Parameters
) -> Iterator[Notice]:
    """`worst` is the grade at which each line's legs default."""
    for number, line in enumerate(lines):
        holding, position_id = line.holding, line.holding.position.position_id
        for leg, grade in zip(holding.legs, line.grades, strict=True):
            if parameters.borrowed[grade, line.bucket]:
                cell = f"{GRADES[grade]} {BUCKETS[line.bucket]}"
                message = f"{cell} has no volatility or no correlation of its own, and takes the nearest that is known."
                yield Notice(NoticeKind.BUCKET_PROXIED, "warning", message, name=cell)
            if worst[number, leg] != grade:
                message = f"{leg.name} has positions of several ratings, and defaults as {GRADES[worst[number, leg]]}."
                yield Notice(NoticeKind.ISSUER_RATING, "info", message, name=leg.name)
        is_hedge = not holding.funded and line.notional > 0
        if is_hedge and holding.maturity and (holding.maturity - market.as_of).days < 365:
            message = f"The protection {position_id} ends within the year, and is taken to be renewed."
            yield Notice(NoticeKind.HEDGE_RENEWED, "warning", message, name=position_id)
