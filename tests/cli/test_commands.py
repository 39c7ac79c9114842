"""The commands that need no Prefect, run in this process."""

import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from workspaces import cli, drop, make_workspace, run_days, small_workspace, synthetic_quotes

from spreadrisk.cli.main import main

QUOTES = "date,name,tenor,spread_bp\n2021-01-04,A,5Y,100\n2021-01-05,A,5Y,oops\n"


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["spreadrisk", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        return (ended.value.code, *capsys.readouterr())

    return run


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ("status --workspace elsewhere", "is not a workspace"),
        ("run --as-of 31/12/2008", "Write it as 2008-12-31"),
        ("run --only calibrat", "Did you mean calibrate"),
        ("backfill --from 2021-02-01 --to 2021-01-01", "Swap them"),
        ("backfill --from 2021-02-01", "--to DATE"),
        ("report backtst", "Did you mean backtest"),
        ("report backtest", "No forecasts are stored yet"),
        ("report backtest --format doc", "not a format"),
        ("ingest absent.csv", "No such file"),
        ("inspect absent.csv", "absent.csv"),
        ("inspect spreadrisk.toml --unit pips", "--unit"),
        ("sql nonsense", "SHOW TABLES"),
        ("verify 7", "no run 7"),
        ("withdraw 7 --reason why", "Load 7"),
        ("fetch bloomberg", "The only one is fred"),
        ("demo .", "real data"),
    ],
)
def test_bad_usage_exits_with_2_and_a_remedy(tmp_path, command, arguments, complaint):
    make_workspace(tmp_path)
    code, out, err = command(*arguments.split())
    assert (code, out) == (2, "")
    assert complaint in err
    assert "Traceback" not in err


def test_init_keeps_what_is_there(tmp_path, command):
    assert command("init", "ws")[0] == 0
    (tmp_path / "ws" / "spreadrisk.toml").write_text("[forecast]\nseed = 5\n")
    assert command("init", "ws")[0] == 0
    assert "seed = 5" in (tmp_path / "ws" / "spreadrisk.toml").read_text()


def test_inspect_needs_no_workspace_and_stores_nothing(tmp_path, command):
    (tmp_path / "q.csv").write_text(QUOTES)
    code, out, err = command("inspect", "q.csv", "--csv")
    assert (code, out.splitlines()[1:]) == (0, ["2021-01-04,A,,,,5Y,100.0,"])
    assert "q.csv, line 3, spread_bp" in err
    assert "2021-01-04 to 2021-01-04" in command("inspect", "q.csv")[1]
    assert [path.name for path in tmp_path.iterdir()] == ["q.csv"]


def test_the_exit_code_of_ingest_says_how_much_was_refused(tmp_path, command):
    workspace = make_workspace(tmp_path, {"junk.csv": "what,is\nthis,thing\n"})
    assert command("ingest")[0] == 2
    drop(workspace, "q.csv", QUOTES)
    assert command("ingest")[0] == 3
    assert "Refused files" in command("status")[1]
    assert command("ingest", "inbox/q.csv")[0] == 0


def test_ingest_names_typos_in_the_positions_before_any_run(tmp_path, command):
    rows = [f"desk,cds,{name},{side},1,USD,5Y" for name, side in [("Acme", "buy"), ("NEW", "buy"), ("ACME INC", "byu")]]
    positions = "\n".join(["portfolio,instrument,name,side,notional,currency,maturity", *rows, ""])
    make_workspace(tmp_path, {"q.csv": QUOTES.replace(",A,", ",ACME INC,"), "p.csv": positions})
    (tmp_path / "spreadrisk.toml").write_text('[market]\nproxies = { NEW = "ACME INC" }\n')
    assert command("ingest")[2].splitlines() == [
        "inbox/p.csv, line 4: a position of desk is in quarantine: side 'byu' is not one of buy, sell, long, short.",
        "Acme, held in desk, has no quotes. Did you mean ACME INC?",
    ]


def test_a_load_under_an_earlier_mapping_is_shown_until_it_is_withdrawn(tmp_path, command):
    workspace = make_workspace(tmp_path, {"q.csv": QUOTES})
    command("ingest")
    assert "earlier mapping" not in command("status")[1]
    (workspace.inbox / "q.csv").unlink()
    (tmp_path / "spreadrisk.toml").write_text('[[files]]\npattern = "q*"\nunit = "percent"\n')
    assert "inbox/q.csv  unit was unset, and is percent" in command("status")[1]
    page = Path(command("report", "data-quality")[1].strip()).read_text()
    assert "1 load read under a mapping that has since changed" in page
    command("withdraw", 1, "--reason", "in percent")
    assert "earlier mapping" not in command("status")[1]


def test_from_a_flagged_quote_to_its_exclusion_and_copies_of_the_results(tmp_path, command):
    quotes = synthetic_quotes()
    quotes.loc[(quotes["date"] == "2021-09-29") & (quotes["name"] == "ALFA"), "spread_bp"] *= 100
    run_days(small_workspace(tmp_path, quotes), "2021-09-28", "2021-09-30")
    flagged = "SELECT DISTINCT name FROM findings WHERE finding = 'unit_change'"
    assert command("sql", flagged, "--csv")[1] == "name\nALFA\n"

    assert "2021-09-29 to 2021-09-30 are out of date" in command("exclude", "ALFA", "2021-09-29", "--reason", "in %")[1]
    assert command("sql", flagged, "--csv")[1] == "name\n"
    assert ["simulate", "inputs", "corrected", "2", "2021-09-29", "2021-09-30"] in map(
        str.split, command("status")[1].splitlines()
    )
    assert command("verify", 1)[1].endswith("identical.\n")

    assert command("export", "out")[0] == command("backup", "copy.duckdb")[0] == 0
    assert len(pd.read_parquet(tmp_path / "out" / "quotes.parquet")) == len(quotes) - 1
    assert command("backup", "copy.duckdb")[0] == 2


def test_the_quick_commands_do_not_import_prefect(tmp_path):
    make_workspace(tmp_path, {"q.csv": QUOTES})
    script = """
import sys
from spreadrisk.cli.main import app
for arguments in (["--help"], ["status"], ["sql", "SHOW TABLES"], ["inspect", "inbox/q.csv"]):
    app(arguments, standalone_mode=False)
    assert not {"numba", "prefect"} & set(sys.modules), arguments
"""
    assert subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True).returncode == 0


def test_names_survive_an_ascii_locale(tmp_path):
    (tmp_path / "q.csv").write_text("date,name,tenor,spread_bp\n2021-01-04,Nestlé,5Y,100\n", encoding="utf-8")
    assert "Nestlé" in cli(tmp_path, "inspect", "q.csv", "--csv", PYTHONIOENCODING="ascii").stdout
