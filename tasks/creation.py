"""Making a workspace."""

from pathlib import Path

from ..schemas.errors import InputError
from ..schemas.risk_settings import NEW_WORKSPACE_MODELS
from ..schemas.settings import Settings
from ..schemas.settings_template import settings_text
from ..schemas.workspace import SETTINGS_FILE, Workspace, replacing
from ..warehouse.connection import Warehouse


def create_workspace(folder: Path, settings: Settings | None = None) -> Workspace:
    """Add whatever the folder lacks. Settings and a warehouse that are there already stay as they are."""
    folder = folder.expanduser()
    try:
        for name in ("inbox", "reports"):
            (folder / name).mkdir(parents=True, exist_ok=True)
        if not (folder / SETTINGS_FILE).exists():
            with replacing(folder / SETTINGS_FILE) as partial:
                partial.write_text(settings_text(settings or Settings(models=NEW_WORKSPACE_MODELS)), encoding="utf-8")
    except OSError as error:
        raise InputError(
            f"{folder} cannot be made a workspace ({error.strerror}). Name a folder you can write to."
        ) from None
    workspace = Workspace.open(folder)
    with Warehouse.of(workspace).reading():
        return workspace
