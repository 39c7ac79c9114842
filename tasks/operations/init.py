"""Making a workspace."""

from pathlib import Path

from ...schemas.errors import InputError
from ...schemas.settings.bond import IntegratedSettings
from ...schemas.settings.operation import WorkspaceSettings
from ...schemas.settings.risk import NEW_WORKSPACE_MODELS, ForecastSettings
from ...schemas.settings.root import Settings
from ...schemas.settings.template import settings_text
from ...schemas.workspace import SETTINGS_FILE, Workspace, replacing
from ...warehouse.connection import Warehouse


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


def create_demo_workspace(folder: Path) -> Workspace:
    """A workspace with the demo's files in its inbox, and with fewer paths than usual, so that it runs quickly."""
    from ...sources.demo.market import write_demo_inbox
    from ...sources.demo.moodys_spread import DEMO_STRESS, write_demo_spread

    if not (folder / SETTINGS_FILE).exists() and any(folder.glob("inbox/*")):
        raise InputError(f"{folder} has files in its inbox, which the demo must not mix with. Name a new folder.")
    settings = Settings(
        workspace=WorkspaceSettings(title="Demo", synthetic=True),
        models=NEW_WORKSPACE_MODELS,
        forecast=ForecastSettings(paths=2000),
        integrated=IntegratedSettings(dates="month_end", paths=50_000, sensitivity_paths=5000),
        spread_stress=DEMO_STRESS,
    )
    workspace = create_workspace(folder, settings)
    if not workspace.settings.workspace.synthetic:
        raise InputError(f"{folder} is a workspace for real data, which the demo must not mix with. Name a new folder.")
    write_demo_inbox(workspace.inbox)
    write_demo_spread(workspace.inbox)
    return workspace
