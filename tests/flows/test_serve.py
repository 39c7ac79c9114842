import signal
from contextlib import suppress
from datetime import UTC, datetime

import httpx
import pandas as pd
from workspaces import drop, free_port, query, run_days, small_workspace, start, synthetic_quotes, wait_for


def test_a_real_server_fires_a_night_that_waits_catches_up_and_reports(tmp_path, webhook):
    now = datetime.now(UTC)
    noon = f"Etc/GMT{now.hour - 12:+d}"  # The zone where it is midday, so that the date cannot change meanwhile.
    days = pd.bdate_range(end=now.date(), periods=150).date
    quotes, port = synthetic_quotes(days[0], days[-1]), free_port()
    schedule = {"cron": "* * * * * */15", "timezone": noon, "port": port, "poll_seconds": 0.5}
    alerts = {"block": "custom-webhook/desk", "var_limits": {"book": 1}}
    workspace = small_workspace(tmp_path, quotes[quotes["date"] < str(days[-1])], schedule=schedule, alerts=alerts)
    run_days(workspace, days[-3], only=None)

    def api(path, **body):
        """Like Prefect's client, it asks again after a 503: the answer to a write that meets another in SQLite."""

        def answer():
            with suppress(httpx.ConnectError):
                response = httpx.post(f"http://127.0.0.1:{port}/api/{path}", json=body, timeout=240)
                return response.status_code != httpx.codes.SERVICE_UNAVAILABLE and response

        return wait_for(answer, pause=0.5).raise_for_status().json()

    server = start(tmp_path, "serve")
    try:
        deployments = wait_for(lambda: len(found := api("deployments/filter")) == 4 and found, pause=1)
        assert httpx.get(f"http://127.0.0.1:{port}/", follow_redirects=True).status_code == 200
        kind = api("block_types/filter", block_types={"slug": {"any_": ["custom-webhook"]}})[0]["id"]
        schema = api("block_schemas/filter", block_schemas={"block_type_id": {"any_": [kind]}})[0]["id"]
        block = {"name": "desk", "url": webhook.url, "json_data": {"text": "{{body}}"}, "allow_private_urls": True}
        api("block_documents/", name="desk", block_type_id=kind, block_schema_id=schema, data=block)

        wait_for(lambda: api("task_runs/filter"), pause=1)  # The first night looks, and the day's file is missing.
        nightly = next(each for each in deployments if each["schedules"])
        api(f"deployments/{nightly['id']}/pause_deployment")
        drop(workspace, "today.csv", quotes[quotes["date"] == str(days[-1])])
        done = wait_for(lambda: [each for each in api("artifacts/filter") if "Report:" in each["data"]], pause=1)
        own = {"id": {"any_": [done[0]["flow_run_id"]]}}
        assert api("flow_runs/filter", flow_runs=own)[0]["auto_scheduled"]
        assert {"ingest", "calibrate", "simulate", "report"} <= {
            each["name"] for each in api("task_runs/filter", flow_runs=own)
        }
    finally:
        server.send_signal(signal.SIGINT)
        output, _ = server.communicate(timeout=120)
    nights = query(workspace, "SELECT as_of FROM runs WHERE flow = 'nightly' AND status = 'completed' ORDER BY run_id")
    assert nights["as_of"].dt.date.tolist() == list(days[-2:]), output
    assert (workspace.reports / f"backtest-{days[-1]}.html").exists()
    assert any("above its limit" in body["text"] for body in webhook.received), output
