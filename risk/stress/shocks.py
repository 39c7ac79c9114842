"""Scenarios made of shocks by rating, sector, region, name and tenor, with defaults."""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from ...models.window import Floats
from ...schemas.curves import tenor_years
from ...schemas.factors import CdsSpread
from ...schemas.notices import Notice, NoticeKind
from ...schemas.settings.root import nearest
from ...schemas.settings.stress_scenarios import Shock, StressScenario
from ..instruments.base import CreditLeg, Holding, Recovery
from ..market.as_of import Market
from ..portfolio.book import Book
from ..portfolio.issuers import issuer_names, names_of
from ..portfolio.revaluation import ScenarioSet, revalue
from .grades import assumed_ratings, classified, stress_grade
from .library import dated_title
from .standard import StressLoss, moves_to

_REGION_WORDS = {"asia": "asia", "oceania": "asia", "japan": "japan", "amer": "americas", "eur": "europe"}
_CURRENCY_REGIONS = (
    {"JPY": "japan"}
    | dict.fromkeys(("EUR", "GBP", "CHF", "SEK", "NOK", "DKK"), "europe")
    | dict.fromkeys(("AUD", "CNH", "CNY", "HKD", "INR", "KRW", "NZD", "SGD"), "asia")
)


class Traits(NamedTuple):
    """What the shocks can tell of a credit leg."""

    grade: str
    sector: str
    region: str
    names: frozenset[str]
    """Those of its names that some shock mentions."""
    years: tuple[float, ...]
    """Of each of its spreads."""
    can_default: bool


class _Effects(NamedTuple):
    """What the scenarios do to a leg: each spread goes to spread * multiple + shift, unless the name defaults."""

    multiples: Floats
    """(spreads, scenarios), as is `shifts_bp`."""
    shifts_bp: Floats
    defaults: dict[int, Shock]
    """By scenario."""


def shock_losses(book: Book, scenarios: Sequence[StressScenario]) -> tuple[list[StressLoss], list[Notice]]:
    if not scenarios:
        return [], []
    portfolios = classified(book)
    revalued = revalue(portfolios, _scenario_set(book.market, scenarios))
    titles = [dated_title(scenario, book.market.as_of) for scenario in scenarios]
    losses = [
        StressLoss(portfolio.name, scenario.id, float(loss), title, portfolio.currency, scenario.source)
        for portfolio in portfolios
        for scenario, title, loss in zip(scenarios, titles, revalued.losses(portfolio), strict=True)
    ]
    by_rating = any(shock.rating for scenario in scenarios for shock in scenario.shocks)
    return losses, [*(assumed_ratings(book, portfolios) if by_rating else ()), *_idle_shocks(book, scenarios)]


def _scenario_set(market: Market, scenarios: Sequence[StressScenario]) -> ScenarioSet:
    written = {shock.name for scenario in scenarios for shock in scenario.shocks if shock.name}
    meant = {name: _name_meant(market, name) for name in written}

    @cache
    def traits_of(holding: Holding, leg: CreditLeg) -> Traits:
        names = {holding.position.isin, *issuer_names(market, leg.name, leg.known_as)}
        spreads = holding.live_unit.spreads
        return Traits(
            stress_grade(market, holding, leg),
            (leg.sector or "").casefold(),
            _region(market, leg.name, holding.currency),
            frozenset(name for name in written if meant[name] in names),
            tuple(tenor_years(spread.tenor) if isinstance(spread, CdsSpread) else leg.years for spread in spreads),
            not market.is_index(leg.name),
        )

    @cache
    def effects_of(traits: Traits) -> _Effects:
        return _effects(traits, scenarios)

    def moves_of(holding: Holding) -> Floats:
        start = holding.live_unit.spreads_bp[:, None]
        effects = [effects_of(traits_of(holding, leg)) for leg in holding.legs]
        ends_bp = [start * effect.multiples + effect.shifts_bp for effect in effects]
        return moves_to(holding, ends_bp, len(scenarios), market.settings.stress.floor_bp)

    def defaults_of(holding: Holding, leg: CreditLeg) -> dict[int, Recovery]:
        defaults = effects_of(traits_of(holding, leg)).defaults
        return {scenario: Recovery.of(shock.recovery, leg) for scenario, shock in defaults.items()}

    return ScenarioSet(
        len(scenarios),
        moves_of,
        defaults=defaults_of,
        traits=lambda holding: tuple(traits_of(holding, leg) for leg in holding.legs),
    )


def _effects(traits: Traits, scenarios: Sequence[StressScenario]) -> _Effects:
    """Of a scenario's shocks that meet a spread, the last prevails."""
    shape = len(traits.years), len(scenarios)
    effects = _Effects(np.ones(shape), np.zeros(shape), {})
    for column, scenario in enumerate(scenarios):
        for shock in (shock for shock in scenario.shocks if _meets(traits, shock)):
            if not shock.default:
                shortest, longest = shock.years
                rows = [row for row, years in enumerate(traits.years) if shortest <= years <= longest]
                effects.multiples[rows, column] = 1 + shock.change_pct / 100
                effects.shifts_bp[rows, column] = shock.shift_bp
            elif traits.can_default:
                effects.defaults[column] = shock
    return effects


def _region(market: Market, name: str, currency: str) -> str:
    """By the entity's country if that is Japan, else by its region, else by the position's currency."""
    entity = market.entities.get(name, {})
    if entity.get("country", "").casefold() in ("japan", "jp", "jpn"):
        return "japan"
    stated = entity.get("region", "").casefold()
    by_currency = _CURRENCY_REGIONS.get(currency, "americas")
    return next((region for word, region in _REGION_WORDS.items() if word in stated), by_currency)


def _meets(traits: Traits, shock: Shock) -> bool:
    return (
        traits.grade in shock.grades
        and shock.sector.casefold() in ("", traits.sector)
        and shock.region in ("", traits.region)
        and (not shock.name or shock.name in traits.names)
    )


def _name_meant(market: Market, written: str) -> str:
    return market.current_name(market.settings.aliases.get(written, written))


def _idle_shocks(book: Book, scenarios: Sequence[StressScenario]) -> Iterator[Notice]:
    """A mistyped name or sector would otherwise give a small loss that looks right."""
    chosen = [(scenario, shock) for scenario in scenarios for shock in scenario.shocks if shock.name or shock.sector]
    if not chosen:
        return
    market = book.market
    names, sectors = {*market.entities, *market.curves_by_name}, {market.sector(name) or "" for name in market.entities}
    for holding in book.all_holdings:
        sectors.update(leg.sector or "" for leg in holding.legs)
        for name, known_as in names_of(holding):
            names.update(filter(None, (holding.position.isin, *issuer_names(market, name, known_as))))
    for scenario, shock in chosen:
        if shock.name and _name_meant(market, shock.name) not in names:
            fault = f"no input names {shock.name}. {nearest(shock.name, sorted(names)) if len(names) < 30 else ''}"
        elif shock.sector and shock.sector.casefold() not in {sector.casefold() for sector in sectors}:
            known = sorted(filter(None, sectors))
            fault = f"no name is in the sector {shock.sector}. {nearest(shock.sector, known) if known else ''}"
        elif shock.default and shock.name and market.is_index(_name_meant(market, shock.name)):
            fault = f"{shock.name} is an index, which cannot default."
        else:
            continue
        message = f'A shock of "{scenario.title}" moves nothing: {fault}'.strip()
        yield Notice(
            NoticeKind.STRESS_SHOCK_SKIPPED, "warning", message, name=f"{scenario.id} {shock.name or shock.sector}"
        )
