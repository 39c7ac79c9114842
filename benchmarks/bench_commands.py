"""What a new user waits for: the demo on its synthetic market, and the commands that must answer at once."""

import tempfile
from functools import partial
from pathlib import Path

from measure import WALL, Row, best_seconds, timed
from workspaces import cli

ABOUT_A_MINUTE = 90


def command(folder, *arguments, **environment):
    if (done := cli(folder, *arguments, **environment)).returncode:
        raise RuntimeError(f"`spreadrisk {arguments[0]}` ended with code {done.returncode}: {done.stderr[-150:]}")


def rows():
    with tempfile.TemporaryDirectory() as scratch:
        demo, nothing_compiled = Path(scratch, "demo"), str(Path(scratch, "kernels"))
        seconds, _ = timed(partial(command, scratch, "demo", demo, NUMBA_CACHE_DIR=nothing_compiled), unit=WALL)
        yield Row("A first `spreadrisk demo`, compilation included", seconds, WALL, at_most=ABOUT_A_MINUTE)
        for argument, where in (("--help", ""), ("status", ", on the demo")):
            (seconds,) = best_seconds(partial(command, demo, argument), unit=WALL)
            yield Row(f"`spreadrisk {argument}`{where}", seconds, WALL, at_most=1)
