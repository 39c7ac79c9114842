"""The spread models of sections 4.2 and 4.4, and their maximum likelihood."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import minimize

from ..window import Floats
from .noise import Noise
from .recursion import (
    FALL,
    LAG1,
    LAG2,
    LAGS,
    LEVEL,
    NU,
    OMEGA,
    OTHER,
    OTHER_VARIANCE,
    PERSISTENCE,
    RISE,
    SHOCK,
    SIZE,
    SKEW,
    log_likelihoods,
    run_filter,
)

MODELS: dict[str, tuple[int, ...]] = {
    "ar": (),
    "1": (PERSISTENCE, SHOCK),
    "2": (PERSISTENCE, RISE, FALL),
    "3": (PERSISTENCE, SIZE),
    "4": (LEVEL,),
    "5": (PERSISTENCE, LEVEL),
    "6": (SHOCK, LEVEL),
    "7": (PERSISTENCE, SHOCK, LEVEL),
    "8": (OTHER, PERSISTENCE, SHOCK),
    "9": (PERSISTENCE, SHOCK, OTHER_VARIANCE),
    "10": (OTHER_VARIANCE,),
    "8+9": (OTHER, PERSISTENCE, SHOCK, OTHER_VARIANCE),
    "8+10": (OTHER, OTHER_VARIANCE),
}
"""Each model's terms beside its own lags and OMEGA."""
COUNTERPART = {"IG": "HY", "HY": "IG"}

_BOUNDS = {PERSISTENCE: 0.999, SKEW: 0.95}  # In size. At 1 the variance has no mean, or the noise has one side only.
_FIRST_PERSISTENCES = (0.5, 0.9)  # The likelihood can have a maximum of short memory and one of long.
_GRADIENT_STEP, _HESSIAN_STEP = 1e-6, 1e-5
_WORST_COST = 1e3  # For each month: what the search is told where the filter overflows.


@dataclass(frozen=True)
class Spec:
    segment: str
    model: str
    """One of MODELS, or "constant": the segment's own lags with constant variance, which most of them extend."""
    nu: float
    skewed: bool = False

    @cached_property
    def terms(self) -> dict[str, int]:
        """The free terms by their stored names: a1, a2... in the mean, and alpha, or alpha1..., in the variance."""
        lags = (LAG1, LAG2) if self.segment == "IG" or self.model == "ar" else (LAG1,)
        mean = [*lags, *(term for term in MODELS.get(self.model, ()) if term == OTHER)]
        variance = [term for term in MODELS.get(self.model, ()) if term != OTHER]
        return {
            **{f"a{n}": term for n, term in enumerate(mean, 1)},
            "omega": OMEGA,
            **{f"alpha{n if len(variance) > 1 else ''}": term for n, term in enumerate(variance, 1)},
            **({"skew": SKEW} if self.skewed else {}),
        }

    @property
    def follows(self) -> bool:
        """Whether it takes the other segment's variance."""
        return OTHER_VARIANCE in MODELS.get(self.model, ())


@dataclass(frozen=True, eq=False)
class SpreadFit:
    """One segment's fitted model, in the symbols of `recursion.py`.

    `z` holds the standardised residuals and `h` the log variances, each (months - LAGS,).
    """

    spec: Spec
    theta: Floats
    std_errors: dict[str, float]
    """From the observed information; NaN for a parameter on its bound, and after a failure."""
    log_likelihood: float
    z: Floats
    h: Floats
    converged: bool
    """Whether the search ended at a proper maximum, at which the filter forgets its start."""

    @property
    def parameters(self) -> dict[str, float]:
        return {name: float(self.theta[term]) for name, term in self.spec.terms.items()}

    @property
    def noise(self) -> Noise:
        return Noise(self.spec.nu, float(self.theta[SKEW]))


def demeaned_logs(spreads_bp: Mapping[str, Floats]) -> dict[str, Floats]:
    return {segment: np.log(spreads_bp[segment]) - np.log(spreads_bp[segment]).mean() for segment in COUNTERPART}


def fit_pair(
    specs: Mapping[str, Spec], logs: Mapping[str, Floats], near: Mapping[str, SpreadFit] | None = None
) -> dict[str, SpreadFit]:
    """Both segments, the one whose variance the other takes first. The search starts from `near`, if given."""
    fits: dict[str, SpreadFit] = {}
    for spec in sorted(specs.values(), key=lambda spec: spec.follows):
        other = COUNTERPART[spec.segment]
        starts = [near[spec.segment].theta] if near else []
        fits[spec.segment] = fit_spread(
            spec, logs[spec.segment], logs[other], fits[other].h if spec.follows else None, starts, thorough=not near
        )
    return {segment: fits[segment] for segment in specs}


def fit_spread(
    spec: Spec, y: Floats, x: Floats, g: Floats | None = None, starts: Sequence[Floats] = (), *, thorough: bool = True
) -> SpreadFit:
    """The best proper maximum reached from `starts` and, if `thorough` or if those fail, from least squares."""
    g = np.zeros(len(y) - LAGS) if g is None else g
    fits = [_maximise_likelihood(spec, start, y, x, g) for start in starts]
    if thorough or not any(fit.converged for fit in fits):
        fits += [_maximise_likelihood(spec, start, y, x, g) for start in _least_squares_starts(spec, y, x)]
    return max(fits, key=lambda fit: (fit.converged, fit.log_likelihood))


def largest_root(thetas: Mapping[str, Floats]) -> float:
    """The largest modulus among the roots of the pair's mean equations. Below 1, log spreads revert to their means."""
    ig, hy = thetas["IG"], thetas["HY"]
    companion = np.eye(4, k=-2)
    companion[:2] = [[ig[LAG1], ig[OTHER], ig[LAG2], 0], [hy[OTHER], hy[LAG1], 0, hy[LAG2]]]
    return float(np.abs(np.linalg.eigvals(companion)).max())


def _least_squares_starts(spec: Spec, y: Floats, x: Floats) -> list[Floats]:
    free = spec.terms.values()
    mean = [term for term in free if term < OMEGA]
    design = np.column_stack([y[1:-1], y[:-2], x[1:-1]])[:, mean]
    coefficients = np.linalg.lstsq(design, y[LAGS:])[0]
    log_variance = math.log(np.var(y[LAGS:] - design @ coefficients) + np.finfo(float).tiny)
    starts = []
    for persistence in _FIRST_PERSISTENCES if PERSISTENCE in free else (0.0,):
        theta = np.zeros(NU + 1)
        theta[mean], theta[PERSISTENCE], theta[OMEGA] = coefficients, persistence, (1 - persistence) * log_variance
        starts.append(theta)
    return starts


def _maximise_likelihood(spec: Spec, start: Floats, y: Floats, x: Floats, g: Floats) -> SpreadFit:
    """One SLSQP search from `start`, with standard errors from the observed information at its end."""
    free = list(spec.terms.values())
    size, count = len(free), len(g)
    basis, fixed = np.eye(NU + 1)[free], np.zeros(NU + 1)
    fixed[NU] = spec.nu
    probes = fixed + _GRADIENT_STEP * np.vstack([basis, -basis])

    def cost(point: Floats) -> float:
        value = -log_likelihoods((fixed + point @ basis)[None], y, x, g)[0] / count
        return float(value) if value < _WORST_COST else _WORST_COST

    def gradient(point: Floats) -> Floats:
        values = log_likelihoods(probes + point @ basis, y, x, g)
        if not np.isfinite(values).all():
            return np.zeros(size)
        return (values[size:] - values[:size]) / (2 * _GRADIENT_STEP * count)

    limits = np.array([_BOUNDS.get(term, np.inf) for term in free])
    bounds, options = list(zip(-limits, limits, strict=True)), {"ftol": 1e-11, "maxiter": 200}
    result = minimize(cost, start[free], jac=gradient, method="SLSQP", bounds=bounds, options=options)  # type: ignore[call-overload]
    theta, z, h = fixed + result.x @ basis, np.empty(count), np.empty(count)
    value = run_filter(theta, y, x, g, z, h)
    errors, inside = np.full(size, np.nan), np.abs(result.x) < limits - _HESSIAN_STEP
    converged = bool(result.success and math.isfinite(value) and _forgets(theta, z))
    if converged:
        information = _information(theta, basis[inside], y, x, g)
        converged = bool(np.isfinite(information).all() and np.linalg.eigvalsh(information)[0] > 0)
        if converged:
            errors[inside] = np.sqrt(np.diag(np.linalg.inv(information)))
    std_errors = dict(zip(spec.terms, errors.tolist(), strict=True))
    return SpreadFit(spec, theta, std_errors, value if math.isfinite(value) else -math.inf, z, h, converged)


def _forgets(theta: Floats, z: Floats) -> bool:
    """Whether an error in h shrinks on average. Where it grows, the likelihood is a row of spikes that mean nothing."""
    size = np.abs(z)
    news = theta[SHOCK] * z + theta[RISE] * (size + z) + theta[FALL] * (size - z) + theta[SIZE] * size
    return bool(np.log(np.abs(theta[PERSISTENCE] - news / 2) + np.finfo(float).tiny).mean() < 0)


def _information(theta: Floats, basis: Floats, y: Floats, x: Floats, g: Floats) -> Floats:
    """Minus the Hessian along the rows of `basis`, by central differences."""
    rows, columns = np.triu_indices(len(basis))
    first, second = _HESSIAN_STEP * basis[rows], _HESSIAN_STEP * basis[columns]
    corners = np.concatenate([first + second, first - second, second - first, -first - second])
    values = log_likelihoods(theta + corners, y, x, g).reshape(4, -1)
    information = np.empty((len(basis), len(basis)))
    with np.errstate(invalid="ignore"):
        curvature = (values[1] + values[2] - values[0] - values[3]) / (4 * _HESSIAN_STEP**2)
    information[rows, columns] = information[columns, rows] = curvature
    return information
