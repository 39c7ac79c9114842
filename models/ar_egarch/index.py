"""From spread and rates to a total-return index (sections 3.5 and 4.7).

With Y the blended rate plus the spread, tau the duration and n D ~ Bin(n, q), a month's log return is (3.12):

    -tau (Y(t) - Y(t-1)) + (Y(t) + Y(t-1)) / 24 + log(1 - D (1 - omega))
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import stats
from scipy.optimize import brentq, minimize_scalar

from ..window import Floats
from .markets import compounded
from .sampling import binomial_quantile

_TENOR_GAP_YEARS = 7.0
_NEGLIGIBLE = 1e-9  # Numbers of credit events that are less likely than this are left out of a month's distribution.


@dataclass(frozen=True)
class CreditIndex:
    duration_years: float
    delta: float
    """The recovery in the risk-neutral intensity."""
    max_implied_default: float
    convexity_ratio: float = 1.0
    roll_down: float = 0.0
    """1 if the index earns it."""
    blend: float = 0.0
    """c of (3.18): the weight of the 10-year rate."""
    gamma: float = 1.0
    """Real-world over risk-neutral intensity."""
    omega: float = 1.0
    """What is left of a bond's value after a credit event."""
    n: float = 1.0

    def paths(self, spread_bp: Floats, short_pct: Floats, long_pct: Floats, rng: np.random.Generator) -> Floats:
        """(months + 1, paths). The total-return index from 100, given spread and rate paths of that shape."""
        years = self.duration_years
        hazard = self.gamma / 12 * self.risk_neutral_intensity(spread_bp[1:], years)
        counts = binomial_quantile(rng.random(hazard.shape), int(self.n), hazard)
        events = np.log1p(np.arange(self.n + 1) / self.n * (self.omega - 1))[counts]
        return compounded(self.market_returns(spread_bp, short_pct, long_pct, years) + events)

    def market_returns(self, spread_bp: Floats, short_pct: Floats, long_pct: Floats, years: Floats | float) -> Floats:
        """Log returns before credit events. `years` is the duration at the start of each month."""
        level = (1 - self.blend) / 100 * short_pct + self.blend / 100 * long_pct + spread_bp / 1e4
        change = level[1:] - level[:-1]
        returns = (1 / 24 - years) * change + level[:-1] / 12
        if self.convexity_ratio > 1:
            # Half the value is paid before the duration and half after. Unlike a parabola, the price never turns up.
            swing = math.sqrt(self.convexity_ratio - 1) * years * change
            returns += np.logaddexp(swing, -swing) - math.log(2)
        if self.roll_down:
            returns += years / 12 * (long_pct[:-1] - short_pct[:-1]) / (100 * _TENOR_GAP_YEARS)
        return returns

    def formula_limit_bp(self, years: Floats | float) -> Floats:
        """The spread that implies `max_implied_default`. A little beyond it, (2.34) has no solution."""
        return np.asarray(-1e4 * math.log1p(-self.max_implied_default * (1 - self.delta)) / years)

    def risk_neutral_intensity(self, spread_bp: Floats, years: Floats | float) -> Floats:
        """The default intensity a year that a spread s, as a fraction, implies over tau = `years`: equation (2.34).

            intensity = -log((exp(-s tau) - delta) / (1 - delta)) / tau

        Beyond `formula_limit_bp` it grows in proportion to the spread.
        """
        limit = self.formula_limit_bp(years)
        survival = (np.exp(np.minimum(spread_bp, limit) * (-years / 1e4)) - self.delta) / (1 - self.delta)
        return np.asarray(np.log(survival) * np.maximum(spread_bp, limit) / (-years * limit))

    def event_probability(self, spread_bp: Floats, years: Floats | float) -> Floats:
        """q: the real-world probability of a credit event within a month."""
        return -np.expm1(-self.gamma / 12 * self.risk_neutral_intensity(spread_bp, years))


@dataclass(frozen=True, eq=False)
class IndexHistory:
    """The first three have a value at each month-end, and the others one for each month between."""

    spread_bp: Floats
    short_pct: Floats
    long_pct: Floats
    duration_years: Floats
    returns: Floats
    treasury_returns: Floats

    def market_returns(self, index: CreditIndex) -> Floats:
        return index.market_returns(self.spread_bp, self.short_pct, self.long_pct, self.duration_years)

    def rate_returns(self, index: CreditIndex) -> Floats:
        """The monthly log returns that the rates alone would give, with no spread: equation (3.19)."""
        return index.market_returns(0 * self.spread_bp, self.short_pct, self.long_pct, self.duration_years)

    def event_probability(self, index: CreditIndex) -> Floats:
        return index.event_probability(self.spread_bp[1:], self.duration_years)

    def rebuilt_returns(self, index: CreditIndex) -> Floats:
        """From history's spreads and rates, with the expected number of credit events."""
        return self.market_returns(index) + np.log1p(self.event_probability(index) * (index.omega - 1))


def fit_index(history: IndexHistory, terms: CreditIndex, blend_on: str = "levels") -> CreditIndex:
    """Estimate the blend, gamma and omega in turn. The other fields are those of `terms`.

    The blend makes the rates' returns track the Treasury index, by least squares on its levels or its returns, as
    `blend_on` says. Gamma is one less the total return over Treasuries as a share of the total risk-neutral intensity
    (3.14). Omega makes the rebuilt returns add up to the real ones. The blend and omega are held within [0, 1], and
    gamma at 0 or above.
    """

    def misfit(blend: float) -> float:
        rate_returns, treasury = history.rate_returns(replace(terms, blend=blend)), history.treasury_returns
        errors = compounded(rate_returns) - compounded(treasury) if blend_on == "levels" else rate_returns - treasury
        return float(errors @ errors)

    inner = float(minimize_scalar(misfit, bounds=(0, 1), method="bounded", options={"xatol": 1e-8}).x)
    intensity = terms.risk_neutral_intensity(history.spread_bp[1:], history.duration_years)
    gamma = 1 - (history.returns - history.treasury_returns).sum() / (intensity.sum() / 12)  # (3.14)
    index = replace(terms, blend=min((0.0, 1.0, inner), key=misfit), gamma=max(float(gamma), 0.0))

    def surplus(omega: float) -> float:
        return float((history.rebuilt_returns(replace(index, omega=omega)) - history.returns).sum())

    return replace(index, omega=1.0 if surplus(1.0) <= 0 else 0.0 if surplus(0.0) >= 0 else brentq(surplus, 0, 1))


def issuer_distances(history: IndexHistory, index: CreditIndex, candidates: Sequence[int]) -> dict[int, float]:
    """For each n, the Cramer-von Mises distance of the real returns from those that history's spreads and rates give.

    The thesis simulates that distribution. It is a mixture of binomials, and is computed exactly here.
    """
    market, chance, real = history.market_returns(index), history.event_probability(index), np.sort(history.returns)
    steps = (np.arange(len(real)) + 0.5) / len(real)
    distances = {}
    for n in candidates:
        events = np.arange(stats.binom.isf(_NEGLIGIBLE, n, chance.max()) + 1)
        with np.errstate(divide="ignore"):
            outcomes = (market[:, None] + np.log1p(events / n * (index.omega - 1))).ravel()
        order = np.argsort(outcomes)
        below = np.append(0, np.ravel(stats.binom.pmf(events, n, chance[:, None]))[order].cumsum()) / len(real)
        # Half of any weight that sits on a real return itself counts as below it.
        ends = [below[np.searchsorted(outcomes[order], real + nudge)] for nudge in (-_NEGLIGIBLE, _NEGLIGIBLE)]
        distances[n] = float((((ends[0] + ends[1]) / 2 - steps) ** 2).sum())
    return distances


def tracking(rebuilt: Floats, real: Floats) -> dict[str, float]:
    """How monthly log returns follow the real ones. All but the correlation are a year's worth, as fractions."""
    return {
        "tracking_error": float(np.std(rebuilt - real, ddof=1)) * math.sqrt(12),
        "volatility": float(np.std(rebuilt, ddof=1)) * math.sqrt(12),
        "real_volatility": float(np.std(real, ddof=1)) * math.sqrt(12),
        "drift": float(np.mean(rebuilt - real)) * 12,
        "correlation": float(np.corrcoef(rebuilt, real)[0, 1]),
    }
