"""The README's backfill of the real CDX panel, with unedited settings and on every core."""

import shutil
import subprocess
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil
from measure import SKIPPED, WALL, Row, real_data, timed
from workspaces import clean_environment, command_line

FIRST, LAST = "2007-01-03", "2012-04-26"


def watched_gb(folder, *arguments):
    """Run a command. Returns the most resident memory that its processes held together, sampled each 0.2 s."""
    process, peak = psutil.Popen(command_line(*arguments), cwd=folder, env=clean_environment()), 0
    while (code := process.poll()) is None:
        with suppress(psutil.NoSuchProcess):
            peak = max(peak, sum(each.memory_info().rss for each in (process, *process.children(recursive=True))))
        time.sleep(0.2)
    if code not in (0, 3):  # One book holds names that are not yet quoted on the first days, so the run is partial.
        raise subprocess.CalledProcessError(code, f"spreadrisk {arguments[0]}")
    return peak / 1e9


def rows():
    what = f"Backfill of 67 real names from {FIRST} to {LAST}, start-up included"
    if not (real := real_data()):
        yield Row(f"{what}: needs SPREADRISK_REAL_DATA", status=SKIPPED)
        return
    with tempfile.TemporaryDirectory() as scratch:
        root = Path(scratch, "workspace")
        subprocess.check_call(command_line("init", root))
        for path in (real / "first-run").glob("*.csv"):
            shutil.copy2(path, root / "inbox")
        seconds, peak = timed(watched_gb, root, "backfill", "--from", FIRST, "--to", LAST, unit=WALL)
    yield Row(what, seconds, WALL, at_most=600)
    yield Row("Peak memory of its processes together", peak, "GB", at_most=2)
