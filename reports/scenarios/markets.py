"""The sections on the indices, and on the dependence between markets."""

from itertools import combinations

from ...schemas.tables.scenario import COPULA, EQUITY, INDICES, RATES, SEGMENTS
from ..document import Block, Chart, Field, Paragraph, Section, Table
from . import figures
from .data import NAMES, ScenarioData
from .spreads import CRITERIA

_VARIANTS = {
    "plain": "Duration and carry",
    "convexity": "With convexity",
    "roll_down": "With roll-down",
    "both": "With both",
    "treasury_index": "Treasury index in place of the rates",
}
_COPULAS = {
    "gaussian": "Gaussian",
    "t": "Student t",
    "grouped_t": "Grouped t",
    "groups_alone": "Grouped t, each group fitted alone",
}


def index_section(data: ScenarioData) -> Section:
    names = data.among(INDICES.values())
    measures = {
        "tracking_error": Field("Tracking error", "percent"),
        "volatility": Field("Volatility", "percent"),
        "real_volatility": Field("Real volatility", "percent"),
        "drift": Field("Return less real", "percent"),
        "correlation": Field("Correlation", "number", 3),
    }
    tracked = [
        (
            NAMES[name],
            words + " (used)" * (variant == data.settings.index_variant),
            *map(tracking[variant].get, measures),
        )
        for name in names
        for tracking in [data.measured("tracking", name)]
        for variant, words in _VARIANTS.items()
    ]
    note = (
        "Yearly figures from monthly log returns, in sample. Omega is fitted so that the returns agree, except on the "
        "Treasury index, which keeps the omega of duration and carry."
    )
    terms = {
        "duration_years": Field("Duration, years", "number"),
        "blend": Field("Weight of 10-year rate", "number"),
        "delta": Field("Recovery in pricing", "number"),
        "gamma": Field("Real-world share of intensity (gamma)", "number"),
        "omega": Field("Value kept in an event (omega)", "number"),
        "n": Field("Issuers", "count"),
    }
    fitted = [(NAMES[name], *map(data.parameters(name).get, terms)) for name in names]
    weak = "History says little about the number of issuers, which is the best-fitting of a grid."
    blocks: list[Block] = [
        Paragraph(" ".join(_finding(data, name) for name in names)),
        Table("Rebuilt against real", [Field("Index"), Field("Rebuilt from"), *measures.values()], tracked, note),
        Table("Index parameters", [Field("Index"), *terms.values()], fitted, weak),
    ]
    if data.arrays:
        caption = "The indices rebuilt from history's spreads and rates, with the expected credit events"
        blocks.append(Chart(caption, figures.rebuilt_chart(data)))
    return Section("From spread to index", blocks)


def dependence_section(data: ScenarioData) -> Section:
    by_copula, copula = data.measured("copulas", COPULA), data.parameters(COPULA)
    used = data.settings.copula if data.settings.copula in by_copula else "t"
    freedom = {
        "nu_credit": Field("Degrees of freedom: spreads, equity", "number", 1),
        "nu_rates": Field("Rates", "number", 1),
    }
    measures = CRITERIA | freedom
    compared = [
        (words + " (used)" * (name == used), *map(by_copula[name].get, measures))
        for name, words in _COPULAS.items()
        if name in by_copula
    ]
    pairs = [
        (NAMES[one], NAMES[other], copula[f"rho:{one}:{other}"], data.measured("tail_dependence", one)[other]["limit"])
        for one, other in combinations(data.among((*SEGMENTS, EQUITY, *RATES)), 2)
    ]
    fields = [Field("Noise of"), Field("And of"), Field("Correlation", "number"), Field("Tail dependence", "number")]
    note = (
        "Correlations are from Kendall's tau. Tail dependence is the chance of an extreme in one, given an extreme in "
        "the other, in the direction of the correlation. It is given within a group."
    )
    blocks: list[Block] = [
        Table("Copulas compared", [Field("Copula"), *measures.values()], compared),
        Table("Pairs", fields, pairs, note),
    ]
    rows = _market_rows(data)
    if rows:
        headers = ("Mean, %", "Monthly persistence", "Monthly shock, %", "Degrees of freedom")
        note = (
            "A rate reverts to its mean. Equity's mean is a monthly log return, with dividends only if its series has."
        )
        blocks.append(Table("Rates and equity", [Field(""), *(Field(h, "number", 3) for h in headers)], rows, note))
    return Section("Dependence", blocks)


def _finding(data: ScenarioData, name: str) -> str:
    errors = {variant: measured["tracking_error"] for variant, measured in data.measured("tracking", name).items()}
    changes = ", and ".join(
        f"{words} {'lowers' if errors[variant] < errors['plain'] else 'raises'} it to {errors[variant]:.2%}"
        for variant, words in (("convexity", "convexity"), ("roll_down", "roll-down"))
    )
    return (
        f"On duration and carry alone, the {NAMES[name]}'s tracking error is {errors['plain']:.2%} a year; {changes}."
    )


def _market_rows(data: ScenarioData) -> list[tuple[object, ...]]:
    rows: list[tuple[object, ...]] = []
    for name in data.among((EQUITY, *RATES)):
        fit = data.parameters(name)
        if name == EQUITY:
            rows.append((NAMES[name], 100 * fit["mean"], None, 100 * fit["sigma"], fit["nu"]))
        else:
            rows.append((NAMES[name], fit["mean_pct"], fit["a1"], fit["sigma_pct"], fit["nu"]))
    return rows
