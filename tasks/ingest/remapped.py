"""Loads that stand as they were read, although their file has another mapping now.

Only the version of a file that lies in the inbox is read again. Whether the others are wrong, or the vendor changed its
format, is for the user to say.
"""

import json
from typing import Any

from ...schemas.settings.ingest import FileMapping
from ...schemas.workspace import Workspace
from ...warehouse import ledger
from ...warehouse.connection import Connection


def remapped_loads(connection: Connection, workspace: Workspace) -> list[dict[str, Any]]:
    """The `load_id` and `file` of each, with the `change` in words."""
    remapped = []
    for load in ledger.load_history(connection):
        from_file = load["status"] == "loaded" and not load["file"].startswith("(")
        if from_file and load["origin"] == "settings":
            path = workspace.root / load["file"]
            mapping = next(
                (candidate for candidate in workspace.settings.files if candidate.applies_to(path)), FileMapping()
            )
            then, now = (
                json.loads(load["options"]),
                mapping.model_dump(mode="json", exclude={"pattern"}, exclude_defaults=True),
            )
            changed = [name for name in then | now if then.get(name) != now.get(name)]
            if changed:
                change = "; ".join(
                    f"{name} was {then.get(name, 'unset')}, and is {now.get(name, 'unset')}" for name in changed
                )
                remapped.append({"load_id": load["load_id"], "file": load["file"], "change": change})
    return remapped
