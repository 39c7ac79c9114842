"""Scenarios made of shocks by rating, sector, region, name and tenor, with defaults."""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from ...models.window import Floats
from ...pricing.bond import BondContract
from ...schemas.notices import Notice
from ...schemas.settings.root import nearest
from ...schemas.settings.stress_scenarios import Shock, StressScenario
from ..instruments.cds import Exposure, Holding, current_name
from ..market.as_of import Market
from ..portfolio.book import Book
from ..portfolio.issuers import issuer_names
from .library import dated_title
from .revaluation import assumed_ratings, changes_at, grade_of, losses_by_holding
from .standard import StressLoss

_REGION_WORDS = {"asia": "asia", "oceania": "asia", "japan": "japan", "amer": "americas", "eur": "europe"}
_CURRENCY_REGIONS = (
    {"JPY": "japan"}
    | dict.fromkeys(("EUR", "GBP", "CHF", "SEK", "NOK", "DKK"), "europe")
    | dict.fromkeys(("AUD", "CNH", "CNY", "HKD", "INR", "KRW", "NZD", "SGD"), "asia")
)


class Traits(NamedTuple):
    """What the shocks can tell of a holding."""

    grade: str
    sector: str
    region: str
    names: frozenset[str]
    """Those of its names that some shock mentions."""
    years: tuple[float, ...]
    """Of each of its spreads."""
    can_default: bool


def shock_losses(book: Book, scenarios: Sequence[StressScenario]) -> tuple[list[StressLoss], list[Notice]]:
    if not scenarios:
        return [], []
    market = book.market
    shocks = [shock for scenario in scenarios for shock in scenario.shocks]
    spelt = {shock.name: _own_name(market, shock.name) for shock in shocks if shock.name}

    def traits_of(holding: Holding) -> Traits:
        assert holding.exposure
        own = _names(market, holding)
        return Traits(
            grade_of(book, holding),
            _sector(market, holding).casefold(),
            region_of(market, holding),
            frozenset(written for written, name in spelt.items() if name in own),
            (holding.bond.years,) if holding.bond else tuple(market.years[holding.exposure.factors]),
            not market.is_index(holding.name),
        )

    @cache
    def effects(traits: Traits) -> tuple[Floats, Floats, dict[int, Shock]]:
        """Multiples and shifts, each (tenors, scenarios), and the scenarios in which the holding defaults."""
        multiples, shifts_bp = (np.full((len(traits.years), len(scenarios)), none) for none in (1.0, 0.0))
        defaults = {}
        for column, scenario in enumerate(scenarios):
            for shock in (shock for shock in scenario.shocks if _meets(traits, shock)):
                if shock.default:
                    defaults[column] = shock
                    continue
                shortest, longest = shock.years
                for row in (row for row, years in enumerate(traits.years) if shortest <= years <= longest):
                    multiples[row, column], shifts_bp[row, column] = 1 + shock.change_pct / 100, shock.shift_bp
        return multiples, shifts_bp, defaults if traits.can_default else {}

    def changes_of(exposure: Exposure, traits: Traits) -> Floats:
        multiples, shifts_bp, defaults = effects(traits)
        ends_bp = exposure.spreads_bp[:, None] * multiples + shifts_bp
        changes = changes_at(exposure, ends_bp, market.settings.stress.floor_bp)
        for column, shock in defaults.items():
            changes[column] = _on_default(exposure, shock.recovery)
        return changes

    titles = [dated_title(scenario, market.as_of) for scenario in scenarios]
    losses = [
        StressLoss(portfolio.name, scenario.id, float(loss), title, portfolio.currency, scenario.source)
        for portfolio, totals in losses_by_holding(book, traits_of, changes_of, len(scenarios))
        for scenario, title, loss in zip(scenarios, titles, totals, strict=True)
    ]
    assumed = assumed_ratings(book) if any(shock.rating for shock in shocks) else ()
    return losses, [*assumed, *_idle_shocks(book, scenarios)]


def region_of(market: Market, holding: Holding) -> str:
    """By the entity's country if that is Japan, else by its region, else by the position's currency."""
    entity = market.entities.get(holding.name, {})
    if entity.get("country", "").casefold() in ("japan", "jp", "jpn"):
        return "japan"
    stated = entity.get("region", "").casefold()
    by_currency = _CURRENCY_REGIONS.get(holding.position["currency"], "americas")
    return next((region for word, region in _REGION_WORDS.items() if word in stated), by_currency)


def _on_default(exposure: Exposure, stated: float | None) -> float:
    """A stated recovery is a share of face, as a credit event's is, so that a bond and its hedge settle alike."""
    if stated is not None and isinstance(exposure.contract, BondContract):
        return stated - exposure.contract.value
    return exposure.contract.jump_to_default(exposure.recovery if stated is None else stated)


def _meets(traits: Traits, shock: Shock) -> bool:
    return (
        traits.grade in shock.grades
        and shock.sector.casefold() in ("", traits.sector)
        and shock.region in ("", traits.region)
        and (not shock.name or shock.name in traits.names)
    )


def _own_name(market: Market, written: str) -> str:
    return current_name(market, market.settings.aliases.get(written, written))


def _names(market: Market, holding: Holding) -> set[str]:
    return set(filter(None, (holding.name, holding.position["isin"], *issuer_names(market, holding))))


def _sector(market: Market, holding: Holding) -> str:
    return (holding.bond.sector if holding.bond else market.sector(holding.name)) or ""


def _idle_shocks(book: Book, scenarios: Sequence[StressScenario]) -> Iterator[Notice]:
    """A mistyped name or sector would otherwise give a small loss that looks right."""
    chosen = [(each, shock) for each in scenarios for shock in each.shocks if shock.name or shock.sector]
    if not chosen:
        return
    market, held = book.market, [holding for holdings in book.holdings.values() for holding in holdings]
    names = {*market.entities, *market.curves_by_name}.union(*(_names(market, each) for each in held))
    sectors = {*(market.sector(name) or "" for name in market.entities), *(_sector(market, each) for each in held)}
    for scenario, shock in chosen:
        if shock.name and _own_name(market, shock.name) not in names:
            fault = f"no input names {shock.name}. {nearest(shock.name, sorted(names)) if len(names) < 30 else ''}"
        elif shock.sector and shock.sector.casefold() not in {sector.casefold() for sector in sectors}:
            known = sorted(filter(None, sectors))
            fault = f"no name is in the sector {shock.sector}. {nearest(shock.sector, known) if known else ''}"
        elif shock.default and shock.name and market.is_index(_own_name(market, shock.name)):
            fault = f"{shock.name} is an index, which cannot default."
        else:
            continue
        message = f'A shock of "{scenario.title}" moves nothing: {fault}'.strip()
        yield Notice("stress_shock_skipped", "warning", message, name=f"{scenario.id} {shock.name or shock.sector}")
