"""Seeded markets and books that mix every kind of position, and all their figures, for the tests of the laws.

Nothing here touches a warehouse: `history_of` builds what a stage would read, and `figures_of` calls the stages' pure
`compute` functions. A new instrument joins `contracts`, and a new measure `_AMOUNTS`.
"""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cache, cached_property
from itertools import cycle
from typing import NamedTuple

import numpy as np
import pandas as pd

from spreadrisk.models.integrated.calibration import BondPanel
from spreadrisk.risk.market.bond_history import BondHistory, RatingSeries
from spreadrisk.risk.market.history import History, position_set
from spreadrisk.risk.market.panel import Panel
from spreadrisk.risk.stress.one_year import SeriesStress
from spreadrisk.schemas.curves import Curve
from spreadrisk.schemas.factors import CdsSpread
from spreadrisk.schemas.positions import Position
from spreadrisk.schemas.settings.bond import GRADES
from spreadrisk.schemas.settings.root import Settings
from spreadrisk.schemas.tables.inputs import BONDS
from spreadrisk.tasks.capital import measures
from spreadrisk.tasks.integrated import stage as integrated
from spreadrisk.tasks.stress import daily as stress
from spreadrisk.tasks.var import pnl, simulate

DAY = date(2024, 3, 4)
DAYS = pd.bdate_range(end=DAY, periods=300).to_numpy().astype("datetime64[D]")
FIRST_DAY = DAYS[0].item()
DESKS = ("firm/credit/flow", "firm/credit/basis", "firm/treasury")
STAGES = ("simulate", "pnl", "stress", "integrated", "capital_measures")
SEEDS = (1, 2)
INDEX = "INDEX"

# Default rates, volatilities and shocks are in rating order.
DEFAULT_RATE_PCT = dict(zip(GRADES, (0.01, 0.03, 0.07, 0.25, 1.2, 5.0, 20.0), strict=True))
SPREAD_BP = dict(zip(GRADES, (30.0, 45.0, 70.0, 120.0, 230.0, 400.0, 850.0), strict=True))
WIDENING_BP = {grade: 100.0 + 1.5 * spread_bp for grade, spread_bp in SPREAD_BP.items()}
_NOTCHES_PCT = {-2: 0.3, -1: 4.0, 1: 7.0, 2: 0.8, 3: 0.2}
_RECOVERIES = {"SNRFOR": 0.4, "SUBLT2": 0.2}
_TENORS = {"3Y": 0.8, "5Y": 1.0, "10Y": 1.2}


class Name(NamedTuple):
    """A reference entity with CDS quotes."""

    rating: str | None
    sector: str | None
    currency: str
    spread_bp: float
    tiers: tuple[str, ...] = ("SNRFOR",)
    country: str | None = None


NAMES = {
    "GERMANY": Name("AAA", "Government", "EUR", 25, country="Germany"),
    "PHARMA": Name("AA-", "Healthcare", "GBP", 45),
    "BANK": Name("A", "Financials", "EUR", 75, ("SNRFOR", "SUBLT2")),
    "MOTORS": Name("BBB+", "Industrials", "JPY", 110),
    "INSURER": Name("BBB", "Financials", "USD", 170, ("SUBLT2",)),
    "TELECOM": Name("BB", "Technology", "USD", 240),
    "RETAIL": Name("B-", "Consumer Services", "GBP", 430),
    "MINER": Name("CCC", "Basic Materials", "USD", 900),
    "PRIVATE": Name(None, None, "USD", 400),  # Only its bond tells its rating and sector.
    "OBSCURE": Name(None, None, "EUR", 150),
    "FAILED": Name("CCC", "Industrials", "USD", 1500),  # It defaults three days before DAY.
    INDEX: Name("BBB", None, "USD", 80),
}
_BONDS = {  # Ticker, currency, rating, seniority, sector, years and spread. SHIPPER and TRUST have no CDS or entity.
    "BUND": ("GERMANY", "EUR", "AAA", "SNRFOR", "Government", 9, 15),
    "BANK_COVERED": ("BANK", "EUR", "AAA", "SNRFOR", "Financials", 4, 30),
    "BANK_SENIOR": ("BANK", "EUR", "A", "SNRFOR", "Financials", 5, 85),
    "BANK_BAIL_IN": ("BANK", "USD", "A-", "SNRLAC", "Financials", 6, 120),
    "BANK_TIER_2": ("BANK", "GBP", "BB+", "SUBLT2", "Financials", 8, 210),
    "BANK_JUNIOR": ("BANK", "EUR", "BB", "JRSUBUT2", "Financials", 22, 330),
    "BANK_TIER_1": ("BANK", "USD", "B+", "PREFT1", "Financials", None, 450),
    "PHARMA_SENIOR": ("PHARMA", "GBP", None, "SNRFOR", None, 12, 55),
    "MOTORS_SENIOR": ("MOTORS", "JPY", "BBB+", "SNRFOR", "Industrials", 3, 100),
    "MINER_SECURED": ("MINER", "USD", "CCC+", "SECDOM", "Basic Materials", 2, 750),
    "PRIVATE_SENIOR": ("PRIVATE", "USD", "B", "SNRFOR", "Consumer Goods", 5, 400),
    "SHIPPER_SHORT": ("SHIPPER", "USD", "BBB", "SNRFOR", "Industrials", 2, 110),
    "SHIPPER_LONG": ("SHIPPER", "USD", "BBB-", "SNRFOR", "Financials", 16, 190),  # Of its leasing arm.
    "TRUST_SENIOR": ("TRUST", "EUR", None, "", None, 7, 260),
}
_PER_USD = {"USD": 1.0, "EUR": 0.92, "GBP": 0.79, "JPY": 150.0}
_RATE_PCT = {"USD": 4.3, "EUR": 2.7, "GBP": 4.0, "JPY": 0.4}


@dataclass(frozen=True, eq=False)
class LawMarket:
    """Market data on `DAYS`. Change it with `dataclasses.replace` or `with_quote`, and never in place."""

    quotes: dict[CdsSpread, np.ndarray]
    """Spreads in basis points, NaN where there is no quote."""
    recoveries: dict[Curve, float]
    entities: list[dict]
    credit_events: list[dict]
    bond_terms: dict[str, dict]
    bond_spreads: dict[str, np.ndarray]
    """Both by ISIN."""
    rating_indices: dict[str, np.ndarray]

    def with_quote(self, factor, day, multiple):
        """The market with one quote multiplied. `factor` is a key of `quotes`, or an ISIN."""
        table = "bond_spreads" if isinstance(factor, str) else "quotes"
        series = getattr(self, table)
        changed = series[factor] * np.where(np.datetime64(day) == DAYS, multiple, 1.0)
        return replace(self, **{table: series | {factor: changed}})


@cache
def generated_market(seed):
    """Log spreads are random walks with t steps and one common factor. Each ends near its stated level."""
    rng = np.random.default_rng([seed, 0])

    def walk(volatility):
        steps = volatility * rng.standard_t(5, len(DAYS))
        return steps.cumsum() - steps.sum()

    common, quotes, recoveries = walk(0.015), {}, {}
    for name, terms in NAMES.items():
        level = common + walk(0.004 if name == INDEX else 0.012) + rng.normal(0, 0.05)
        for tier in terms.tiers:
            curve = Curve(name, terms.currency, tier)
            recoveries[curve] = 0.35 if terms.currency == "JPY" else _RECOVERIES[tier]
            tier_bp = terms.spread_bp * (1 if tier == terms.tiers[0] else 1.9) * np.exp(level + walk(0.003))
            for tenor, slope in _TENORS.items() if name in ("BANK", "TELECOM", INDEX) else [("5Y", 1.0)]:
                quotes[CdsSpread(curve, tenor)] = slope * tier_bp * np.exp(walk(0.002))
    bond_terms, bond_spreads = {}, {}
    for isin, (ticker, currency, rating, seniority, sector, years, spread_bp) in _BONDS.items():
        bond_spreads[isin] = spread_bp * np.exp(0.8 * common + walk(0.01))
        bond_terms[isin] = dict.fromkeys(BONDS.names) | {
            "date": FIRST_DAY,
            "isin": isin,
            "ticker": ticker,
            "currency": currency,
            "covered": isin.endswith("COVERED"),
            "sector": sector,
            "seniority": seniority,
            "rating": rating,
            "maturity": years and DAY + timedelta(days=365 * years),
            "dirty_price_pct": float(rng.uniform(85, 110)),
            "duration": (1 - 1.05 ** -(years or 7)) / 0.05,
            "spread_bp": float(spread_bp),
        }
    entities = [
        {"name": name, "date": None, "kind": "index" if name == INDEX else "single_name"}
        | {"sector": terms.sector, "rating": terms.rating, "country": terms.country, "region": None}
        for name, terms in NAMES.items()
    ]
    default = {"date": DAYS[-4].item(), "name": "FAILED", "event": "default", "recovery": 0.15, "successor": None}
    indices = {grade: spread_bp * np.exp(0.8 * common + walk(0.003)) for grade, spread_bp in SPREAD_BP.items()}
    return LawMarket(quotes, recoveries, entities, [default], bond_terms, bond_spreads, indices)


def cds(desk, name, side="sell", notional=1e7, **terms):
    """Rolled daily at five years and struck at par, unless `terms` say otherwise."""
    usual = {"position_id": f"{side} {name}", "currency": NAMES[name].currency}
    usual |= {} if "maturity" in terms else {"tenor": "5Y"}
    return Position(desk, instrument="cds", name=name, side=side, notional=notional, **usual | terms)


def bond(desk, isin, side="long", notional=1e7, **terms):
    """One of the market's bonds. What `terms` do not state comes from its bond-level data."""
    usual = {"position_id": f"{side} {isin}"}
    return Position(desk, instrument="bond", isin=isin, side=side, notional=notional, **usual | terms)


def contracts(rng):
    """A position of 10 million in each kind of contract, in no desk yet."""
    for name, terms in NAMES.items():
        for tier in terms.tiers:
            maturity = date(int(rng.integers(2025, 2033)), int(rng.choice([6, 12])), 20)
            yield cds("", name, seniority=tier, tenor=str(rng.choice(list(_TENORS))))
            yield cds("", name, seniority=tier, maturity=maturity, coupon_bp=500.0 if terms.spread_bp > 300 else 100.0)
    yield cds("", "TELECOM", maturity=date(2023, 12, 20), coupon_bp=100.0)  # It has matured.
    yield from (bond("", isin) for isin in _BONDS)
    yield bond("", "MOTORS_SENIOR", name="Motors 1% 2027")
    yield bond("", "PHARMA_SENIOR", name="Pharma 2036")  # Only its ticker leads to its rating.
    for name, rating, spread_bp in (("TELECOM", None, 260.0), ("UTILITY", "AA", 50.0), ("FAMILY", None, 350.0)):
        stated = {"market_value": 1e7 * float(rng.uniform(0.8, 1.1)), "duration": 4.0, "spread_bp": spread_bp}
        yield bond("", None, name=name, currency="USD", maturity=date(2029, 1, 15), rating=rating, **stated)


@cache
def generated_book(seed, desks=DESKS):
    """Every kind of contract, dealt out over the desks, on a random side and in 1 to 20 million dollars' worth."""
    rng = np.random.default_rng([seed, 1])
    kinds, positions = list(contracts(rng)), []
    for place, desk in zip(rng.permutation(len(kinds)), cycle(desks)):
        kind = kinds[place]
        currency = kind.currency or _BONDS[kind.isin][1]
        position = scaled(kind, float(rng.uniform(0.1, 2.0)) * _PER_USD[currency])
        position = position._replace(portfolio=desk, position_id=f"P{place:02}")
        positions.append(opposite(position) if rng.random() < 0.3 else position)
    return tuple(positions)


def scaled(position, multiple):
    value = position.market_value and multiple * position.market_value
    return position._replace(notional=multiple * position.notional, market_value=value)


def opposite(position):
    """The same contract on the other side, under the same id."""
    first, second = position.spec.sides
    return position._replace(side=second if position.side == first else first)


def law_settings(**sections):
    """Few paths, and years of 60 days so that 300 days give every measure. Each section given is merged in."""
    usual = {
        "models": {"run": ["factor_fhs", "hs"], "official": "factor_fhs", "window_days": 250},
        "forecast": {"paths": 2000},
        "bonds": {"unrated_as": "BB"},
        "capital": {"year_days": 60, "default_paths": 5000},
        "integrated": {
            "paths": 2000,
            "levels": [0.9, 0.99, 0.995],
            "index_names": 5,
            "sensitivity_degrees": [],
            "sensitivity_correlations": [],
            "volatility_pct": {grade: [40 + 2 * place] * 5 for place, grade in enumerate(GRADES)},
            "correlation": {grade: dict.fromkeys(GRADES, 0.25) for grade in GRADES},
        },
        "stress_scenarios": [
            {"id": "high_yield", "title": "HY +300 bp", "shocks": [{"rating": "HY", "shift_bp": 300}]},
            {"id": "consumer", "title": "Consumer goods", "shocks": [{"sector": "Consumer Goods", "shift_bp": 200}]},
            {"id": "defaults", "title": "Every name defaults", "shocks": [{"default": True}]},
            {"id": "replay", "title": "Autumn 2023", "replay": [date(2023, 9, 1), date(2023, 11, 1)]},
        ],
    }
    for name, given in sections.items():
        usual[name] = usual.get(name, {}) | given if isinstance(given, dict) else given
    return Settings.model_validate(usual)


def history_of(market, positions, actual_pnl=()):
    """What the stages would read from a warehouse. The positions of one date stay in the order given."""

    def by_date(row):
        return row["date"] or date.min

    sets = sorted({(position.portfolio, position.date) for position in positions}, key=str)
    position_sets = [position_set(desk, day) for desk, day in sets]
    rates = [
        {"date": FIRST_DAY, "currency": currency, "tenor": tenor, "rate_pct": rate_pct + slope}
        | {"kind": "zero", "curve": "zero", "whole": True}
        for currency, rate_pct in _RATE_PCT.items()
        for tenor, slope in (("1Y", 0.0), ("10Y", 0.3))
    ]
    fx_rates = [
        {"date": FIRST_DAY, "base": "USD", "quote": currency, "rate": rate}
        for currency, rate in _PER_USD.items()
        if currency != "USD"
    ]
    isins = sorted({position.isin for position in positions} & market.bond_terms.keys())
    indices = tuple(RatingSeries(f"{grade}_INDEX", grade, bp, DAYS) for grade, bp in market.rating_indices.items())
    return History(
        _panel(market),
        entities=sorted(market.entities, key=by_date),
        credit_events=sorted(market.credit_events, key=by_date),
        positions=sorted(positions, key=lambda position: position.date or date.min),
        position_sets=sorted(position_sets, key=by_date),
        rates=rates,
        fx_rates=fx_rates,
        actual_pnl=sorted(actual_pnl, key=by_date),
        bond_terms=[market.bond_terms[isin] for isin in isins],
        bonds=BondHistory(DAYS, {isin: market.bond_spreads[isin] for isin in isins}, series=indices),
    )


def _panel(market):
    factors, matrix = list(market.quotes), np.column_stack(list(market.quotes.values()))
    rows, columns = np.nonzero(np.isfinite(matrix))
    recoveries = np.array([market.recoveries.get(factor.curve, np.nan) for factor in factors])
    return Panel.from_rows(DAYS, factors, columns, DAYS[rows], matrix[rows, columns], recoveries[columns])


class Key(NamedTuple):
    """Such as ("firm", "var", ("hs", 10, 0.99)) or ("firm", "stress", ("parallel_+100bp",))."""

    portfolio: str
    measure: str
    detail: tuple = ()


_AMOUNTS = {  # By measure: its table, its column, and the columns that make its `detail`.
    "value": ("valuations", "value", ["currency"]),
    "cs01": ("valuations", "cs01", ["currency"]),
    "jump_to_default": ("valuations", "jump_to_default", ["currency"]),
    "var": ("forecasts", "var", ["model", "horizon_days", "level"]),
    "es": ("forecasts", "es", ["model", "horizon_days", "level"]),
    "pnl": ("pnl", "hypothetical", ["horizon_days"]),
    "actual_pnl": ("pnl", "actual", ["horizon_days"]),
    "theoretical_pnl": ("theoretical_pnl", "pnl", []),
    "stress": ("stress_results", "loss", ["scenario"]),
    "one_year_var": ("loss_quantiles", "loss", ["component", "level"]),
    "one_year_es": ("loss_tails", "es", ["component", "level"]),
    "capital": ("capital", "value", ["measure"]),
}


@dataclass(frozen=True, eq=False)
class Figures:
    """What the stages give for one date. Its P&L is that of the horizons which end on it."""

    tables: dict[str, pd.DataFrame]
    """By name, as they would be stored. `notices` is among them."""

    @cached_property
    def amounts(self):
        """Every amount by its `Key`. Valuations are summed by desk and currency. A null is left out."""
        amounts = {}
        for measure, (table, column, detail) in _AMOUNTS.items():
            if table in self.tables:
                columns = (self.tables[table][name].tolist() for name in (column, "portfolio", *detail))
                for amount, portfolio, *labels in zip(*columns, strict=True):
                    if not pd.isna(amount):
                        key = Key(portfolio, measure, tuple(labels))
                        amounts[key] = amounts.get(key, 0.0) + amount
        return amounts

    def of(self, portfolio):
        """One portfolio's amounts, by (measure, *detail)."""
        return {(key.measure, *key.detail): x for key, x in self.amounts.items() if key.portfolio == portfolio}

    def rows(self, table, **equal):
        """The rows of a table that have the values given."""
        frame = self.tables[table]
        return frame[np.logical_and.reduce([frame[column] == value for column, value in equal.items()])]


def figures_of(market, positions, *, day=DAY, settings=None, stages=STAGES, actual_pnl=()):
    return figures_from(history_of(market, positions, actual_pnl), day=day, settings=settings, stages=stages)


def figures_from(history, *, day=DAY, settings=None, stages=STAGES):
    """`simulate` gives the valuations too. The daily models need 250 of `DAYS` up to `day`."""
    settings, tables = settings or law_settings(), {}

    def run(stage, job):
        for name, frame in stage.compute(job, settings, [day]).frames(stage.spec.name).items():
            tables[name] = pd.concat([tables[name], frame], ignore_index=True) if name in tables else frame

    rates = [{"date": date(2022, 12, 31), "rating": g, "default_rate_pct": x} for g, x in DEFAULT_RATE_PCT.items()]
    if "simulate" in stages:
        run(simulate.STAGE, simulate.Job(history, pd.DataFrame(), pd.DataFrame(), date.max))  # It fits the models.
    if "pnl" in stages:
        run(pnl.STAGE, pnl.Job(history, {}))
    if "stress" in stages:
        run(stress.STAGE, stress.Job(history, {day: _one_year_stresses(day)}, []))
    if "integrated" in stages:
        no_bonds = np.zeros((len(DAYS), 0), np.int8)  # The settings give the volatilities and correlations.
        universe = BondPanel(no_bonds.astype(float), no_bonds, no_bonds)
        run(integrated.STAGE, integrated.Job(history, DAYS, universe, rates, _transitions()))
    if "capital_measures" in stages:
        run(measures.STAGE, measures.Job(history, rates, _transitions()))
    return Figures(tables)


@cache
def generated_figures(seed):
    """Of the seed's market and book, with `generated_pnl`. Tests share them."""
    return figures_of(generated_market(seed), generated_book(seed), actual_pnl=generated_pnl(seed))


def generated_pnl(seed, multiple=1.0):
    """The desks' own P&L on the last ten days."""
    rng = np.random.default_rng([seed, 2])
    return [
        {"date": day, "portfolio": desk, "pnl": multiple * float(rng.normal(0, 1e5)), "currency": "EUR"}
        for day in DAYS[-10:].tolist()
        for desk in DESKS
    ]


def _one_year_stresses(day):
    """The widening is in rating order both in basis points and as a multiple, since all start from one level."""
    return [SeriesStress(f"{g}_INDEX", g, "garch", day, 240, 200.0, bp, -80.0) for g, bp in WIDENING_BP.items()]


def _transitions():
    """Every grade has the same chance of moving so many letters, as far as the scale goes."""
    rows = []
    for place, grade in enumerate(GRADES):
        chances = {GRADES[place + n]: pct for n, pct in _NOTCHES_PCT.items() if 0 <= place + n < len(GRADES)}
        chances["D"] = DEFAULT_RATE_PCT[grade]
        chances[grade] = 100 - sum(chances.values())
        rows += [
            {"name": "M", "from_rating": grade, "to_rating": to, "probability_pct": x} for to, x in chances.items()
        ]
    return rows


GROSS = 5e8
"""About the gross notional of a generated book, in dollars."""


def rounding(measure, amount=0.0, gross=GROSS):
    """How far rounding can move an amount that is a sum over positions of `gross` notional.

    The one-year model sums in single precision, whose unit is 1.2e-7. The rest is in double precision, where the
    bound is a ten-thousandth of that, and still under a cent.
    """
    return (1.2e-7 if measure.startswith("one_year") else 1.2e-11) * max(gross, abs(amount))


def differences(actual, expected):
    """The keys that only one has, or whose amounts differ by more than rounding, each with both amounts.

    It takes two of `Figures.amounts`, or two of `Figures.of`.
    """
    pairs = {key: (actual.get(key, np.nan), expected.get(key, np.nan)) for key in actual | expected}
    return {
        key: (first, second)
        for key, (first, second) in pairs.items()
        if not abs(first - second) <= rounding(key.measure if isinstance(key, Key) else key[0], second)
    }
