"""Options on a CDS under the time-changed CIR intensity.

Given the business time to expiry, the intensity then is noncentral chi-square, and the CDS is a sum of exponentials of
it. Each has a closed-form expectation above the one intensity at which exercise starts to pay (Jamshidian, 1989).
"""

import math
from collections.abc import Callable

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr
from scipy.stats import ncx2

from .intensity_spreads import LONGEST_YEARS, MAX_INTENSITY, Legs
from .time_change import Floats, cir_coefficients, clock_nodes, shared_clock_nodes

_FEWEST_DEGREES = 1e-10  # SciPy's distribution needs some.
_NORMAL_BEYOND = 1e7  # A noncentrality this large leaves the distribution normal, and SciPy's series slow.


def cds_option(
    expiry_years: float,
    tenor_years: int,
    strike_bp: float,
    lambda0: float,
    parameters: tuple[float, float, float, float],
    recovery: float,
    discount: Callable[[Floats], Floats],
    *,
    payer: bool = True,
) -> float:
    """Value per unit notional of the right to buy (payer) or sell (receiver) protection at `strike_bp` on expiry.

    The CDS runs for `tenor_years` from expiry, with quarterly premiums. A default before expiry cancels the option, so
    there is no front-end protection. `lambda0` is today's risk-neutral intensity, a year. `parameters` are mu, kappa_q,
    sigma and alpha, as in `time_change`. `discount` maps years from today to discount factors.
    """
    if not (expiry_years > 0 and 1 <= tenor_years <= LONGEST_YEARS and strike_bp >= 0 and lambda0 >= 0):
        raise ValueError(
            f"An option needs a future expiry, a tenor of 1 to {LONGEST_YEARS} years, "
            "and a strike and an intensity of zero or more."
        )
    mu, kappa, sigma, alpha = parameters
    quarters = 4 * tenor_years
    legs = Legs.of([lambda times: discount(expiry_years + times)], recovery)
    protection, premium = legs.protection[0, :quarters], legs.premium[0, :quarters]
    times, weights = shared_clock_nodes(np.arange(1, quarters + 1) / 4, alpha)
    a, b = cir_coefficients(np.append(0.0, times), mu, kappa, sigma)
    by_survival = np.diff(protection, append=0.0) - strike_bp / 1e4 * premium
    amounts = np.append(protection[0], by_survival @ weights) * np.exp(a)

    def worth(level: float) -> float:
        return float(amounts @ np.exp(b * level))

    if worth(0.0) >= 0 or worth(MAX_INTENSITY) <= 0:
        critical = 0.0 if worth(0.0) >= 0 else math.inf
    else:
        critical = brentq(worth, 0.0, MAX_INTENSITY, xtol=1e-14)

    waits, chances = clock_nodes(np.asarray(expiry_years), alpha)
    a_wait, b_wait = cir_coefficients(waits, mu, kappa, sigma)
    gamma = math.hypot(kappa, math.sqrt(2) * sigma)
    ahead = 2 * gamma / (sigma**2 * -np.expm1(-gamma * waits[:, None]))
    phi = ahead * np.exp(-gamma * waits[:, None])
    rate = phi + (kappa + gamma) / sigma**2
    degrees, centre = max(4 * mu / sigma**2, _FEWEST_DEGREES), 2 * phi * ahead * lambda0 / rate
    tilt = 1 - b / rate
    transform = tilt ** (-degrees / 2) * np.exp(centre * b / (2 * rate * tilt))
    above = _chi_square_above(2 * rate * tilt * critical, degrees, centre / tilt)
    exercised = (transform * (above if payer else above - 1)) @ amounts
    return max(float(chances @ (np.exp(a_wait + b_wait * lambda0) * exercised)), 0.0)


def _chi_square_above(x: Floats, degrees: float, centre: Floats) -> Floats:
    normal = centre > _NORMAL_BEYOND
    exact = ncx2.sf(x, degrees, np.where(normal, 1.0, centre))
    return np.where(normal, ndtr((degrees + centre - x) / np.sqrt(2 * degrees + 4 * centre)), exact)
