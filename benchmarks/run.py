"""Run the benchmarks, each in a process of its own, and print one Markdown table.

Exit codes: 0 every target met, 1 a benchmark failed, 2 bad usage, 3 a target missed.
"""

import argparse
import os
import pickle
import platform
import subprocess
import sys
import tempfile
import time
import traceback
from collections.abc import Iterator, Sequence
from importlib import import_module
from pathlib import Path

from measure import FAILED, MISSED, SKIPPED, Row, markdown
from threadpoolctl import threadpool_limits

FOLDER = Path(__file__).resolve().parent
SUPPORT = FOLDER.parent / "tests" / "support"  # The synthetic markets and the plain peers are the tests' own.
ON_REQUEST = ("first_run", "scale")  # Each at least as long as the others together.


def main(arguments: Sequence[str], folder: Path = FOLDER) -> int:
    known = sorted(path.stem.removeprefix("bench_") for path in folder.glob("bench_*.py"))
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "names", nargs="*", help=f"of {', '.join(known)}, or all. Default: all but {', '.join(ON_REQUEST)}"
    )
    asked = parser.parse_args(arguments).names
    if unknown := [name for name in asked if name not in (*known, "all")]:
        parser.error(f"there is no benchmark {unknown[0]!r}. Choose from {', '.join(known)}, or all.")

    table: list[tuple[str, Row]] = []
    for name in known if not asked or "all" in asked else dict.fromkeys(asked):
        if name in ON_REQUEST and not asked:
            table.append((name, Row("Runs only by name, or with `all`", status=SKIPPED)))
            continue
        start = time.perf_counter()
        table += [(name, row) for row in _in_own_process(folder / f"bench_{name}.py")]
        print(f"{name} took {time.perf_counter() - start:.0f} s", file=sys.stderr)
    print(markdown(table))
    print(
        f"\n{platform.system()} on {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}. "
        'Times are CPU time on one thread unless marked "wall".'
    )
    verdicts = {row.verdict for _, row in table}
    return 1 if FAILED in verdicts else 3 if MISSED in verdicts else 0


def _in_own_process(script: Path) -> Iterator[Row]:
    """The rows made before a crash are kept. Whatever the benchmark prints goes to standard error."""
    with tempfile.TemporaryDirectory() as scratch:
        code = subprocess.run([sys.executable, FOLDER / "run.py", "--child", script, scratch], stdout=2).returncode
        rows = [pickle.loads(path.read_bytes()) for path in sorted(Path(scratch).iterdir())]
    yield from rows
    if code or not rows:
        yield Row(f"Its process ended with code {code}" if code else "It gave no row", status=FAILED)


def _child(script: Path, scratch: Path) -> None:
    sys.path[:0] = str(script.parent), str(SUPPORT)
    for number, row in enumerate(_rows_of(script.stem)):
        (scratch / f"{number:04}").write_bytes(pickle.dumps(row))


def _rows_of(name: str) -> Iterator[Row]:
    try:
        module = import_module(name)
        with threadpool_limits(1):  # After the import, as it reaches only the libraries that are loaded.
            yield from module.rows()
    except Exception as error:
        traceback.print_exc()
        yield Row(f"{type(error).__name__}: {error}"[:200], status=FAILED)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--child"]:
        _child(*map(Path, sys.argv[2:]))
    else:
        sys.exit(main(sys.argv[1:]))
