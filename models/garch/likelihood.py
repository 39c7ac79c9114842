"""The AR(1)-GARCH(1,1)-t log-likelihood, with its exact gradient and Hessian.

With k = nu - 2, h the conditional variance and e the residual, an observed day adds

    l = log_constant(nu) - log(k h) / 2 - (nu + 1) / 2 log(1 + e^2 / (k h))

and every day, observed or not, moves the variance on:

    h' = omega + alpha e^2 + b h,    with b = beta on an observed day, and b = alpha + beta, e = 0 in a gap.

The kernels share one table, `days`, with a row for each quantity named below and a column for each day. They expect
returns of about unit variance.
"""

import math

import numpy as np
from numba import njit

from ..stats.newton_step import Array
from ..stats.student_t import LARGEST_PRODUCT, log_constant, log_constant_derivatives

C, PHI, OMEGA, ALPHA, BETA, NU = range(6)
SIZE = 6

# Data: the return and its lag, both zero in a gap, and 1 or 0 for whether the return was observed.
RETURN, LAG, SEEN = range(3)
# Written by `log_likelihood`.
RESIDUAL, VARIANCE = 3, 4
# Written by `derivatives`: dl/dh, the adjoint, and five rows of dh/d(parameter) from c to beta.
_BY_VARIANCE, _ADJOINT, _SLOPES = 5, 6, 7
_ROWS = 12

# Sums may be reordered, so that they vectorise. NaN and infinity keep their meaning.
_REORDER = {"reassoc", "contract", "arcp", "nsz"}


@njit(cache=True, nogil=True, error_model="numpy")
def tabulate(returns: Array) -> Array:
    """The table of days after the first observed return, which serves only as a lag, up to the last observed."""
    first, last = 0, returns.size - 1
    while first < last and not math.isfinite(returns[first]):
        first += 1
    while first < last and not math.isfinite(returns[last]):
        last -= 1
    days = np.zeros((_ROWS, max(last - first, 0)))
    for t in range(last - first):
        lag, value = returns[first + t], returns[first + t + 1]
        if math.isfinite(value):
            days[RETURN, t] = value
            days[LAG, t] = lag if math.isfinite(lag) else 0.0
            days[SEEN, t] = 1.0
    return days


@njit(cache=True, nogil=True, error_model="numpy", fastmath={"contract"})
def log_likelihood(days: Array, parameters: Array, start: float) -> tuple[float, float]:
    """Run the filter from the start-up variance `start`, writing residuals and variances to `days`.

    Returns the log-likelihood and the sum of `log(1 + e^2 / (k h))`, which `derivatives` needs.
    """
    c, phi, omega = parameters[C], parameters[PHI], parameters[OMEGA]
    alpha, beta, nu = parameters[ALPHA], parameters[BETA], parameters[NU]
    k = nu - 2.0
    h = omega + (alpha + beta) * start
    count, log_variances, log_tails, variances, tails = 0, 0.0, 0.0, 1.0, 1.0
    for t in range(days.shape[1]):
        days[VARIANCE, t] = h
        if days[SEEN, t] == 0.0:
            h = omega + (alpha + beta) * h
            continue
        e = days[RETURN, t] - c - phi * days[LAG, t]
        days[RESIDUAL, t] = e
        count += 1
        variances *= h
        tails *= 1.0 + e * e / (k * h)
        if tails > LARGEST_PRODUCT or variances > LARGEST_PRODUCT or variances < 1.0 / LARGEST_PRODUCT:
            log_variances += math.log(variances)
            log_tails += math.log(tails)
            variances, tails = 1.0, 1.0
        h = (omega + alpha * e * e) + beta * h
    log_variances += math.log(variances)
    log_tails += math.log(tails)
    return count * (log_constant(nu) - 0.5 * math.log(k)) - 0.5 * (log_variances + (nu + 1.0) * log_tails), log_tails


@njit(cache=True, nogil=True, error_model="numpy", fastmath={"contract"})
def _recurse(days: Array, parameters: Array, start: float) -> None:
    """Carry dh/d(parameter) forwards and the adjoint backwards.

    A day's adjoint is the derivative of the whole log-likelihood with respect to the next day's variance. Weighting
    the second derivatives of a single step by it saves carrying the second derivatives of h through time.
    """
    alpha, beta, nu = parameters[ALPHA], parameters[BETA], parameters[NU]
    h_c, h_phi, h_omega, h_alpha, h_beta = 0.0, 0.0, 1.0, start, start
    for t in range(days.shape[1]):
        days[_SLOPES + C, t], days[_SLOPES + PHI, t], days[_SLOPES + OMEGA, t] = h_c, h_phi, h_omega
        days[_SLOPES + ALPHA, t], days[_SLOPES + BETA, t] = h_alpha, h_beta
        e, h, seen = days[RESIDUAL, t], days[VARIANCE, t], days[SEEN, t]
        days[_BY_VARIANCE, t] = 0.5 * seen * (nu * e * e - (nu - 2.0) * h) / (h * ((nu - 2.0) * h + e * e))
        b = beta + alpha * (1.0 - seen)
        h_c = b * h_c - 2.0 * alpha * e
        h_phi = b * h_phi - 2.0 * alpha * e * days[LAG, t]
        h_omega = b * h_omega + 1.0
        h_alpha = b * h_alpha + (e * e + (1.0 - seen) * h)
        h_beta = b * h_beta + h
    adjoint = 0.0
    for t in range(days.shape[1] - 1, -1, -1):
        days[_ADJOINT, t] = adjoint
        adjoint = days[_BY_VARIANCE, t] + (beta + alpha * (1.0 - days[SEEN, t])) * adjoint


@njit(cache=True, nogil=True, error_model="numpy", fastmath=_REORDER)
def derivatives(days: Array, parameters: Array, start: float, log_tails: float, gradient: Array, hess: Array) -> None:
    """Write the gradient and Hessian at the parameters that `log_likelihood` last ran with.

    Subscripts are derivatives: `l_eh` is d2l/de dh. Sums are named by parameter: c, p(hi), o(mega), a, b and n(u).
    """
    _recurse(days, parameters, start)
    alpha, nu = parameters[ALPHA], parameters[NU]
    k = nu - 2.0
    count = c = p = o = a = b = n = 0.0
    cc = cp = co = ca = cb = cn = pp = po = pa = pb = pn = oo = oa = ob = on = aa = ab = an = bb = bn = nn = 0.0
    for t in range(days.shape[1]):
        seen, lag, e, h = days[SEEN, t], days[LAG, t], days[RESIDUAL, t], days[VARIANCE, t]
        h_c, h_p, h_o = days[_SLOPES + C, t], days[_SLOPES + PHI, t], days[_SLOPES + OMEGA, t]
        h_a, h_b = days[_SLOPES + ALPHA, t], days[_SLOPES + BETA, t]
        per_h, per_total = seen / h, seen / (k * h + e * e)
        w = e * e * per_total
        bend = 0.5 * (seen - (nu + 1.0) * w * (2.0 - w))
        l_h, l_hh = days[_BY_VARIANCE, t], bend * per_h * per_h
        l_e, l_ee = -(nu + 1.0) * e * per_total, -(nu + 1.0) * (1.0 - 2.0 * w) * per_total
        l_eh = -l_e * k * per_total
        l_en = -(e + l_e * h) * per_total
        l_hn = 0.5 * w * (per_h - (nu + 1.0) * per_total)

        count += seen
        c += l_h * h_c - l_e
        p += l_h * h_p - l_e * lag
        o += l_h * h_o
        a += l_h * h_a
        b += l_h * h_b
        n += l_h * h / k

        # The factors of dh/d(parameter) in each row of the Hessian, and of de/dc = -1 and de/dphi = -lag.
        adjoint = days[_ADJOINT, t]
        in_gap = adjoint * (1.0 - seen)
        row_c, row_p = l_hh * h_c - l_eh, l_hh * h_p - l_eh * lag
        row_a, row_b = l_hh * h_a + in_gap, l_hh * h_b + adjoint
        direct = l_ee + 2.0 * alpha * adjoint * seen
        mean_c, mean_p = direct - l_eh * h_c, direct * lag - l_eh * h_p
        mean_a = -2.0 * e * adjoint - l_eh * h_a
        cc += row_c * h_c + mean_c
        cp += row_c * h_p + mean_c * lag
        pp += row_p * h_p + mean_p * lag
        co += row_c * h_o
        po += row_p * h_o
        oo += l_hh * h_o * h_o
        ca += row_a * h_c + mean_a
        pa += row_a * h_p + mean_a * lag
        oa += row_a * h_o
        aa += (row_a + in_gap) * h_a
        cb += row_b * h_c - l_eh * h_b
        pb += row_b * h_p - l_eh * h_b * lag
        ob += row_b * h_o
        ab += row_b * h_a + in_gap * h_b
        bb += (row_b + adjoint) * h_b
        cn += l_hn * h_c - l_en
        pn += l_hn * h_p - l_en * lag
        on += l_hn * h_o
        an += l_hn * h_a
        bn += l_hn * h_b
        nn += (w + bend / k) / k

    first, second = log_constant_derivatives(nu)
    for i, total in enumerate((c, p, o, a, b, n + count * first - 0.5 * log_tails)):
        gradient[i] = total
    nn += count * second
    triangle = (cc, cp, pp, co, po, oo, ca, pa, oa, aa, cb, pb, ob, ab, bb, cn, pn, on, an, bn, nn)
    for i in range(SIZE):
        for j in range(i + 1):
            hess[i, j] = hess[j, i] = triangle[i * (i + 1) // 2 + j]


@njit(cache=True, nogil=True, error_model="numpy")
def scores(days: Array, parameters: Array) -> Array:
    """Each day's share of the gradient, as an array (6, days), after `derivatives` has run at these parameters."""
    nu = parameters[NU]
    k = nu - 2.0
    first = log_constant_derivatives(nu)[0]
    shares = np.empty((SIZE, days.shape[1]))
    for t in range(days.shape[1]):
        e, h, l_h = days[RESIDUAL, t], days[VARIANCE, t], days[_BY_VARIANCE, t]
        l_e = -(nu + 1.0) * e / (k * h + e * e)
        for i in range(NU):
            shares[i, t] = l_h * days[_SLOPES + i, t]
        shares[C, t] -= l_e
        shares[PHI, t] -= l_e * days[LAG, t]
        shares[NU, t] = days[SEEN, t] * (first - 0.5 * math.log1p(e * e / (k * h))) + l_h * h / k
    return shares
