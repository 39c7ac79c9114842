"""What `spreadrisk status` prints."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from ..schemas.workspace import Workspace
from ..tasks.engine.graph import SPECS
from ..tasks.engine.planning import Plan
from ..tasks.engine.run_lock import current_holder
from ..tasks.engine.summary import describe_failure
from ..tasks.ingest.remapped import remapped_loads
from ..warehouse import runs
from ..warehouse.connection import Warehouse
from ..warehouse.ledger import ALWAYS
from ..warehouse.migrate import latest_version
from ..warehouse.queries import summaries
from .console import print_table

_SHOWN = 10
_REASONS = {"correction": "inputs corrected", "new data": "more data", "settings": "other settings"}


def print_status(workspace: Workspace) -> None:
    holder = current_holder(workspace)
    with Warehouse.of(workspace).reading() as connection:
        extents, loads = summaries.input_extents(connection), summaries.latest_loads(connection, _SHOWN)
        latest_runs, plan = summaries.latest_runs(connection, _SHOWN), Plan(connection, workspace.settings)
        refusals = [row for row in summaries.standing_refusals(connection) if (workspace.root / row["file"]).exists()]
        failures = summaries.failures(connection, date.min, date.max)
        corrections = [change for change in runs.input_changes(connection) if change["corrected_from"]]
        remapped = remapped_loads(connection, workspace)
        undelivered = summaries.undelivered_alerts(connection)

    print(
        f"Workspace {workspace.root}, warehouse format {latest_version()}" + (f", in use by {holder}" if holder else "")
    )
    if not loads:
        print(f"Nothing is loaded. Put files into {workspace.inbox}, and run `spreadrisk run`.")
    _table("Inputs", extents, ["table", "rows", "subjects", "first", "last"])
    _table(
        "Latest loads", loads, ["load_id", "file", "layout", "status", "rows_stored", "rows_quarantined", "duplicates"]
    )
    for run in latest_runs:
        if run["status"] == "unfinished":
            run["status"] = "running" if holder else "interrupted"
        run["message"] = run["message"].partition("\n")[0] if run["status"] == "failed" else ""
    _table("Latest runs", latest_runs, ["run_id", "flow", "date_from", "as_of", "status", "started_at", "message"])
    stored = [{"stage": stage} | _span(days) for stage, days in plan.steps.items() if stage in SPECS]
    _table("Results", stored, ["stage", *_span([date.min])])
    _lines("Refused files", [row["message"] for row in refusals])
    _table(
        "Read under an earlier mapping (if it was wrong, `spreadrisk withdraw` them and load them again)",
        remapped,
        ["load_id", "file", "change"],
    )
    _lines("Failed", [describe_failure(row) for row in failures])
    _lines("Alerts not delivered", [row["message"] for row in undelivered])

    outdated = plan.outdated()
    rows = [{"stage": stage, "reason": _REASONS[state]} | _span(days) for (stage, state), days in outdated.items()]
    _table(
        "Out of date (`spreadrisk backfill --restate` recomputes them)",
        rows,
        ["stage", "reason", "dates", "first", "last"],
    )
    affected = [
        plan.steps[stage][day] for (stage, state), days in outdated.items() if state == "correction" for day in days
    ]
    if affected:
        seen = min(step.fingerprint.last_load_id for step in affected)
        causes = [
            change | {"corrected_from": "the start"} if change["corrected_from"] == ALWAYS else change
            for change in corrections
            if change["load_id"] > seen
        ]
        _table("Corrections that affect them", causes, ["load_id", "file", "target", "corrected_from"])


def _span(days: Any) -> dict[str, Any]:
    return {"dates": len(days), "first": min(days), "last": max(days)}


def _table(title: str, rows: Sequence[dict[str, Any]], columns: Sequence[str]) -> None:
    if rows:
        print(f"\n{title}")
        print_table([column.replace("_", " ") for column in columns], ([row[name] for name in columns] for row in rows))


def _lines(title: str, lines: Sequence[str]) -> None:
    if lines:
        print(f"\n{title}", *lines, sep="\n")
