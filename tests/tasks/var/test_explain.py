import shutil
from datetime import date

import numpy as np
import pandas as pd
import pytest
from bond_books import underlyings
from typer.testing import CliRunner
from workspaces import POSITIONS, book, configure, drop, make_workspace, query, run_days, synthetic_quotes

from spreadrisk.cli.main import app
from spreadrisk.models import interface
from spreadrisk.models.daily import hs
from spreadrisk.pricing.cds import price_cds
from spreadrisk.pricing.discount import flat_curve
from spreadrisk.schemas.errors import InputError, NothingToReportError, SpreadriskError
from spreadrisk.schemas.tables.stress import CAUSES
from spreadrisk.schemas.workspace import Workspace
from spreadrisk.tasks.operations.verify import verify_run
from spreadrisk.tasks.reporting.publish import publish
from spreadrisk.tasks.var.explain import explain
from spreadrisk.tasks.var.explain import explained as explained_rows
from spreadrisk.warehouse.connection import Warehouse

FIRST, LAST = date(2021, 9, 21), date(2021, 9, 30)
HS = {"run": ["hs"], "official": "hs", "hs_window_days": 70}
ONE_FIGURE = {"levels": [0.99], "horizons_days": [1]}


def repeating(moves_after=None):
    """Quotes whose returns repeat every 7 trading days, the gap between the dates: both have the same window."""
    days, cycle = pd.bdate_range("2021-01-04", LAST), np.array([0.05, -0.02, 0.01, -0.04, 0.03, -0.01, -0.02])
    returns = np.resize(cycle, len(days))
    if moves_after:
        returns = moves_after(returns, days)
    return pd.DataFrame({"date": days, "name": "ALFA", "tenor": "5Y", "spread_bp": 100 * np.exp(returns.cumsum())})


def explained(root, files, between=None, **sections):
    workspace = make_workspace(root, files, **sections)
    assert not run_days(workspace, FIRST, only=["simulate"]).problems
    if between:
        between(workspace)
    assert not run_days(workspace, LAST, only=["simulate"]).problems
    return workspace, explain(workspace, FIRST, LAST)


def one_bond(root, quotes, between=None):
    """A bond has a closed form, and with a stated duration it does not age."""
    universe = underlyings().query("ISIN == 'XS0'").assign(OAS=quotes["spread_bp"].to_numpy())
    files = {"iboxx.csv": universe, "held.csv": "portfolio,isin,notional\nbook,XS0,1000000\n"}
    return explained(root, files, between, models=HS, forecast=ONE_FIGURE)[1].changes.iloc[0]


def bond_var(value, spread_bp, move):
    return value * (1 - (1 + spread_bp * np.expm1(move) / 1e4) ** -6)


def assert_only(row, cause, amount):
    assert abs(amount) > 1
    assert row[list(CAUSES)].to_dict() == pytest.approx(dict.fromkeys(CAUSES, 0) | {cause: amount}, abs=1e-3)


def test_only_positions(tmp_path):
    def treble(workspace):
        drop(workspace, "held.csv", "portfolio,isin,notional\nbook,XS0,3000000\n")

    row = one_bond(tmp_path, repeating(), treble)
    assert_only(row, "positions", 2 * bond_var(1_020_000, repeating()["spread_bp"].iloc[-1], 0.05))


def test_only_volatility(tmp_path):
    def spike(returns, days):
        return returns + 0.2 * (days == "2021-09-23") - 0.2 * (days == "2021-09-24")

    quotes = repeating(spike)
    level, worst = quotes["spread_bp"].iloc[-1], np.log(quotes["spread_bp"]).diff().max()
    expected = bond_var(1_020_000, level, worst) - bond_var(1_020_000, level, 0.05)
    assert_only(one_bond(tmp_path, quotes), "volatility", expected)


@pytest.mark.parametrize(("drift", "cause"), [(0.004, "spread_levels"), (0, "time_and_rates")])
def test_only_spread_levels_or_time_for_a_cds(tmp_path, drift, cause):
    files = {"quotes.csv": repeating(lambda returns, _: returns + drift), "held.csv": POSITIONS + book(names=["ALFA"])}
    row = explained(tmp_path, files, models=HS, forecast=ONE_FIGURE)[1].changes.iloc[0]
    before, after = files["quotes.csv"]["spread_bp"].iloc[[-8, -1]]

    def var(day, spread_bp):
        """By the exact pricer: the worst return of the cycle, on protection sold at par."""
        maturity, stressed_bp = date(2026, 12, 20), spread_bp * np.exp(0.05 + drift)
        return 1e7 * price_cds(day, flat_curve(3), (maturity,), [stressed_bp], 0.4, maturity, spread_bp).value

    assert row["spread_levels"] == pytest.approx(var(FIRST, after) - var(FIRST, before), abs=0.5)
    assert row["time_and_rates"] == pytest.approx(var(LAST, after) - var(FIRST, after), abs=0.5)
    assert row[["positions", "volatility", "recalibration", "sampling"]].tolist() == pytest.approx([0] * 4, abs=1e-3)
    assert max(CAUSES, key=lambda name: abs(row[name])) == cause


def test_a_bonds_spread_level_follows_the_formula(tmp_path):
    quotes = repeating(lambda returns, _: returns + 0.004)
    before, after = quotes["spread_bp"].iloc[[-8, -1]]
    repriced = 1_020_000 * (1 + (after - before) / 1e4) ** -6
    expected = bond_var(repriced, after, 0.054) - bond_var(1_020_000, before, 0.054)
    assert one_bond(tmp_path, quotes)["spread_levels"] == pytest.approx(expected)


def test_only_settings(tmp_path):
    def raise_floor(workspace):
        configure(workspace.root, models=HS, forecast=ONE_FIGURE, bonds={"floor_bp": 500})

    quotes = repeating()
    universe = underlyings().query("ISIN == 'XS0'").assign(OAS=quotes["spread_bp"].to_numpy())
    files = {"iboxx.csv": universe, "held.csv": "portfolio,isin,notional,market_value\nbook,XS0,1000000,1000000\n"}
    row = explained(tmp_path, files, raise_floor, models=HS, forecast=ONE_FIGURE)[1].changes.iloc[0]
    assert_only(row, "settings", bond_var(1e6, 500, 0.05) - bond_var(1e6, quotes["spread_bp"].iloc[-1], 0.05))


def test_only_recalibration(tmp_path, monkeypatch):
    """The window repeats, so only a model whose fit depends on the date can change its forecast."""

    def fit(self, window):
        return interface.Fit((interface.Estimate("(all)", "scale", 2.0 if window.as_of == LAST else 1.0),))

    def simulate(self, state, horizons, paths, rng):
        return {1: interface.Scenarios(state)}

    monkeypatch.setattr(hs.HistoricalSimulation, "fit", fit)
    monkeypatch.setattr(
        hs.HistoricalSimulation, "update", lambda _, fit, window: fit.estimates[0].value * window.returns.T
    )
    monkeypatch.setattr(hs.HistoricalSimulation, "simulate", simulate)
    level = repeating()["spread_bp"].iloc[-1]
    expected = bond_var(1_020_000, level, 0.1) - bond_var(1_020_000, level, 0.05)
    assert_only(one_bond(tmp_path, repeating()), "recalibration", expected)


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    """Between the dates a name defaults, one is first quoted and bought, a bond is swapped, and a desk opens."""
    quotes = pd.concat([synthetic_quotes(), synthetic_quotes("2021-09-27", names=["ECHO"])])
    files = {
        "quotes.csv": quotes,
        "iboxx.csv": underlyings(),
        "cds.csv": POSITIONS + book("firm/cds") + book("still", ["ALFA", "BRAVO"]),
        "bonds.csv": "portfolio,isin,notional\nfirm/bonds,XS0,9000000\n",
        "events.csv": "date,name,event,recovery\n2021-09-24,DELTA,default,0.3\n",
    }

    def trade(workspace):
        held = book("firm/cds", ["ALFA", "ECHO"]) + book("still", ["ALFA", "BRAVO"]) + book("new")
        drop(workspace, "cds.csv", POSITIONS + held)
        drop(workspace, "bonds.csv", "portfolio,isin,notional\nfirm/bonds,XS6,5000000\n")

    return explained(tmp_path_factory.mktemp("explain"), files, trade)


def test_the_parts_add_up_to_the_change_in_every_stored_forecast(mixed):
    workspace, found = mixed
    rows = query(
        workspace,
        """SELECT c.*, b.var - a.var AS change FROM var_changes c
           JOIN forecasts a USING (portfolio, model, horizon_days, level)
           JOIN forecasts b USING (portfolio, model, horizon_days, level)
           WHERE a.as_of = c.date_from AND b.as_of = c.as_of AND c.date_from = ?""",
        FIRST,
    )
    assert len(rows) == 4 * 4 * 2 * 3
    assert rows[list(CAUSES)].sum(axis=1).tolist() == pytest.approx(rows["change"].tolist())
    assert (rows.query("model in ('hs', 'ewma')")["recalibration"] == 0).all()
    assert (rows.query("model in ('fhs', 'mag')")["recalibration"] != 0).all()
    assert (rows.query("portfolio == 'still' and horizon_days == 1 and model != 'mag'")["positions"] == 0).all()
    assert (rows.query("portfolio == 'firm/cds'")["time_and_rates"] < 0).all()
    assert found.problems == [f"new is not explained: it has no like forecast on {FIRST}."]


def test_it_verifies_and_is_reported_beside_another_span(mixed):
    workspace, found = mixed
    run_days(workspace, "2021-09-29", only=["simulate"])
    done = CliRunner().invoke(app, ["explain", "--from", "2021-09-29", "--to", str(LAST), "-w", str(workspace.root)])
    assert done.exit_code == 0, done.stderr
    sql = "SELECT var FROM forecasts WHERE as_of = ? AND official AND horizon_days = 1 AND level = 0.99"
    assert all(f"{var:,.0f}\n" in done.stdout for var in query(workspace, sql, LAST)["var"])
    checked = verify_run(workspace, found.run_id)
    assert (checked.rows, checked.differences) == (97, [])
    text = publish(workspace, "var-change", LAST)[0].read_text()
    for words in (f"Since {FIRST}", "Since 2021-09-29", "new is not explained"):
        assert words in text


def test_bad_dates_are_refused(mixed):
    workspace, _ = mixed
    with pytest.raises(InputError, match="earlier date first"):
        explain(workspace, LAST, FIRST)
    with pytest.raises(InputError, match="No forecast is stored for 2021-09-20"):
        explain(workspace, date(2021, 9, 20), LAST)
    with pytest.raises(NothingToReportError, match="spreadrisk explain"):
        publish(workspace, "var-change", FIRST)


def test_a_recomputed_forecast_is_flagged_and_one_that_cannot_be_reproduced_is_refused(tmp_path):
    files = {"quotes.csv": repeating(), "held.csv": POSITIONS + book(names=["ALFA"])}
    workspace, _ = explained(tmp_path, files, models=HS)
    run_days(configure(tmp_path, models=HS, market={"recovery": 0.2}), FIRST, only=["simulate"])
    assert "have been recomputed since" in publish(workspace, "var-change", None)[0].read_text()
    with Warehouse.of(workspace).writing() as connection:
        connection.execute("UPDATE store.forecasts SET var = 1.01 * var")
    with pytest.raises(SpreadriskError, match="cannot be reproduced"):
        explain(workspace, FIRST, LAST)


def test_a_default_intensity_models_forecasts_are_passed_over(mixed, tmp_path):
    shutil.copytree(mixed[0].root, tmp_path, dirs_exist_ok=True)
    warehouse = Warehouse.of(Workspace.open(tmp_path))
    with warehouse.writing() as connection:  # In place of their estimation, which is slow.
        connection.execute("DELETE FROM store.forecasts WHERE model NOT IN ('hs', 'ewma')")
        connection.execute("UPDATE store.forecasts SET model = 'cir' WHERE model = 'ewma'")
    frames = explained_rows(warehouse, FIRST, LAST)
    assert set(frames["var_changes"]["model"]) == {"hs"}
    assert frames["notices"].set_index("name")["severity"]["cir"] == "info"
