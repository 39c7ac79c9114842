"""Exponentials and logarithms in plain arithmetic, so that Numba can vectorise the loops that call them.

The system library's are calls, which keep a loop scalar. These agree with them to a few units in the last place.
"""

import numpy as np
from numba import njit

FAST = {"contract", "nsz", "arcp"}
"""The liberties with floating point that leave NaN and infinity their meaning."""

_LOG_2 = 0.6931471805599453
_LOG_2_HIGH, _LOG_2_LOW = 0.6931471803691238, 1.9082149292705877e-10
_ROOT_HALF_BITS = 0x3FE6A09E667F3BCD
_ROUNDING = 1.5 * 2.0**52  # Adding this leaves the nearest integer in the low bits.


@njit(cache=True, fastmath=FAST, error_model="numpy", forceinline=True)
def exp(x: float) -> float:
    """Saturates at exp(-700) and exp(700)."""
    scale, excess = _exp_parts(x)
    return (1 + excess) * scale


@njit(cache=True, fastmath=FAST, error_model="numpy", forceinline=True)
def expm1(x: float) -> float:
    scale, excess = _exp_parts(x)
    return excess * scale + (scale - 1)


@njit(cache=True, fastmath=FAST, error_model="numpy", forceinline=True)
def log1p(x: float) -> float:
    """The second term is what rounding took from 1 + x."""
    rounded = 1 + x
    return log(rounded) + (x - (rounded - 1)) / rounded


@njit(cache=True, fastmath=FAST, error_model="numpy", forceinline=True)
def _exp_parts(x: float) -> tuple[float, float]:
    """A power of two, and the share by which exp(x) exceeds it."""
    x = min(max(x, -700.0), 700.0)
    shifted = x * (1 / _LOG_2) + _ROUNDING
    power = shifted - _ROUNDING
    r = (x - power * _LOG_2_HIGH) - power * _LOG_2_LOW
    tail = 1 / 5040 + r * (1 / 40320 + r * (1 / 362880 + r * (1 / 3628800 + r * (1 / 39916800 + r * (1 / 479001600)))))
    excess = r * (1 + r * (1 / 2 + r * (1 / 6 + r * (1 / 24 + r * (1 / 120 + r * (1 / 720 + r * tail))))))
    return np.int64((np.float64(shifted).view(np.int64) + 1023) << 52).view(np.float64), excess


@njit(cache=True, fastmath=FAST, error_model="numpy", forceinline=True)
def log(x: float) -> float:
    """For a positive, finite x that is not denormal."""
    bits = np.float64(x).view(np.int64)
    power = (bits - _ROOT_HALF_BITS) >> 52
    mantissa = np.int64(bits - (power << 52)).view(np.float64)
    s = (mantissa - 1) / (mantissa + 1)
    z = s * s
    tail = 1 / 11 + z * (1 / 13 + z * (1 / 15 + z * (1 / 17 + z * (1 / 19))))
    return np.int32(power) * _LOG_2 + 2 * s * (1 + z * (1 / 3 + z * (1 / 5 + z * (1 / 7 + z * (1 / 9 + z * tail)))))
