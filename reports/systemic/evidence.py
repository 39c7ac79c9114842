"""The systemic report's evidence: estimates, convergence, residuals, the test of the clock, and co-movement."""

from collections.abc import Iterator

import pandas as pd

from ...schemas.settings.intensity import MULTI_NAME, PLAIN, TIME_CHANGE, IntensitySettings
from ...schemas.tables.intensity import COMMON
from .. import model_names
from ..document import Block, Chart, Field, Paragraph, Table, counted, table_of
from . import charts

MODEL_NAMES = {model: model_names.MODEL_NAMES[model] for model in (MULTI_NAME, TIME_CHANGE, PLAIN)}
"""In order of preference."""
_PARAMETERS = {
    "kappa_p": "Reversion, real-world",
    "sigma": "Volatility",
    "mu": "Drift, times 100",
    "kappa_q": "Reversion, risk-neutral",
    "zeta": "Pricing error",
    "alpha": "Clock precision",
    "kappa_nu": "Activity reversion",
    "sigma_nu": "Activity volatility",
}
_WHO = {"name": Field("Name"), "model": Field("Model")}
_SIGNIFICANCE = 0.05


def comparison_blocks(statistics: pd.DataFrame) -> Iterator[Block]:
    wide = _by_name(statistics)
    if "diebold_mariano" not in wide:
        return
    tests = wide[wide["diebold_mariano"].notna()]
    plain = wide[wide["model"] == MODEL_NAMES[PLAIN]].set_index("name")["log_predictive_density"]
    sides = tests["diebold_mariano"].gt(0).map({True: MODEL_NAMES[TIME_CHANGE], False: MODEL_NAMES[PLAIN]})
    favoured = sides.where(tests["diebold_mariano_p_value"] < _SIGNIFICANCE, "Neither")
    yield Paragraph(
        f"On the days after the sample, the test favours the clock for {(favoured == MODEL_NAMES[TIME_CHANGE]).sum()} "
        f"of {counted(len(tests), 'name')}, and plain CIR for {(favoured == MODEL_NAMES[PLAIN]).sum()}."
    )
    fields = {
        "name": Field("Name"),
        "test_days": Field("Days", "count"),
        "log_predictive_density": Field("Score with clock", "number", 3),
        "plain": Field("Score without", "number", 3),
        "diebold_mariano": Field("Diebold-Mariano", "number"),
        "diebold_mariano_p_value": Field("p-value", "p_value"),
        "favoured": Field("Favoured at 5%"),
    }
    note = "A score is the mean log density of a day's curve, forecast the day before. Higher is better. "
    note += "It rewards the fit of the curve's shape above all, and so says little about VaR."
    yield table_of("Out of sample", tests.assign(plain=tests["name"].map(plain), favoured=favoured), fields, note)


def estimate_blocks(
    posteriors: pd.DataFrame, statistics: pd.DataFrame, states: pd.DataFrame, settings: IntensitySettings
) -> Iterator[Block]:
    if posteriors.empty:
        return
    scale = posteriors["parameter"].eq("mu") * 99 + 1
    shown = posteriors.assign(
        **{column: posteriors[column] * scale for column in ("mean", "std", "lower", "upper")},
        words=posteriors["parameter"].map(_PARAMETERS),
        name=posteriors["name"].replace(COMMON, "Common"),
        whole=posteriors["name"].where(posteriors["model"] != MULTI_NAME, "All names"),
        model=posteriors["model"].map(MODEL_NAMES),
        verdict=posteriors["converged"].map({True: "pass", False: "failed"}),
    )
    groups = shown.groupby(["whole", "model", "verdict"])
    overview = pd.concat([groups["r_hat"].max(skipna=False), groups["effective_size"].min()], axis=1)
    used = shown[shown["converged"] & shown["name"].eq(shown["whole"].replace("All names", "Common"))]
    overview = overview.join(used.pivot(index=["whole", "model", "verdict"], columns="parameter", values="mean"))
    checks = {"r_hat": Field("R-hat", "number", 3), "effective_size": Field("Effective draws", "count")}
    means = {name: Field(words, "number", 3) for name, words in list(_PARAMETERS.items())[:6]}
    yield table_of(
        "Posterior means and convergence",
        overview.reset_index(),
        {"whole": Field("Name"), "model": Field("Model"), **means, **checks, "verdict": Field("Converged", "verdict")},
        f"The worst parameter's R-hat and effective draws, from {settings.chains} chains. A pass needs R-hat "
        f"at most {settings.max_r_hat:g} and at least {settings.min_effective_size:g} effective draws. One that fails "
        "is not used. The pricing error is the standard deviation of log spreads about the model's.",
    )
    headers = {"mean": "Mean", "std": "Standard deviation", "lower": "2.5%", "upper": "97.5%"}
    spread = {column: Field(header, "number", 4) for column, header in headers.items()}
    fields = _WHO | {"words": Field("Parameter")} | spread | checks | {"verdict": Field("Converged", "verdict")}
    yield table_of("Every parameter, of failed estimates too", shown, fields, folded=True)
    if statistics.empty:
        return
    wide, moments = (
        _by_name(statistics),
        {"mean": "mean", "std": "deviation", "skewness": "skewness", "kurtosis": "kurtosis"},
    )
    residuals = {
        f"{equation}_{moment}": Field(f"{words} {header}", "number")
        for equation, words in (("measurement", "Pricing"), ("state", "Intensity"))
        for moment, header in moments.items()
    }
    if "clock_speed" in wide:
        residuals["clock_speed"] = Field("Clock speed", "number")
    note = (
        "Standard normal residuals have 0, 1, 0 and 3. Near zero, the intensity's own steps are skewed. "
        "Clock speed is the sample's business time over its calendar time; forecasts take it as 1."
    )
    yield table_of("Residuals", wide, _WHO | residuals, note)
    spans = {1: "a day", 21: "a month", 250: "a year"}
    tails = {f"kurtosis_{days}_days": Field(f"Kurtosis over {span}", "number", 1) for days, span in spans.items()}
    option = {"option_strike_bp": Field("Strike, bp", "number", 1), "payer_option_bp": Field("Option, bp", "number", 1)}
    note = (
        "Kurtosis is of changes in the five-year spread in the long run. The option is the right to buy five-year "
        "protection in a month, at the model's spread on the sample's last day."
    )
    yield table_of("Tails and options", wide, _WHO | tails | option, note, folded=True)
    model = TIME_CHANGE if TIME_CHANGE in set(states["model"]) else PLAIN
    yield Chart(f"Smoothed states ({MODEL_NAMES[model]})", charts.smoothed(states[states["model"] == model]))


def cross_firm_blocks(statistics: pd.DataFrame, states: pd.DataFrame) -> Iterator[Block]:
    paired = statistics[statistics["other_name"] != ""]
    if paired.empty:
        return
    model = TIME_CHANGE if TIME_CHANGE in set(paired["model"]) else PLAIN
    of_model = statistics[statistics["model"] == model]
    values = dict(
        zip(
            zip(of_model["statistic"], of_model["name"], of_model["other_name"], strict=True),
            of_model["value"],
            strict=True,
        )
    )
    names = sorted(set(paired.loc[paired["model"] == model, "name"]))
    rows = [
        [
            name,
            *(values.get((f"{'intensity' if name < other else 'clock'}_correlation", name, other)) for other in names),
            *(values.get((f"{kind}_communality", name, "")) for kind in ("intensity", "clock")),
        ]
        for name in names
    ]
    shares = [Field(f"Common share of {kind}", "percent", 0) for kind in ("intensity", "clock")]
    yield Table(
        f"Correlations of the smoothed states ({MODEL_NAMES[model]})",
        [Field("Name"), *(Field(name, "number") for name in names), *shares],
        rows,
        "Log intensities above the diagonal, log business time below. A common share is the part of the name's "
        "variance that the first principal component explains.",
    )
    common = states[(states["model"] == model) & (states["name"] == COMMON)].assign(name="Common factor")
    yield Chart("The first principal components, on the names' average scale", charts.smoothed(common))


def _by_name(statistics: pd.DataFrame) -> pd.DataFrame:
    single_name = statistics[(statistics["other_name"] == "") & (statistics["name"] != COMMON)]
    wide = single_name.pivot(index=["name", "model"], columns="statistic", values="value").reset_index()
    return wide.assign(model=wide["model"].map(MODEL_NAMES))
