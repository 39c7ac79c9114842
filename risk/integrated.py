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
from ..pricing.bond import BondContract
from ..schemas.errors import PortfolioError
from ..schemas.notices import Notice
from ..schemas.ratings import letter_grade
from ..schemas.settings.bond import BUCKET_EDGES_YEARS, BUCKETS, GRADES
from .instruments.bond import DAYS_A_YEAR
from .instruments.cds import Exposure, Holding
from .market.as_of import Market
from .portfolio.book import Portfolio
from .portfolio.issuers import issuers_of


class Line(NamedTuple):
    """A live holding. Amounts are in the portfolio's currency."""

    holding: Holding
    exposure: Exposure
    units: float
    grade: int
    bucket: int
    """Places in `GRADES` and `BUCKETS`."""

    @property
    def market_value(self) -> float:
        return self.units * self.exposure.contract.value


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
        return sum(line.market_value for line in self.lines if line.holding.bond)

    def sum_by_line(self, values: Floats | Flags) -> Floats:
        return np.bincount(self.line, values).astype(float)

    def mean_by_line(self, values: Floats | Flags) -> Floats:
        return self.sum_by_line(values) / np.bincount(self.line)

    def model(self, parameters: Parameters) -> LossModel:
        transitions = parameters.transitions
        migration = None if transitions is None else Migration(transitions, parameters.mean_spread_bp)
        return loss_model(self.exposures, parameters.copula, migration, parameters.recovery_sensitivity)


def one_year_book(
    portfolio: Portfolio, market: Market, parameters: Parameters, cds_losses: Callable[[Exposure], Floats]
) -> OneYearBook:
    """An issuer takes the worst rating among its positions. Raises PortfolioError, naming the positions at fault.

    `cds_losses` is `seller_losses`, or a cache of it that a day's portfolios share.
    """
    settings, notices = market.settings.integrated, list[Notice]()
    names = issuers_of(market, portfolio.holdings)
    lines = _lines(portfolio, market, names, notices)
    issuers: dict[object, int] = {}
    positions = []
    for number, line in enumerate(lines):
        shared = names[line.holding.name] if settings.issuers_default_together else number
        is_index = not line.holding.bond and market.is_index(line.holding.name)
        for member in range(1, settings.index_names + 1) if is_index else [0]:
            positions.append((number, issuers.setdefault((shared, member), len(issuers))))
    line_of, issuer = np.array(positions).T
    grade, bucket = np.array([(line.grade, line.bucket) for line in lines])[line_of].T
    issuer_grade = np.zeros(len(issuers), dtype=np.intp)
    np.maximum.at(issuer_grade, issuer, grade)
    _check_sources(lines, parameters)

    size, spread_bp, duration, recovery, claim, base = np.array([_terms(line) for line in lines])[line_of].T
    cds = [cds_losses(lines[number].exposure) for number in line_of if not lines[number].holding.bond]
    exposures = Exposures(
        issuer_grade=issuer_grade,
        default_rate=parameters.default_rate[issuer_grade],
        issuer=issuer,
        size=size / np.bincount(line_of)[line_of],
        spread_bp=spread_bp,
        volatility=parameters.volatility[grade, bucket],
        duration=duration,
        recovery=recovery,
        claim=claim,
        recovery_base=base,
        cds_losses=np.array(cds).reshape(-1, LOG_MOVES.size),
    )
    worst = dict(zip(line_of.tolist(), issuer_grade[issuer].tolist(), strict=True))
    notices += _cautions(lines, worst, market, parameters)
    return OneYearBook(lines, exposures, line_of, [replace(each, portfolio=portfolio.name) for each in notices])


def _lines(portfolio: Portfolio, market: Market, names: dict[str, str], notices: list[Notice]) -> list[Line]:
    held = sorted(zip(portfolio.holdings, portfolio.units.tolist(), strict=True), key=lambda pair: not pair[0].bond)
    of_bonds: dict[str, int] = {}
    lines, unrated = [], []
    for holding, units in held:
        if not (exposure := holding.exposure):
            continue
        if bond := holding.bond:
            rating, years = bond.rating, bond.years
            if np.isinf(years) and bond.quote_date is None:
                years = bond.duration
                message = f"{_label(holding)} has no maturity; its duration decides its maturity bucket."
                notices.append(Notice("bucket_assumed", "info", message, name=holding.position["position_id"]))
        else:
            issuer = names[holding.name]
            rating = holding.position["rating"] or (GRADES[of_bonds[issuer]] if issuer in of_bonds else None)
            rating = rating or market.entities.get(holding.name, {}).get("rating")
            years = ((holding.maturity or market.as_of) - market.as_of).days / DAYS_A_YEAR
            if not rating and (assumed := market.settings.bonds.unrated_as):
                message = f"{holding.name} has no rating, and counts as {assumed}."
                notices.append(Notice("cds_unrated", "warning", message, name=holding.name))
        rating = rating or market.settings.bonds.unrated_as
        if not rating or rating == "D":
            unrated.append(_label(holding))
            continue
        grade = GRADES.index(letter_grade(rating))
        lines.append(Line(holding, exposure, units, grade, int(np.searchsorted(BUCKET_EDGES_YEARS, years))))
        if bond and not bond.covered:  # A covered bond's rating is its collateral's.
            of_bonds[names[holding.name]] = max(grade, of_bonds.get(names[holding.name], 0))
    if unrated:
        raise PortfolioError(
            f"no rating from AAA to C is known for {', '.join(unrated)}. "
            "Give one in the positions or the entities, or set bonds.unrated_as in spreadrisk.toml."
        )
    return lines


def _check_sources(lines: list[Line], parameters: Parameters) -> None:
    sources = [
        (parameters.default_rate, "default rate", "Load a transition matrix, or set integrated.default_rate_pct")
    ]
    if parameters.transitions is not None:
        staying = parameters.transitions[:, :-1].sum(axis=1)
        sources.append((np.where(staying > 0, 1.0, np.nan), "row of the transition matrix", "Load a full matrix"))
    for values, what, remedy in sources:
        if lacking := [
            f"{_label(line.holding)} ({GRADES[line.grade]})" for line in lines if np.isnan(values[line.grade])
        ]:
            raise PortfolioError(f"there is no {what} for {', '.join(lacking)}. {remedy}.")


def _terms(line: Line) -> tuple[float, ...]:
    """Size, spread, duration, recovery, claim and recovery base, as `Exposures` has them."""
    contract, recovery = line.exposure.contract, line.exposure.recovery
    if isinstance(contract, BondContract):
        base = contract.recovery_base / contract.value if contract.value else 1.0
        return line.market_value, contract.par_spread_bp, contract.duration, recovery, 1.0, base
    return -line.units, contract.par_spread_bp, 0.0, recovery, contract.jump_to_default(0.0), 1.0


def seller_losses(exposure: Exposure) -> Floats:
    """The whole curve moves in proportion. What the buyer gains, the seller loses."""
    return exposure.contract.changes(np.tile(LOG_MOVES, (len(exposure.factors), 1)))


def _cautions(lines: list[Line], worst: dict[int, int], market: Market, parameters: Parameters) -> Iterator[Notice]:
    for number, line in enumerate(lines):
        holding, grade = line.holding, GRADES[line.grade]
        if parameters.borrowed[line.grade, line.bucket]:
            cell = f"{grade} {BUCKETS[line.bucket]}"
            message = f"{cell} has no volatility or no correlation of its own, and takes the nearest that is known."
            yield Notice("bucket_proxied", "warning", message, name=cell)
        if worst[number] != line.grade:
            message = f"{holding.name} has positions of several ratings, and defaults as {GRADES[worst[number]]}."
            yield Notice("issuer_rating", "info", message, name=holding.name)
        if not holding.bond and line.units > 0 and holding.maturity and (holding.maturity - market.as_of).days < 365:
            message = f"The protection {_label(holding)} ends within the year, and is taken to be renewed."
            yield Notice("hedge_renewed", "warning", message, name=holding.position["position_id"])


def _label(holding: Holding) -> str:
    return str(holding.position["position_id"])
