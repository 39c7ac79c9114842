import math
from datetime import date, timedelta

import numpy as np
import pytest
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

from spreadrisk.pricing.cds import bootstrap, price_cds
from spreadrisk.pricing.discount import build_curve, flat_curve
from spreadrisk.pricing.kernels import MAX_HAZARD
from spreadrisk.pricing.schedule import standard_maturity

TODAY = date(2014, 4, 15)
RATES = flat_curve(3.0)
ONE_IN_TEN_MILLION = 1e-7
days = st.dates(date(2005, 1, 1), date(2030, 1, 1))


def pillars_of(day, *tenors):
    return tuple(standard_maturity(day, tenor) for tenor in tenors)


def quantlib_swap(today, maturity, coupon):
    terms = ql.Period("3M"), ql.WeekendsOnly(), ql.Following, ql.Unadjusted, ql.DateGeneration.CDS, False
    schedule = ql.Schedule(today, ql.Date.from_date(maturity), *terms)
    accrual = ql.Following, ql.Actual360(), True, True, today, ql.FaceValueClaim(), ql.Actual360(True), True, today
    return ql.CreditDefaultSwap(ql.Protection.Buyer, 1.0, coupon, schedule, *accrual)


def quantlib_priced(today, discount, pillars, spreads_bp, recovery, swap):
    """Gives `swap` QuantLib's ISDA engine, on hazard rates at which that engine reprices the quotes."""
    dates = [today + round(365 * time) for time in discount.times]
    rates = ql.DiscountCurve(dates, np.exp(discount.log_discounts).tolist(), ql.Actual365Fixed())
    rates.enableExtrapolation()
    hazards = []

    def engine(levels):
        nodes = [today, *map(ql.Date.from_date, pillars[: len(levels)])]
        credit = ql.HazardRateCurve(nodes, [levels[0], *levels], ql.Actual365Fixed())
        credit.enableExtrapolation()
        return ql.IsdaCdsEngine(
            ql.DefaultProbabilityTermStructureHandle(credit), recovery, ql.YieldTermStructureHandle(rates)
        )

    def value(hazard, quoted):
        quoted.setPricingEngine(engine([*hazards, hazard]))
        return quoted.NPV()

    for pillar, spread_bp in zip(pillars, spreads_bp, strict=True):
        hazards.append(brentq(value, 1e-9, 10.0, args=(quantlib_swap(today, pillar, spread_bp / 1e4),), xtol=1e-14))
    swap.setPricingEngine(engine(hazards))
    return swap


@pytest.mark.parametrize("day", [date(2008, 9, 15), date(2009, 6, 19), date(2010, 3, 19), date(2016, 9, 20)])
@pytest.mark.parametrize("tenor", ["6M", "4Y", "5Y", "12Y"])
@pytest.mark.parametrize(
    "spreads_bp",
    [(20, 55, 90, 130), (900, 700, 600, 540), (6000, 5200, 4950, 4850)],
    ids=["up", "inverted", "distressed"],
)
def test_curves_match_quantlib(quantlib_today, day, tenor, spreads_bp):
    today = quantlib_today(day)
    discount = build_curve(day, "USD", ["6M", "2Y", "7Y", "30Y"], [-0.4, 1.0, 3.0, 4.0], ["zero"] * 4)
    pillars, maturity = pillars_of(day, "1Y", "3Y", "5Y", "10Y"), standard_maturity(day, tenor)
    cds = price_cds(day, discount, pillars, spreads_bp, 0.4, maturity, 500.0)
    oracle = quantlib_priced(today, discount, pillars, spreads_bp, 0.4, quantlib_swap(today, maturity, 0.05))
    bumped = quantlib_priced(today, discount, pillars, np.add(spreads_bp, 1), 0.4, quantlib_swap(today, maturity, 0.05))
    assert not cds.repaired
    assert cds.value == pytest.approx(oracle.NPV(), abs=ONE_IN_TEN_MILLION)
    assert cds.cs01 == pytest.approx(bumped.NPV() - oracle.NPV(), abs=ONE_IN_TEN_MILLION)
    assert cds.accrued == pytest.approx(oracle.accrualRebate().amount(), abs=1e-12)
    assert cds.par_spread_bp == pytest.approx(1e4 * oracle.fairSpread(), abs=0.01)


def test_a_quote_of_16000_bp_matches_quantlib(quantlib_today):
    today, (end,) = quantlib_today(TODAY), pillars_of(TODAY, "5Y")
    cds = price_cds(TODAY, RATES, (end,), [16_000.0], 0.4, end, 500.0)
    oracle = quantlib_priced(today, RATES, (end,), [16_000.0], 0.4, quantlib_swap(today, end, 0.05))
    assert cds.hazard_curve.hazard_rates[0] > 2.5
    assert cds.value == pytest.approx(oracle.NPV(), abs=ONE_IN_TEN_MILLION)


@given(
    days, st.lists(st.integers(1, 4000), min_size=1, max_size=5, unique=True), st.floats(1, 16_000), st.floats(0, 0.8)
)
def test_a_flat_curve_reprices_its_quotes_on_any_dates(day, offsets, spread_bp, recovery):
    pillars = tuple(day + timedelta(offset) for offset in sorted(offsets))
    for pillar in pillars:
        cds = price_cds(day, RATES, pillars, [spread_bp] * len(pillars), recovery, pillar, None)
        assert (cds.value, cds.coupon_bp) == (0.0, cds.par_spread_bp)
        assert cds.par_spread_bp == pytest.approx(spread_bp, rel=1e-8)


def test_contracts_that_end_within_days_are_sound_across_coupon_dates():
    for day in (start + timedelta(n) for start in (date(2009, 6, 14), date(2011, 9, 14)) for n in range(12)):
        for life in range(1, 9):
            end = day + timedelta(life)
            cds = price_cds(day, flat_curve(0.0), (end,), [300.0], 0.4, end, 100.0)
            # Without interest, the buyer saves 200 bp for each day left, but for the slight chance of default.
            assert cds.value == pytest.approx(0.02 * life / 360, rel=1e-3)


def test_survival_follows_the_hazard_rates():
    curve = bootstrap(TODAY, RATES, (TODAY + timedelta(365), TODAY + timedelta(730)), [100.0, 200.0], 0.4)
    first, second = curve.hazard_rates
    assert first == pytest.approx(0.01 / 0.6 * 365 / 360, rel=0.01)  # The credit triangle.
    assert curve.survival([0.0, 0.5, 3.0]) == pytest.approx([1, math.exp(-first / 2), math.exp(-first - 2 * second)])


def test_a_pillar_that_needs_a_negative_hazard_gets_zero_and_later_ones_still_fit():
    curve = bootstrap(TODAY, RATES, pillars_of(TODAY, "1Y", "2Y", "10Y"), [1000.0, 200.0, 400.0], 0.4)
    assert curve.repaired == (False, True, False)
    assert curve.hazard_rates[1] == 0.0
    assert curve.fitted_spreads_bp[1] > 200.0
    assert curve.fitted_spreads_bp[[0, 2]] == pytest.approx([1000.0, 400.0])


def test_a_pillar_out_of_reach_gets_the_cap():
    pillars = pillars_of(TODAY, "5Y", "10Y")
    curve = bootstrap(TODAY, RATES, pillars, [100.0, 9000.0], 0.4)
    assert curve.repaired == (False, True)
    assert curve.hazard_rates[1] == MAX_HAZARD
    cds = price_cds(TODAY, RATES, pillars, [100.0, 9000.0], 0.4, pillars[1], None)
    assert cds.par_spread_bp == pytest.approx(curve.fitted_spreads_bp[1])
    assert not price_cds(TODAY, RATES, pillars, [100.0, 9000.0], 0.4, pillars[0], None).repaired


def test_value_is_continuous_through_both_repairs():
    pillars = pillars_of(TODAY, "1Y", "2Y")
    cds = price_cds(TODAY, RATES, pillars, [1000.0, 1000.0], 0.4, pillars[1], 100.0)
    moves = np.linspace(-2.0, 3.0, 5001)
    steps = np.diff(cds.exact_changes(np.stack([np.zeros_like(moves), moves])))
    assert steps[0] == steps[-1] == 0.0
    assert 0.0 <= steps.min() <= steps.max() < 0.001  # No steeper than the whole notional per unit of log spread.


@pytest.mark.parametrize(("quoted_bp", "used_bp"), [(0.0, 0.01), (1e9, 100_000.0)])
def test_a_quote_beyond_the_bounds_is_moved_to_them_and_flagged(quoted_bp, used_bp):
    pillars = pillars_of(TODAY, "5Y")
    cds = price_cds(TODAY, RATES, pillars, [quoted_bp], 0.4, pillars[0], 100.0)
    assert cds.repaired
    assert cds.par_spread_bp == pytest.approx(used_bp)


def test_jump_to_default_is_the_payout_less_the_value_given_up():
    pillars = pillars_of(TODAY, "5Y")
    at_par, in_the_money = (price_cds(TODAY, RATES, pillars, [800.0], 0.4, pillars[0], c) for c in (None, 100.0))
    assert at_par.jump_to_default(0.1) == pytest.approx(0.9)
    assert in_the_money.jump_to_default(0.1) == pytest.approx(0.9 - 0.07 * in_the_money.risky_annuity)
    with pytest.raises(ValueError, match="recovery"):
        at_par.jump_to_default(40.0)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"pillars": ()}, "pillars"),
        ({"pillars": (TODAY,)}, "pillars"),
        ({"pillars": (date(2019, 6, 20),) * 2}, "distinct"),
        ({"spreads_bp": [1.0, 2.0]}, "one spread for each"),
        ({"spreads_bp": [math.nan]}, "finite"),
        ({"spreads_bp": [-1.0]}, "negative"),
        ({"recovery": 1.0}, "recovery"),
        ({"maturity": TODAY}, "no value left"),
        ({"coupon_bp": math.nan}, "coupon"),
    ],
)
def test_bad_terms_are_refused(change, message):
    end = date(2019, 6, 20)
    terms = {"pillars": (end,), "spreads_bp": [100.0], "recovery": 0.4, "maturity": end, "coupon_bp": 100.0}
    with pytest.raises(ValueError, match=message):
        price_cds(TODAY, RATES, **(terms | change))
