"""The issuers' latent variables: a year's systematic factors, and noise of their own.

The noise is a function of the seed and the numbers of issuer and path, so any path can be drawn again and none is kept.
Its bits are those of SplitMix64 (Steele, Lea and Flood, 2014), in which a pair of issuers has a stretch of 2^32 words.
The transform of Box and Muller (1958) makes their two normals of one word, in plain arithmetic that Numba vectorises.
"""

import math

import numpy as np
from numba import njit

from ..window import Columns
from .kernels import Singles

_GAMMA, _FIRST_MIX, _SECOND_MIX = map(np.uint64, (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB))
_ROOT_HALF_BITS = np.int32(0x3F3504F3)
# Taylor's coefficients, the highest first: of 4 artanh(x) / x, sin(x) / x and cos(x), all in powers of x^2.
_ARTANH = tuple(np.float32(4 / n) for n in (7, 5, 3, 1))
_SINE, _COSINE = (
    tuple(np.float32((-1) ** n / math.factorial(2 * n + odd)) for n in range(6 - odd, -1, -1)) for odd in (1, 0)
)


@njit(cache=True, nogil=True, error_model="numpy")
def latents(
    seed: int, paths: Columns, first: int, grades: Columns, idiosyncratic: Singles, factors: Singles, scale: Singles
) -> Singles:
    """(issuers, paths): `(factors[grade] + own * noise) * scale`, for the issuers from the even number `first` on."""
    latent = np.empty((grades.size + grades.size % 2, paths.size), np.float32)
    words = np.empty(paths.size, np.uint64)
    halves = words.view(np.uint32)
    for i in range(0, grades.size, 2):
        stretch = np.uint64(first + i) << np.uint64(31)
        for p in range(paths.size):
            words[p] = _split_mix(np.uint64(seed) + (stretch + np.uint64(paths[p])) * _GAMMA)
        even, odd = latent[i], latent[i + 1]
        for p in range(paths.size):
            even[p], odd[p] = _box_muller(halves[2 * p], halves[2 * p + 1])
        for j in range(i, min(i + 2, grades.size)):
            row, factor, loading = latent[j], factors[grades[j]], idiosyncratic[j]
            for p in range(paths.size):
                row[p] = (factor[p] + loading * row[p]) * scale[p]
    return latent[: grades.size]


@njit(cache=True, forceinline=True)
def _split_mix(state: np.uint64) -> np.uint64:
    state = (state ^ (state >> np.uint64(30))) * _FIRST_MIX
    state = (state ^ (state >> np.uint64(27))) * _SECOND_MIX
    return state ^ (state >> np.uint64(31))


@njit(cache=True, error_model="numpy", forceinline=True)
def _box_muller(length: np.uint32, turn: np.uint32) -> tuple[np.float32, np.float32]:
    """The radius is sqrt(-2 log((length + 1/2) / 2^32)). The angle spans a half turn, and its last bit picks which."""
    bits = np.float32(np.float32(length) + np.float32(0.5)).view(np.int32)
    power = np.int32(np.int32(bits - _ROOT_HALF_BITS) >> 23)
    mantissa = np.int32(bits - np.int32(power << 23)).view(np.float32)
    s = (mantissa - np.float32(1)) / (mantissa + np.float32(1))
    radius = np.sqrt(np.float32(np.int32(32 - power)) * np.float32(2 * math.log(2)) - s * _series(_ARTANH, s * s))
    angle = np.float32(np.int32(turn)) * np.float32(math.pi * 2.0**-32)
    sine, cosine = angle * _series(_SINE, angle * angle), _series(_COSINE, angle * angle)
    return radius * sine, (radius if turn & 1 else -radius) * cosine


@njit(cache=True, forceinline=True)
def _series(coefficients: tuple[np.float32, ...], x: np.float32) -> np.float32:
    total = coefficients[0]
    for coefficient in coefficients[1:]:
        total = total * x + coefficient
    return total
