import math
import pickle
from datetime import date

import numpy as np
import pytest
import QuantLib as ql

from spreadrisk.pricing.discount import build_curve, flat_curve

TODAY = date(2021, 1, 4)
TIMES = np.linspace(0.0, 35.0, 141)
BOND_BASIS = ql.Thirty360(ql.Thirty360.BondBasis)


def assert_matches_quantlib(curve, today, instruments):
    oracle = ql.PiecewiseLogLinearDiscount(today, instruments, ql.Actual365Fixed())
    assert curve.discount(TIMES) == pytest.approx([oracle.discount(float(t), True) for t in TIMES], abs=1e-9)


def test_flat_curve_compounds_continuously_and_survives_pickling():
    curve = pickle.loads(pickle.dumps(flat_curve(-0.5)))
    assert curve.discount(TIMES) == pytest.approx(np.exp(0.005 * TIMES))


def test_zero_rates_in_any_order_are_log_linear_with_a_flat_forward_beyond():
    curve = build_curve(TODAY, "SEK", ["2Y", "1Y"], [3.0, 1.0], ["zero", "zero"])
    assert curve.log_discount([0.5, 1.0, 1.5, 2.0, 3.0]) == pytest.approx([-0.005, -0.01, -0.035, -0.06, -0.11])


@pytest.mark.parametrize(("tenor", "days"), [("45D", 45), ("6W", 42), ("1M", 31)])
def test_a_bill_earns_simple_interest(tenor, days):
    curve = build_curve(TODAY, "USD", [tenor], [4.0], ["par"])
    assert curve.discount(days / 365) == pytest.approx(1 / (1 + 0.04 * days / 365), abs=1e-14)


@pytest.mark.parametrize("shift_pct", [0.0, -2.0])
def test_par_yields_match_quantlib(quantlib_today, shift_pct):
    today = quantlib_today(TODAY)
    yields = {"6M": 1.0, "9M": 1.1, "18M": 1.3, "5Y": 2.2, "30Y": 3.5}
    bonds = []
    for tenor, rate in yields.items():
        terms = ql.Period("6M"), ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted, ql.DateGeneration.Backward, False
        schedule = ql.Schedule(today, today + ql.Period(tenor), *terms)
        coupons, basis = [(rate + shift_pct) / 100], ql.ActualActual(ql.ActualActual.ISMA)
        bonds.append(ql.FixedRateBondHelper(ql.makeQuoteHandle(100.0), 0, 100.0, schedule, coupons, basis))
    curve = build_curve(TODAY, "USD", list(yields), [rate + shift_pct for rate in yields.values()], ["par"] * 5)
    assert_matches_quantlib(curve, today, bonds)


@pytest.mark.parametrize("day", [date(2009, 6, 19), date(2014, 4, 15), date(2021, 1, 27)])
@pytest.mark.parametrize(
    ("currency", "spot", "deposit_basis", "frequency", "fixed_basis", "shift_pct"),
    [
        ("USD", 2, ql.Actual360(), ql.Semiannual, BOND_BASIS, 0.0),
        ("EUR", 2, ql.Actual360(), ql.Annual, BOND_BASIS, -2.0),
        ("CHF", 2, ql.Actual360(), ql.Annual, BOND_BASIS, -3.0),
        ("JPY", 2, ql.Actual360(), ql.Semiannual, ql.ActualActual(ql.ActualActual.ISDA), -1.0),
        ("GBP", 0, ql.Actual365Fixed(), ql.Semiannual, ql.Actual365Fixed(), 3.0),
    ],
)
def test_deposits_and_swaps_match_quantlib(
    quantlib_today, day, currency, spot, deposit_basis, frequency, fixed_basis, shift_pct
):
    today, weekdays, roll = quantlib_today(day), ql.WeekendsOnly(), ql.ModifiedFollowing
    tenors, kinds = ["1M", "6M", "1Y", "2Y", "5Y", "30Y"], ["deposit"] * 3 + ["swap"] * 3
    rates = [rate + shift_pct for rate in (1.0, 1.2, 1.5, 1.6, 2.4, 3.5)]
    index = ql.IborIndex("floating", ql.Period("6M"), spot, ql.USDCurrency(), weekdays, roll, False, deposit_basis)
    instruments = [
        ql.DepositRateHelper(rate / 100, ql.Period(tenor), spot, weekdays, roll, False, deposit_basis)
        if kind == "deposit"
        else ql.SwapRateHelper(rate / 100, ql.Period(tenor), weekdays, frequency, roll, fixed_basis, index)
        for tenor, rate, kind in zip(tenors, rates, kinds, strict=True)
    ]
    assert_matches_quantlib(build_curve(day, currency, tenors, rates, kinds), today, instruments)


def test_one_par_yield_gives_a_flat_curve():
    curve = build_curve(TODAY, "USD", ["30Y"], [6.0], ["par"])
    # Half-years differ by a few days, so semi-annual compounding holds only to half a basis point.
    assert -curve.log_discount([1.0, 50.0]) / [1.0, 50.0] == pytest.approx(2 * math.log(1.03), abs=5e-5)


@pytest.mark.parametrize(
    ("currency", "tenors", "rates", "kinds", "message"),
    [
        ("USD", [], [], [], "at least one"),
        ("USD", ["1Y"], [1.0, 2.0], ["zero"], "one rate and one kind"),
        ("USD", ["1Y"], [math.nan], ["zero"], "must be from"),
        ("USD", ["1Y"], [450.0], ["zero"], "must be from"),
        ("USD", ["soon"], [1.0], ["zero"], "not a tenor"),
        ("USD", ["9999Y"], [1.0], ["zero"], "more than 100 years"),
        ("USD", ["1Y"], [1.0], ["future"], "not a kind"),
        ("SEK", ["2Y"], [1.0], ["swap"], "not SEK"),
        ("USD", ["12M", "1Y"], [1.0, 1.1], ["zero", "zero"], "both end on"),
        ("USD", ["20Y", "30Y"], [1.0, 40.0], ["par", "par"], "No positive discount factor"),
    ],
)
def test_a_curve_that_cannot_be_built_says_why(currency, tenors, rates, kinds, message):
    with pytest.raises(ValueError, match=message):
        build_curve(TODAY, currency, tenors, rates, kinds)
