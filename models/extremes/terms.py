"""What every method is given, and what it gives back."""

from dataclasses import dataclass
from datetime import date
from typing import Protocol, Self

import numpy as np

from ...schemas.settings.spread_stress import SpreadStressSettings
from ..interface import random_stream
from ..window import Floats
from .monthly import YEAR, Monthly


@dataclass(frozen=True)
class Terms:
    """The settings that move an unadjusted stress."""

    methods: tuple[str, ...]
    levels: tuple[float, ...]
    step_months: int
    window_years: int
    garch_window_years: int
    min_years: int
    tail_share: float
    max_tail_shape: float
    paths: int
    refit_paths: int
    resamples: int
    block_months: int
    interval: float
    seed: int

    @classmethod
    def of(cls, settings: SpreadStressSettings, seed: int) -> Self:
        alike = {name: getattr(settings, name) for name in cls.__annotations__ if hasattr(settings, name)}
        step_months = 3 if settings.step == "quarterly" else 1
        alike.update(levels=settings.all_levels, step_months=step_months, seed=seed)
        return cls(**alike)


@dataclass(frozen=True)
class Overlay:
    """The judgements that act inside a simulation (sections 5.14 and 5.15)."""

    magnitude_autocorrelation: float | None = None
    direction_autocorrelation: float | None = None
    equilibrium_bp: float | None = None
    half_life_years: float = np.inf

    def decay(self, months: int) -> float:
        """The share of the gap to equilibrium that is left after so many months."""
        return 1.0 if self.equilibrium_bp is None else float(0.5 ** (months / YEAR / self.half_life_years))


NO_OVERLAY = Overlay()


@dataclass(frozen=True)
class Shocks:
    """Two independent sets of standard normals, each (12 months, paths). All methods share a date's."""

    size: Floats
    turn: Floats

    @classmethod
    def drawn(cls, seed: int, day: date, paths: int) -> Self:
        return cls(*random_stream(seed, day, "spread_stress").standard_normal((2, YEAR, paths)))

    def parts(self, paths: int) -> list["Shocks"]:
        """Disjoint sets of at least so many paths, or else the whole."""
        count = max(self.size.shape[1] // paths, 1)
        pairs = zip(np.array_split(self.size, count, axis=1), np.array_split(self.turn, count, axis=1), strict=True)
        return [Shocks(size.copy(), turn.copy()) for size, turn in pairs]


class StressModel(Protocol):
    """A method, fitted to a series."""

    def parameters(self) -> dict[str, float]: ...

    def stresses(
        self, series: Monthly, shocks: Shocks, levels: Floats, overlay: Overlay = NO_OVERLAY, origins: int = 1
    ) -> Floats:
        """(origins, levels). Quantiles of the one-year change from each of the last `origins` months of `series`.

        They are in the series' units, so in bp for a spread, and a rise is positive. `series` is the fitted one, or a
        continuation of it. Each row uses the data up to its own month only.
        """


def quantiles(sample: Floats, levels: Floats) -> Floats:
    """NumPy's default quantiles, at a fifth of the cost."""
    return np.asarray(np.interp(levels * (len(sample) - 1), np.arange(len(sample)), np.sort(sample)))


def block_rows(count: int, block: int, rng: np.random.Generator | None) -> np.ndarray:
    """The rows of one circular block-bootstrap resample (Politis and Romano, 1992); without `rng`, every row once."""
    if rng is None:
        return np.arange(count)
    starts = rng.integers(count, size=-(-count // block))
    return np.asarray((starts[:, None] + np.arange(block)).ravel()[:count] % count)
