"""Which dates a scheduled night runs, and what it alerts on."""

from datetime import UTC, date, datetime

import pytest
from workspaces import configure, query, run_days, small_workspace, synthetic_quotes

from spreadrisk.tasks.engine.due_dates import plan_night
from spreadrisk.tasks.operations.alerts import risk_alerts, send_alerts


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    """Quotes to Thursday 9 September 2021, which has one name of four; results to the 2nd."""
    quotes = synthetic_quotes(last="2021-09-09")
    made = small_workspace(tmp_path_factory.mktemp("nights"), quotes.iloc[:-3])
    run_days(made, "2021-09-02", only=None)
    return made


def night(workspace, day, hour=22, calendar="weekdays", **schedule):
    configured = configure(workspace.root, schedule=schedule, calendar={"market": calendar})
    return plan_night(configured, datetime(2021, 9, day, hour, tzinfo=UTC))


def test_missed_nights_are_caught_up_in_order_without_holidays(workspace):
    assert [day.day for day in night(workspace, 8).days] == [3, 6, 7, 8]
    assert [day.day for day in night(workspace, 8, calendar="us").days] == [3, 7, 8]
    assert [day.day for day in night(workspace, 8, catch_up_days=1).days] == [7, 8]
    assert night(workspace, 2).days == []


def test_the_due_date_follows_the_time_zone_and_the_lag(workspace):
    assert night(workspace, 7, timezone="Asia/Tokyo").due == date(2021, 9, 8)
    assert night(workspace, 6, hour=5, lag_days=1).due == date(2021, 9, 3)
    assert night(workspace, 6, calendar="us").due == date(2021, 9, 3)


def test_late_quotes_are_awaited_and_never_run_past(workspace):
    assert not night(workspace, 8).late
    assert "only 1 of 4 names" in night(workspace, 9).late
    missing = night(workspace, 10)
    assert (missing.worth_waiting, missing.days[-1]) == (True, date(2021, 9, 9))
    assert not night(workspace, 30, catch_up_days=5).worth_waiting


def test_alerts_are_delivered_once_and_a_failed_one_is_tried_again(tmp_path, webhook):
    quotes = synthetic_quotes()
    for day in ("2021-09-28", "2021-09-29"):
        quotes.loc[quotes["date"] >= day, "spread_bp"] *= 1.5
    alerts = {"webhook_url": webhook.url, "var_limits": {"book": 1000, "boko": 5}}
    workspace = small_workspace(tmp_path, quotes, alerts=alerts, models={"run": ["ewma"], "official": "ewma"})
    run = run_days(workspace, "2021-09-27", "2021-09-29")

    webhook.status = 503
    send_alerts(workspace, risk_alerts(workspace, run.run_id, date(2021, 9, 29)))
    assert set(query(workspace, "SELECT delivery FROM alerts")["delivery"]) == {"failed"}
    webhook.status = 200
    for _ in range(2):
        send_alerts(workspace, risk_alerts(workspace, run.run_id, date(2021, 9, 29)))
    kinds = sorted(body["kind"] for body in webhook.received)
    assert kinds == ["limit_breached", "limit_unchecked", "var_exception", "zone_change"]
    assert set(query(workspace, "SELECT delivery FROM alerts")["delivery"]) == {"sent"}
