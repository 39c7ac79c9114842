"""One Newton step towards a maximum, inside a box, for a problem with a handful of parameters."""

import math

import numpy as np
from numba import njit
from numpy.typing import NDArray

Array = NDArray[np.float64]

# A pivot this small beside its diagonal entry is rounding error: the matrix is not positive definite.
_SMALLEST_PIVOT = 1e-12
# Damping is a share of the diagonal. It starts small and grows until the quadratic model has a maximum.
_FIRST_DAMPING = 1e-3
_DAMPING_GROWTH = 4.0
_LARGEST_DAMPING = 1e12


@njit(cache=True, nogil=True, error_model="numpy")
def factorise(hessian: Array, free: NDArray[np.bool_], damping: float, factor: Array) -> bool:
    """Write the Cholesky factor of minus the damped Hessian to `factor`; False if there is none.

    Only the rows and columns marked `free` count. The others are replaced by those of the identity.
    """
    for i in range(free.size):
        for j in range(i + 1):
            if not (free[i] and free[j]):
                factor[i, j] = 1.0 if i == j else 0.0
                continue
            entry = -hessian[i, j]
            for k in range(j):
                entry -= factor[i, k] * factor[j, k]
            if j < i:
                factor[i, j] = entry / factor[j, j]
                continue
            entry += damping * (abs(hessian[i, i]) + 1.0)
            if not entry > _SMALLEST_PIVOT * abs(hessian[i, i]):
                return False
            factor[i, i] = math.sqrt(entry)
    return True


@njit(cache=True, nogil=True, error_model="numpy")
def solve(factor: Array, vector: Array) -> None:
    """Overwrite `vector` with the solution x of `factor @ factor.T @ x = vector`."""
    for i in range(vector.size):
        for k in range(i):
            vector[i] -= factor[i, k] * vector[k]
        vector[i] /= factor[i, i]
    for i in range(vector.size - 1, -1, -1):
        for k in range(i + 1, vector.size):
            vector[i] -= factor[k, i] * vector[k]
        vector[i] /= factor[i, i]


@njit(cache=True, nogil=True, error_model="numpy")
def newton_step(gradient: Array, hessian: Array, lowest: Array, highest: Array, step: Array) -> float:
    """Write to `step` an ascent step with `lowest <= step <= highest`, and return its slope `gradient @ step`.

    A coordinate that sits on a limit and is pushed outwards stays there. The others head for the maximum of the
    quadratic model; whichever meets a limit first is held at it exactly, and the rest aim again. The slope is zero
    at a stationary point of the bounded problem, and NaN if the derivatives are not finite.
    """
    size = gradient.size
    free = np.empty(size, np.bool_)
    factor = np.empty((size, size))
    move = np.empty(size)
    for i in range(size):
        step[i] = 0.0
        free[i] = not ((lowest[i] >= 0.0 and gradient[i] <= 0.0) or (highest[i] <= 0.0 and gradient[i] >= 0.0))

    damping = 0.0
    while not factorise(hessian, free, damping, factor):
        damping = max(_FIRST_DAMPING, _DAMPING_GROWTH * damping)
        if damping > _LARGEST_DAMPING:
            return math.nan

    for _ in range(size):
        for i in range(size):
            move[i] = 0.0
            if free[i]:
                move[i] = gradient[i] - damping * (abs(hessian[i, i]) + 1.0) * step[i]
                for j in range(size):
                    move[i] += hessian[i, j] * step[j]
        solve(factor, move)
        share, blocked = 1.0, -1
        for i in range(size):
            room = (highest[i] if move[i] > 0.0 else lowest[i]) - step[i]
            if move[i] != 0.0 and room / move[i] < share:
                share, blocked = room / move[i], i
        for i in range(size):
            step[i] += share * move[i]
        if blocked < 0:
            break
        step[blocked] = highest[blocked] if move[blocked] > 0.0 else lowest[blocked]
        free[blocked] = False
        factorise(hessian, free, damping, factor)

    slope = 0.0
    for i in range(size):
        slope += gradient[i] * step[i]
    return slope
