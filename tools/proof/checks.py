"""The checks of one case. Each returns what it compared, in a phrase, and the differences that it found."""

import re
import shutil
from pathlib import Path

import duckdb

from .tables import compare_warehouses
from .texts import compare_texts, written_texts
from .versions import Code, ProofError
from .workspaces import Built, Case, Command, build, run

Outcome = tuple[str, list[str]]


def rebuild(code: Code, case: Case, base: Built, folder: Path) -> Outcome:
    """The new code, given the same files and commands, stores, prints and writes the same."""
    new = build(code, case, folder)
    tables = compare_warehouses(base.warehouse, new.warehouse)
    stored = {table.removeprefix("store."): rows for table, rows in tables.rows.items() if table.startswith("store.")}
    empty = [table for table in case.fills if stored.get(table) == 0]
    if empty:
        raise ProofError(f"The base leaves {', '.join(empty)} empty, so the case does not show what it is meant to.")
    texts = base.output() | written_texts(base.workspace)
    differences = tables.differences + compare_texts(texts, new.output() | written_texts(new.workspace))
    filled = sum(rows > 0 for rows in stored.values())
    return f"{sum(stored.values()):,} rows in {filled} tables, and {len(texts)} texts", differences


def verify(code: Code, case: Case, base: Built, folder: Path) -> Outcome:
    """The new code recomputes each run of the base's warehouse. `verify` exits with 1 if a figure differs."""
    copy = _copy(base, folder)
    with duckdb.connect(copy.warehouse, read_only=True) as connection:
        runs = [run_id for (run_id,) in connection.sql("SELECT DISTINCT run_id FROM store.steps ORDER BY 1").fetchall()]
    printed = [run(code, copy.workspace, Command(f"verify {run_id}"))[0] for run_id in runs]
    verdicts = [re.search(r"([\d,]+) rows recomputed: identical", text) for text in printed]
    rows = sum(int(verdict[1].replace(",", "")) for verdict in verdicts if verdict)
    differences = [text for text, verdict in zip(printed, verdicts, strict=True) if not verdict]
    return f"{rows:,} rows of {len(runs)} run(s)", differences if rows else [*differences, "no row was recomputed"]


def backfill(code: Code, case: Case, base: Built, folder: Path) -> Outcome:
    """The new code finds the base's results up to date, and its files loaded already."""
    if case.backfill is None:
        return "the case has no backfill", []
    copy = _copy(base, folder)
    run(code, copy.workspace, case.backfill)
    before, after = _work_done(base), _work_done(copy)
    differences = [
        f"{work}: {count - before.get(work, 0)} more" for work, count in after.items() if count != before.get(work)
    ]
    return "nothing loaded or computed", differences


def _work_done(built: Built) -> dict[str, int]:
    sql = """
        SELECT 'dates computed by ' || stage, count(*) FROM store.steps GROUP BY stage
        UNION ALL SELECT 'loads', count(*) FROM store.loads
    """
    with duckdb.connect(built.warehouse, read_only=True) as connection:
        return dict(connection.sql(sql).fetchall())


def _copy(base: Built, folder: Path) -> Built:
    """The cached workspace is shared, and is never given to the new code."""
    shutil.rmtree(folder, ignore_errors=True)
    return Built(shutil.copytree(base.folder, folder))


CHECKS = {"rebuild": rebuild, "verify": verify, "backfill": backfill}
