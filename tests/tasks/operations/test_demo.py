from workspaces import query, run_days

from spreadrisk.sources.demo.market import LAST_QUOTE
from spreadrisk.tasks.operations.init import create_demo_workspace
from spreadrisk.tasks.reporting.publish import publish_all


def test_the_demos_last_day_runs_whole_and_every_page_says_synthetic(tmp_path):
    workspace = create_demo_workspace(tmp_path)
    run = run_days(workspace, LAST_QUOTE, only=None)
    assert run.problems == ()
    assert len(query(workspace, "FROM quarantine")) == 3
    pages = publish_all(workspace, LAST_QUOTE, run.run_id)
    assert {page.name.rsplit("-", 3)[0] for page in pages} == {"backtest", "capital", "data-quality", "stress"}
    assert all("SYNTHETIC DATA" in page.read_text() for page in pages)
