"""Settings for running the pipeline. None of them moves a number."""

from typing import Annotated
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import Field, field_validator

from .section import Section


class WorkspaceSettings(Section):
    """The workspace."""

    title: str = ""
    """The firm or unit, shown at the top of reports."""
    synthetic: bool = False
    """Mark every report as resting on made-up data."""


class ScheduleSettings(Section):
    """`spreadrisk serve`."""

    cron: str = "0 22 * * 1-5"
    """When the nightly flow starts."""
    timezone: str = "UTC"
    """The time zone of the cron line, such as "Europe/London"."""
    lag_days: int = Field(0, ge=0)
    """Trading days between a night and the date it runs for: 1 for a run in the morning after."""
    wait_minutes: float = Field(120.0, ge=0)
    """How long a night waits for the day's quotes before it reports them late and goes on."""
    arrived_share: float = Field(0.5, gt=0, le=1)
    """The quotes have arrived once they cover this share of the names of the day before."""
    poll_seconds: float = Field(60.0, gt=0)
    """How often it looks in the inbox meanwhile."""
    catch_up_days: int = Field(30, ge=0)
    """At most this many missed trading days are caught up by a night. Earlier ones are left to a backfill."""
    port: int = Field(4200, ge=1, le=65535)
    """Port of the Prefect server and UI on 127.0.0.1, used when PREFECT_API_URL is not set."""

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise ValueError(f"{name!r} is not a time zone; use a name such as Europe/London") from None
        return name


class AlertSettings(Section):
    """Alerts. Without a webhook or a block they are only stored and logged."""

    webhook_url: str = Field("", pattern="^$|^https?://.+")
    """Each alert is posted here as JSON. The address is never stored in the warehouse."""
    block: str = ""
    """A Prefect notification block, as "slack-webhook/risk-team"."""
    var_limits: dict[str, Annotated[float, Field(gt=0)]] = Field(default_factory=dict)
    """Limits on official one-day 99% VaR, in each portfolio's currency, such as { "firm/flow" = 2500000 }."""


class ComputeSettings(Section):
    """Where the work is done."""

    workers: int = Field(0, ge=0)
    """Worker processes for a backfill. 0 uses every core, but only one where a batch reads over 150 MB."""
    batch_days: int = Field(25, ge=1)
    """The most dates that a worker takes at once, and that are stored in one transaction. A large book takes fewer."""
    dask_scheduler: str = ""
    """Address of a Dask scheduler, such as "tcp://dask.example:8786", to use instead of local workers."""
    retries: int = Field(2, ge=0)
    """Further tries of a stage after a transient fault. Bad input is never retried."""
    retry_seconds: float = Field(30.0, ge=0)
    """Pause before each."""


class StorageSettings(Section):
    """The warehouse file."""

    lock_wait_seconds: float = Field(60.0, ge=0)
    """How long to wait for another process to let go of the file."""
    queue_seconds: float = Field(600.0, ge=0)
    """How long a run waits behind another before it gives up."""
    snapshot: bool = True
    """After each run, publish a read-only copy as snapshot.duckdb."""
    retention_days: int = Field(0, ge=0)
    """Prune daily contributions and fitted matrices older than this many calendar days. 0 keeps everything."""
