"""The AR(1)-GARCH(1,1) filter of every factor, with its fallbacks. `fhs` and `mag` share these."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ...schemas.notices import Notice, NoticeKind
from ..garch.fit import PARAMETERS, fit_garch, run_filter
from ..interface import Estimate, Fit, Status
from ..window import Floats, Window

STORED = (*PARAMETERS, "start_variance")

# After a failed fit: no autoregression, and a variance that follows recent squared returns but reverts to the
# window's own. The reversion keeps it from reaching zero on a run of unchanged quotes.
FALLBACK_ALPHA, FALLBACK_BETA, FALLBACK_NU = 0.05, 0.93, 4.0


@dataclass(frozen=True)
class FilterState:
    """The filters of N factors at the end of a window of T days."""

    parameters: Floats
    """(N, 6), in the order of `garch.PARAMETERS`."""
    residuals: Floats
    """(T, N), standardised; NaN where there is no return."""
    mean: Floats
    """(N,), of the next day's return."""
    variance: Floats
    """(N,), of the next day's return."""


def fit_series(label: str, returns: Floats) -> tuple[list[Estimate], Notice | None]:
    """One series' estimates; after a failed fit, the fallback's, with the reason."""
    fit = fit_garch(returns)
    if fit.converged:
        values, errors = [*fit.parameters, fit.start_variance], [*fit.std_errors, np.nan]
        estimates = [Estimate(label, *row) for row in zip(STORED, values, errors, strict=True)]
        return [*estimates, Estimate(label, "log_likelihood", fit.log_likelihood)], None
    seen = returns[np.isfinite(returns)]
    variance = float(np.mean(seen**2)) if seen.size else 0.0
    omega = (1 - FALLBACK_ALPHA - FALLBACK_BETA) * variance
    values = [0.0, 0.0, omega, FALLBACK_ALPHA, FALLBACK_BETA, FALLBACK_NU, variance]
    message = f"The GARCH fit of {label} failed ({fit.reason}); fixed parameters at its own variance are used."
    return list(_set(label, values, "fallback")), Notice(NoticeKind.FIT_FALLBACK, "warning", message, name=label)


@lru_cache(maxsize=1)
def fit_filters(window: Window) -> Fit:
    """Step 1 of section 5.2 of Cont and Kan (2011). A factor with too little history takes its peers' medians."""
    estimates: list[Estimate] = []
    notices = []
    for column in np.flatnonzero(window.sufficient):
        series_estimates, notice = fit_series(window.labels[column], window.returns[:, column])
        estimates += series_estimates
        notices += [notice] if notice else []
    values = stored_parameters(Fit(tuple(estimates)).by_name(), window)
    for column in np.flatnonzero(~window.sufficient):
        estimates += _set(window.labels[column], values[column], "proxied")
    return Fit(tuple(estimates), notices=tuple(notices))


def run_filters(fit: Fit, window: Window) -> FilterState:
    """Run the fit's filters over the window.

    A factor with no return lately has missed whatever the market did, so its variance is at least its peers' median.
    """
    stored = stored_parameters(fit.by_name(), window)
    runs = [run_filter(returns, row[:-1], row[-1]) for returns, row in zip(window.returns.T, stored, strict=True)]
    residuals, mean, filtered_variance = (np.array(part) for part in zip(*runs, strict=True))
    variance = filtered_variance.copy()
    for column in np.flatnonzero(window.stale):
        of_peers = np.median(filtered_variance[window.peers[column]])
        variance[column] = (
            max(filtered_variance[column], of_peers) if np.isfinite(residuals[column]).any() else of_peers
        )
    return FilterState(stored[:, :-1], residuals.T, mean, variance)


def stored_parameters(
    by_name: Mapping[str, Mapping[str, float]], window: Window, names: Sequence[str] = STORED
) -> Floats:
    """(N, len(names)). A factor that the fit does not know takes the median of its peers, or failing them of all."""
    values = np.array([[by_name.get(label, {}).get(name, np.nan) for name in names] for label in window.labels])
    known = np.isfinite(values).all(axis=1)
    if not known.any():
        raise ValueError("the fit and the window have no factor in common")
    for column in np.flatnonzero(~known):
        peers = window.peers[column][known[window.peers[column]]]
        values[column] = borrowed = np.median(values[peers] if peers.size else values[known], axis=0)
        if names is STORED:  # Medians taken one by one can put alpha + beta above 1, and a drift is not shared.
            alpha, beta = STORED.index("alpha"), STORED.index("beta")
            values[column, beta] = min(borrowed[beta], 1 - borrowed[alpha])
            values[column, STORED.index("c")] = 0.0
    return values


def _set(label: str, values: Sequence[float] | Floats, status: Status) -> Iterator[Estimate]:
    return (Estimate(label, name, float(value), status=status) for name, value in zip(STORED, values, strict=True))
