"""A CIR curve cannot fall below its value at zero intensity, and an estimate puts that near its sample's lows."""

import numpy as np

from ..window import Floats
from .state_space import DAY, Curves, Parameters
from .transition import decay_and_rate

_FIVE_YEARS = 20


def at_floor(curves: Curves, parameters: Parameters, intensities: Floats) -> bool:
    """Whether the latest quote nearest to five years is at or below the floor, or zero is within a day's usual step."""
    latest = curves.on(np.flatnonzero(curves.seen.any(axis=1))[-1:])
    nearest = np.where(latest.seen[0], np.abs(latest.maturities - _FIVE_YEARS), np.inf).argmin()
    rate = decay_and_rate(DAY, parameters.kappa_p, parameters.sigma)[1]
    return bool(latest.errors(parameters.table(), np.zeros(1))[0, nearest] <= 0 or np.median(intensities) * rate < 1)
