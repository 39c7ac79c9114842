"""CPU time of the stage `stress` for a day, with and without its built-in scenarios, and with a reverse stress.

Run with `python benchmarks/bench_stress.py [INBOX LAST_DATE]`. The default is 67 synthetic names.
"""

import shutil
import sys
import tempfile
import time
from datetime import date
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))
from workspaces import POSITIONS, book, drop, make_workspace, synthetic_quotes, value

from spreadrisk.schemas.risk_settings import StressSettings
from spreadrisk.tasks import stress
from spreadrisk.tasks.ingest import ingest_files
from spreadrisk.tasks.running import open_run

DAYS = 20


def main(inbox=None, last="2012-04-27"):
    with tempfile.TemporaryDirectory() as folder:
        workspace, last = make_workspace(Path(folder)), date.fromisoformat(last)
        if inbox:
            shutil.copytree(inbox, workspace.inbox, dirs_exist_ok=True)
        else:
            names = [f"N{number}" for number in range(67)]
            drop(workspace, "quotes.csv", synthetic_quotes("2006-01-02", last, names))
            drop(workspace, "positions.csv", POSITIONS + book("a", names[:40]) + book("b", names[27:], "buy"))
        ingest_files(workspace)
        largest = value(workspace, "SELECT portfolio FROM positions GROUP BY 1 ORDER BY count(*) DESC, 1")
        cases = {
            "shifts, worst period and largest default": StressSettings(built_in=()),
            "and the built-in scenarios": StressSettings(),
            f"and one reverse stress of {largest}": StressSettings(reverse_losses={largest: (5e6,)}),
        }
        with open_run(workspace, "backfill", last.replace(year=last.year - 1), last, ["stress"]) as run:
            days = list(run.days["stress"])[-DAYS:]
            job, seconds = stress.read(run.inputs, days), []
        for label, own in cases.items():
            settings = workspace.settings.model_copy(update={"stress": own})
            stress.compute(job, settings, days[:1])
            started = time.process_time()
            stress.compute(job, settings, days).frames("stress")
            seconds.append((time.process_time() - started) / DAYS)
            print(f"{label}: {1000 * seconds[-1]:.0f} ms a day, {seconds[-1] / seconds[0]:.2f} times the first")


if __name__ == "__main__":
    main(*sys.argv[1:])
