"""Stage `report`: stored results to documents."""

import hashlib
from collections.abc import Sequence
from datetime import date
from pathlib import Path

from ..reports.document import Document
from ..reports.html import render_html
from ..schemas.errors import InputError, NothingToReportError
from ..schemas.settings import nearest
from ..schemas.workspace import Workspace, replacing
from ..warehouse import runs
from ..warehouse.connection import Warehouse
from .report_kinds import KINDS

RENDERERS = {"html": render_html}


def publish(
    workspace: Workspace, kind: str, as_of: date | None, formats: Sequence[str] = ("html",), run_id: int | None = None
) -> list[Path]:
    """Write a report, and record it under `run_id` or as a run of its own. It needs no run lock."""
    if kind not in KINDS:
        raise InputError(f"{kind!r} is not a kind of report. {nearest(kind, KINDS)}")
    if unknown := [each for each in formats if each not in RENDERERS]:
        raise InputError(f"{unknown[0]!r} is not a format. {nearest(unknown[0], RENDERERS)}")
    warehouse = Warehouse.of(workspace)
    document = KINDS[kind](workspace, as_of)
    written = [_write(workspace, kind, document, each) for each in dict.fromkeys(formats)]
    with warehouse.writing() as connection:
        own = run_id or runs.start_run(
            connection, "report", document.as_of, document.as_of, ["report"], workspace.settings
        )
        for path in written:
            runs.record_report(
                connection, own, workspace.label(path), kind, document.as_of, _checksum(path.read_bytes())
            )
        if run_id is None:
            runs.end_run(connection, own, "completed")
    return written


def publish_all(workspace: Workspace, as_of: date, run_id: int) -> list[Path]:
    """Every kind of report that has something to say about the date."""
    written = []
    for kind in KINDS:
        try:
            written += publish(workspace, kind, as_of, run_id=run_id)
        except NothingToReportError:
            continue
    return written


def _write(workspace: Workspace, kind: str, document: Document, suffix: str) -> Path:
    """A report that differs from the one already there does not destroy it: the old one moves to `superseded`."""
    content, path = RENDERERS[suffix](document), workspace.reports / f"{kind}-{document.as_of}.{suffix}"
    if path.exists() and (old := path.read_bytes()) != content:
        kept = workspace.reports / "superseded" / f"{path.stem}-{_checksum(old)[:12]}.{suffix}"
        with replacing(kept, workspace.state) as partial:
            partial.write_bytes(old)
    with replacing(path, workspace.state) as partial:
        partial.write_bytes(content)
    return path


def _checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
