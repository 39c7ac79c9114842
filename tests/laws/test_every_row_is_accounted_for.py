"""Laws 7 and 8: no row goes unnamed, and a forecast is judged on the book that it was made for."""

from dataclasses import replace

import numpy as np
import pytest
from law_books import (
    DAY,
    DAYS,
    DESKS,
    SEEDS,
    cds,
    differences,
    figures_of,
    generated_book,
    generated_figures,
    generated_market,
    generated_pnl,
)


def blotter(seed):
    """The seed's book, with trade and termination dates around the day, some of them blank."""
    rng = np.random.default_rng([seed, 3])
    dates = [None, *(np.datetime64(DAY) + np.arange(-4, 3)).tolist()]
    trades = []
    for position in generated_book(seed):
        begins, ends = (dates[place] for place in rng.integers(len(dates), size=2))
        ends = None if begins and ends and ends < begins else ends
        trades.append(position._replace(trade_date=begins, termination_date=ends))
    return trades


@pytest.mark.parametrize("seed", SEEDS)
def test_a_blotter_gives_the_figures_of_the_trades_that_have_begun_and_not_ended(seed):
    trades, market = blotter(seed), generated_market(seed)
    not_begun = [trade for trade in trades if trade.trade_date and trade.trade_date > DAY]
    ended = [trade for trade in trades if trade.termination_date and trade.termination_date <= DAY]
    held = [trade for trade in trades if trade not in not_begun + ended]
    assert min(len(not_begun), len(ended), len(held)) > 2
    stages = "simulate", "stress", "integrated", "capital_measures"
    found = figures_of(market, trades, stages=stages)
    assert sorted(found.tables["valuations"]["position_id"]) == sorted(trade.position_id for trade in held)
    plain = [trade._replace(trade_date=None, termination_date=None) for trade in held]
    assert not differences(found.amounts, figures_of(market, plain, stages=stages).amounts)


def test_a_desk_whose_trades_have_all_ended_has_no_risk_in_any_stage():
    ended = cds("gone", "BANK", termination_date=DAYS[-20].item())
    figures = figures_of(generated_market(SEEDS[0]), [*generated_book(SEEDS[0]), ended])
    assert {measure for measure, *_ in figures.of("gone")} >= {"var", "pnl", "stress", "capital"}
    assert not any(figures.of("gone").values())
    assert figures.rows("notices", severity="error", portfolio="gone").empty


@pytest.mark.parametrize("seed", SEEDS)
def test_a_position_an_event_or_a_pnl_that_matches_nothing_is_named(seed):
    market = generated_market(seed)
    event = {"date": DAYS[-2].item(), "name": "Telecom", "event": "default", "recovery": 0.1, "successor": None}
    misspelt = {"date": DAY, "portfolio": DESKS[0].upper(), "pnl": 1.0, "currency": "USD"}
    unquoted = cds("other", "BANK")._replace(name="NOBODY")
    figures = figures_of(
        replace(market, credit_events=[*market.credit_events, event]),
        [*generated_book(seed), unquoted],
        actual_pnl=[*generated_pnl(seed), misspelt],
        stages=("simulate", "pnl"),
    )
    for kind, words in [
        ("portfolio_failed", "NOBODY has no quote"),
        ("event_unmatched", "Did you mean TELECOM?"),
        ("actual_pnl_unmatched", f"Did you mean {DESKS[0]}?"),
    ]:
        (message,) = figures.rows("notices", kind=kind)["message"]
        assert words in message
        assert generated_figures(seed).rows("notices", kind=kind).empty


@pytest.mark.parametrize("seed", SEEDS)
def test_trades_of_the_day_reach_only_the_actual_pnl(seed):
    other_book = [position._replace(date=DAY) for position in generated_book(seed + 10)]
    ending = [position._replace(termination_date=DAY) for position in generated_book(seed)]
    expected = {key: amount for key, amount in generated_figures(seed).amounts.items() if key.measure.endswith("pnl")}
    for positions in ([*generated_book(seed), *other_book], ending):
        found = figures_of(generated_market(seed), positions, stages=("pnl",), actual_pnl=generated_pnl(seed))
        assert not differences(found.amounts, expected)
