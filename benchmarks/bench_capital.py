"""A day of the capital stages beside one of `simulate`, on a synthetic panel of 68 rated names and six years."""

import tempfile
from datetime import date
from pathlib import Path

from capital_books import TRANSITIONS, entities
from measure import Row, timed
from workspaces import POSITIONS, book, run_days, small_workspace, synthetic_quotes

from spreadrisk.tasks.engine.graph import chosen_stages
from spreadrisk.tasks.engine.running import open_run, run_stage
from spreadrisk.tasks.registry import STAGES

NAMES = [f"NAME{n:02}" for n in range(68)]
SPAN = date(2021, 7, 1), date(2021, 9, 8)


def rows():
    quotes = synthetic_quotes("2015-09-01", names=NAMES)
    positions = POSITIONS + book("a", NAMES[:40]) + book("b", NAMES[20:40], "buy") + book("c", NAMES[-13:])
    positions += book("d", NAMES[15:35]) + book("d", NAMES[35:55], "buy")
    full = {"models": {"window_days": 500, "min_days": 250}, "forecast": {"paths": 10_000}}
    with tempfile.TemporaryDirectory() as folder:
        workspace = small_workspace(Path(folder), quotes, positions, **full)
        (workspace.inbox / "entities.csv").write_text(entities(NAMES))
        (workspace.inbox / "transitions_1y.csv").write_text(TRANSITIONS)
        run_days(workspace, "2021-06-30", only=["capital"])
        daily = {}
        with open_run(workspace, "backfill", *SPAN, chosen_stages(["capital"])) as run:
            for stage in run.days:
                seconds, days = timed(run_stage, run, STAGES[stage])
                daily[stage] = seconds / max(days, 1)  # A monthly stage may have none.
    what, ours = "A day of both capital stages, 68 synthetic names", daily["capital_measures"] + daily["capital"]
    yield Row(what, ours, peer="The stage `simulate`", theirs=daily["simulate"], as_cost=True)
