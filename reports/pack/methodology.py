"""The methodology annex of a pack: how the figures were made, and every setting that moved them."""

from collections.abc import Iterator, Mapping
from datetime import date

from ...schemas.rules.backtest import backtest_rules
from ...schemas.settings.root import Settings
from ...schemas.settings.section import Section as SettingsGroup
from ...schemas.settings.template import toml_value
from ..backtest.data import model_name, percent
from ..backtest.tests import TESTS
from ..document import Block, Callout, Field, Paragraph, Section, Table
from ..lineage import Lineage, lineage_section

_MODELS = {
    "fhs": "Each log spread follows an AR(1)-GARCH(1,1) filter. Whole days of its residuals are drawn again and scaled "
    "to today's volatilities, which keeps their dependence and their tails.",
    "mag": "The same filters, with residuals simulated from heavy-tailed common and name-specific factors "
    "(Cont and Kan, 2011).",
    "hs": "The latest changes in log spread, equally weighted. A longer horizon takes every run of consecutive days.",
    "ewma": "A normal loss whose variance is the exponentially weighted mean of the portfolio's squared daily losses.",
    "factor_fhs": "Each log spread is a share of the market's move plus its own, each with a volatility that follows "
    "absolute moves. Whole days of residuals are scaled to today's volatilities, with a fitted tail for the market.",
    "random_walk": "VaR is a multiple, fitted to the window, of a volatility from market and sector factors.",
    "ajd": "Default intensities follow affine jump-diffusions with a common factor (Cont and Kan, 2011, section 4).",
    "cir": "Whole curves move with a square-root default intensity, estimated monthly or on demand for listed names.",
    "cir_time_change": "A default intensity on a random clock moves whole curves (Gordy and Szerszen, 2015).",
}
_NO_MODELS = Paragraph("No daily model had been run by this date.")
_SCOPE = (
    "The daily figures measure the risk that credit spreads move. Interest rates and exchange rates are held fixed, "
    "and VaR leaves out jumps to default. No other risk class is covered.",
    "A figure depends only on the stored inputs, the settings, the seed and its date, and sees no later data. "
    "Nothing stored is overwritten. A report on a model other than those below describes its own method.",
)
_VALUATION = (
    "CDS are valued to the ISDA standard model, and every scenario is a full revaluation. A bond is revalued from its "
    "market value and duration, on its own spread or its rating's index. Hypothetical P&L is the "
    "holdings of the forecast's date at the spreads of the later one, with defaults settled. Actual P&L is the firm's "
    "own, as loaded.",
    "No position is left out for want of a quote. An unquoted name moves with its proxy from its last quote, and "
    "catches up when it is quoted again. Models are fitted on observed one-day changes only. A day without any market "
    "data has no P&L.",
)
_COUNTING = (
    "An exception is a loss strictly greater than the VaR. Actual and hypothetical exceptions are counted separately, "
    "and the larger count sets the zone. A trading day without P&L or VaR counts as an exception for the supervisor "
    "(MAR32.5), and is left out of the statistical tests.",
    "A zone is amber from the count whose cumulative binomial probability reaches 95%, and red from 99.99% (MAR99.17). "
    "This is law for one-day 99% VaR, and the plus factors and multipliers for 250 days; elsewhere they are analogies. "
    "Longer horizons are tested on periods that do not overlap, and once on a year of overlapping ones, against limits "
    "simulated from independent normal days.",
    "Risk-theoretical P&L values each day's moves of the modelled risk factors as a scenario is valued. Both it and "
    "hypothetical P&L come from one pricing model, so P&L attribution tests the choice of risk factors and not the "
    "pricing. No p-value relies on a large sample: each is exact, or simulated from a model that is right.",
)


def methodology_sections(
    as_of: date, settings: Settings, runs: Mapping[str, int], left_out: Mapping[str, str], lineage: Lineage
) -> list[Section]:
    """`runs` has each group of settings that moved a figure, with the run that recorded it."""
    scope: list[Block] = [*map(Paragraph, _SCOPE)]
    if left_out:
        points = [
            f"{kind.replace('-', ' ').capitalize().replace('Var ', 'VaR ')}: {reason}"
            for kind, reason in left_out.items()
        ]
        scope.append(Callout("neutral", "Reports that this pack does not hold", points))
    return [
        Section("Scope", scope),
        Section("Valuation and P&L", [*map(Paragraph, _VALUATION)]),
        Section("Models", _models(settings) if {"models", "forecast"} <= set(runs) else [_NO_MODELS]),
        Section("Backtesting", [*map(Paragraph, _COUNTING), *_backtesting(as_of)]),
        Section("Settings", list(_settings(settings, runs))),
        lineage_section(lineage),
    ]


def _models(settings: Settings) -> list[Block]:
    models, forecast = settings.models, settings.forecast
    rows = [
        (model_name(model), "Official" if model == models.official else "Benchmark", _MODELS.get(model, ""))
        for model in models.run
    ]
    terms = (
        f"Each model is fitted anew every trading day, on the latest {models.window_days} of them. VaR and expected "
        f"shortfall are forecast at {', '.join(map(percent, forecast.levels))}, over "
        f"{' and '.join(map(str, forecast.horizons_days))} trading days. A simulation has {forecast.paths:,} paths."
    )
    return [Paragraph(terms), Table("The daily models", [Field("Model"), Field("Role"), Field("Method")], rows)]


def _backtesting(as_of: date) -> list[Block]:
    rules = backtest_rules(as_of)
    last = len(rules.plus_factors) - 1
    rows = [
        (f"{count} or more" if count == last else str(count), *factors)
        for count, factors in enumerate(zip(rules.plus_factors, rules.multipliers, strict=True))
    ]
    fields = [Field("Exceptions in 250 days"), Field("Plus factor", "number"), Field("FRTB multiplier", "number")]
    note = f"{rules.sources['plus_factors']}. {rules.sources['multipliers']}."
    tests = [(test.title, test.question, test.source) for test in TESTS.values()]
    return [
        Table("Capital factors", fields, rows, note),
        Table("The statistical tests", [Field("Test"), Field("What it asks"), Field("Source")], tests),
    ]


def _settings(settings: Settings, runs: Mapping[str, int]) -> Iterator[Table]:
    fields = [Field("Setting", "code"), Field("Value", "code"), Field("Meaning")]
    for name, group in settings:
        if name not in runs:
            continue
        note = f"As run {runs[name]} recorded them."
        if isinstance(group, SettingsGroup):
            values, declared = group.model_dump(exclude_none=True), type(group).model_fields
            rows = [
                (key, toml_value(value), " ".join((declared[key].description or "").replace("`", "").split()))
                for key, value in values.items()
            ]
            yield Table(f"Settings: {name.replace('_', ' ')}", fields, rows, note)
        elif name == "stress_scenarios" and group:
            scenario_rows = [
                (scenario.title, toml_value(move))
                for scenario in settings.stress_scenarios
                for move in [shock.model_dump(exclude_defaults=True) for shock in scenario.shocks]
                or [{"replay": scenario.replay}]
            ]
            yield Table(
                "The firm's own stress scenarios",
                [Field("Scenario"), Field("Shock or period", "code")],
                scenario_rows,
                note,
            )
