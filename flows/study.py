"""The study flow: compare the models on random portfolios, and report on it."""

from datetime import date
from pathlib import Path

from prefect import flow

from ..tasks import prefect_tasks
from ..tasks.engine.finishing import publish_snapshot
from ..tasks.engine.run_lock import exclusive
from ..tasks.engine.running import end_run, open_run
from ..tasks.engine.study_steps import STUDY, periods_of
from ..tasks.engine.summary import Summary
from ..tasks.prefect_tasks import with_retries
from ..tasks.reporting.validation import study_headlines
from . import phases
from .session import session, show_summaries


@flow(name="study", persist_result=False)
def study(workspace: Path, date_from: date, date_to: date, splits: list[date] | None = None) -> list[Summary]:
    """Load the inbox, and score every model on the losses from `date_from` to `date_to`.

    Each of `splits` starts a part of that range, which is also scored apart.
    """
    periods = periods_of(date_from, date_to, splits or [])
    with session(workspace, "study") as opened, exclusive(opened, "a study"):
        loaded, refused, _ = phases.ingest(opened)
        with open_run(opened, "study", date_from, date_to, [STUDY.name]) as run:
            scored = with_retries(prefect_tasks.study, opened)(run, periods, wait_for=[loaded["ingest"]])
            report = with_retries(prefect_tasks.single_report, opened)
            written = tuple(report(opened, "validation", date_to, ["html"], run.id, wait_for=[scored]).result)
            computed = {STUDY.name: scored.result}
            summary = Summary(run.id, date_from, date_to, computed, written, tuple(refused), study_headlines(opened))
            end_run(run, summary.status, "\n".join(refused))
        publish_snapshot(opened)
        show_summaries([summary])
        return [summary]
