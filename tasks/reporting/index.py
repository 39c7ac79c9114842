"""`reports/index.html`, which leads to every file in the folder."""

import re

from ...reports.render.formats import LABELS
from ...reports.render.html import Shelf, render_index
from ...schemas.workspace import Workspace, replacing

INDEX, SUPERSEDED = "index.html", "superseded"
_NAME = re.compile(
    r"(?P<kind>[a-z-]+)-(?P<when>\d{4}-\d\d-\d\d|\d{4}Q[1-4])(?P<restated>-restated)?"
    rf"(?:-(?P<checksum>[0-9a-f]{{12}}))?\.(?P<suffix>{'|'.join(LABELS)})"
)

Entries = dict[tuple[str, str], dict[str, str]]


def write_index(workspace: Workspace) -> None:
    folder, about = workspace.reports, workspace.settings.workspace
    shelves: dict[str, Entries] = {name: {} for name in ("reports", "packs", "superseded", "other")}
    for path in sorted(folder.rglob("[!.]*")):
        file = path.relative_to(folder).as_posix()
        if file == INDEX or not path.is_file():
            continue
        parts = _NAME.fullmatch(file.removeprefix(f"{SUPERSEDED}/"))
        if not parts:
            shelves["other"]["", file] = {"File": file}
            continue
        title = parts["kind"].replace("-", " ").capitalize() + (", restated" if parts["restated"] else "")
        title += f" (checksum {parts['checksum']}\N{HORIZONTAL ELLIPSIS})" if parts["checksum"] else ""
        shelf = "superseded" if path.parent != folder else "packs" if parts["suffix"] == "zip" else "reports"
        shelves[shelf].setdefault((parts["when"], title), {})[LABELS[parts["suffix"]]] = file
    reports = _newest_first(shelves["reports"])
    newest = {title.removesuffix(", restated"): when for when, title in reversed(reports)}
    is_latest = {key: newest[key[1].removesuffix(", restated")] == key[0] for key in reports}
    listed = [
        Shelf("Latest", {key: files for key, files in reports.items() if is_latest[key]}),
        Shelf("Packs", _newest_first(shelves["packs"])),
        Shelf("Earlier", {key: files for key, files in reports.items() if not is_latest[key]}),
        Shelf("Superseded", _newest_first(shelves["superseded"]), folded=True),
        Shelf("Other files", shelves["other"], folded=True),
    ]
    with replacing(folder / INDEX, workspace.state) as partial:
        partial.write_bytes(render_index("Reports", about.title, about.synthetic, listed))


def _newest_first(entries: Entries) -> Entries:
    return dict(sorted(entries.items(), key=lambda entry: entry[0][0], reverse=True))
