"""The monthly log returns of a Treasury index with a credit index's duration (section 3.5.2)."""

import numpy as np

from ..window import Floats

_MATURITIES = np.arange(0.25, 60, 0.25)
_SMALLEST_YIELD = 1e-9  # The annuity is 0 / 0 at a yield of zero.


def blended_returns(indices: Floats, durations_years: Floats, target_years: Floats) -> Floats:
    """(3.17): each month, the mix of the two indices that enclose the duration, or else the nearest index.

    `indices` and `durations_years` are (months, indices).
    """
    growth, order = indices[1:] / indices[:-1], np.argsort(durations_years, axis=1)
    return np.log(
        [np.interp(target_years[t], durations_years[t, order[t]], growth[t, order[t]]) for t in range(len(growth))]
    )


def curve_returns(tenors_years: Floats, curves_pct: Floats, target_years: Floats, *, zero: bool) -> Floats:
    """Each month, buy the bond with the duration, and sell it on the next month's curve, a month shorter.

    It is a semi-annual par bond or, on a `zero` curve, a zero-coupon bond. `curves_pct` is (months, tenors), with NaN
    where a tenor is not quoted; yields are linear between tenors and flat beyond.
    """

    def yields(month: int, years: Floats | float) -> Floats:
        quoted = np.isfinite(curves_pct[month])
        return np.asarray(np.interp(years, tenors_years[quoted], curves_pct[month, quoted]) / 100)

    returns = np.empty(len(curves_pct) - 1)
    for t, years in enumerate(target_years[:-1]):
        if zero:
            returns[t] = yields(t, years) * years - yields(t + 1, years - 1 / 12) * (years - 1 / 12)
            continue
        durations = np.maximum.accumulate(_annuity(yields(t, _MATURITIES), _MATURITIES))
        maturity = float(np.interp(years, durations, _MATURITIES))
        coupon, later = yields(t, maturity), yields(t + 1, maturity - 1 / 12)
        returns[t] = np.log((1 + (coupon - later) * _annuity(later, maturity)) * (1 + later / 2) ** (1 / 6))
    return returns


def _annuity(rate: Floats, years: Floats | float) -> Floats:
    """The value of 1 a year, paid half-yearly, which is also a par bond's modified duration."""
    rate = np.where(np.abs(rate) < _SMALLEST_YIELD, _SMALLEST_YIELD, rate)
    return np.asarray(-np.expm1(-2 * years * np.log1p(rate / 2)) / rate)
