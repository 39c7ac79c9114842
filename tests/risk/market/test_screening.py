"""Changes of unit and frozen quotes. What is set aside must give the figures of a file that never had it."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from markets import market_of, panel_of

from spreadrisk.models.window import LONE_MOVE, market_mean
from spreadrisk.risk.market.screening import screen
from spreadrisk.schemas.settings.ingest import FileMapping, IngestSettings
from spreadrisk.schemas.settings.risk import MarketSettings
from spreadrisk.sources.reading import read_file

DAYS = 120


def walks(seed=0, names="ABCDEF"):
    steps = np.random.default_rng(seed).normal(0, 0.02, (len(names), DAYS))
    return dict(zip(names, 100 * np.exp(steps.cumsum(axis=1)), strict=True))


def believed(quotes, name="A", days=DAYS, **settings):
    panel = market_of({key: series[:days] for key, series in quotes.items()}, market=settings).panel
    return panel.spreads_bp[:, [factor.curve.name for factor in panel.factors].index(name)]


def unused(quotes, **options):
    return np.flatnonzero(np.isnan(believed(quotes, **options))).tolist()


@given(st.integers(0, 99), st.integers(1, DAYS - 1), st.sampled_from([10, 100, 1e4, 0.1, 0.01]))
def test_one_slipped_quote_is_a_missing_one(seed, day, slip):
    quotes = walks(seed)
    quotes["A"][day] *= slip
    assert unused(quotes) == [day]
    assert unused(quotes, days=day + 1) == [day]


def test_a_level_that_later_quotes_confirm_is_used_but_its_step_is_no_move():
    quotes = walks()
    true_moves = np.diff(np.log(quotes["A"]))
    quotes["A"][100:] *= 100
    assert unused(quotes, days=102) == [100, 101]
    used = believed(quotes, days=103)
    assert used[100:].tolist() == quotes["A"][100:103].tolist()
    assert np.diff(np.log(used)) == pytest.approx(np.where(np.arange(102) == 99, 0, true_moves[:102]))


def test_a_feed_that_returns_to_its_unit_is_believed_at_once():
    quotes = walks()
    quotes["A"][100:110] /= 100
    assert unused(quotes, days=111) == list(range(100, 110))
    assert believed(quotes)[:100].tolist() == quotes["A"][:100].tolist()


def test_neither_a_carried_typo_nor_a_whole_file_in_another_unit_confirms_itself():
    quotes = walks()
    quotes["A"][110:] = 100 * quotes["A"][110]
    assert unused(quotes) == list(range(110, DAYS))
    in_percent = {name: np.r_[series[:110], series[110:] / 100] for name, series in walks().items()}
    assert unused(in_percent) == list(range(110, DAYS))


def test_one_tenor_does_not_confirm_itself_against_its_curve_nor_begin_far_from_it():
    quotes = walks()
    quotes["A", "3Y"] = np.r_[0.8 * quotes["A"][:30], 8 * quotes["A"][30:]]
    quotes["B", "3Y"] = np.r_[np.full(100, np.nan), 80 * quotes["B"][100:]]
    panel = market_of(quotes).panel
    kept = {(f.curve.name, f.tenor): days for f, days in zip(panel.factors, panel.quoted.sum(axis=0), strict=True)}
    assert (kept["A", "3Y"], kept["A", "5Y"], kept["B", "5Y"]) == (30, DAYS, DAYS)
    assert ("B", "3Y") not in kept


def test_a_tenfold_slip_after_a_long_gap_is_held_out():
    quotes = walks()
    quotes["A"][20:-1], quotes["A"][-1] = np.nan, 10.5 * quotes["A"][19]
    assert unused(quotes)[-1] == DAYS - 1


def test_a_frozen_quote_is_missing_from_the_day_that_is_known_and_not_before():
    quotes = walks()
    quotes["A"][60:100] = quotes["A"][60]
    assert unused(quotes, days=70) == []
    assert unused(quotes, days=71) == list(range(61, 71))
    assert unused(quotes) == list(range(61, 100))
    assert unused(quotes, frozen_days=0) == []


def test_a_flat_quote_is_not_frozen_while_no_market_moves():
    quotes = walks(names="ABC")
    quotes["A"][60:] = quotes["A"][60]
    assert unused(quotes) == []
    assert unused(quotes, index="B") == list(range(61, DAYS))


def test_an_illiquid_name_keeps_flat_runs_that_would_freeze_a_liquid_one():
    quotes = walks()
    quotes["A"] = np.repeat(quotes["A"][::4], 4)
    quotes["A"][96:] = quotes["A"][96]
    assert unused(quotes) == []


@given(st.lists(st.one_of(st.floats(-1, 1), st.just(np.nan)), min_size=1, max_size=7))
def test_the_market_mean_agrees_with_its_plain_twin(changes):
    kept = sorted(change for change in changes if not np.isnan(change))
    if len(kept) >= 3 and kept[-1] - kept[-2] > max(LONE_MOVE, kept[-2] - kept[0]):
        kept.pop()
    elif len(kept) >= 3 and kept[1] - kept[0] > max(LONE_MOVE, kept[-1] - kept[1]):
        kept.pop(0)
    assert market_mean(np.array([changes]))[0] == pytest.approx(np.mean(kept) if kept else np.nan, nan_ok=True)


def real_panel(real_data, *files):
    rows = pd.concat(
        read_file(real_data / file, FileMapping(), IngestSettings(), file).tables["quotes"] for file in files
    )
    wide = rows.astype({"name": str, "tenor": str}).pivot(index="date", columns=["name", "tenor"], values="spread_bp")
    return panel_of(dict(wide.reindex(pd.bdate_range(wide.index[0], wide.index[-1])).items()))


def test_true_jumps_stay_in(real_data):
    """AIG's rescue, and Delta's bankruptcy and emergence. Delta's 6M quote alternates tenfold in 2007, and is wrong."""
    panel = real_panel(real_data, "first-run/cds_quotes.csv", "cds/markit_DAL.csv")
    doubted = screen(panel, MarketSettings()).doubted
    assert {(f.curve.name, f.tenor) for f, ever in zip(panel.factors, doubted.any(axis=0), strict=True) if ever} == {
        ("DAL", "6M")
    }
    assert np.nanmax(panel.spreads_bp[doubted]) == 650


def test_an_illiquid_real_name_keeps_most_of_its_quotes_beside_a_moving_market(real_data):
    panel = real_panel(real_data, "first-run/cds_quotes.csv", "cds/markit_CL.csv")
    column = [(factor.curve.name, factor.tenor) for factor in panel.factors].index(("CL", "5Y"))
    beside_peers = panel.quoted[:, column] & (panel.quoted.sum(axis=1) > 30)
    assert screen(panel, MarketSettings()).panel.quoted[beside_peers, column].mean() > 0.9
