"""The top of the backtest report: what a head of risk needs in the first minute."""

import pandas as pd

from ...schemas.notices import OF_INPUTS, NoticeKind
from ..data_quality import doubt_callouts
from ..document import TONES, Block, Callout, Field, Section, listed, table_of
from .data import BacktestData, model_name
from .rules import larger_count

_ZONES = ("red", "amber", "not enough data", "green")
_SUMMED_UP = {
    "proxied_name": "Too little history, so modelled on peers",
    "stale_quote": "Not quoted lately, so moved with a proxy",
    "coupon_missing": "A fixed maturity but no coupon, so struck at par each day",
    "proxy_curve": "Valued on another curve",
    "fit_fallback": "The fit failed, so fixed parameters are used",
    "curve_repaired": "Impossible curve, repaired",
    "stress_series_substituted": "No series of their own, so another's one-year stress stands in for the ratings",
}


def verdict_section(data: BacktestData) -> Section:
    blocks: list[Block] = [*verdict_callouts(data)]
    summary = _summary(data)
    if len(summary):
        blocks.append(_table(data, summary))
    cautions = [*data.cautions, *_cautions(_today(data))]
    if cautions:
        blocks.append(Callout("caution", "Read with these in mind", cautions))
    return Section("Verdict", blocks)


def verdict_callouts(data: BacktestData) -> list[Callout]:
    """What failed on the date, the zones, and the doubts about the inputs."""
    today, summary = _today(data), _summary(data)
    failures = today.loc[today["severity"] == "error", "message"].unique().tolist()
    callouts = [Callout("bad", "Not everything could be computed", failures)] if failures else []
    verdict = [_verdict(data, summary)] if len(summary) else []
    return [*callouts, *verdict, *doubt_callouts(data.doubts)]


def _today(data: BacktestData) -> pd.DataFrame:
    return data.notices[data.notices["last"] == pd.Timestamp(data.as_of)]


def _summary(data: BacktestData) -> pd.DataFrame:
    """A row for each portfolio. Of actual and hypothetical P&L, the one with more exceptions counts (MAR32.5)."""
    counts, seen = (
        larger_count(data.headline_rows(data.backtests), test, ["portfolio"]).set_index("portfolio")
        for test in ("traffic_light", "traffic_light_observed")
    )
    forecasts = data.headline_rows(data.forecasts).set_index("portfolio")
    summary = pd.DataFrame(
        {
            "zone": counts["verdict"],
            "periods": counts["observations"],
            "count": counts["exceptions"],
            "missing": counts["missing"],
            "real": seen["exceptions"],
            "observed_zone": seen["verdict"],
            "var": forecasts["var"],
            "es": forecasts["es"],
            "stress": data.stress.groupby("portfolio")["loss"].max(),
            "currency": forecasts["currency"],
        }
    )
    return summary.sort_index().rename_axis("portfolio").reset_index()


def _verdict(data: BacktestData, summary: pd.DataFrame) -> Callout:
    zones = {zone: summary.loc[summary["zone"] == zone, "portfolio"].tolist() for zone in _ZONES}
    zones = {zone: names for zone, names in zones.items() if names}
    if not zones:
        return Callout("neutral", "No backtest is stored")
    worst = next(iter(zones))
    state = "too little history for a verdict" if worst == "not enough data" else f"in the {worst} zone"
    verb = ("has", "have") if worst == "not enough data" else ("is", "are")
    count = len(zones[worst])
    subject = "Every portfolio" if count == len(summary) else f"{count} of {len(summary)} portfolios"
    headline = f"{subject} {verb[count not in (1, len(summary))]} {state}"
    points = [f"{zone.capitalize()}: {listed(names)}." for zone, names in zones.items()] if len(zones) > 1 else []
    if worst == "not enough data":
        points.append("A backtest needs past forecasts. `spreadrisk backfill` makes them.")
    missing = summary["missing"].max()
    if missing > 0:
        observed = summary["observed_zone"].value_counts()
        told = ", ".join(f"{observed[zone]} {zone}" for zone in _ZONES if zone in observed)
        points.append(
            f"Days without P&L or VaR (up to {missing:.0f}) count as exceptions under the Basel rules. "
            f"On real exceptions alone: {told}."
        )
    limits = data.backtests[(data.backtests["test"] == "desk_limit") & (data.backtests["verdict"] == "reject")]
    failing = sorted(set(limits["portfolio"]))
    if failing:
        points.append(f"Over the limit for a trading desk: {listed(failing)}.")
    exceptions = data.exceptions
    breached = exceptions.loc[exceptions["date"] == pd.Timestamp(data.as_of), "portfolio"].tolist()
    if breached:
        points.append(f"New exception on {data.as_of}: {listed(breached)}.")
    return Callout(TONES.get(worst, "neutral"), headline, points)


def _table(data: BacktestData, summary: pd.DataFrame) -> Block:
    fields = {
        "portfolio": Field("Portfolio"),
        "zone": Field("Regulatory zone", "verdict"),
        "periods": Field("Days" if data.horizon_days == 1 else "Periods", "count"),
        "count": Field("Regulatory count", "count"),
        "missing": Field("Missing days", "count"),
        "real": Field("Real exceptions", "count"),
        "observed_zone": Field("Zone on real exceptions", "verdict"),
        "var": Field("VaR", "amount"),
        "es": Field("Expected shortfall", "amount"),
        "stress": Field("Worst stress loss", "amount"),
        "currency": Field("Currency"),
    }
    note = "Credit-spread risk only: interest and exchange rates are held fixed, and VaR leaves out jumps to default."
    if data.stress["description"].str.contains("after this date").any():
        note += " The stress scenarios include some that were published after this date; see the section Stress."
    return table_of(f"{data.terms}. Official model: {model_name(data.model)}", summary, fields, note)


def _cautions(today: pd.DataFrame) -> list[str]:
    shown = today[(today["severity"] == "warning") | (today["kind"] == NoticeKind.FLAT_RATE)]
    cautions: list[str] = shown.loc[~shown["kind"].isin([*_SUMMED_UP, *OF_INPUTS]), "message"].unique().tolist()
    for kind, words in _SUMMED_UP.items():
        names = sorted(set(shown.loc[shown["kind"] == kind, "name"]))
        if names:
            cautions.append(f"{words}: {listed(names)}.")
    return cautions
