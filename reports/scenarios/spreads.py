"""The sections on the spread models."""

import math

from ...schemas.tables.scenario import SEGMENTS
from ..document import Block, Chart, Field, Paragraph, Section, Table
from . import figures
from .data import NORMAL_95, SIGNIFICANCE, TESTS, ScenarioData, verdict

# Each model's terms in words, and the model against which its likelihood ratio is taken.
_CONSTANT = "Constant variance"
_MODELS = {
    "ar": ("AR(2), constant variance", ""),
    "1": ("1: memory, signed shock", _CONSTANT),
    "2": ("2: memory, rises and falls apart", "Model 1"),
    "3": ("3: memory, size of shock", _CONSTANT),
    "4": ("4: spread level", _CONSTANT),
    "5": ("5: memory, spread level", "Model 4"),
    "6": ("6: signed shock, spread level", "Model 4"),
    "7": ("7: memory, signed shock, spread level", "Model 6"),
    "8": ("8: as 1, with the other spread", "Model 1"),
    "9": ("9: as 1, with the other's variance", "Model 1"),
    "10": ("10: the other's variance", _CONSTANT),
    "8+9": ("8 and 9", "Model 8"),
    "8+10": ("8 and 10", "Model 10"),
}
CRITERIA = {
    "parameters": Field("Parameters", "count"),
    "log_likelihood": Field("Log-likelihood", "number"),
    "aic": Field("AIC", "number", 1),
    "bic": Field("BIC", "number", 1),
}
_NOISE_FIT = {
    "log_likelihood": Field("Log-likelihood", "number"),
    "kolmogorov_smirnov_p": Field("Kolmogorov-Smirnov p", "p_value"),
    "pearson_p": Field("Pearson p", "p_value"),
    "upper_tail_count": Field("Months in the highest 1%", "count"),
}


def model_section(data: ScenarioData) -> Section:
    blocks: list[Block] = [Paragraph(" ".join(_choice(data, segment) for segment in SEGMENTS)), _estimates(data)]
    blocks += [_comparison(data, segment) for segment in SEGMENTS]
    if len(data.study("stability", "IG")):
        caption = (
            f"Estimates on rolling windows of {data.settings.stability_months} months, by the window's end. The line "
            "is the estimate from all months, and the band its 95% interval at the window's length. A gap is a window "
            "with no proper maximum"
        )
        blocks.append(Chart(caption, figures.stability_chart(data)))
    return Section("Spread models", blocks)


def noise_section(data: ScenarioData) -> Section:
    rows = [row for segment in SEGMENTS for row in outcome_rows(data, "residual_tests", segment, segment)]
    note = f"At {data.settings.test_lags} lags and the {SIGNIFICANCE:.0%} level, with no allowance for the fitting."
    blocks: list[Block] = [
        Paragraph(" ".join(_skew_finding(data, segment) for segment in SEGMENTS)),
        _noise(data),
        _degrees_of_freedom(data),
        Table("Tests of the residuals", [Field("Segment"), *OUTCOME_FIELDS], rows, note),
        Chart("Autocorrelations by lag in months, with 95% bands", figures.correlogram_chart(data)),
    ]
    if data.arrays:
        caption = "Brownian bridge of the residuals, with the band that holds 95% at each point"
        blocks.append(Chart(caption, figures.bridge_chart(data, SEGMENTS)))
    return Section("Noise and residuals", blocks)


OUTCOME_FIELDS = [Field("Test"), Field("Statistic", "number"), Field("p", "p_value"), Field("Verdict", "verdict")]


def outcome_rows(data: ScenarioData, study: str, name: str, *labels: str) -> list[tuple[object, ...]]:
    outcomes = data.measured(study, name)
    return [
        (*labels, words, outcomes[test]["statistic"], outcomes[test]["p_value"], verdict(outcomes[test]["p_value"]))
        for test, words in TESTS.items()
        if test in outcomes
    ]


def _model(data: ScenarioData, segment: str) -> str:
    return data.settings.ig_model if segment == "IG" else data.settings.hy_model


def _title(model: str) -> str:
    return "the plain AR(2)" if model == "ar" else f"Model {model.replace('+', ' and ')}"


def _choice(data: ScenarioData, segment: str) -> str:
    study, nu = data.study("models", segment), data.parameters(segment)["nu"]
    text = f"{segment} uses {_title(_model(data, segment))}, with {nu:g} degrees of freedom"
    if study["aic"].isna().all():
        return f"{text}."
    aic, bic = (_title(str(study[criterion].idxmin())) for criterion in ("aic", "bic"))
    return f"{text}; " + (f"AIC and BIC prefer {aic}." if aic == bic else f"AIC prefers {aic}, and BIC {bic}.")


def _estimates(data: ScenarioData) -> Table:
    rows = [
        (segment, name, value, value - NORMAL_95 * error, value + NORMAL_95 * error)
        for segment in SEGMENTS
        for name, value, error in data.estimates(segment)[["value", "std_error"]].itertuples()
    ]
    numbers = [Field(header, "number", 3) for header in ("Estimate", "95% interval from", "To")]
    note = (
        "The a terms weigh last months' log spreads, the segment's own first. Omega and the alpha terms drive the log "
        "variance. Symbols are those of Scholin and Persson Mork (2017)."
    )
    return Table("Maximum likelihood estimates", [Field("Segment"), Field("Term"), *numbers], rows, note)


def _comparison(data: ScenarioData, segment: str) -> Table:
    by_model = data.measured("models", segment)
    rows = [
        (
            words + " (used)" * (model == _model(data, segment)),
            *(by_model[model][name] for name in CRITERIA),
            against,
            by_model[model]["p_value"],
        )
        for model, (words, against) in _MODELS.items()
    ]
    fields = [Field("Model"), *CRITERIA.values(), Field("Tested against"), Field("Likelihood ratio p", "p_value")]
    note = "Lower AIC and BIC are better. A model without figures has no proper maximum on this history."
    return Table(f"{segment} models compared", fields, rows, note, folded=True)


def _skew_finding(data: ScenarioData, segment: str) -> str:
    by_noise = data.measured("noise", segment)
    plain, skewed = by_noise["t"], by_noise["skewed_t"]
    p_value = skewed.get("p_value", math.nan)
    if math.isnan(p_value):
        return f"Skewed noise could not be compared for {segment}."
    return (
        f"Skewed noise {'fits' if p_value < SIGNIFICANCE else 'does not fit'} {segment} significantly better "
        f"(likelihood ratio p {'< 0.001' if p_value < 0.001 else f'= {p_value:.3f}'}): it leaves "
        f"{skewed['upper_tail_count']:.0f} months in the highest 1%, against {plain['upper_tail_count']:.0f} with "
        f"symmetric noise and {data.parameters(segment)['residuals'] / 100:.1f} expected."
    )


def _noise(data: ScenarioData) -> Table:
    measures = {"skew": Field("Skew", "number"), "bic": CRITERIA["bic"], **_NOISE_FIT}
    rows = [
        (segment, words + " (used)" * (kind == data.settings.noise), *map(by_noise[kind].get, measures))
        for segment in SEGMENTS
        for by_noise in [data.measured("noise", segment)]
        for kind, words in (("t", "Student t"), ("skewed_t", "Skewed t"))
    ]
    return Table("Symmetric and skewed noise", [Field("Segment"), Field("Noise"), *measures.values()], rows)


def _degrees_of_freedom(data: ScenarioData) -> Table:
    measures = {**_NOISE_FIT, "exploding_share": Field("Exploding paths", "percent")}
    rows = []
    for segment in SEGMENTS:
        used = f"{data.parameters(segment)['nu']:g}"
        for nu, measured in sorted(data.measured("nu", segment).items(), key=lambda item: float(item[0])):
            marks = ", ".join(word for word, holds in (("used", nu == used), ("best", measured["best"])) if holds)
            rows.append((segment, nu + f" ({marks})" * bool(marks), *map(measured.get, measures)))
    note = (
        f"Each row is refitted and simulated for {data.settings.years} years, on draws apart from the forecast's. The "
        "best is the one whose lower p-value is highest, among those of whose paths at most "
        f"{data.settings.max_exploding_share:.1%} explode."
    )
    fields = [Field("Segment"), Field("Degrees of freedom"), *measures.values()]
    return Table("Degrees of freedom", fields, rows, note)
