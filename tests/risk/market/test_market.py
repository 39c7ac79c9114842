import numpy as np
import pytest
from markets import market_of, panel_of

from spreadrisk.risk.market.quality import check_quotes
from spreadrisk.risk.var.calibration_window import TooLittleHistoryError, modelled_market
from spreadrisk.schemas.settings.risk import MarketSettings, QualitySettings

GAP = np.nan


def marks(market):
    return {(f.curve.name, f.tenor): mark for f, mark in zip(market.panel.factors, market.marks_bp, strict=True)}


def walk(days, seed, start=100.0):
    return start * np.exp(np.random.default_rng(seed).normal(0, 0.02, days).cumsum())


def test_an_unquoted_name_moves_with_the_index_and_then_catches_up():
    quotes = {"A": [100, GAP, GAP, 170], "B": [50, 10, 10, 10], "IDX": [80, 88, 120, 120]}
    assert marks(market_of({name: row[:3] for name, row in quotes.items()}, "IDX"))["A", "5Y"] == pytest.approx(150)
    assert marks(market_of(quotes, "IDX"))["A", "5Y"] == 170


def test_without_an_index_it_moves_with_its_sector_or_else_the_panel():
    quotes = {"A": [100, GAP], "B": [10, 20], "C": [30, 60], "D": [40, 80], "E": [50, 50], "F": [70, 70], "G": [9, 9]}
    assert marks(market_of(quotes))["A", "5Y"] == pytest.approx(100 * 2**0.5)
    assert marks(market_of(quotes, sectors=dict.fromkeys("ABCD", "Energy")))["A", "5Y"] == pytest.approx(200)


def test_two_names_stand_in_for_neither_a_sector_nor_the_market():
    quotes = {"A": [100, GAP], "B": [10, 20], "C": [30, 60]}
    assert marks(market_of(quotes))["A", "5Y"] == 100
    quotes |= {"D": [50, 50], "E": [70, 70]}
    assert marks(market_of(quotes, sectors=dict.fromkeys("ABC", "Energy")))["A", "5Y"] == pytest.approx(100 * 2**0.5)


def test_a_name_that_moves_on_its_own_moves_no_proxy():
    quotes = {"A": [100, GAP], "B": [10, 40], "C": [30, 33], "D": [50, 55], "E": [70, 77]}
    assert marks(market_of(quotes))["A", "5Y"] == pytest.approx(110)


def test_a_names_own_proxy_comes_before_the_index():
    quotes = {"A": [100, GAP], "B": [10, 13], "IDX": [80, 160]}
    assert marks(market_of(quotes, "IDX", market={"proxies": {"A": "B"}}))["A", "5Y"] == pytest.approx(130)


def test_an_unquoted_tenor_moves_with_its_own_curve():
    quotes = {("A", "1Y"): [40, GAP], ("A", "5Y"): [100, 150], "IDX": [80, 80]}
    assert marks(market_of(quotes, "IDX"))["A", "1Y"] == pytest.approx(60)


def test_a_long_absence_is_not_replayed_as_one_days_move():
    market = market_of({"A": [100, *[GAP] * 30, 900], "IDX": np.linspace(80, 111, 32)}, "IDX")
    assert np.diff(market.replayed_levels(np.array([0])), axis=0)[-1, 0] == pytest.approx(np.log(111 / 110))


def test_a_window_holds_only_observed_one_day_returns():
    quotes = walk(300, 0)
    quotes[-3] = GAP
    returns = modelled_market(market_of({"A": quotes, "B": walk(300, 1)})).window.returns[:, 0]
    assert np.isnan(returns).nonzero()[0].tolist() == [296, 297]
    assert returns[-1] == pytest.approx(np.log(quotes[-1] / quotes[-2]))


def test_a_name_needs_250_days_and_a_thin_tenor_follows_its_neighbour():
    quotes = {("A", "1Y"): walk(300, 0), ("A", "5Y"): walk(300, 1), ("A", "7Y"): walk(300, 2)}
    quotes |= {"B": walk(300, 3), "C": walk(300, 4)}
    quotes["A", "7Y"][:200], quotes["B"][:50], quotes["C"][:51] = GAP, GAP, GAP
    modelled = modelled_market(market_of(quotes))
    assert dict(zip(modelled.window.labels, modelled.window.sufficient, strict=True)) == {
        "A 1Y": True,
        "A": True,
        "B": True,
        "C": False,
    }
    assert list(modelled.driver.values()) == [0, 1, 1, 2, 3]
    with pytest.raises(TooLittleHistoryError, match="250 trading days"):
        modelled_market(market_of({"A": walk(249, 0)}))


def findings(quotes):
    panel = panel_of(quotes)
    found = check_quotes(panel, np.ones(len(panel.days), dtype=bool), QualitySettings(), MarketSettings())
    return {(each.finding, each.name, int(panel.days.searchsorted(np.datetime64(each.date)))) for each in found}


def test_each_check_finds_its_own_defect_and_nothing_else():
    quotes = {name: walk(120, seed) for seed, name in enumerate("ABCDEF")}
    assert findings(quotes) == set()
    for series in quotes.values():
        series[100:] *= 1.8  # A move that all share is a market, not a defect.
        series[110] = GAP
    quotes["A"][40:60] = quotes["A"][40]
    quotes["B"][70:] *= 2
    quotes["C"][80:] /= 100
    quotes["D"][90] = GAP
    assert findings(quotes) == {
        ("stale_run", "A", 49),
        ("jump", "B", 70),
        ("unit_change", "C", 80),
        ("missing_names", "", 90),
        ("no_data", "", 110),
    }


def test_an_inverted_curve_is_flagged_only_when_it_is_impossible():
    assert findings({("A", "1Y"): [3000, 3000], ("A", "5Y"): [1500, 400]}) == {("impossible_curve", "A", 1)}


def test_a_new_tenor_in_another_unit_is_compared_with_its_curve():
    panel = panel_of({("A", "3Y"): [GAP, 8000], ("A", "5Y"): [100, 101]})
    found = check_quotes(panel, np.ones(2, dtype=bool), QualitySettings(), MarketSettings())
    assert [each.detail for each in found if each.finding == "unit_change"] == [
        "From the rest of its curve to 8000 bp, which looks like a change of unit"
    ]
