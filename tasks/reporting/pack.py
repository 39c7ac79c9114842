"""`report pack`: every report of a date or a quarter in one archive, with the methodology and a manifest."""

import hashlib
import io
import json
import re
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import partial
from typing import Any

from ... import __version__
from ...pricing.calendars import TradingCalendar
from ...reports.document import Document
from ...reports.lineage import Lineage
from ...reports.pack.methodology import methodology_sections
from ...reports.pack.quarter import quarter_sections
from ...reports.render.formats import LABELS, RENDERERS
from ...reports.render.html import Shelf, render_index
from ...schemas.errors import InputError, NothingToReportError
from ...schemas.settings.root import Settings
from ...schemas.workspace import Workspace
from ...warehouse import runs
from ...warehouse.connection import Connection, Warehouse
from ...warehouse.queries import edition as edition_queries
from ...warehouse.queries import report as report_queries
from ..engine.graph import SPECS
from . import editions
from .backtest import backtest_data
from .editions import DATED_STAGES, Builder, Edition
from .kinds import KINDS

PACK = "pack"


@dataclass(frozen=True)
class Pack:
    name: str
    as_of: date
    content: bytes
    cautions: list[str]


def make_pack(
    workspace: Workspace, as_of: date | None, quarter: str | None, formats: Sequence[str], *, restated: bool
) -> Pack:
    builders: dict[str, Builder] = dict(KINDS)
    day = _pack_date(workspace, as_of, quarter)
    if quarter is not None:
        builders = {"quarter": partial(quarter_report, *quarter_span(quarter))} | builders
    choose = editions.latest if restated or not (as_of or quarter) else editions.as_reported
    made: dict[str, Edition] = {}
    left_out: dict[str, str] = {}
    for kind, build in builders.items():
        try:
            made[kind] = choose(build, workspace, day)
        except NothingToReportError as lack:
            left_out[kind] = str(lack)
    made["methodology"] = choose(partial(_annex, left_out), workspace, day)

    files: dict[str, bytes] = {}
    shelf: dict[tuple[str, str], dict[str, str]] = {}
    for kind, edition in made.items():
        document = edition.document
        for suffix in formats:
            name = f"{kind}-{document.as_of}.{suffix}"
            files[name] = RENDERERS[suffix](document)
            shelf.setdefault((str(document.as_of), document.title), {})[LABELS[suffix]] = name
    period = f"{day.year}Q{(day.month + 2) // 3}" if quarter else str(day)
    synthetic = any(edition.document.synthetic for edition in made.values())
    proof = {(period, "Runs, inputs and checksums"): {"Manifest": "manifest.json", "Checksums": "SHA256SUMS"}}
    shelves = [Shelf("Reports", shelf), Shelf("Manifest", proof)]
    cautions = list(dict.fromkeys(filter(None, (edition.caution for edition in made.values()))))
    owner = workspace.settings.workspace.title
    files["index.html"] = render_index(f"Risk pack, {period}", owner, synthetic, shelves, cautions)
    about = {"period": period, "as_of": day, "synthetic": synthetic, "spreadrisk": __version__, "left_out": left_out}
    files["manifest.json"] = json.dumps(about | _manifest(day, made, files), indent=1, default=str).encode()
    files["SHA256SUMS"] = "".join(f"{checksum(content)}  {name}\n" for name, content in files.items()).encode()
    stem = f"{PACK}-{period}{'-restated' if restated or any(edition.restated for edition in made.values()) else ''}"
    return Pack(f"{stem}.zip", day, _archive(stem, files), cautions)


def quarter_span(text: str) -> tuple[date, date]:
    match = re.fullmatch(r"((?:19|20|21)\d\d)-?Q([1-4])", text.strip().upper())
    if not match:
        raise InputError(f"--quarter: {text!r} is not a quarter. Write it as 2008Q4.")
    year, quarter = int(match[1]), int(match[2])
    return date(year, 3 * quarter - 2, 1), date(year + quarter // 4, 3 * quarter % 12 + 1, 1) - timedelta(days=1)


def _pack_date(workspace: Workspace, as_of: date | None, quarter: str | None) -> date:
    """The date asked for, or the quarter's end; of a quarter that has not been run to its end, its last stored date."""
    calendar = TradingCalendar(workspace.settings.calendar)
    span = quarter_span(quarter) if quarter is not None else (calendar.back(as_of), as_of) if as_of else None
    with Warehouse.of(workspace).reading() as connection:
        stored = edition_queries.last_step_date(connection, DATED_STAGES, *(span or (date.min, date.max)))
    if stored is None:
        when = f" for {quarter or as_of}" if span else ""
        raise NothingToReportError(f"No results are stored{when}. Make them with `spreadrisk run` or `backfill`.")
    return span[1] if span and stored >= calendar.back(span[1]) else stored


def _annex(left_out: dict[str, str], workspace: Workspace, day: date | None) -> Document:
    assert day
    with Warehouse.of(workspace).reading() as connection:
        lineage = Lineage(*report_queries.lineage(connection, report_queries.runs_behind(connection, day)))
        sources = _setting_runs(connection, day, TradingCalendar(workspace.settings.calendar).back(day))
        used = {n: Settings.model_validate_json(report_queries.settings_of(connection, n)) for n in {*sources.values()}}
    settings = Settings().model_copy(update={group: getattr(used[n], group) for group, n in sources.items()})
    sections = methodology_sections(day, settings, sources, left_out, lineage)
    synthetic = any(settings.workspace.synthetic for settings in (workspace.settings, *used.values()))
    return Document("Methodology annex", day, workspace.settings.workspace.title, synthetic, sections)


def _setting_runs(connection: Connection, day: date, trading_day: date) -> dict[str, int]:
    """For each group of settings, the run of the first stage that it moves, among those run most nearly to the day.

    A later run of a few stages may have had other settings, which the rest of the figures never saw.
    """
    steps = {step["stage"]: step for step in edition_queries.step_versions(connection, day)}
    dates = {name: min(steps[name]["step_date"], trading_day) for name in SPECS if name in steps}
    ranked = sorted(dates, key=dates.__getitem__, reverse=True)
    return {group: steps[name]["run_id"] for name in reversed(ranked) for group in SPECS[name].sections}


def _manifest(day: date, made: dict[str, Edition], files: dict[str, bytes]) -> dict[str, Any]:
    """The runs behind any of the reports, and every load that one of them could see."""
    used: dict[int, dict[str, Any]] = {}
    loads: dict[int, dict[str, Any]] = {}
    for source in {edition.source.cutoff: edition.source for edition in made.values()}.values():
        with Warehouse.of(source).reading() as connection:
            for run_id in report_queries.runs_behind(connection, day):
                record = runs.run_record(connection, run_id) or {}
                used[run_id] = record | {name: json.loads(record[name]) for name in ("settings", "versions")}
            loads |= {row["load_id"]: row for row in report_queries.all_loads(connection)}
    return {
        "reports": [
            {
                "kind": kind,
                "title": edition.document.title,
                "as_of": edition.document.as_of,
                "figures": edition.document.edition,
            }
            for kind, edition in made.items()
        ],
        "files": [
            {"file": name, "bytes": len(content), "sha256": checksum(content)} for name, content in files.items()
        ],
        "runs": [used[run_id] for run_id in sorted(used)],
        "inputs": [loads[load_id] for load_id in sorted(loads)],
    }


def _archive(folder: str, files: dict[str, bytes]) -> bytes:
    """Its entries carry no time, so the same reports give the same archive."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in files.items():
            entry = zipfile.ZipInfo(f"{folder}/{name}")
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def quarter_report(first: date, last: date, workspace: Workspace, as_of: date | None) -> Document:
    calendar = TradingCalendar(workspace.settings.calendar)
    with Warehouse.of(workspace).reading() as connection:
        data, synthetic = backtest_data(connection, workspace, as_of, since=first)
        var = report_queries.quarter_var(connection, data.model, data.level, first, data.as_of)
        zones = report_queries.month_end_zones(connection, data.model, data.horizon_days, data.level, first, data.as_of)
    sections = quarter_sections(data, var, zones, calendar.between(first, last).tolist())
    title = f"Summary of quarter {last.month // 3}, {last.year}"
    return Document(title, data.as_of, workspace.settings.workspace.title, synthetic, sections)
