"""Speed and accuracy of CDS revaluation, beside QuantLib's ISDA engine in the same run and on one core.

Run with `python benchmarks/bench_pricing.py`. QuantLib is timed on one repricing after a change of a flat hazard rate,
with no bootstrap, while the other rows bootstrap too: the ratios favour QuantLib.
"""

import itertools
import time
from datetime import date
from functools import partial

import numpy as np
import QuantLib as ql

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


def seconds(work, calls=3):
    """The best of seven timings, after one call to warm the caches."""
    work()
    timings = []
    for _ in range(7):
        start = time.perf_counter()
        for _ in range(calls):
            work()
        timings.append((time.perf_counter() - start) / calls)
    return min(timings)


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

    return seconds(reprice, 200)


def measure(discount, tenors, tenor):
    rng, count = np.random.default_rng(0), len(tenors)
    moves = 0.05 * (rng.standard_t(3, SCENARIOS) + 0.2 * rng.standard_t(3, (count, SCENARIOS)))
    pillars, maturity = tuple(standard_maturity(TODAY, each) for each in tenors), standard_maturity(TODAY, tenor)
    terms = pillars, np.linspace(120.0, 200.0, count), 0.4, maturity, 100.0
    make = partial(CdsPricer(TODAY, discount).contract, *terms)
    contract = make()
    fast = seconds(lambda: contract.changes(moves)) / SCENARIOS
    exact = seconds(lambda: contract.exact_changes(moves), 1) / SCENARIOS
    first = seconds(lambda: CdsPricer(TODAY, discount).contract(*terms).changes(moves))
    quantlib = quantlib_seconds(discount, maturity)
    error = np.abs(contract.changes(moves) / contract.exact_changes(moves) - 1).max()
    print(
        f"| {count} | {tenor} | {fast * 1e9:.1f} ns | {exact * 1e6:.1f} µs | {quantlib * 1e6:.1f} µs "
        f"| {quantlib / fast:,.0f} | {error:.0e} | {seconds(make, 200) * 1e6:.0f} µs | {first * 1e3:.1f} ms |"
    )


def main():
    print("| Pillars | Maturity | Fast | Exact | QuantLib | QuantLib / fast | Worst error | `contract` | First use |")
    print("|---" * 9 + "|")
    for tenors, tenor in CURVES:
        measure(treasury_curve(), tenors, tenor)
    print(f"\nDiscount curve from {len(RATE_TENORS)} par yields: {seconds(treasury_curve) * 1e3:.1f} ms")


if __name__ == "__main__":
    main()
