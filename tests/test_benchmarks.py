"""The benchmarks' runner and table, on made-up figures. Nothing is timed."""

import math
import os
from importlib import import_module
from pathlib import Path

import pytest

FOLDER = Path(__file__).parents[1] / "benchmarks"
SCRIPTS = {
    "met": 'print("noise"); yield Row(f"In {os.getpid()}", 1.0, at_most=2)',
    "missed": 'return [Row("Slow", 3.0, at_most=2)]',
    "raises": 'yield Row("Before the error", 1.0); raise ValueError("no | luck")',
    "dies": 'yield Row("Before the crash", 1.0); os._exit(7)',
    "empty": "return []",
}


@pytest.fixture
def measure(monkeypatch):
    monkeypatch.syspath_prepend(FOLDER)
    return import_module("measure")


@pytest.fixture
def run(measure, tmp_path, capfd):
    """Runs some of `SCRIPTS`, and gives the exit code and the table's cells."""

    def run(scripts, *arguments):
        for name, body in scripts.items():
            (tmp_path / f"bench_{name}.py").write_text(f"import os\nfrom measure import Row\ndef rows(): {body}\n")
        code = import_module("run").main(arguments, tmp_path)
        table = capfd.readouterr().out.split("\n\n")[0].splitlines()
        assert all(line.startswith("|") for line in table)
        return code, [line[2:-2].split(" | ") for line in table[2:]]

    return run


def test_the_table_gives_each_ratio_its_direction_and_verdict(measure):
    row = measure.Row
    rows = [
        row("Fit", 0.0004, peer="arch", theirs=0.024, at_least=50),
        row("Load", 4.0, measure.WALL, "pandas", 1.0, at_most=3, as_cost=True),
        row("Memory", 0.85, "GB", at_most=2),
        row("Share", 98.5, "%", at_least=99),
        row("Day", 1234.0),
        row("Needs data", status=measure.SKIPPED),
    ]
    assert measure.markdown(("b", each) for each in rows).splitlines() == [
        "| Benchmark | What | Peer | Peer's figure | Ours | Ratio | Target | Met |",
        "|---|---|---|---|---|---|---|---|",
        "| `b` | Fit | arch | 24 ms | 400 µs | 60 times faster | ≥ 50 | yes |",
        "| `b` | Load | pandas | 1 s wall | 4 s wall | 4 times the cost | ≤ 3 | **no** |",
        "| `b` | Memory |  |  | 0.85 GB |  | ≤ 2 GB | yes |",
        "| `b` | Share |  |  | 98.5 % |  | ≥ 99 % | **no** |",
        "| `b` | Day |  |  | 1,234 s |  |  |  |",
        "| `b` | Needs data |  |  |  |  |  | skipped |",
    ]


@pytest.mark.parametrize("figures", [{"ours": math.nan}, {"ours": 0.0, "peer": "p", "theirs": 1.0}, {"peer": "p"}])
def test_a_figure_that_is_no_number_meets_no_target(measure, figures):
    assert measure.Row("Broken", at_least=1, **figures).verdict == measure.FAILED


def test_failures_show_in_the_table_and_do_not_stop_the_others(run):
    code, table = run(SCRIPTS)
    assert code == 1
    assert [(name, verdict) for name, *_, verdict in table] == [
        ("`dies`", ""),
        ("`dies`", "**failed**"),
        ("`empty`", "**failed**"),
        ("`met`", "yes"),
        ("`missed`", "**no**"),
        ("`raises`", ""),
        ("`raises`", "**failed**"),
    ]
    assert (table[1][1], table[-1][1]) == ("Its process ended with code 7", r"ValueError: no \| luck")
    assert table[3][1] != f"In {os.getpid()}"


@pytest.mark.parametrize(("names", "expected"), [(["met"], 0), (["missed", "met"], 3)])
def test_a_subset_runs_by_name(run, names, expected):
    code, table = run(SCRIPTS, *names)
    assert (code, [row[0].strip("`") for row in table]) == (expected, names)


@pytest.mark.parametrize(("names", "verdict"), [([], "skipped"), (["all"], "yes"), (["first_run"], "yes")])
def test_the_long_backfill_runs_only_on_request(run, names, verdict):
    code, table = run({"first_run": SCRIPTS["met"]}, *names)
    assert (code, [row[-1] for row in table]) == (0, [verdict])


def test_an_unknown_name_is_refused_with_the_choices(run, capfd):
    with pytest.raises(SystemExit, match="2"):
        run(SCRIPTS, "mett")
    assert "no benchmark 'mett'. Choose from dies, empty, met" in capfd.readouterr().err
