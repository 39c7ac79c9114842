"""The section of the validation report on the stylised properties of section 3 of Cont and Kan (2011)."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from ..document import Block, Field, Paragraph, Section, Table, table_of
from .data import ValidationData, model_name


class Check(NamedTuple):
    """A model reproduces a property if each of these statistics is within `tolerance` of the data's."""

    words: str
    statistics: tuple[tuple[str, str], ...]
    tolerance: float


_BOTH = ("right", "left")
CHECKS = (
    Check("1. Stationary returns", (("stationary_returns_adf", "1-day"), ("stationary_returns_kpss", "1-day")), 0.25),
    Check("2. Autocorrelation", (("autocorrelation", "lag 1"),), 0.08),
    Check("3. Heavy tails", tuple(("hill_index", tail) for tail in _BOTH), 1.0),
    Check(
        "4. Volatility clustering", (("absolute_autocorrelation", "lag 1"), ("absolute_autocorrelation", "lag 5")), 0.08
    ),
    Check("5. Volatility unrelated to direction", (("volatility_r_squared", "20-day"),), 0.05),
    Check("6. Heavy conditional tails", tuple(("conditional_hill_index", tail) for tail in _BOTH), 1.0),
    Check("7. Extremes follow extremes", (("extremogram", "right, lag 1"),), 0.08),
    Check("8. Correlation", (("correlation", ""),), 0.1),
    Check("9. Joint extremes", tuple(("joint_tail_probability", tail) for tail in _BOTH), 0.1),
    Check("10. One leading component", (("variance_share", "component 1"),), 0.1),
    Check("11. A heavy-tailed factor", (("factor_hill_index", "component 1"),), 1.5),
)

_LAWS = {
    "bic_normal": "Normal",
    "bic_student_t": "Student t",
    "bic_double_exponential": "Double exponential",
    "bic_nig": "Normal inverse Gaussian",
    "bic_stable": "Stable",
}
_WORDS = {
    "names": "Names",
    "days": "Days",
    **{
        f"stationary_{kind}_{test}": f"1. Share with stationary {kind} by {words}"
        for kind in ("spreads", "returns")
        for test, words in (("adf", "ADF"), ("pp", "Phillips-Perron"), ("kpss", "KPSS"))
    },
    "autocorrelation": "2. Median autocorrelation",
    "ljung_box_share": "2. Share autocorrelated by Ljung-Box",
    "hill_index": "3. Median Hill index",
    "absolute_autocorrelation": "4. Median autocorrelation of absolute returns",
    "white_share": "4. Share heteroscedastic by White's test",
    "volatility_r_squared": "5. Mean R² of realised volatility on returns",
    "volatility_rises_share": "5. Share with a positive slope",
    "volatility_falls_share": "5. Share with a negative slope",
    "conditional_names": "6. Names with a GARCH fit",
    "conditional_hill_index": "6. Median Hill index after AR-GARCH",
    "extremogram": "7. Mean extremogram",
    "extremogram_bound": "7. Mean permutation bound",
    "extremogram_share": "7. Share above their bound",
    "correlation": "8. Mean correlation",
    "correlation_by_sector": "8. Mean correlation by sector",
    "correlation_in_sector": "8. Mean correlation in a sector",
    "correlation_by_rating": "8. Mean correlation by rating",
    "correlation_in_rating": "8. Mean correlation in a rating",
    "joint_tail_probability": "9. Mean joint tail probability",
    "chi": "9. Median chi",
    "chi_share": "9. Share of pairs whose chi is not zero",
    "variance_share": "10. Share of variance",
    "conditional_variance_share": "10. Share of variance after AR-GARCH",
    "positive_loading_share": "10. Share of positive loadings",
    "factor_hill_index": "11. Hill index of the factor's size",
    **{name: f"11. BIC, {words}" for name, words in _LAWS.items()},
}
_EVENTS = {
    "event_names": Field("Names with a return", "count"),
    "event_widening_share": Field("Share that widened", "percent", 0),
    "event_move": Field("Median move", "number"),
    "event_conditional_move": Field("Median move after AR-GARCH", "number"),
    "event_factor": Field("First factor", "number"),
}


def properties_section(data: ValidationData) -> Section:
    values = data.whole.properties.pivot(index=["statistic", "subject"], columns="source", values="value")
    models = [model for model in data.whole.overall(data.levels[0]).index if model in values]
    observed = {f"Data, {data.whole.label}": values["period"]}
    observed |= {
        f"Data, {part.label}": part.properties.set_index(["statistic", "subject"])["value"] for part in data.parts
    }
    simulated = {"Data, last window": values["window"]} | {model_name(model): values[model] for model in models}
    blocks: list[Block] = [
        Paragraph(
            f"Each model was fitted to the study's last window, of up to {data.window_days:,} days, and simulated "
            "histories of that length with the same holes. It reproduces a property if their median statistics are "
            "within the tolerance of the window's. A window is a small sample, so a near miss may be chance. The "
            "exponentially weighted model cannot simulate a panel."
        ),
        _verdicts(values, models),
        _statistics("The leading statistics", observed | simulated, leading=True),
        _statistics("Every statistic of the data", observed),
        _statistics("Every statistic of the simulations", simulated),
        *_factor_tables(values["period"].dropna()),
    ]
    if not values["period"]["names", ""]:
        blocks.insert(0, Paragraph("No name has the 50 returns in the period that the statistics of its data need."))
    return Section("Stylised properties", blocks)


def _verdicts(values: pd.DataFrame, models: list[str]) -> Table:
    rows = []
    for check in CHECKS:
        of_check = values.reindex(list(check.statistics))
        gaps = [(of_check[model] - of_check["window"]).abs().max(skipna=False) for model in models]
        verdicts = [None if pd.isna(gap) else "pass" if gap <= check.tolerance else "reject" for gap in gaps]
        rows.append([check.words, check.tolerance, *verdicts])
    fields = [Field("Property"), Field("Tolerance", "number"), *(Field(model_name(name), "verdict") for name in models)]
    return Table("Which properties each model reproduces", fields, rows)


def _statistics(caption: str, columns: dict[str, "pd.Series[float]"], *, leading: bool = False) -> Table:
    table = pd.DataFrame(columns).dropna(how="all")
    keys = [key for name in _WORDS for key in table.index if key[0] == name]
    if leading:
        keys = [key for key in keys if any(key in check.statistics for check in CHECKS)]
    rows = [[", ".join(filter(None, (_WORDS[key[0]], key[1]))), *table.loc[key]] for key in keys]
    return Table(caption, [Field("Statistic"), *(Field(name, "number") for name in columns)], rows, folded=not leading)


def _factor_tables(values: "pd.Series[float]") -> Iterator[Table]:
    def by_subject(names: list[str]) -> pd.DataFrame:
        table = values.unstack("statistic").reindex(columns=names).dropna(how="all")
        return table.assign(subject=table.index)

    bic = by_subject(list(_LAWS))
    if len(bic):
        bic = bic.assign(best=bic[list(_LAWS)].idxmin(axis=1).map(_LAWS), subject=bic["subject"].str.capitalize())
        fields = {"subject": Field("Factor"), **{name: Field(words, "count") for name, words in _LAWS.items()}}
        yield table_of("11. BIC of five distributions (Table 11)", bic, fields | {"best": Field("Best fit")})
    largest = by_subject(["largest_factor_move"])
    if len(largest):
        fields = {"subject": Field("Date"), "largest_factor_move": Field("Standard deviations", "number")}
        yield table_of("12. The largest moves of the first factor", largest, fields)
    events = by_subject(list(_EVENTS))
    if len(events):
        note = "Moves are in standard deviations. An event on a day without trading is shown on the next trading day."
        yield table_of("13. Moves on event dates", events, {"subject": Field("Date"), **_EVENTS}, note)
