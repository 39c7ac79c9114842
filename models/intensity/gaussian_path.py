"""The auxiliary model of the block sampler: a normal random walk in the square root of the intensity, seen with noise.

Its posterior has a tridiagonal precision, so forward filtering and backward sampling take one pass each.
`stiffness` (T - 1,) is the precision of each step. `precision` and `information` (T,) are the
precision of each day's pseudo-observation, and that times the observation.
"""

import math

import numpy as np
from numba import njit

from ...pricing.vector_math import FAST
from ..window import Flags, Floats


@njit(cache=True, nogil=True, fastmath=FAST, error_model="numpy")
def factorise(stiffness: Floats, precision: Floats, information: Floats, free: Flags, path: Floats) -> Floats:
    """(3, T). Each day's mean is row 0 plus row 1 times the next day's value, and row 2 is its standard deviation.

    Days that are not `free` keep their value in `path`.
    """
    days = len(precision)
    found = np.empty((3, days))
    carried_precision, carried_information = 0.0, 0.0
    for s in range(days):
        link = stiffness[s] if s < days - 1 else 0.0
        if free[s]:
            own, known = precision[s] + carried_precision, information[s] + carried_information
            variance = 1 / (own + link)
            found[0, s], found[1, s], found[2, s] = known * variance, link * variance, math.sqrt(variance)
            carried_precision, carried_information = own * link * variance, known * link * variance
        else:
            found[0, s], found[1, s], found[2, s] = path[s], 0.0, 0.0
            carried_precision, carried_information = link, link * path[s]
    return found


@njit(cache=True, nogil=True, fastmath=FAST)
def path_of(factors: Floats, shocks: Floats) -> Floats:
    """The path that some standard normal shocks give."""
    path, following = np.empty(len(shocks)), 0.0
    for s in range(len(shocks) - 1, -1, -1):
        path[s] = following = factors[0, s] + factors[2, s] * shocks[s] + factors[1, s] * following
    return path


def shocks_of(factors: Floats, path: Floats) -> Floats:
    """The inverse of `path_of`; zero on the days that are not free."""
    centred = path - factors[0]
    centred[:-1] -= factors[1, :-1] * path[1:]
    return np.asarray(centred / np.where(factors[2] > 0, factors[2], 1.0))
