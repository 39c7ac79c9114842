"""The supervisor's part of the backtest report: multipliers, desk limits, P&L attribution and overlapping periods."""

import pandas as pd

from ...schemas.rules.backtest import DESK_MODEL, RULE_DAYS, RULE_LEVEL, backtest_rules
from ..document import Block, Field, Paragraph, Table, table_of
from .data import BacktestData, model_name, percent

FACTOR_FIELDS = {
    "plus_factor": Field("Basel 2.5 plus factor", "number"),
    "multiplier": Field("FRTB multiplier", "number"),
}
_PORTFOLIO, _ZONE = Field("Portfolio"), Field("Zone", "verdict")
_LIMITS = {"amber_from": Field("Amber from", "count"), "red_from": Field("Red from", "count")}
_WORST_FIRST = ("red", "amber", "not enough data", "green")


def supervisory_blocks(data: BacktestData) -> list[Block]:
    if data.backtests.empty:
        return []
    return [_traffic_light(data), _desk_limits(data), *_attribution(data), *_overlapping(data)]


def larger_count(tests: pd.DataFrame, test: str, by: list[str]) -> pd.DataFrame:
    """A test's rows on whichever of hypothetical and actual P&L has more exceptions (MAR32.5)."""
    rows = tests[tests["test"] == test].sort_values(["exceptions", "basis"], ascending=False, kind="stable")
    return rows.drop_duplicates(by).sort_values(by)


def _traffic_light(data: BacktestData) -> Table:
    tests = data.headline_rows(data.backtests)
    lights = tests[tests["test"] == "traffic_light"]
    by_basis = lights.pivot(index="portfolio", columns="basis", values="exceptions").reset_index()
    rows = larger_count(tests, "traffic_light", ["portfolio"]).merge(by_basis)
    fields = {
        "portfolio": _PORTFOLIO,
        "observations": Field("Days" if data.horizon_days == 1 else "Periods", "count"),
        "hypothetical": Field("Count on hypothetical P&L", "count"),
        "actual": Field("Count on actual P&L", "count"),
        **_LIMITS,
        "verdict": _ZONE,
    }
    note = "The larger count sets the zone, and a day without P&L or VaR is in it (MAR32.5)."
    note += "" if "actual" in rows else " No actual P&L is loaded, and the rules require both counts."
    if (data.horizon_days, data.level) != (1, RULE_LEVEL):
        note += " The capital factors need one-day 99% VaR, which is not forecast."
    else:
        fields |= FACTOR_FIELDS
        note += " The factors are those of CRR Art. 366 and MAR32.9, before any add-on by the supervisor."
        if (rows["observations"] != RULE_DAYS).any():
            note += f" They are law for {RULE_DAYS} days; for another number they are those of an equally rare count."
    return table_of(f"Traffic light of {data.terms}", rows, fields, note)


def _desk_limits(data: BacktestData) -> Block:
    rows = larger_count(data.backtests, "desk_limit", ["portfolio", "level"])
    if rows.empty:
        return Paragraph(
            f"The desk limits were not tested. They need one-day 97.5% and 99% VaR by {model_name(DESK_MODEL).lower()}."
        )
    fields = {
        "portfolio": _PORTFOLIO,
        "level": Field("Level", "percent", 1),
        "observations": Field("Days", "count"),
        "missing": Field("No P&L or VaR", "count"),
        "exceptions": Field("Regulatory count", "count"),
        "allowed": Field("Allowed", "count"),
        "verdict": Field("Result", "verdict"),
    }
    note = (
        f"Model: {model_name(DESK_MODEL)}, on {data.settings.models.hs_window_days} equally weighted days; the rule "
        "asks for twelve months. A desk that fails at either level takes the standardised approach (MAR32.18-19)."
    )
    results = rows["verdict"].replace("reject", "failed")
    return table_of("Desk limits", rows.assign(allowed=rows["red_from"] - 1, verdict=results), fields, note)


def _attribution(data: BacktestData) -> list[Block]:
    tests, rules = data.backtests, backtest_rules(data.as_of)
    ranks, gaps = (tests[tests["test"] == test] for test in ("attribution_spearman", "attribution_ks"))
    rows = ranks.merge(gaps, on="portfolio", suffixes=("", "_ks"))
    if rows.empty:
        return []
    rows["zone"] = [min(pair, key=_WORST_FIRST.index) for pair in zip(rows["verdict"], rows["verdict_ks"], strict=True)]
    fields = {
        "portfolio": _PORTFOLIO,
        "observations": Field("Days with both P&Ls", "count"),
        "statistic": Field("Spearman correlation", "number", 3),
        "statistic_ks": Field("Kolmogorov-Smirnov distance", "number", 3),
        "zone": _ZONE,
    }
    note = (
        f"Green needs a correlation above {rules.spearman_green_above:.2f} and a distance below "
        f"{rules.ks_green_below:.2f}. Red is below {rules.spearman_red_below:.2f} or above {rules.ks_red_above:.2f} "
        "(MAR32.42). Both P&Ls come from one pricing model, so this tests the risk factors, and not agreement with a "
        "front office's valuation."
    )
    return [table_of("P&L attribution: risk-theoretical against hypothetical P&L", rows, fields, note)]


def _overlapping(data: BacktestData) -> list[Block]:
    tests = data.backtests[data.backtests["level"] == data.level]
    rows = larger_count(tests, "traffic_light_overlapping", ["portfolio", "horizon_days"])
    fields = {
        "portfolio": _PORTFOLIO,
        "horizon_days": Field("Horizon, days", "count"),
        "observations": Field("Periods observed", "count"),
        "exceptions": Field("Real exceptions", "count"),
        **_LIMITS,
        "verdict": _ZONE,
    }
    note = "A period starts every day, so one bad day spoils several. The limits allow for that, and are not law."
    return [table_of(f"{percent(data.level)} VaR over overlapping periods", rows, fields, note)] if len(rows) else []
