"""A night and a backfill on synthetic data, at the usual size and at ten times each of its dimensions in turn.

The usual size is 125 names, 1,000 bonds, 20 portfolios and 10 years stored, with the settings that `init` writes. Each
run is the real command in a process of its own, on new files in the inbox. Its memory is the peak resident memory of
that process, its workers and the Prefect server together.
"""

import argparse
import json
import os
import resource
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from bisect import bisect
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from multiprocessing import active_children
from pathlib import Path

import psutil
from measure import LINEAR, Row

TENFOLD = {
    "names": {"names": 1250},
    "bonds": {"bonds": 10_000},
    "portfolios": {"portfolios": 200},
    "years": {"years": 100},
}
CASES = {
    "usual": {},
    **TENFOLD,
    "one-year": {"years": 1},
    "cds": {"bonds": 0},
    "cds-one-year": {"bonds": 0, "years": 1},
}
PARTS = ("start", "ingest", "reading", "computing", "storage", "reports", "orchestration")


@dataclass(frozen=True)
class Measured:
    by_stage: dict[str, float]
    """Seconds, under keys that start with one of `PARTS`."""
    cpu_seconds: float
    memory_by_stage: dict[str, float]
    """Peak gigabytes."""
    warehouse_gb: float

    @property
    def memory_gb(self) -> float:
        return max(self.memory_by_stage.values())

    def seconds(self, *parts: str) -> float:
        """By default of all but the start of Python and Prefect."""
        return sum(spent for key, spent in self.by_stage.items() if key.startswith(parts or PARTS[1:]))


class Stopwatch:
    """Gives each moment to the innermost part that is running. After the start, the rest is orchestration."""

    def __init__(self, clock: Callable[[], float]) -> None:
        self.seconds: Counter[str] = Counter()
        self.began = {"start": 0.0}
        """When each stage was first entered, by the calendar's clock."""
        self._clock, self._since, self._open = clock, clock(), ["start"]

    @contextmanager
    def part(self, name: str) -> Iterator[None]:
        if threading.current_thread() is not threading.main_thread():
            yield
            return
        self.lap()
        self._open[0] = "orchestration"
        self._open.append(name)
        self.began.setdefault(name.split()[-1], time.time())
        try:
            yield
        finally:
            self.lap()
            self._open.pop()

    def lap(self) -> None:
        now = self._clock()
        self.seconds[self._open[-1]] += now - self._since
        self._since = now

    def watch(self, owner: object, attribute: str, name: str) -> None:
        setattr(owner, attribute, self.part(name)(getattr(owner, attribute)))


def workers_cpu_seconds() -> Counter[int]:
    return Counter({each.pid: sum(psutil.Process(each.pid).cpu_times()[:2]) for each in active_children()})


def timed_command(arguments: list[str], result: Path, clock: Callable[[], float]) -> None:
    """With workers, computing is the time that the flow's process waits for them, or else their CPU time."""
    watch = Stopwatch(clock)
    from spreadrisk.cli.main import main as command
    from spreadrisk.tasks.engine import finishing, running, workers
    from spreadrisk.tasks.engine.stage import Stage
    from spreadrisk.tasks.ingest import files as ingest
    from spreadrisk.tasks.reporting import publish
    from spreadrisk.warehouse.connection import Warehouse

    watch.watch(ingest, "ingest_files", "ingest")
    watch.watch(publish, "publish_all", "reports")
    watch.watch(finishing, "publish_snapshot", "storage snapshot")
    run_stage, results, writing = running.run_stage, workers.Workers.map, Warehouse.writing

    def timed_stage(run: running.Run, stage: Stage) -> int:
        name = stage.spec.name

        def timed_results(*given: object) -> Iterator[object]:
            batches = results(*given)
            while batch := watch.part(f"computing {name}")(next)(batches, None):
                yield batch

        @contextmanager
        def timed_writing(warehouse: Warehouse) -> Iterator[object]:
            with watch.part(f"storage {name}"), writing(warehouse) as connection:
                yield connection

        workers.Workers.map, Warehouse.writing, before = timed_results, timed_writing, workers_cpu_seconds()
        try:
            return run_stage(run, replace(stage, read=watch.part(f"reading {name}")(stage.read)))
        finally:
            if clock is time.process_time:
                watch.seconds[f"computing {name}"] += (workers_cpu_seconds() - before).total()
            workers.Workers.map, Warehouse.writing = results, writing

    running.run_stage = timed_stage
    sys.argv[1:] = arguments
    try:
        command()
    finally:
        watch.lap()
        result.write_text(json.dumps([watch.seconds, watch.began]))


def in_own_process(*arguments: object) -> tuple[float, dict[float, int]]:
    """Run this script with other arguments. Returns the CPU seconds of all its processes, and their bytes by time."""
    before, memory = resource.getrusage(resource.RUSAGE_CHILDREN), {}
    with psutil.Popen([sys.executable, __file__, *map(str, arguments)], stdout=subprocess.DEVNULL) as child:
        while child.poll() is None:
            with suppress(psutil.Error):
                memory[time.time()] = sum(each.memory_info().rss for each in (child, *child.children(recursive=True)))
            time.sleep(0.2)
    if child.returncode:
        raise SystemExit(f"{' '.join(map(str, arguments))} ended with exit code {child.returncode}.")
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, memory


def peaks_by_stage(memory: dict[float, int], began: dict[str, float]) -> dict[str, float]:
    stages, starts, peaks = list(began), list(began.values()), {}
    for moment, used in memory.items():
        stage = stages[bisect(starts, moment) - 1]
        peaks[stage] = max(peaks.get(stage, 0.0), used / 1e9)
    return peaks


def measure_case(
    name: str, folder: Path, days: int, workers: int = 0, *, cpu: bool = False, integrated: str = "all"
) -> Iterator[Measured]:
    """A night, and then a backfill unless `days` is 0, on a copy of the workspace that is built in `folder`."""
    from scale_workspace import COMING, deliver

    built, root = folder / name, folder / f"{name}-latest"
    shutil.rmtree(root, ignore_errors=True)
    if not built.exists():
        in_own_process("--build", name, root)
        root.rename(built)
    shutil.copytree(built, root)
    settings, result = root / "spreadrisk.toml", root / "timed.json"
    settings.write_text(settings.read_text().replace("\nworkers = 0", f"\nworkers = {workers}"))
    commands = [(COMING[:1], ["run"])]
    if days:
        commands.append((COMING[1 : 1 + days], ["backfill", "--from", COMING[1].date(), "--to", COMING[days].date()]))
    for arriving, command in commands:
        if command[0] == "backfill":
            settings.write_text(settings.read_text().replace('\ndates = "all"', f'\ndates = "{integrated}"'))
        deliver(root, arriving)
        os.sync()
        time.sleep(1)  # A file must have lain still for `ingest.settle_seconds`.
        cpu_seconds, memory = in_own_process(
            "--timed", result, "process_time" if cpu else "perf_counter", *command, "--workspace", root
        )
        (seconds, began), size = json.loads(result.read_text()), (root / "warehouse.duckdb").stat().st_size
        yield Measured(seconds, cpu_seconds, peaks_by_stage(memory, began), size / 1e9)
    shutil.rmtree(root)


def rows() -> Iterator[Row]:
    """The nights alone, since the years take hours. SPREADRISK_BENCH_DIR names a folder to keep the workspaces in."""
    for name in ("usual", *TENFOLD):
        with tempfile.TemporaryDirectory() as scratch:
            (night,) = measure_case(name, Path(os.environ.get("SPREADRISK_BENCH_DIR", scratch)), 0, cpu=True)
        if name == "usual":
            usual, size = night.seconds(), "Usual size"
            yield Row(f"{size}: a night", usual)
        else:
            size, growth = f"Ten times the {name}", {"at_most": 10 * LINEAR, "as_cost": True}
            yield Row(f"{size}: a night", night.seconds(), peer="Usual size", theirs=usual, **growth)
        yield Row(f"{size}: its peak memory", night.memory_gb, "GB", at_most=4)


def main() -> None:
    from scale_workspace import YEAR

    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--case", action="append", choices=CASES, help="may be repeated; by default, the first five")
    parser.add_argument("--days", type=int, default=YEAR, help="of the backfill: a year by default, and 0 for none")
    parser.add_argument("--workers", type=int, default=0, help="compute.workers; by default, every core")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="keep the built workspaces here, and reuse them")
    parser.add_argument("--stages", action="store_true", help="also list the longest parts, and memory, by stage")
    parser.add_argument("--cpu", action="store_true", help="split CPU time and not wall time, for a busy machine")
    parser.add_argument("--integrated", choices=("all", "month_end"), default="all", help="its dates in the backfill")
    options = parser.parse_args()
    if not 0 <= options.days <= YEAR:
        parser.error(f"--days must be from 0 to {YEAR}")
    headings = ["Case", "Days", *map(str.title, PARTS), "In all (s)", "CPU (s)", "Memory (GB)", "Warehouse (GB)"]
    print(f"| {' | '.join(headings)} |\n{'|---' * len(headings)}|")
    for name in options.case or ("usual", *TENFOLD):
        with tempfile.TemporaryDirectory() as scratch:
            folder = (options.keep or Path(scratch)).resolve()
            runs = measure_case(
                name, folder, options.days, options.workers, cpu=options.cpu, integrated=options.integrated
            )
            for run, days in zip(runs, ("night", options.days), strict=False):
                seconds = (*map(run.seconds, PARTS), run.seconds(*PARTS), run.cpu_seconds)
                figures = (
                    name,
                    days,
                    *(f"{each:.1f}" for each in seconds),
                    f"{run.memory_gb:.2f}",
                    f"{run.warehouse_gb:.2f}",
                )
                print(f"| {' | '.join(map(str, figures))} |", flush=True)
                if options.stages:
                    print("  ", ", ".join(f"{key} {spent:.1f}" for key, spent in Counter(run.by_stage).most_common(24)))
                    print(
                        "   GB:",
                        ", ".join(f"{key} {peak:.2f}" for key, peak in run.memory_by_stage.items()),
                        flush=True,
                    )


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["--build", name, root]:
            from scale_workspace import Size, build

            build(Path(root), Size(**CASES[name]))
        case ["--timed", result, clock, *arguments]:
            timed_command(arguments, Path(result), getattr(time, clock))
        case _:
            main()
