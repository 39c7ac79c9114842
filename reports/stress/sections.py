"""The stress report: the portfolios' scenarios, and the one-year stress of each spread series."""

import pandas as pd

from ...schemas.notices import SKIPPED, NoticeKind
from ...schemas.settings.spread_stress import odds
from ..document import Block, Callout, Field, Section, counted, listed, table_of
from ..lineage import lineage_section
from .data import OneYearData, StressData
from .evidence import evidence_blocks
from .methods import BP, METHOD, SERIES, judgement_blocks, method_blocks, return_blocks, stability_blocks
from .scenarios import LOSS, reverse_blocks, scenario_blocks

_PORTFOLIO = {"portfolio": Field("Portfolio")}
_HEADLINE_NOTICES = (NoticeKind.SERIES_STALE, NoticeKind.OFFICIAL_METHOD_REPLACED, NoticeKind.STRESS_SERIES_SUBSTITUTED)
_MOST_POINTS = 12


def stress_sections(data: StressData) -> list[Section]:
    sections = [
        Section("Summary", _summary(data)),
        Section("Portfolio scenarios", scenario_blocks(data.scenarios)),
        Section("Reverse stress", reverse_blocks(data.reverse, data.reverse_days)),
    ]
    year = data.one_year
    if year and not year.stresses.empty:
        sections += [
            Section("One-year stress by method", method_blocks(year)),
            Section("Judgement", judgement_blocks(year)),
            Section("Stability and track record", stability_blocks(year)),
            Section("Evidence", evidence_blocks(year)),
        ]
    if year:
        sections.append(Section("Index returns", return_blocks(year)))
    sections += [Section("Notices", _notices(data.notices)), lineage_section(data.lineage)]
    return [section for section in sections if section.blocks]


def _summary(data: StressData) -> list[Block]:
    blocks: list[Block] = []
    year, notices = data.one_year, data.notices
    cautions = list(data.cautions)  # These and the weaknesses are said nowhere else, so they are never cut.
    if year and not year.stresses.empty:
        blocks += _official(year)
        cautions += _weaknesses(year)
    elif year and not year.returns.empty:
        blocks.append(Callout("neutral", "Only total-return indices are stressed: no spread series has a stress."))
    else:
        blocks.append(Callout("neutral", "No one-year spread stress is stored for this date."))
    skipped = notices["kind"].isin(SKIPPED) & (notices["severity"] == "warning")
    urgent = notices["kind"].isin(_HEADLINE_NOTICES) | skipped | (notices["severity"] == "error")
    told = list(notices["message"][urgent])
    more = len(told) - _MOST_POINTS
    if more > 0:
        told = [*told[:_MOST_POINTS], f"There are {more} more such notices, in the section Notices."]
    cautions += told
    unrated = list(notices["portfolio"][notices["kind"] == NoticeKind.STRESS_RATING_ASSUMED])
    if unrated:
        cautions.append(f"Stresses by rating rest on an assumed rating for some or all of {listed(unrated)}.")
    if cautions:
        blocks.insert(1, Callout("caution", "Before you rely on these figures", cautions))
    if data.credits:
        blocks.append(Callout("neutral", "Real data in this report", data.credits))
    if not data.scenarios.empty:
        worst = data.scenarios.loc[data.scenarios.groupby("portfolio")["loss"].idxmax()]
        table = table_of("Each portfolio's worst scenario", worst, _PORTFOLIO | LOSS)
        blocks.insert(len(blocks) if year else 0, table)
    return blocks


def _official(year: OneYearData) -> list[Block]:
    settings, official = year.settings, year.stresses[year.stresses["official"].astype(bool)]
    up, down = year.at(official, settings.level), year.at(official, settings.mirror_level)
    rows = up.merge(down[["name", "stress_bp"]], on="name", suffixes=("", "_down")).merge(
        year.evidence[["name", "rating"]], on="name"
    )
    fits = rows.merge(year.parameters, on=["name", "method"], how="left")
    quarterly = fits.reindex(columns=["power"])["power"].notna() & (settings.step == "quarterly")
    rows = rows.assign(years=fits["steps"] / quarterly.map({True: 4, False: 12}), loss=rows["loss_pct"] / 100)
    judged = (rows["stress_bp"] != rows["unadjusted_bp"]).any()
    fields = {
        **SERIES,
        "rating": Field("Rating"),
        **METHOD,
        "data_date": Field("Data to", "date"),
        "years": Field("Years fitted", "number", 0),
        "start_bp": BP("Start"),
        "stress_bp": BP("Widening"),
        **({"unadjusted_bp": BP("Before judgement")} if judged else {}),
        "lower_bp": BP("Interval from"),
        "upper_bp": BP("to"),
        "multiple": Field("Multiple", "number"),
        "loss": Field("Loss of value", "percent", 1),
        "stress_bp_down": BP("Tightening"),
    }
    figures = [
        f"{row['series']} {row['stress_bp']:+,.0f} bp from {row['start_bp']:,.0f} bp in {row['data_date']:%B %Y}"
        for row in rows.to_dict("records")
    ]
    note = (
        f"In basis points. The interval is a {100 * settings.interval:g}% block bootstrap. The loss of value is that "
        f"of a zero-coupon bond of duration {settings.duration_years:g} years. Defaults and downgrades are left out."
    )
    return [
        Callout("neutral", f"{odds(settings.level)} one-year widening: {listed(figures, 3)}"),
        table_of(f"The official stresses of {year.as_of}", rows, fields, note),
    ]


def _weaknesses(year: OneYearData) -> list[str]:
    """Official stresses with a doubtful fit, or exceeded significantly often or at twice the expected rate."""
    settings, moves = year.settings, year.moves
    worst = moves[(moves["measure"] == "spread") & (moves["months"] == 12) & (moves["direction"] == "up")]
    worst_bp, weaknesses = worst.groupby("name")["move_bp"].max(), []
    official = year.at(year.stresses[year.stresses["official"].astype(bool)], settings.level)
    for row in official.merge(year.parameters, on=["name", "method"]).to_dict("records"):
        if row.get("persistence", 0) >= 1:
            weaknesses.append(f"{row['series']}: the official method's variance is not stationary.")
        if row.get("free_tail_shape", 0) > settings.max_tail_shape:
            weaknesses.append(f"{row['series']}: the official method's tail is held lighter than it was estimated.")
        rate = row["exceedances"] / max(row["tested_months"], 1)
        if rate > 2 * settings.mirror_level or row["p_value"] < settings.significance:
            weaknesses.append(
                f"{row['series']}: out of sample, the official method's stress was exceeded in {rate:.1%} of years, "
                f"against {100 * settings.mirror_level:g}% expected ({counted(row['episodes'], 'episode')}). "
                f"The worst year on record widened by {worst_bp.get(row['name'], 0):,.0f} bp."
            )
    return weaknesses


def _notices(notices: pd.DataFrame) -> list[Block]:
    fields = {"severity": Field("Severity", "verdict"), "message": Field("Notice")}
    return [table_of("What was skipped, assumed or flagged", notices, fields)] if len(notices) else []
