from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from spreadrisk.pricing.cds import price_cds
from spreadrisk.pricing.discount import flat_curve
from spreadrisk.pricing.revaluation import CdsPricer
from spreadrisk.pricing.schedule import standard_maturity

TODAY = date(2008, 9, 15)
RATES = flat_curve(3.0)
TENORS = ("6M", "1Y", "2Y", "3Y", "4Y", "5Y", "7Y", "10Y", "15Y", "20Y", "30Y")
FIVE_YEARS = standard_maturity(TODAY, "5Y")
ROUNDING = 1e-13  # Of the notional: what exact pricing itself leaves when it subtracts two values.
curves = pytest.mark.parametrize("tenors", [("5Y",), ("1Y", "3Y", "5Y", "10Y")], ids=["one pillar", "four pillars"])


def contract(tenors, spread_bp=200.0, recovery=0.4, maturity=FIVE_YEARS, pricer=None):
    pillars = tuple(standard_maturity(TODAY, tenor) for tenor in tenors)
    pricer = pricer or CdsPricer(TODAY, RATES)
    return pricer.contract(pillars, np.full(len(tenors), spread_bp), recovery, maturity, 100.0)


@settings(max_examples=300)
@given(
    day=st.dates(date(2005, 1, 1), date(2030, 1, 1)),
    rate_pct=st.floats(-1, 12),
    tenors=st.sets(st.sampled_from(TENORS), min_size=1),
    log_spread_bp=st.floats(0, 10),
    recovery=st.floats(0, 0.99),
    life=st.integers(1, 10) | st.integers(1, 12_000),
    coupon_bp=st.sampled_from([None, 25.0, 100.0, 500.0]),
    seed=st.integers(0, 1000),
)
def test_fast_changes_are_within_a_thousandth_of_exact(
    day, rate_pct, tenors, log_spread_bp, recovery, life, coupon_bp, seed
):
    rng = np.random.default_rng(seed)
    pillars = tuple(sorted(standard_maturity(day, tenor) for tenor in tenors))
    spreads_bp = np.exp(log_spread_bp + rng.normal(0, 0.2, len(pillars)).cumsum())
    cds = CdsPricer(day, flat_curve(rate_pct)).contract(pillars, spreads_bp, recovery, day + timedelta(life), coupon_bp)
    sizes = np.repeat([1e-7, 1e-3, 0.1, 1.0, 20.0], 10)
    moves = sizes * (rng.normal(size=50) + 0.3 * rng.normal(size=(len(pillars), 50)))
    np.testing.assert_allclose(cds.changes(moves), cds.exact_changes(moves), rtol=1e-3, atol=ROUNDING)


@curves
def test_exact_changes_are_the_difference_of_two_prices(tenors):
    pillars, moves = tuple(standard_maturity(TODAY, tenor) for tenor in tenors), np.linspace(0.3, 0.1, len(tenors))
    cds = contract(tenors)
    shocked = price_cds(TODAY, RATES, pillars, 200.0 * np.exp(moves), 0.4, FIVE_YEARS, 100.0)
    assert cds.exact_changes(moves[:, None]) == pytest.approx([shocked.value - cds.value], abs=ROUNDING)


@curves
@pytest.mark.parametrize("spread_bp", [0.0, 200.0, 16_000.0, 1e7])
def test_no_move_is_exactly_no_change(tenors, spread_bp):
    cds, moves = contract(tenors, spread_bp), np.tile([0.0, 1.0, 0.0], (len(tenors), 1))
    assert not cds.changes(moves)[::2].any()
    assert not cds.exact_changes(moves)[::2].any()


@curves
@pytest.mark.parametrize("recovery", [0.0, 0.4, 0.999999])
def test_wild_moves_stop_at_the_bounds(tenors, recovery):
    cds = contract(tenors, recovery=recovery)
    moves = np.tile([-np.inf, -1e300, -50.0, 50.0, 1e300, np.inf], (len(tenors), 1))
    changes = cds.changes(moves)
    assert len(set(changes[:3])) == len(set(changes[3:])) == 1
    assert (cds.value + changes >= -0.01 * 5.2).all()  # Every coupon paid, and no protection.
    assert (cds.value + changes <= 1 - recovery).all()
    np.testing.assert_allclose(changes, cds.exact_changes(moves), rtol=1e-3, atol=ROUNDING)


@curves
def test_a_scenario_does_not_depend_on_what_else_was_priced(tenors):
    moves = np.random.default_rng(1).standard_t(3, (len(tenors), 37))
    alone = [contract(tenors).changes(moves[:, [scenario]])[0] for scenario in range(37)]
    used = CdsPricer(TODAY, RATES)
    contract(tenors, 30.0, 0.1, date(2030, 1, 1), used).changes(moves)
    contract(tenors, 900.0, 0.25, pricer=used).changes(3 * moves)
    assert contract(tenors, pricer=used).changes(moves).tolist() == alone
    assert contract(tenors, pricer=used).changes(moves[:, ::-1]).tolist() == alone[::-1]


@curves
def test_single_precision_moves_are_priced_in_double(tenors):
    cds, moves = contract(tenors), np.random.default_rng(2).normal(0, 0.1, (len(tenors), 20)).astype(np.float32)
    assert cds.changes(moves).tolist() == cds.changes(moves.astype(np.float64)).tolist()


def test_pillars_beyond_the_maturity_do_not_matter():
    cds = contract(("3Y", "5Y", "10Y"))
    assert cds.changes(np.array([[0.0], [0.0], [2.0]])) == 0.0
    assert cds.value == contract(("3Y", "5Y")).value


@curves
def test_no_scenarios_give_no_changes_and_bad_ones_are_refused(tenors):
    cds = contract(tenors)
    for revalue in (cds.changes, cds.exact_changes):
        assert revalue(np.empty((len(tenors), 0))).shape == (0,)
        with pytest.raises(ValueError, match="not a number"):
            revalue(np.tile([0.1, np.nan], (len(tenors), 1)))
        with pytest.raises(ValueError, match="shape"):
            revalue(np.zeros((len(tenors) + 1, 3)))
