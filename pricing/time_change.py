"""Survival under a CIR intensity that runs on an inverse Gaussian clock (Gordy and Szerszen, 2015).

In business time the intensity follows d lambda = (mu - kappa lambda) dt + sigma sqrt(lambda) dW. The business time
that passes in t calendar years is inverse Gaussian, with mean t and variance t / alpha.

`survival` is public. The other names are internal.
"""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import comb, eval_genlaguerre

__all__ = ["survival"]

Floats = NDArray[np.float64]

_TAIL = 30.0  # The clock's density is cut off where it has fallen by exp(-30).
_NODES = 257
_WIDEST_STEP = 0.15  # In log business time. Survival itself turns too sharply for a longer one.
_SERIES_TOLERANCE = 1e-7


def survival(
    t: ArrayLike, lambda0: ArrayLike, mu: float, kappa_q: float, sigma: float, alpha: float = math.inf
) -> Floats:
    """The risk-neutral probability of no default within `t` years, from today's intensity `lambda0` a year.

    `t` and `lambda0` broadcast against each other, and two scalars give a scalar. `kappa_q` may have either sign.
    `alpha` is the clock's precision; infinity gives plain CIR. Raises ValueError for a parameter out of range.
    """
    years, level = np.broadcast_arrays(np.asarray(t, dtype=np.float64), np.asarray(lambda0, dtype=np.float64))
    for name, value in (("t", years), ("lambda0", level), ("mu", mu)):
        if not np.all(np.isfinite(value) & (np.asarray(value) >= 0)):
            raise ValueError(f"{name} must be finite, and zero or more.")
    if not math.isfinite(kappa_q):
        raise ValueError("kappa_q must be finite.")
    if not 0 < sigma < math.inf:
        raise ValueError("sigma must be finite and above zero.")
    if not alpha > 0:
        raise ValueError("alpha must be above zero. Give infinity for plain CIR.")
    nodes, weights = clock_nodes(years, alpha)
    a, b = cir_coefficients(nodes, mu, kappa_q, sigma)
    probability: Floats = 1 + (weights * np.expm1(a + b * level[..., None])).sum(axis=-1)
    return np.maximum(probability, 0.0)


def cir_coefficients(t: Floats, mu: float, kappa: float, sigma: float) -> tuple[Floats, Floats]:
    """A and B of the business-time survival exp(A + B lambda), arranged so that neither sign of kappa loses digits."""
    gamma = math.hypot(kappa, math.sqrt(2) * sigma)
    large = gamma + abs(kappa)
    small = 2 * sigma**2 / large
    decay, rest = np.exp(-gamma * t), -np.expm1(-gamma * t)
    if kappa >= 0:
        a = -small * t / 2 - np.log1p(-small * rest / (2 * gamma))
        b = -2 * rest / (large + small * decay)
    else:
        with np.errstate(divide="ignore"):
            a = small * t / 2 - np.logaddexp(0.0, gamma * t + np.log(small * rest / (2 * gamma)))
        b = -2 * rest / (small + large * decay)
    return 2 * mu / sigma**2 * a, b


def clock_transform(t: ArrayLike, u: ArrayLike, alpha: float) -> Floats:
    """E[exp(u T_t)], for u below alpha / 2."""
    rate = np.asarray(u, dtype=np.float64)
    return np.asarray(np.exp(2 * rate * np.asarray(t) / (1 + np.sqrt(1 - 2 * rate / alpha))))


def clock_nodes(t: Floats, alpha: float, count: int = _NODES) -> tuple[Floats, Floats]:
    """Business times and their probabilities along a new last axis: a trapezoid rule in log business time."""
    if math.isinf(alpha):
        return t[..., None], np.ones((*t.shape, 1))
    shape = np.maximum(alpha * t, 1e-100)[..., None]
    logs = _reach(shape) * np.linspace(-1, 1, count)
    return t[..., None] * np.exp(logs), _weights(logs, shape)


def shared_clock_nodes(t: Floats, alpha: float) -> tuple[Floats, Floats]:
    """The same rule on one set of business times (J,) for all of the ascending `t`, with weights (len(t), J)."""
    if math.isinf(alpha):
        return t, np.eye(len(t))
    shape, centre = alpha * t, np.log(t)
    reach, step = _reach(shape), min(_WIDEST_STEP, 0.8 / math.sqrt(shape[-1]))
    logs = step * np.arange(math.floor((centre - reach).min() / step), math.ceil((centre + reach).max() / step) + 1)
    return np.exp(logs), _weights(logs - centre[:, None], shape[:, None])


def clock_quantiles(t: float, alpha: float, probabilities: Floats) -> Floats:
    """The business time that passes in `t` years, at some probabilities."""
    nodes, weights = clock_nodes(np.asarray(t), alpha, 4001)
    return np.interp(probabilities, weights.cumsum() - weights / 2, nodes)


def series_survival(
    t: float, lambda0: float, mu: float, kappa_q: float, sigma: float, alpha: float, terms: int = 12
) -> float:
    """Gordy and Szerszen's Laguerre series about omega = E[exp(-gamma T_t)]. Raises ValueError where it diverges."""
    gamma = math.hypot(kappa_q, math.sqrt(2) * sigma)
    drift, power = mu * (kappa_q - gamma) / sigma**2, 2 * mu / sigma**2
    omega = float(clock_transform(t, -gamma, alpha))
    d, n = gamma + kappa_q + (gamma - kappa_q) * omega, np.arange(terms)
    laguerre = eval_genlaguerre(n, power - 1, 4 * gamma * lambda0 / (d * (gamma - kappa_q)))
    beta = (2 * gamma / d) ** power * math.exp(-2 * (1 - omega) * lambda0 / d) * ((gamma - kappa_q) / d) ** n * laguerre
    binomial = comb(n[:, None], n) * omega ** np.maximum(n[:, None] - n, 0) * (-1.0) ** n
    parts = beta * (binomial @ clock_transform(t, drift - n * gamma, alpha))
    if not np.abs(parts[-2:]).max() < _SERIES_TOLERANCE:
        raise ValueError(f"The series has not converged in {terms} terms at t = {t:g}. Use `survival`.")
    return float(parts.sum())


def _reach(shape: Floats) -> Floats:
    return 2 * np.arcsinh(np.sqrt(_TAIL / 2 / shape))


def _weights(logs: Floats, shape: Floats) -> Floats:
    density = np.exp(np.maximum(-logs / 2 - 2 * shape * np.sinh(logs / 2) ** 2, -200.0))  # Denormals are slow.
    return np.asarray(density / density.sum(axis=-1, keepdims=True))
