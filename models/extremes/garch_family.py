"""Section 6 and Appendix A: GARCH(1,1), threshold GARCH and two-regime switching GARCH on monthly changes.

All have normal noise, and none is held to be stationary. Fits are made on changes of unit variance.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from ..window import Floats
from .garch_kernels import switching_filter, threshold_filter, year_paths
from .monthly import YEAR, Monthly, RuledOutError
from .optimiser import Optimum, maximise_likelihood
from .terms import NO_OVERLAY, Overlay, Shocks, Terms, block_rows, quantiles

GARCH_METHODS = ("garch", "threshold_garch", "switching_garch")
THRESHOLD_QUANTILES = np.arange(5, 96) / 100
_COARSE_STEP = 10

# The floor on omega stops a variance from collapsing onto unchanged quotes. Beta above 1 would explode without news.
_MU, _OMEGA, _ALPHA, _BETA, _STAY = (-3, 3), (1e-5, 50), (0, 3), (0, 0.9999), (0.01, 0.999)
BOUNDS = {
    "garch": np.array([_MU, _OMEGA, _ALPHA, _BETA]),
    "threshold_garch": np.array([_MU, _OMEGA, _ALPHA, _ALPHA, _BETA]),
    "switching_garch": np.array([_MU, *[_OMEGA, _ALPHA, _BETA] * 2, _STAY, _STAY]),
}
_ONE_ALPHA = np.eye(4)[[0, 1, 2, 2, 3]]
_START_MONTHS, _START_DECAY = 75, 0.94  # The first variance is a weighted mean of early squares, as in `arch`.


@dataclass(frozen=True)
class GarchModel:
    """A fitted GARCH model of monthly changes. `garch_kernels.py` has the recursion.

    The changes are divided by `scale`, their standard deviation. `start`, the variance before the first month, and
    `threshold`, `estimates` and `log_likelihood` are for those scaled changes. `parameters` gives the original units.
    """

    method: str
    first: int
    """The month at which the filter starts."""
    scale: float
    start: float
    estimates: Floats
    """In the order of the method's filter, for changes divided by `scale`."""
    threshold: float = 0.0
    log_likelihood: float = np.nan
    months: int = 0

    @property
    def regimes(self) -> Floats:
        """(2, 5). Omega, alpha below and above the threshold, beta, and the probability that regime 0 comes next."""
        if self.method == "switching_garch":
            *_, stay_0, stay_1 = self.estimates
            return np.column_stack([self.estimates[1:7].reshape(2, 3)[:, [0, 1, 1, 2]], [stay_0, 1 - stay_1]])
        return np.tile([*self.five[1:], 1.0], (2, 1))

    @property
    def persistence(self) -> float:
        """The monthly growth of a large expected variance: alpha + beta, or its like (Haas and others, 2004)."""
        _, below, above, beta, to_first = self.regimes.T
        growth = [np.diag(beta) + np.outer((below + above) / 2, regime) for regime in np.eye(2)]
        matrix = np.block([[chance[i] * growth[i] for i in range(2)] for chance in (to_first, 1 - to_first)])
        return float(np.abs(np.linalg.eigvals(matrix)).max())

    def parameters(self) -> dict[str, float]:
        names = {
            "garch": "mu omega alpha beta",
            "threshold_garch": "mu omega alpha_below alpha_above beta",
            "switching_garch": "mu omega_calm alpha_calm beta_calm omega_wild alpha_wild beta_wild stay_calm stay_wild",
        }[self.method].split()
        units = {"mu": self.scale, "omega": self.scale**2}
        by_name = {name: x * units.get(name.split("_")[0], 1) for name, x in zip(names, self.estimates, strict=True)}
        if self.method == "threshold_garch":
            by_name["threshold"] = self.threshold * self.scale
        log_likelihood = self.log_likelihood - self.months * np.log(self.scale)
        return by_name | {"persistence": self.persistence, "log_likelihood": log_likelihood, "steps": self.months}

    def likelihood(self, y: Floats, estimates: Floats) -> tuple[Floats, Floats]:
        if self.method == "switching_garch":
            return switching_filter(y, estimates, self.start)[:2]
        if self.method == "threshold_garch":
            return threshold_filter(y, estimates, self.threshold, self.start)[:2]
        months, scores, _ = threshold_filter(y, _ONE_ALPHA @ estimates, 0.0, self.start)
        return months, scores @ _ONE_ALPHA

    def states(self, y: Floats) -> Floats:
        """(T + 1, 3). Before each change and after the last: the two variances, and the probability of regime 0."""
        if self.method == "switching_garch":
            return switching_filter(y, self.estimates, self.start)[2]
        variances = threshold_filter(y, self.five, self.threshold, self.start)[2]
        return np.column_stack([variances, variances, np.ones_like(variances)])

    def stresses(
        self, series: Monthly, shocks: Shocks, levels: Floats, overlay: Overlay = NO_OVERLAY, origins: int = 1
    ) -> Floats:
        changes = np.diff(series.values[self.first - series.first :])
        seen = np.isfinite(changes)
        states, regimes = self.states(changes[seen] / self.scale)[seen.cumsum()[-origins:]], self.regimes
        states[:, 2], regimes[:, 4] = ndtri(states[:, 2]), ndtri(regimes[:, 4])
        law = float(self.estimates[0]), self.threshold, regimes
        moves = [quantiles(year_paths(shocks.size, shocks.turn, *law, now, overlay.decay(1)), levels) for now in states]
        gaps_bp = (overlay.equilibrium_bp or 0.0) - series.values[-origins:, None]
        return np.asarray(self.scale * np.array(moves) + (1 - overlay.decay(YEAR)) * gaps_bp)

    @property
    def five(self) -> Floats:
        """A one-regime model's estimates, in the order of the threshold filter."""
        return _ONE_ALPHA @ self.estimates if self.method == "garch" else self.estimates


def fit_garch(method: str, window: Monthly) -> GarchModel:
    """The best of a few fixed starts. The two richer methods start from the plain fit, so neither fits worse."""
    changes = window.changes()
    scale = float(changes.std())
    y, weights = changes / scale, np.ones(len(changes))
    early = (y[:_START_MONTHS] - y.mean()) ** 2
    start = float(np.average(early, weights=_START_DECAY ** np.arange(len(early))))
    guesses = [[y.mean(), 0.05, 0.15, 0.8], [y.mean(), 0.5, 0.4, 0.1]]
    plain = _best([GarchModel("garch", window.first, scale, start, np.array(guess)) for guess in guesses], y, weights)
    if method == "garch":
        return plain
    if method == "threshold_garch":
        return _best_threshold(replace(plain, method=method, estimates=plain.five), y, weights)
    mu, omega, alpha, beta = plain.estimates
    guesses = [
        [mu, omega / 2, alpha / 2, beta, 3 * omega, 1.5 * alpha, beta, 0.9, 0.7],
        [mu, omega / 2, alpha / 2, beta, 1.0, 0.2, 0.5, 0.98, 0.9],
        [mu, omega, alpha, beta, omega, alpha, beta, 0.9, 0.9],
    ]
    best = _best([replace(plain, method=method, estimates=np.array(guess)) for guess in guesses], y, weights)
    variance_0, variance_1, _ = best.states(y).mean(axis=0)
    return best if variance_0 <= variance_1 else replace(best, estimates=best.estimates[[0, 4, 5, 6, 1, 2, 3, 8, 7]])


def refit_garch(model: GarchModel, window: Monthly, terms: Terms, rng: np.random.Generator) -> GarchModel:
    """One block-bootstrap refit. Blocks of the likelihood's terms are resampled (Goncalves and White, 2004).

    Splicing the changes themselves would join calm years to wild ones, in jumps that the market never made.
    """
    y = window.changes() / model.scale
    weights = np.bincount(block_rows(len(y), terms.block_months, rng), minlength=len(y)).astype(float)
    return _best_threshold(model, y, weights) if model.method == "threshold_garch" else _best([model], y, weights)


def _best_threshold(model: GarchModel, y: Floats, weights: Floats) -> GarchModel:
    """Fit at every tenth percentile. Then move the threshold to a better one nearby and refit, while there is one."""
    grid = np.quantile(y, THRESHOLD_QUANTILES, method="lower")
    best = _best(
        [replace(model, threshold=float(threshold)) for threshold in np.unique(grid[::_COARSE_STEP])], y, weights
    )
    while True:
        places = np.flatnonzero(grid == best.threshold)
        nearby = np.unique(grid[max(places[0] - _COARSE_STEP + 1, 0) : places[-1] + _COARSE_STEP])
        log_likelihoods = [
            weights @ threshold_filter(y, best.estimates, threshold, best.start)[0] for threshold in nearby
        ]
        if max(log_likelihoods) <= best.log_likelihood + 1e-6:
            return best
        best = _best([replace(best, threshold=float(nearby[np.argmax(log_likelihoods)]))], y, weights)


def _best(starts: list[GarchModel], y: Floats, weights: Floats) -> GarchModel:
    def optimum_from(model: GarchModel) -> Optimum:
        return maximise_likelihood(
            lambda estimates: model.likelihood(y, estimates), weights, model.estimates, BOUNDS[model.method]
        )

    reached = [(model, optimum) for model in starts if (optimum := optimum_from(model)).converged]
    if not reached:
        raise RuledOutError("the search for the likelihood's maximum did not converge")
    model, optimum = max(reached, key=lambda pair: pair[1].log_likelihood)
    return replace(model, estimates=optimum.parameters, log_likelihood=optimum.log_likelihood, months=len(y))
