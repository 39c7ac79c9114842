"""The scenario report's opening, and the order of its sections."""

from ...schemas.tables.scenario import EQUITY, INDICES, RATES, SEGMENTS, UNITS
from ..document import Block, Callout, Chart, Field, Section, Table, counted
from ..lineage import lineage_section
from . import figures
from .data import NAMES, UNIT_WORDS, ScenarioData, level_words, verdict
from .markets import dependence_section, index_section
from .spreads import model_section, noise_section
from .validation import validation_section

_SHOWN_YEARS = (1, 5, 10)
_BP = Field("", "amount")


def scenario_sections(data: ScenarioData) -> list[Section]:
    return [
        _outlook(data),
        validation_section(data),
        model_section(data),
        noise_section(data),
        *([index_section(data)] if data.among(INDICES.values()) else []),
        dependence_section(data),
        _sources(data),
        lineage_section(data.lineage),
    ]


def _outlook(data: ScenarioData) -> Section:
    levels = data.settings.levels
    bands = zip(levels[: len(levels) // 2], reversed(levels), strict=False)
    shaded = ", ".join(f"{level_words(low)} to {level_words(high)}" for low, high in bands) or "nothing"
    credit, others = data.among((*SEGMENTS, *INDICES.values())), data.among((EQUITY, *RATES))
    blocks: list[Block] = [Callout("neutral", _headline(data), [_range(data, segment) for segment in SEGMENTS])]
    cautions = _cautions(data)
    if cautions:
        blocks.append(Callout("caution", "Read these scenarios with care", cautions))
    blocks += [
        Chart(f"Credit, on log scales. Shaded: {shaded}", figures.fan_chart(data, credit)),
        _quantiles(data, "Quantiles of credit", credit, folded=False),
        _events(data),
    ]
    if others:
        blocks.append(Chart("Other markets, shaded likewise", figures.fan_chart(data, others)))
        blocks.append(_quantiles(data, "Quantiles of the other markets", others, folded=True))
    return Section("Outlook", blocks)


def _headline(data: ScenarioData) -> str:
    level = data.settings.levels[-1]
    ig, hy = (_BP.text(data.fan(segment).at[12, level]) for segment in SEGMENTS)
    return (
        f"In a year, {100 * level:g}% of {data.settings.paths:,} paths have the investment-grade (IG) spread "
        f"at or below {ig} bp, and as many have the high-yield (HY) spread at or below {hy} bp"
    )


def _range(data: ScenarioData, segment: str) -> str:
    fan, years, events = data.fan(segment)[0.5], data.settings.years, data.measured("paths", segment)["exploded"]
    later = f", and {_BP.text(fan[12 * years])} bp in {years} years" * (years > 1)
    return (
        f"{segment} starts at {_BP.text(fan[0])} bp. Its median is {_BP.text(fan[12])} bp in a year{later}. "
        f"Exploding paths, which pass {_BP.text(data.parameters(segment)['explosion_bp'])} bp: {events['paths']:,.0f} "
        f"({events['share']:.2%}). They stay in every figure."
    )


def _cautions(data: ScenarioData) -> list[str]:
    cautions = [*data.cautions, *data.notices.loc[data.notices["severity"] != "info", "message"]]
    for segment in SEGMENTS:
        tail, expected = (
            data.measured("residual_tests", segment)["upper_tail"],
            data.parameters(segment)["residuals"] / 100,
        )
        if verdict(tail["p_value"]) == "reject" and tail["statistic"] > expected:
            cautions.append(
                f"The model understates sharp widening in {segment}: {tail['statistic']:.0f} months of history lie in "
                f"its highest 1%, where {expected:.1f} are expected."
            )
    outside, count = int((~data.checks["inside"].astype(bool)).sum()), len(data.checks)
    if outside > count / 20:
        cautions.append(
            f"{outside} of {count} statistics of history lie outside the simulated 95% range, where a true model "
            f"would leave about {count / 20:.0f}."
        )
    return cautions


def _quantiles(data: ScenarioData, caption: str, names: list[str], *, folded: bool) -> Table:
    last = data.settings.years
    rows = [
        (f"{NAMES[name]} ({UNIT_WORDS[UNITS[name]]})", counted(years, "year"), *fan.loc[[12 * years]].iloc[0])
        for name in names
        for fan in [data.fan(name)]
        for years in (*(horizon for horizon in _SHOWN_YEARS if horizon < last), last)
    ]
    levels = [Field(level_words(level), "number", 2 if folded else 1) for level in data.settings.levels]
    note = "A real-world projection, not for pricing. It leaves out the uncertainty of the fitted parameters."
    return Table(caption, [Field("Variable"), Field("Horizon"), *levels], rows, note, folded)


def _events(data: ScenarioData) -> Table:
    words = {
        "exploded": f"Passes {data.settings.explosion_multiple:g} times its highest month-end",
        "intensity_extended": "Its spread passes the range of the default formula, which is then extended",
        "negative": "Falls below zero",
        "overflowed": "Leaves the range of numbers; ranked as the worst, and blank where a quantile falls on it",
    }
    rows = [
        (NAMES[name], words[event], measured["paths"], measured["share"])
        for name in data.among()
        for event, measured in data.measured("paths", name).items()
        if event != "overflowed" or measured["paths"]
    ]
    fields = [Field("Variable"), Field("In some month"), Field("Paths", "count"), Field("Share", "percent")]
    return Table(
        f"Extreme paths within {counted(data.settings.years, 'year')}", fields, rows, "None is dropped or capped."
    )


def _sources(data: ScenarioData) -> Section:
    notices = data.notices[data.notices["severity"] == "info"].sort_values("kind", ascending=False, kind="stable")
    rows = [(NAMES[name], message) for name in NAMES for message in notices.loc[notices["name"] == name, "message"]]
    return Section("Data and assumptions", [Table("What was used", [Field("Variable"), Field("Note")], rows)])
