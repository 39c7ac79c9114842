"""Speed of CDS revaluation, beside QuantLib's ISDA engine.

QuantLib is timed on one repricing after a change of a flat hazard rate, with no bootstrap, while our figures include
one: the ratios favour QuantLib. Run as a script, it prints the fast method's worst errors instead.
"""

import itertools
from datetime import date
from functools import partial

import numpy as np
import QuantLib as ql
from measure import Row, best_seconds

from spreadrisk.pricing.discount import build_curve
from spreadrisk.pricing.revaluation import CdsPricer
from spreadrisk.pricing.schedule import standard_maturity

TODAY = date(2008, 9, 15)
SCENARIOS = 10_000
RATE_TENORS = ["1M", "3M", "6M", "1Y", "2Y", "3Y", "5Y", "7Y", "10Y", "20Y", "30Y"]
CURVES = [
    (["5Y"], "5Y"),
    (["1Y", "3Y", "5Y"], "5Y"),
    (["6M", "1Y", "2Y", "3Y", "4Y", "5Y", "7Y", "10Y", "15Y", "20Y", "30Y"], "5Y"),
    (["6M", "1Y", "2Y", "3Y", "4Y", "5Y", "7Y", "10Y", "15Y", "20Y", "30Y"], "30Y"),
]


def treasury_curve():
    return build_curve(TODAY, "USD", RATE_TENORS, np.linspace(1.0, 4.5, 11).tolist(), ["par"] * 11)


def quantlib_seconds(discount, maturity):
    today = ql.Settings.instance().evaluationDate = ql.Date.from_date(TODAY)
    dates = [today + round(365 * years) for years in discount.times]
    rates = ql.DiscountCurve(dates, np.exp(discount.log_discounts).tolist(), ql.Actual365Fixed())
    rates.enableExtrapolation()
    hazard = ql.SimpleQuote(0.02)
    credit = ql.DefaultProbabilityTermStructureHandle(
        ql.FlatHazardRate(today, ql.QuoteHandle(hazard), ql.Actual365Fixed())
    )
    terms = ql.Period("3M"), ql.WeekendsOnly(), ql.Following, ql.Unadjusted, ql.DateGeneration.CDS, False
    schedule = ql.Schedule(today, ql.Date.from_date(maturity), *terms)
    swap = ql.CreditDefaultSwap(ql.Protection.Buyer, 1.0, 0.01, schedule, ql.Following, ql.Actual360())
    swap.setPricingEngine(ql.IsdaCdsEngine(credit, 0.4, ql.YieldTermStructureHandle(rates)))
    levels = itertools.cycle([0.021, 0.02])

    def reprice():
        hazard.setValue(next(levels))
        return swap.NPV()

    return best_seconds(reprice, repeats=7, calls=200)[0]


def case(tenors, tenor):
    """A synthetic contract, and scenarios of its spreads."""
    rng, count = np.random.default_rng(0), len(tenors)
    moves = 0.05 * (rng.standard_t(3, SCENARIOS) + 0.2 * rng.standard_t(3, (count, SCENARIOS)))
    pillars, maturity = tuple(standard_maturity(TODAY, each) for each in tenors), standard_maturity(TODAY, tenor)
    terms = pillars, np.linspace(120.0, 200.0, count), 0.4, maturity, 100.0
    return CdsPricer(TODAY, treasury_curve()).contract(*terms), moves


def rows():
    for tenors, tenor in CURVES:
        contract, moves = case(tenors, tenor)
        works = partial(contract.changes, moves), partial(contract.exact_changes, moves)
        fast, exact = np.divide(best_seconds(*works, repeats=7), SCENARIOS)
        quantlib = quantlib_seconds(treasury_curve(), standard_maturity(TODAY, tenor))
        what = f"Revaluing a {tenor} CDS in a scenario of {len(tenors)} spread{'s' * (len(tenors) > 1)}"
        yield Row(what, fast, peer="QuantLib", theirs=quantlib)
        yield Row("The same by the exact method", exact, peer="QuantLib", theirs=quantlib)


if __name__ == "__main__":
    for tenors, tenor in CURVES:
        contract, moves = case(tenors, tenor)
        error = np.abs(contract.changes(moves) / contract.exact_changes(moves) - 1).max()
        print(f"{tenor} on {len(tenors)} pillars: the worst relative error in {SCENARIOS:,} scenarios is {error:.0e}")
