"""The one shape of a daily model: fit a window, move the fit's state to a date, simulate from there."""

import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Literal, NamedTuple, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..schemas.notices import Notice
from .window import Floats, Window

Status = Literal["ok", "fallback", "proxied", "repaired", "failed"]
Moves = NDArray[np.float32] | NDArray[np.float64]


class Estimate(NamedTuple):
    """One fitted parameter of the factor or group `name`. `std_error` is NaN where there is none."""

    name: str
    parameter: str
    value: float
    std_error: float = np.nan
    status: Status = "ok"


@dataclass(frozen=True)
class Fit:
    """All that is estimated from a window. It is stored as it is, and read back before it is used."""

    estimates: tuple[Estimate, ...]
    arrays: Mapping[str, Floats] = field(default_factory=dict)
    notices: tuple[Notice, ...] = ()

    def by_name(self) -> dict[str, dict[str, float]]:
        values: dict[str, dict[str, float]] = {}
        for estimate in self.estimates:
            values.setdefault(estimate.name, {})[estimate.parameter] = estimate.value
        return values


@dataclass(frozen=True)
class Scenarios:
    """Equally likely changes in log spread over a horizon: (the window's factors, scenarios)."""

    log_moves: Moves
    overlap: int = 1
    """Consecutive scenarios that share a day of history. It widens the sampling error."""


@dataclass(frozen=True)
class VolatilityRule:
    """A forecast at portfolio level: the loss is the portfolio's volatility times a standardised variable.

        volatility^2 = sum_s weights[s] loss[s]^2

    loss[s] is the portfolio's loss under column s of `log_moves`, which is (factors, scenarios). `weights` is
    (scenarios,).
    """

    log_moves: Moves
    weights: Floats
    standard_losses: Floats | None = None
    """A sample of the standard variable; None for the standard normal."""
    by_type: Callable[[int, int], Floats] | None = None
    """In its place, a sample for a portfolio that sells protection on so many names and buys it on so many."""

    def standard_sample(self, sold: int, bought: int) -> Floats | None:
        return self.by_type(sold, bought) if self.by_type else self.standard_losses


Forecast = Scenarios | VolatilityRule
State = TypeVar("State")


class Model(Protocol[State]):
    """A frozen set of settings with these four methods. See `registry.py`."""

    def lacks(self, window: Window) -> str | None:
        """What the model needs and the window does not have, if anything."""

    def fit(self, window: Window) -> Fit: ...

    def update(self, fit: Fit, window: Window) -> State:
        """The state at the end of `window`, which is the fit's own or a later one. Nothing is refitted."""

    def simulate(
        self, state: State, horizons: Sequence[int], paths: int, rng: np.random.Generator
    ) -> Mapping[int, Forecast]: ...


def random_stream(seed: int, as_of: date, model: str) -> np.random.Generator:
    """The stream of one model on one date, whatever ran before it and wherever it runs."""
    return np.random.Generator(np.random.SFC64([seed, as_of.toordinal(), zlib.crc32(model.encode())]))
