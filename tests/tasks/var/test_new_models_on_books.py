"""`factor_fhs` and the rivals as ordinary models of the nightly run."""

import numpy as np
import pandas as pd
import pytest
from bond_books import underlyings
from scipy.signal import lfilter
from workspaces import POSITIONS, book, make_workspace, query, run_days, synthetic_quotes

from spreadrisk.tasks.operations.init import create_workspace

BONDS = "portfolio,isin,notional,side\nlong,XS0,1000000,long\npair,XS1,500000,long\npair,XS6,500000,short\n"
CDS = {"quotes.csv": synthetic_quotes(), "cds.csv": POSITIONS + book()}


def test_a_new_workspace_takes_the_factor_model_and_old_settings_keep_theirs(tmp_path):
    assert create_workspace(tmp_path / "new").settings.models.official == "factor_fhs"
    assert make_workspace(tmp_path / "old").settings.models.official == "fhs"


@pytest.mark.parametrize("others", [{}, CDS], ids=["bonds alone", "beside CDS"])
def test_on_returns_without_dynamics_they_are_near_historical_simulation(tmp_path, others):
    files = {"iboxx.csv": underlyings(), "bonds.csv": BONDS} | others
    models = {"run": ["hs", "factor_fhs", "random_walk", "ajd"], "official": "factor_fhs"}
    workspace = make_workspace(tmp_path, files, models=models, forecast={"levels": [0.9], "horizons_days": [1]})
    assert not run_days(workspace, "2021-09-30", only=["simulate"]).problems
    var = query(workspace, "FROM forecasts").pivot(index="portfolio", columns="model", values="var")
    assert var.shape == (2 + bool(others), 4)
    ratios = var.div(var["hs"], axis=0)
    # The rivals move a bond in step with its index, and so see too little risk in a hedged pair.
    assert ratios["factor_fhs"].between(0.6, 1.6).all(), ratios
    assert ratios.drop("pair").stack().between(0.4, 1.6).all(), ratios


def test_a_negative_var_is_warned_of(tmp_path):
    """Quotes that follow the day before closely, and then jump."""
    days, rng = pd.bdate_range("2021-01-04", "2021-09-30"), np.random.default_rng(0)
    moves = lfilter([1], [1, -0.8], np.append(0.003 * rng.standard_normal(len(days) - 1), 0.05))
    quotes = pd.DataFrame({"date": days, "name": "ALFA", "tenor": "5Y", "spread_bp": 100 * np.exp(moves.cumsum())})
    positions = POSITIONS + book("bought", ["ALFA"], "buy") + book("sold", ["ALFA"])
    models = {"run": ["factor_fhs"], "official": "factor_fhs", "factor_market_weights": [0.02, 0.02]}
    workspace = make_workspace(tmp_path, {"quotes.csv": quotes, "cds.csv": positions}, models=models)
    run_days(workspace, "2021-09-30", only=["simulate"])
    warned = query(workspace, "SELECT DISTINCT portfolio FROM notices WHERE kind = 'negative_var'")
    assert warned["portfolio"].tolist() == ["bought"]


def test_a_run_that_ends_on_a_weekend_gives_fridays_var_and_says_what_was_never_run(tmp_path):
    workspace = make_workspace(tmp_path, CDS, models={"run": ["hs"], "official": "hs"})
    run_days(workspace, "2021-09-01", only=["backtest"])
    (line,) = run_days(workspace, "2021-09-24", "2021-09-25", only=["backtest"]).headlines
    # The 16 weekdays from 2 to 23 September have no P&L, and the 24th has no forecast from the day before.
    assert line.endswith("of which 17 are days without data or never run")
