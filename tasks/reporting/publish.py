"""Stage `report`: stored results to documents."""

import logging
from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path

from ...reports.render.formats import RENDERERS
from ...schemas.errors import InputError, NothingToReportError
from ...schemas.settings.root import nearest
from ...schemas.workspace import Workspace, replacing
from ...warehouse import runs
from ...warehouse.connection import Warehouse
from . import editions
from .index import SUPERSEDED, write_index
from .kinds import KINDS
from .pack import PACK, checksum, make_pack

log = logging.getLogger(__name__)


def publish(
    workspace: Workspace,
    kind: str,
    as_of: date | None,
    formats: Sequence[str] = (),
    run_id: int | None = None,
    *,
    restated: bool = False,
    quarter: str | None = None,
) -> list[Path]:
    """Write a report, and record it under `run_id` or as a run of its own. It needs no run lock.

    A date gives what was reported for it. No date, a run's own report and `restated` give the latest figures.
    """
    if kind not in (*KINDS, PACK):
        raise InputError(f"{kind!r} is not a kind of report. {nearest(kind, [*KINDS, PACK])}")
    unknown = [name for name in formats if name not in RENDERERS]
    if unknown:
        raise InputError(f"{unknown[0]!r} is not a format. {nearest(unknown[0], RENDERERS)}")
    if quarter is not None and (kind != PACK or as_of):
        raise InputError("--quarter belongs to `report pack`, and takes the place of --as-of.")
    formats = list(dict.fromkeys(formats))
    with Warehouse.of(workspace).leased():
        if kind == PACK:
            pack = make_pack(workspace, as_of, quarter, formats or list(RENDERERS), restated=restated)
            for caution in () if restated else pack.cautions:
                log.warning("%s", caution)
            return _store(workspace, kind, pack.as_of, {pack.name: pack.content}, run_id)
        edition = _edition(workspace, kind, as_of, latest=restated or bool(run_id))
        if edition.caution and not (run_id or restated):
            log.warning("%s", edition.caution)
        document = edition.document
        stem = f"{kind}-{document.as_of}{'-restated' if restated or edition.restated else ''}"
        files = {f"{stem}.{suffix}": RENDERERS[suffix](document) for suffix in formats or ["html"]}
        return _store(workspace, kind, document.as_of, files, run_id)


def _edition(workspace: Workspace, kind: str, as_of: date | None, *, latest: bool) -> editions.Edition:
    if kind == "validation":  # A study belongs to a period, and not to the night on which that ends.
        return editions.Edition(KINDS[kind](workspace, as_of), workspace)
    if as_of is None or latest:
        return editions.latest(KINDS[kind], workspace, as_of)
    return editions.as_reported(KINDS[kind], workspace, as_of)


def publish_all(workspace: Workspace, as_of: date, run_id: int) -> list[Path]:
    """Every kind of report that has something to say about the date."""
    written = []
    for kind in KINDS:
        try:
            written += publish(workspace, kind, as_of, run_id=run_id)
        except NothingToReportError:
            continue
    return written


def _store(workspace: Workspace, kind: str, as_of: date, files: Mapping[str, bytes], run_id: int | None) -> list[Path]:
    with Warehouse.of(workspace).writing() as connection:  # Which also keeps two writers of the index apart.
        report_run = run_id or runs.start_run(connection, "report", as_of, as_of, ["report"], workspace.settings)
        for name, content in files.items():
            _write(workspace, workspace.reports / name, content)
            label = workspace.label(workspace.reports / name)
            runs.record_report(connection, report_run, label, kind, as_of, checksum(content))
        if run_id is None:
            runs.end_run(connection, report_run, "completed")
        write_index(workspace)
    return [workspace.reports / name for name in files]


def _write(workspace: Workspace, path: Path, content: bytes) -> None:
    """A report that differs from the one already there does not destroy it: the old one moves to `superseded`."""
    old = path.read_bytes() if path.exists() else None
    if old is not None and old != content:
        kept = workspace.reports / SUPERSEDED / f"{path.stem}-{checksum(old)[:12]}{path.suffix}"
        with replacing(kept, workspace.state) as partial:
            partial.write_bytes(old)
    with replacing(path, workspace.state) as partial:
        partial.write_bytes(content)
