"""A night and a backfill on synthetic data, at the usual size and at ten times each of its dimensions in turn.

The usual size is 125 names, 1,000 bonds, 20 portfolios and 10 years stored, with the settings that `init` writes. Each
run is the real command in a process of its own, on new files in the inbox. Its memory is the peak of the sum over that
process, its workers and the Prefect server, with shared pages counted once.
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
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

CASES = {
    "usual": {},
    "names": {"names": 1250},
    "bonds": {"bonds": 10_000},
    "portfolios": {"portfolios": 200},
    "years": {"years": 100},
    "one-year": {"years": 1},
}
"""The last is not ten times anything: it shows what a night owes to the years stored."""
PARTS = ("ingest", "reading", "computing", "storage", "reports", "orchestration")


class Stopwatch:
    """Gives each moment to the innermost part that is running. What no part claims is orchestration."""

    def __init__(self, clock: Callable[[], float]) -> None:
        self.seconds: Counter[str] = Counter()
        self._clock, self._since, self._open = clock, clock(), ["orchestration"]

    @contextmanager
    def part(self, name: str) -> Iterator[None]:
        if threading.current_thread() is not threading.main_thread():
            yield
            return
        self.lap()
        self._open.append(name)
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


def timed_command(arguments: list[str], result: Path, clock: Callable[[], float]) -> None:
    """With workers, computing is the time that the flow's process waits for them."""
    watch = Stopwatch(clock)
    from spreadrisk.cli.main import main as command
    from spreadrisk.tasks import finishing, ingest, publish, running, workers
    from spreadrisk.tasks.stages import STAGES
    from spreadrisk.warehouse.connection import Warehouse

    watch.watch(ingest, "ingest_files", "ingest")
    watch.watch(publish, "publish_all", "reports")
    watch.watch(finishing, "publish_snapshot", "storage snapshot")
    for name, stage in STAGES.items():
        watch.watch(stage.module, "read", f"reading {name}")
    run_stage, results, writing = running.run_stage, workers.Workers.map, Warehouse.writing

    def timed_stage(run: running.Run, name: str) -> int:
        def timed_results(*given: object) -> Iterator[object]:
            batches = results(*given)
            while batch := watch.part(f"computing {name}")(next)(batches, None):
                yield batch

        @contextmanager
        def timed_writing(warehouse: Warehouse) -> Iterator[object]:
            with watch.part(f"storage {name}"), writing(warehouse) as connection:
                yield connection

        workers.Workers.map, Warehouse.writing = timed_results, timed_writing
        try:
            return run_stage(run, name)
        finally:
            workers.Workers.map, Warehouse.writing = results, writing

    running.run_stage = timed_stage
    sys.argv[1:] = arguments
    try:
        command()
    finally:
        watch.lap()
        result.write_text(json.dumps(watch.seconds))


def in_own_process(*arguments: object) -> tuple[float, float]:
    """Run this script with other arguments. Returns the CPU seconds and the peak gigabytes of all its processes."""
    before, peak = resource.getrusage(resource.RUSAGE_CHILDREN), 0
    with psutil.Popen([sys.executable, __file__, *map(str, arguments)], stdout=subprocess.DEVNULL) as child:
        while child.poll() is None:
            with suppress(psutil.Error):
                sizes = [each.memory_full_info() for each in (child, *child.children(recursive=True))]
                peak = max(peak, sum(getattr(size, "pss", size.rss) for size in sizes))
            time.sleep(0.25)
    if child.returncode:
        raise SystemExit(f"{' '.join(map(str, arguments))} ended with exit code {child.returncode}.")
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, peak / 1e9


def run_case(name: str, folder: Path, options: argparse.Namespace) -> None:
    from scale_workspace import COMING, deliver

    built, root = folder / name, folder / f"{name}-run"
    if not built.exists():
        shutil.rmtree(root, ignore_errors=True)
        in_own_process("--build", name, root)
        root.rename(built)
    shutil.rmtree(root, ignore_errors=True)
    shutil.copytree(built, root)
    settings = root / "spreadrisk.toml"
    settings.write_text(settings.read_text().replace("\nworkers = 0", f"\nworkers = {options.workers}"))
    for flow, days in {"night": COMING[:1], "backfill": COMING[1 : 1 + options.days]}.items():
        if days.empty:
            continue
        deliver(root, days)
        span = ["--from", days[0].date(), "--to", days[-1].date()]
        command = ["run"] if flow == "night" else ["backfill", *span]
        os.sync()
        time.sleep(3)  # A file must have lain still for `ingest.settle_seconds`.
        clock = "process_time" if options.cpu else "perf_counter"
        cpu_seconds, peak_gb = in_own_process("--timed", root / "timed.json", clock, *command, "--workspace", root)
        seconds = json.loads((root / "timed.json").read_text())
        parts = [sum(spent for part, spent in seconds.items() if part.startswith(each)) for each in PARTS]
        figures = " | ".join(f"{spent:.1f}" for spent in (*parts, sum(parts), cpu_seconds))
        file_gb = (root / "warehouse.duckdb").stat().st_size / 1e9
        print(f"| {name} | {flow} | {len(days)} | {figures} | {peak_gb:.2f} | {file_gb:.2f} |", flush=True)
        if options.stages:
            print("  ", ", ".join(f"{part} {spent:.1f}" for part, spent in Counter(seconds).most_common(14)))
    if not options.keep:
        shutil.rmtree(built)
    if not options.keep_results:
        shutil.rmtree(root)


def main() -> None:
    from scale_workspace import YEAR

    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--case", action="append", choices=CASES, help="may be repeated; by default, all")
    parser.add_argument("--days", type=int, default=YEAR, help="of the backfill: a year by default, and 0 for none")
    parser.add_argument("--workers", type=int, default=0, help="compute.workers; by default, every core")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="keep the built workspaces here, and reuse them")
    parser.add_argument("--keep-results", action="store_true", help="also keep each case's results, as DIR/CASE-run")
    parser.add_argument("--stages", action="store_true", help="also list the longest parts by stage")
    parser.add_argument(
        "--cpu", action="store_true", help="split the flow's CPU time: for one worker on a busy machine"
    )
    options = parser.parse_args()
    if not 0 <= options.days <= YEAR:
        parser.error(f"--days must be from 0 to {YEAR}")
    headings = ["case", "flow", "days", *PARTS, "in all (s)", "CPU (s)", "memory (GB)", "warehouse (GB)"]
    print(f"| {' | '.join(heading[0].upper() + heading[1:] for heading in headings)} |\n{'|---' * len(headings)}|")
    with tempfile.TemporaryDirectory() as scratch:
        for name in options.case or CASES:
            run_case(name, (options.keep or Path(scratch)).resolve(), options)


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["--build", name, root]:
            from scale_workspace import Size, build

            build(Path(root), Size(**CASES[name]))
        case ["--timed", result, clock, *arguments]:
            timed_command(arguments, Path(result), getattr(time, clock))
        case _:
            main()
