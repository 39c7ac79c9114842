"""A day of the stage `stress`, on 67 names: real ones if SPREADRISK_REAL_DATA is set."""

import shutil
import tempfile
from datetime import date
from functools import partial
from pathlib import Path

from measure import Row, best_seconds, real_data
from workspaces import POSITIONS, book, drop, make_workspace, synthetic_quotes, value

from spreadrisk.schemas.settings.risk import StressSettings
from spreadrisk.tasks.engine.running import open_run
from spreadrisk.tasks.ingest.files import ingest_files
from spreadrisk.tasks.stress import daily as stress

DAYS, LAST = 20, date(2012, 4, 27)


def compute(job, settings, days):
    stress.compute(job, settings, days).frames("stress")


def rows():
    with tempfile.TemporaryDirectory() as folder:
        workspace, real = make_workspace(Path(folder)), real_data()
        if real:
            for path in (real / "first-run").glob("*.csv"):
                shutil.copyfile(path, workspace.inbox / path.name)
        else:
            names = [f"N{number}" for number in range(67)]
            drop(workspace, "quotes.csv", synthetic_quotes("2006-01-02", LAST, names))
            drop(workspace, "positions.csv", POSITIONS + book("a", names[:40]) + book("b", names[27:], "buy"))
        ingest_files(workspace)
        largest = value(workspace, "SELECT portfolio FROM positions GROUP BY 1 ORDER BY count(*) DESC, 1")
        with open_run(workspace, "backfill", LAST.replace(year=LAST.year - 1), LAST, ["stress"]) as run:
            days = list(run.days["stress"])[-DAYS:]
            job = stress.read(run.inputs, days)
    cases = StressSettings(built_in=()), StressSettings(), StressSettings(reverse_losses={largest: (5e6,)})
    works = (partial(compute, job, workspace.settings.model_copy(update={"stress": own}), days) for own in cases)
    bare, default, reverse = (seconds / DAYS for seconds in best_seconds(*works, repeats=2))
    for what, ours in (
        (f"A day of stress tests on 67 {'real' if real else 'synthetic'} names, as by default", default),
        ("The same with one reverse stress of the largest book", reverse),
    ):
        yield Row(what, ours, peer="Without the built-in scenarios", theirs=bare, as_cost=True)
