"""The working party's model, sections 5.8 to 5.15.

    x = (s^p - 1) / p, or log s for p = 0
    x[t] = x[t-1] + sign(d[t]) F^-1(Phi(z[t]))

`F` is the distribution of the observed |x[t] - x[t-1]|. `z` and `d` are independent, stationary Gaussian AR(1) series.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import boxcox, inv_boxcox, ndtri

from ..window import Floats
from .magnitudes import Magnitudes
from .monthly import YEAR, Monthly, RuledOutError
from .terms import NO_OVERLAY, Overlay, Shocks, Terms, block_rows, quantiles

POWERS: dict[str, float | None] = {"identity": 1.0, "sqrt": 1 / 2, "cbrt": 1 / 3, "log": 0.0, "fitted": None}
_MAX_AUTOCORRELATION = 0.99


def transform(spreads_bp: Floats, power: float) -> Floats:
    """The Box-Cox transform (s^power - 1) / power, or log s for 0. NaN where s <= 0, unless the power is 1."""
    if power == 1:
        return spreads_bp - 1
    return np.asarray(boxcox(np.where(spreads_bp > 0, spreads_bp, np.nan), power))


def restore(transformed: Floats, power: float) -> Floats:
    """The inverse of `transform`. Under a root, a path that ends below zero ends at zero."""
    if power == 1:
        return transformed + 1
    return np.asarray(inv_boxcox(np.maximum(transformed, -1 / power) if power else transformed, power))


def level_link(before_bp: Floats, after_bp: Floats, power: float) -> float:
    """The correlation of the size of a transformed move with the spread before it (section 5.7)."""
    return correlation(before_bp, np.abs(transform(after_bp, power) - transform(before_bp, power)))


def fit_power(before_bp: Floats, after_bp: Floats) -> float:
    """The power from 0 to 1 at which `level_link` is zero, else the nearer end. Below 0 a stress may be infinite."""

    def link(power: float) -> float:
        return level_link(before_bp, after_bp, power)

    if link(1.0) <= 0:
        return 1.0
    return 0.0 if link(0.0) >= 0 else float(brentq(link, 0.0, 1.0, xtol=1e-6))


def correlation(left: Floats, right: Floats) -> float:
    """Pearson's, and 0 if either side is constant."""
    if len(left) < 2:
        return 0.0
    left, right = left - left.mean(), right - right.mean()
    norm = np.sqrt((left @ left) * (right @ right))
    return float(left @ right / norm) if norm else 0.0


def normal_scores(values: Floats, ordered: Floats) -> Floats:
    """The normal quantile of each value's mid-rank in a sorted sample."""
    ranks = (ordered.searchsorted(values, "left") + ordered.searchsorted(values, "right") + 1) / 2
    return np.asarray(ndtri(ranks / (len(ordered) + 1)))


def autoregression(normals: Floats, autocorrelation: float) -> Floats:
    """Standard normal AR(1) series down the rows, each starting at its first normal."""
    series = normals.copy()
    for step in range(1, len(series) if autocorrelation else 0):
        series[step] = autocorrelation * series[step - 1] + np.sqrt(1 - autocorrelation**2) * normals[step]
    return series


@dataclass(frozen=True)
class TransformModel:
    """The module's model, fitted to one series: `power` is p, and `magnitudes` is F."""

    power: float
    step_months: int
    magnitudes: Magnitudes
    magnitude_autocorrelation: float
    """Of the normal scores of successive sizes."""
    direction_autocorrelation: float
    """As observed. It is not simulated unless it is given as a judgement."""
    level_link: float

    def parameters(self) -> dict[str, float]:
        return {
            "power": self.power,
            "steps": len(self.magnitudes.ordered),
            "level_correlation": self.level_link,
            "magnitude_autocorrelation": self.magnitude_autocorrelation,
            "direction_autocorrelation": self.direction_autocorrelation,
            "tail_count": self.magnitudes.tail_count,
            "tail_threshold": self.magnitudes.threshold if self.magnitudes.tail_count else np.nan,
            "tail_shape": self.magnitudes.shape,
            "free_tail_shape": self.magnitudes.free_shape,
            "tail_scale": self.magnitudes.scale,
        }

    def year_moves(self, shocks: Shocks, overlay: Overlay = NO_OVERLAY) -> Floats:
        """(paths,). The sum of a year's transformed moves, each decayed to the year's end."""
        steps, given = YEAR // self.step_months, overlay.magnitude_autocorrelation
        scores = autoregression(shocks.size[:steps], self.magnitude_autocorrelation if given is None else given)
        # The signs of two normals with correlation sin(pi r / 2) have correlation r.
        directions = autoregression(shocks.turn[:steps], np.sin(np.pi / 2 * (overlay.direction_autocorrelation or 0)))
        decays = overlay.decay(self.step_months) ** np.arange(steps)[::-1]
        return np.asarray(decays @ np.copysign(self.magnitudes.at_scores(scores), directions))

    def stresses(
        self, series: Monthly, shocks: Shocks, levels: Floats, overlay: Overlay = NO_OVERLAY, origins: int = 1
    ) -> Floats:
        starts_bp = series.values[-origins:, None]
        centres = transform(starts_bp, self.power)
        if overlay.equilibrium_bp is not None:
            target = transform(np.array(overlay.equilibrium_bp), self.power)
            centres = target + overlay.decay(YEAR) * (centres - target)
        return restore(centres + quantiles(self.year_moves(shocks, overlay), levels), self.power) - starts_bp


def fit_transform(method: str, window: Monthly, terms: Terms, rng: np.random.Generator | None = None) -> TransformModel:
    """Fit to the moves between calendar period-ends or, with `rng`, to a block-bootstrap resample of those moves."""
    if method != "identity" and (window.values <= 0).any():
        row = int(np.nanargmin(window.values))
        raise RuledOutError(
            f"the spread was {window.values[row]:zg} bp in {window.month_end(row):%B %Y}, and only a positive spread "
            "has a root or a logarithm"
        )
    ends = window.values[window.closing_rows(terms.step_months)]
    seen = np.isfinite(np.diff(ends))
    if seen.sum() * terms.step_months < YEAR * (terms.min_years - 1):
        raise RuledOutError("too many of its quarter-ends are missing")
    rows = np.flatnonzero(seen)[block_rows(int(seen.sum()), terms.block_months // terms.step_months, rng)]
    power = POWERS[method]
    if power is None:
        power = fit_power(ends[rows], ends[rows + 1])
    moves = np.diff(transform(ends, power)).round(12)  # Equal moves must tie, whatever the rounding of a difference.
    magnitudes = Magnitudes.fitted(np.abs(moves[rows]), terms.tail_share, terms.max_tail_shape)
    scores = normal_scores(np.abs(moves), magnitudes.ordered)
    later = rows[(rows > 0) & seen[rows - 1]]
    persistence = np.clip(correlation(scores[later - 1], scores[later]), -_MAX_AUTOCORRELATION, _MAX_AUTOCORRELATION)
    turning = correlation(np.sign(moves[later - 1]), np.sign(moves[later]))
    link = level_link(ends[rows], ends[rows + 1], power)
    return TransformModel(power, terms.step_months, magnitudes, float(persistence), turning, link)
