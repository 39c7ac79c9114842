"""Which model a study recommends, and why.

A model qualifies if it is in the model confidence set by both losses, and its exception rate is within the band of a
perfect model. The official model is kept if it qualifies. Otherwise the one with the least quantile loss is named.
"""

import math
from collections.abc import Iterator

import pandas as pd

from ...schemas.tables.study import FEWEST_COMPARED_DAYS
from ..document import Callout, listed
from .data import StudyPeriod, ValidationData, model_name

FEWEST_EXPECTED_EXCEPTIONS = 2.5  # In each portfolio: the regulatory year at 99%.
_SCORES = {"quantile_loss": "quantile loss", "fz0_loss": "FZ0 loss"}
_TESTS = {
    "kupiec_reject_rate": "Kupiec's test of coverage",
    "ljung_box_reject_rate": "the Ljung-Box test of clustering",
}


def recommendation(data: ValidationData) -> Callout:
    level = data.levels[0]
    rows = data.whole.overall(level)
    days, band = int(rows["days"].iloc[0]), data.whole.band(level, "exception_rate")
    needed = max(math.ceil(round(FEWEST_EXPECTED_EXCEPTIONS / (1 - level), 9)), FEWEST_COMPARED_DAYS)
    if days < needed or not band:
        reason = f"{days:,} days cannot tell models apart at {100 * level:g}%. Study at least {needed:,}."
        return Callout("neutral", "No recommendation: the period is too short.", [reason])

    in_set = rows[[f"{score}_mcs_p_value" for score in _SCORES]].min(axis=1) >= data.significance
    qualified = rows.index[in_set & rows["exception_rate"].between(*band)].tolist()
    chosen = data.official if data.official in qualified else (qualified or rows.index.tolist())[0]
    reasons = list(_reasons(data, rows, chosen, [name for name in rows.index[in_set] if name != chosen]))
    if chosen != data.official:
        official = rows.loc[data.official]
        reasons.append(
            f"The official model, {model_name(data.official)}, is {'in' if in_set[data.official] else 'outside'} the "
            f"model confidence set, and had exceptions on {official['exception_rate']:.2%} of days."
        )
    if not qualified:
        return Callout("bad", f"No model passes every check. {model_name(chosen)} has the least loss.", reasons)
    if chosen == data.official:
        return Callout("good", f"Keep the official model, {model_name(chosen)}.", reasons)
    reasons.append(f'To change, set official = "{chosen}" under [models] in spreadrisk.toml, and list it in run.')
    return Callout("caution", f"Change the official model to {model_name(chosen)}.", reasons)


def _reasons(data: ValidationData, rows: pd.DataFrame, chosen: str, equals: list[str]) -> Iterator[str]:
    level, figures = data.levels[0], rows.loc[chosen].to_dict()
    ratio = f", at {figures['against_hs']:.2f} of historical simulation's" if pd.notna(figures["against_hs"]) else ""
    yield f"Its quantile loss ranks {rows.index.tolist().index(chosen) + 1} of {len(rows)}{ratio}."
    outside = [words for score, words in _SCORES.items() if figures[f"{score}_mcs_p_value"] < data.significance]
    if outside:
        yield f"It is outside the model confidence set by {listed(outside)}."
    if equals:
        others = listed([model_name(name) for name in equals])
        yield f"{'In' if outside else 'Also in'} the model confidence set by both losses: {others}."
    elif len(rows) > 1:
        yield "No other model is in the model confidence set by both losses."
    rate = figures["exception_rate"]
    beside = _beside(data.whole, level, "exception_rate", rate)
    yield f"Its {100 * level:g}% VaR was exceeded on {rate:.2%} of days{beside}"
    for measure, test in _TESTS.items():
        yield f"{figures[measure]:.1%} of portfolios fail {test}{_beside(data.whole, level, measure, figures[measure])}"
    for part in data.parts:
        then = part.overall(level)
        yield (
            f"From {part.label} it ranks {then.index.tolist().index(chosen) + 1}, "
            f"with exceptions on {then['exception_rate'][chosen]:.2%} of days."
        )


def _beside(period: StudyPeriod, level: float, measure: str, value: float) -> str:
    band = period.band(level, measure)
    if not band:
        return "."
    place = "above" if value > band[1] else "below" if value < band[0] else "within"
    digits = 2 if measure == "exception_rate" else 1
    return f", {place} the {band[0]:.{digits}%} to {band[1]:.{digits}%} of a perfect model."
