"""The commands of a first run, with embedded Prefect, on a slice of the real panel."""

import shutil

import pandas as pd
from workspaces import cli, query

from spreadrisk.schemas.workspace import Workspace


def test_the_four_commands_on_a_slice_of_the_real_data(tmp_path, real_data):
    assert cli(tmp_path, "init", "ws").returncode == 0
    root, source = tmp_path / "ws", real_data / "first-run"
    quotes = pd.read_csv(source / "cds_quotes.csv", dtype=str)
    quotes[quotes["date"] <= "2007-10-24"].to_csv(root / "inbox" / "cds_quotes.csv", index=False)
    for name in ("entities.csv", "positions.csv"):
        shutil.copyfile(source / name, root / "inbox" / name)

    backfill = cli(root, "backfill", "--from", "2007-10-17", "--to", "2007-10-23")
    assert backfill.returncode == 3
    assert "thin-names cannot be valued: DRI has no quote" in backfill.stderr
    run = cli(root, "run")
    assert (run.returncode, run.stderr) == (0, "")
    report = cli(root, "report", "backtest", "--as-of", "2007-10-22")
    assert report.stdout.strip() == str(root / "reports" / "backtest-2007-10-22.html")

    workspace = Workspace.open(root)
    dates = query(workspace, "SELECT portfolio, count(DISTINCT as_of) FROM forecasts WHERE official GROUP BY 1")
    assert dict(dates.to_numpy()) == {"long-short": 6, "protection-buyer": 6, "protection-seller": 6, "thin-names": 4}
    assert query(workspace, "SELECT status FROM runs ORDER BY run_id")["status"].tolist() == [
        "partial",
        "completed",
        "completed",
    ]
    assert "Traceback" not in backfill.stderr
    assert workspace.snapshot.exists()
