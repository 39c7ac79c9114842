"""The section that places history among the simulated paths."""

import pandas as pd

from ...schemas.tables.scenario import INDICES, SEGMENTS
from ..document import Block, Chart, Field, Paragraph, Section, Table, table_of
from . import figures
from .data import NAMES, ScenarioData
from .spreads import OUTCOME_FIELDS, outcome_rows

_WINDOWS = {"1m": "1 month", "12m": "12 months, separate", "12m_rolling": "12 months, rolling"}
_MOMENTS = {
    "level_mean": "Mean level in bp",
    "level_std": "Standard deviation of level in bp",
    "return_mean": "Mean change",
    "return_std": "Standard deviation of change",
    "return_skewness": "Skewness of change",
    "return_kurtosis": "Kurtosis of change",
    "return_distance": "Distance from the model's distribution",
}
_STATISTICS = {
    **{
        f"{moment}_{key}": f"{words}, {window}"
        for moment, words in _MOMENTS.items()
        for key, window in _WINDOWS.items()
    },
    "level_correlation": "Correlation of levels",
    "return_correlation": "Correlation of changes",
    "upper_tail_dependence": "Both rise sharply",
    "lower_tail_dependence": "Both fall sharply",
    "opposite_tail_dependence": "First rises, second falls sharply",
    "log_likelihood": "Log-likelihood",
}


def validation_section(data: ScenarioData) -> Section:
    checks = _in_words(data.checks)
    outside, paired = checks[~checks["inside"].astype(bool)], checks["other"] != ""
    method = (
        f"{data.settings.paths:,} paths start where the shared history starts, and run as long. A statistic of history "
        "is outside if it misses the central 95% of the paths' own, as one in twenty would under a true model. "
        "A change is in the logarithm, or for a rate in percentage points; a sharp one is among the largest "
        f"{data.settings.tail_share:.0%} in its direction. The model was fitted to this history, so these checks "
        "are in sample."
    )
    blocks: list[Block] = [Paragraph(method)]
    if len(outside):
        blocks.append(_checks("Statistics outside the simulated range", outside, folded=False))
    if data.arrays:
        blocks.append(Chart("History among paths from its start, on log scales", figures.replay_chart(data)))
    rows = [
        row
        for name in data.among((*SEGMENTS, *INDICES.values()))
        for span in ("1m", "12m")
        for row in outcome_rows(data, f"return_tests_{span}", name, NAMES[name], _WINDOWS[span])
    ]
    fields = [Field("Variable"), Field("Change over"), *OUTCOME_FIELDS]
    note = "History's normalised changes against the simulated ones. The tests take the periods as independent."
    blocks += [
        _checks("All moments and distributions", checks[~paired], folded=True),
        _checks("All correlations and tail dependence", checks[paired], folded=True),
        Table("Tests of the distribution of changes", fields, rows, note, folded=True),
    ]
    indices = data.among(INDICES.values()) if data.arrays else []
    if indices:
        caption = "Brownian bridge of the indices' monthly returns, with the band that holds 95% at each point"
        blocks.append(Chart(caption, figures.bridge_chart(data, indices)))
    return Section("History against the paths", blocks)


def _in_words(checks: pd.DataFrame) -> pd.DataFrame:
    order = {key: place for place, key in enumerate(("", *NAMES, *_STATISTICS))}
    checks = checks.sort_values(["name", "other", "statistic"], key=lambda column: column.map(order))
    pairs = zip(checks["name"], checks["other"], strict=True)
    return checks.assign(
        subject=[NAMES[name] + (f", {NAMES[other]}" if other else "") for name, other in pairs],
        words=checks["statistic"].map(_STATISTICS),
        verdict=["pass" if inside else "reject" for inside in checks["inside"]],
    )


def _checks(caption: str, checks: pd.DataFrame, *, folded: bool) -> Table:
    values = {"history": "History", "lower": "2.5%", "median": "Median", "upper": "97.5%"}
    fields = {
        "subject": Field("Variable"),
        "words": Field("Statistic"),
        **{column: Field(header, "number", 3) for column, header in values.items()},
        "place": Field("Paths below", "percent", 1),
    }
    return table_of(
        caption, checks, fields | ({"verdict": Field("Verdict", "verdict")} if folded else {}), folded=folded
    )
