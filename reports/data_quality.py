"""The data-quality report: coverage, and every finding."""

from dataclasses import dataclass

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from .charts import styled_figure
from .document import Block, Callout, Chart, Field, Section, counted, table_of
from .lineage import Lineage, lineage_section

FINDING_NAMES = {
    "unit_change": "Changes of unit",
    "impossible_curve": "Impossible curves",
    "jump": "Jumps that peers do not share",
    "stale_run": "Stale runs",
    "no_data": "Trading days without data",
    "missing_names": "Days with missing names",
}
MOST_ROWS = 5000
"""Of one table. More would make a page that no browser opens comfortably."""
_MOST_NAMES, _NAMES_A_CHART = 144, 36  # A chart fits a printed page.


@dataclass(frozen=True)
class QualityData:
    coverage: pd.DataFrame
    """Names by periods: the share of each period's trading days on which the name was quoted."""
    set_aside: int
    """Quotes on days that are not trading days."""
    findings: pd.DataFrame
    """The view's rows, with the `decision` on each."""
    quarantine: pd.DataFrame
    decisions: pd.DataFrame
    refusals: pd.DataFrame
    late: pd.DataFrame
    remapped: pd.DataFrame
    """Loads in use whose file has another mapping now."""
    inputs: pd.DataFrame
    books: pd.DataFrame
    """Each desk's set of holdings in force: `portfolio`, `date` and `file`."""
    doubts: list[str]
    unchecked: bool
    lineage: Lineage


def quality_sections(data: QualityData) -> list[Section]:
    return [
        Section("Summary", [*_summary(data), *doubt_callouts(data.doubts)]),
        Section("Coverage", _coverage(data)),
        Section("Findings", _findings(data)),
        Section("Files and decisions", _files(data)),
        lineage_section(data.lineage),
    ]


def doubt_callouts(doubts: list[str]) -> list[Callout]:
    """Every report on portfolios shows these near its top."""
    return [Callout("caution", "Check the book and the quotes", doubts)] if doubts else []


def _summary(data: QualityData) -> list[Block]:
    open_findings = data.findings[data.findings["decision"].isna()]
    counts = open_findings["finding"].value_counts()
    points = [f"{title}: {counts[name]:,}." for name, title in FINDING_NAMES.items() if name in counts]
    if data.set_aside:
        points.append(f"{counted(data.set_aside, 'quote')} on weekends or holidays, stored but set aside.")
    if data.unchecked:
        points.append(
            "Some dates have not been checked since their quotes or the settings changed. Run `spreadrisk ingest`."
        )
    if len(data.remapped):
        points.append(
            f"{counted(len(data.remapped), 'load')} read under a mapping that has since changed, and not withdrawn. "
            "If the earlier mapping was wrong, so are the rows that no later load has replaced."
        )
    headline = (
        f"{counted(len(data.refusals), 'refused file')}, {counted(len(data.quarantine), 'quarantined row')} "
        f"and {counted(len(open_findings), 'open finding')}"
    )
    if len(data.refusals) or "unit_change" in counts:
        return [Callout("bad", headline, points)]
    doubts = data.doubts or len(data.quarantine) or len(open_findings) or len(data.remapped) or data.unchecked
    return [Callout("caution" if doubts else "good", headline, points)]


def _coverage(data: QualityData) -> list[Block]:
    fields = {
        "table": Field("Input"),
        "rows": Field("Rows", "count"),
        "subjects": Field("Names or series", "count"),
        "first": Field("From", "date"),
        "last": Field("To", "date"),
    }
    inputs = data.inputs.assign(table=[_input_name(name) for name in data.inputs.get("table", [])])
    blocks: list[Block] = [table_of("What is loaded", inputs, fields)]
    if len(data.books):
        books = data.books.assign(date=[str(day or "The start") for day in data.books["date"]])
        columns = {"portfolio": Field("Desk"), "date": Field("Holdings from"), "file": Field("File")}
        blocks.append(table_of("The holdings in force", books, columns, folded=len(books) > 15))
    if len(data.coverage):
        worst = data.coverage.loc[data.coverage.mean(axis=1).sort_values(kind="stable").index[:_MOST_NAMES]]
        which = "" if len(worst) == len(data.coverage) else f" (the {len(worst)} worst of {len(data.coverage):,})"
        caption = f"Share of trading days with a quote, least covered name first{which}"
        for start in range(0, len(worst), _NAMES_A_CHART):
            chart = _heat_map(worst.iloc[start : start + _NAMES_A_CHART])
            blocks.append(Chart("Share of trading days with a quote, continued" if start else caption, chart))
    return blocks


def _input_name(table: str) -> str:
    return {"actual_pnl": "Actual P&L", "fx_rates": "Exchange rates"}.get(table, table.replace("_", " ").capitalize())


def _heat_map(coverage: pd.DataFrame) -> Figure:
    with styled_figure(1.3 + 0.125 * len(coverage)) as figure:
        axes = figure.subplots()
        image = axes.imshow(coverage, aspect="auto", cmap="Blues", vmin=0, vmax=1, interpolation="none")
        axes.set_yticks(range(len(coverage)), [str(name)[:32] for name in coverage.index], fontsize=7)
        ticks = range(0, coverage.shape[1], -(-coverage.shape[1] // 10))
        axes.set_xticks(ticks, [str(coverage.columns[tick]) for tick in ticks])
        axes.tick_params(length=2)
        axes.set(xlabel="Period", ylabel="Name")
        height = figure.get_figheight()
        figure.colorbar(
            image, format=PercentFormatter(1), label="Quoted", shrink=min(1, 2 / height), anchor=(0, 1), pad=0.01
        )
    return figure


def _findings(data: QualityData) -> list[Block]:
    day = {"date": Field("Date", "date")}
    quote = {
        "name": Field("Name"),
        "curve": Field("Curve"),
        "tenor": Field("Tenor"),
        "spread_bp": Field("Spread, bp", "number"),
    }
    blocks: list[Block] = []
    for name, title in FINDING_NAMES.items():
        rows = data.findings[data.findings["finding"] == name]
        on_quotes = name not in ("no_data", "missing_names")
        fields = day | (quote if on_quotes else {}) | {"detail": Field("What was seen")}
        fields |= {"decision": Field("Decision")} if rows["decision"].notna().any() else {}
        if len(rows):
            blocks.append(_latest(title, rows, fields, "findings"))
    return blocks or [Callout("good", "The checks found nothing")]


def _files(data: QualityData) -> list[Block]:
    file, load = Field("File"), Field("Load", "count")
    quarantine = {
        "file": file,
        "line": Field("Line", "count"),
        "field": Field("Column", "code"),
        "reason": Field("Reason"),
    }
    late = {
        "load_id": load,
        "file": file,
        "loaded_at": Field("Loaded", "date"),
        "first": Field("For dates from", "date"),
        "last": Field("To", "date"),
    }
    decisions = {
        "date": Field("Date", "date"),
        "name": Field("Name"),
        "tenor": Field("Tenor"),
        "decision": Field("Decision"),
        "reason": Field("Reason"),
        "decided_by": Field("By"),
        "decided_at": Field("On", "date"),
    }
    remapped = {"load_id": load, "file": file, "change": Field("Then, and now")}
    return [
        table_of("Refused files", data.refusals, {"load_id": load, "file": file, "message": Field("Reason")}),
        _latest("Quarantined rows, conflicting duplicates among them", data.quarantine, quarantine, "quarantine"),
        table_of("Late files: quotes that came after their date had been run", data.late, late),
        _latest("Loads read under an earlier mapping", data.remapped, remapped, "loads"),
        _latest("Quotes excluded or released", data.decisions, decisions, "decisions"),
    ]


def _latest(caption: str, rows: pd.DataFrame, fields: dict[str, Field], view: str) -> Block:
    note = f"These are the latest of {len(rows):,}. The view `{view}` holds them all." if len(rows) > MOST_ROWS else ""
    return table_of(caption, rows.tail(MOST_ROWS), fields, note, folded=len(rows) > 15)
