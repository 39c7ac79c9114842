"""CPU time a day of the capital stages, beside that of `simulate`, on a synthetic panel of 68 names and six years.

Run with `python benchmarks/bench_capital.py`.
"""

import sys
import tempfile
import time
from datetime import date
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))
from capital_books import TRANSITIONS, entities
from workspaces import POSITIONS, book, run_days, small_workspace, synthetic_quotes

from spreadrisk.tasks.running import open_run, run_stage
from spreadrisk.tasks.stages import chosen_stages

NAMES = [f"NAME{n:02}" for n in range(68)]
SPAN = date(2021, 7, 1), date(2021, 9, 8)


def main():
    quotes = synthetic_quotes("2015-09-01", names=NAMES)
    positions = POSITIONS + book("a", NAMES[:40]) + book("b", NAMES[20:40], "buy") + book("c", NAMES[-13:])
    positions += book("d", NAMES[15:35]) + book("d", NAMES[35:55], "buy")
    full = {"models": {"window_days": 500, "min_days": 250}, "forecast": {"paths": 10_000}}
    with tempfile.TemporaryDirectory() as folder:
        workspace = small_workspace(Path(folder), quotes, positions, **full)
        (workspace.inbox / "entities.csv").write_text(entities(NAMES))
        (workspace.inbox / "transitions_1y.csv").write_text(TRANSITIONS)
        run_days(workspace, "2021-06-30", only=["capital"])
        spent_ms = {}
        with open_run(workspace, "backfill", *SPAN, chosen_stages(["capital"])) as run:
            for stage in run.days:
                start = time.process_time()
                days = run_stage(run, stage)
                spent_ms[stage] = 1000 * (time.process_time() - start) / days
    for stage in ("capital_measures", "capital"):
        print(f"{stage}: {spent_ms[stage]:.0f} ms a day, {spent_ms[stage] / spent_ms['simulate']:.2f} times simulate")


if __name__ == "__main__":
    main()
