"""A new instrument reaches every measure through the interface alone. Each is set against the CDS that replicate it."""

import subprocess
import sys
from pathlib import Path

import pytest
from capital_books import TRANSITIONS
from workspaces import drop, query, small_workspace, synthetic_quotes, value

POSITIONS = """portfolio,position_id,instrument,name,side,notional,currency,maturity,coupon_bp
note,a,cln,ALFA,long,10000000,USD,5Y,100
sold,a,cds,ALFA,sell,10000000,USD,5Y,100
with_swap,a,cds,ALFA,sell,10000000,USD,5Y,100
with_swap,b,swap,SOFR,receive,50000000,USD,5Y,
index,a,pair,PAIR,sell,10000000,USD,5Y,
unseen,a,cds,PAIR,sell,10000000,USD,5Y,
hedged,a,pair,PAIR,sell,10000000,USD,5Y,
hedged,b,cds,ALFA,buy,5000000,USD,5Y,
hedged,c,cds,BRAVO,buy,5000000,USD,5Y,
mixed,a,cln,ALFA,long,10000000,USD,5Y,100
mixed,b,pair,PAIR,buy,20000000,USD,5Y,
mixed,c,swap,SOFR,pay,50000000,USD,5Y,
"""
SETTINGS = {
    "models": {"run": ["hs"], "official": "hs"},
    "capital": {"factor_shares": [0.2, 0.05, 0.1], "default_paths": 20_000, "year_days": 120},
    "integrated": {
        "dates": "all",
        "paths": 20_000,
        "degrees_of_freedom": 5,
        "default_rate_pct": {"A": 2.0, "BBB": 4.0},
        "volatility_pct": {"A": [40.0] * 5, "BBB": [40.0] * 5},
        "correlation": {"A": {"A": 0.2, "BBB": 0.1}, "BBB": {"BBB": 0.2}},
    },
    "stress": {"reverse_losses": {"sold": [200_000], "note": [200_000], "with_swap": [200_000]}},
    "stress_scenarios": [
        {"id": "alfa", "title": "ALFA fails", "shocks": [{"name": "ALFA", "default": True, "recovery": 0.25}]}
    ],
}
MEASURES = {
    "forecasts": ("horizon_days, level", "var, es"),
    "pnl": ("horizon_days", "hypothetical"),
    "theoretical_pnl": ("as_of", "pnl"),
    "stress_results": ("scenario", "loss"),
    "reverse_stresses": ("position_id", "stressed_bp, loss"),
}


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    quotes = synthetic_quotes(names=["ALFA", "BRAVO", "PAIR"])
    made = small_workspace(tmp_path_factory.mktemp("instruments"), quotes, POSITIONS, **SETTINGS)
    drop(made, "entities.csv", "name,kind,rating\nALFA,single_name,A\nBRAVO,single_name,BBB\nPAIR,index,BBB\n")
    drop(made, "transitions_1y.csv", TRANSITIONS)
    stages = ["simulate", "pnl", "stress", "integrated", "capital_measures"]
    script = Path(__file__).parents[2] / "support" / "new_instruments.py"
    done = subprocess.run([sys.executable, script, made.root, "2021-09-30", *stages], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return made


def figures(workspace, table, portfolio):
    key, columns = MEASURES[table]
    rows = query(workspace, f"SELECT {columns} FROM {table} WHERE portfolio = ? ORDER BY {key}", portfolio)
    assert len(rows)
    return rows.to_numpy()


def capital(workspace, portfolio):
    return dict(query(workspace, "SELECT measure, value FROM capital WHERE portfolio = ?", portfolio).to_numpy())


def stress(workspace, portfolio, scenario):
    return value(workspace, "SELECT loss FROM stress_results WHERE portfolio = ? AND scenario = ?", portfolio, scenario)


@pytest.mark.parametrize("table", MEASURES)
@pytest.mark.parametrize("portfolio", ["note", "with_swap"])
def test_a_note_has_the_spread_risk_of_sold_protection_and_a_swap_has_none(workspace, portfolio, table):
    assert figures(workspace, table, portfolio) == pytest.approx(figures(workspace, table, "sold"), rel=1e-9)


def test_a_note_is_worth_par_more_than_the_protection_sold(workspace):
    valued = query(workspace, "SELECT * FROM valuations WHERE position_id = 'a'").set_index("portfolio")
    note, sold = valued.loc["note"], valued.loc["sold"]
    assert note["value"] == pytest.approx(10_000_000 + sold["value"])
    assert note["cs01"] == pytest.approx(sold["cs01"])
    assert note["jump_to_default"] == pytest.approx(0.4 * 10_000_000 - note["value"])


def test_a_note_is_a_bond_to_solvency_and_the_same_risk_to_the_frtb(workspace):
    note, sold = capital(workspace, "note"), capital(workspace, "sold")
    assert note["solvency2_spread_bonds"] > 0 == note["solvency2_spread_derivatives"]
    assert sold["solvency2_spread_derivatives"] > 0 == sold["solvency2_spread_bonds"]
    for measure in ("frtb_sa_delta", "frtb_sa_drc", "frtb_ima_drc", "frtb_ima_es", "basel25_stressed_var", "margin"):
        assert note[measure] == pytest.approx(sold[measure])


def test_a_swap_takes_no_credit_capital(workspace):
    assert capital(workspace, "with_swap") == capital(workspace, "sold")


def test_an_index_moves_on_its_own_quotes_and_defaults_by_its_members(workspace):
    assert figures(workspace, "forecasts", "index") == pytest.approx(figures(workspace, "forecasts", "unseen"))
    assert stress(workspace, "unseen", "own_alfa") == 0
    assert stress(workspace, "index", "own_alfa") == pytest.approx(5_000_000 * (1 - 0.25))
    assert stress(workspace, "index", "largest_name_default") == pytest.approx(5_000_000 * (1 - 0.4))
    weights = 0.03 + 0.06  # MAR22.24, for A and BBB. The loss given default of senior debt is 75%.
    assert capital(workspace, "index")["frtb_sa_drc"] == pytest.approx(5_000_000 * 0.75 * weights)


def test_an_index_nets_against_its_members_in_default(workspace):
    assert stress(workspace, "hedged", "own_alfa") == pytest.approx(0, abs=1e-6)
    assert stress(workspace, "hedged", "largest_name_default") == pytest.approx(0, abs=1e-6)
    assert capital(workspace, "hedged")["frtb_sa_drc"] == pytest.approx(0, abs=1e-6)


def test_protection_on_an_index_hedges_a_note_on_a_member_over_the_year(workspace):
    """ALFA defaults in 2% of years, so the note alone loses its value less the recovery at 99.5%.

    Simulated losses are kept in single precision, whose step is 1 at ten million.
    """
    sql = "SELECT loss FROM loss_quantiles WHERE portfolio = ? AND component = 'default' AND level = 0.995"
    worth = value(workspace, "SELECT value FROM valuations WHERE portfolio = 'note'")
    assert value(workspace, sql, "note") == pytest.approx(worth - 0.4 * 10_000_000, abs=1)
    assert value(workspace, sql, "mixed") == pytest.approx(worth - 10_000_000, abs=1)
