"""The fitted scenario generator: its paths, and its parameters as they are stored."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import asdict, dataclass, field, fields
from datetime import date
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...schemas.settings.scenario import ScenarioSettings
from ...schemas.tables.scenario import COPULA, EQUITY, INDICES, MODEL_ID, RATES, SEGMENTS, UNITS
from ..interface import random_stream
from ..window import Floats
from .copula import Copula
from .index import CreditIndex
from .markets import Equity, Rate
from .noise import Noise
from .recursion import NU, SKEW, run_pair
from .sampling import draw, margin
from .spreads import Spec

BLOCK_PATHS = 500
"""Paths are made in blocks with streams of their own, so a path does not depend on how many others there are."""
_STATE = ("last_y", "previous_y", "last_log_variance", "last_z")

Paths = dict[str, Floats]
"""By variable, (months + 1, paths), from the start."""
Parameters = dict[str, dict[str, float]]
Streams = Callable[[str], np.random.Generator]


@dataclass(frozen=True, eq=False)
class Spread:
    spec: Spec
    theta: Floats
    mean_log_bp: float
    explosion_bp: float
    state: tuple[float, ...]
    """As in `_STATE`."""

    @property
    def noise(self) -> Noise:
        return Noise(self.spec.nu, float(self.theta[SKEW]))

    def exploded(self, spread_bp: Floats) -> NDArray[np.bool_]:
        """For each path, whether it ever passes the threshold or overflows."""
        return np.asarray(~(spread_bp.max(axis=0) <= self.explosion_bp))


@dataclass(frozen=True, eq=False)
class Generator:
    spreads: dict[str, Spread]
    copula: Copula
    markets: dict[str, Rate | Equity] = field(default_factory=dict)
    """Equity and then the rates, where modelled."""
    indices: dict[str, CreditIndex] = field(default_factory=dict)
    """By segment."""

    @property
    def drivers(self) -> list[str]:
        """The variables with noise of their own, in the copula's order."""
        return [*SEGMENTS, *self.markets]

    def blocks(self, months: int, paths: int, streams: Streams) -> Iterator[Paths]:
        for first in range(0, paths, BLOCK_PATHS):
            block = self._block(months, streams, first // BLOCK_PATHS)
            yield {name: block[name][:, : paths - first] for name in UNITS if name in block}

    def noise(self, name: str, x: Floats) -> Floats:
        """A driver's noise from its draw of the copula."""
        noise = self.spreads[name].noise if name in self.spreads else Noise(self.markets[name].nu)
        return margin(float(self.copula.nu[self.drivers.index(name)]), noise)(x)

    def log_spreads(self, noise: Mapping[str, Floats]) -> Paths:
        """The demeaned log spreads."""
        order = sorted(SEGMENTS, key=lambda segment: self.spreads[segment].spec.follows)
        thetas = np.array([self.spreads[segment].theta for segment in order])
        states = np.array([self.spreads[segment].state for segment in order])
        return dict(zip(order, run_pair(thetas, states, noise[order[0]], noise[order[1]]), strict=True))

    def parameters(self) -> Parameters:
        stored: Parameters = {}
        for segment, spread in self.spreads.items():
            stored[segment] = {name: float(spread.theta[term]) for name, term in spread.spec.terms.items()}
            stored[segment] |= {"nu": spread.spec.nu, "mean_log_bp": spread.mean_log_bp}
            stored[segment] |= {"explosion_bp": spread.explosion_bp, **dict(zip(_STATE, spread.state, strict=True))}
        stored |= {name: asdict(market) for name, market in self.markets.items()}
        stored |= {INDICES[segment]: asdict(index) for segment, index in self.indices.items()}
        names, copula = self.drivers, self.copula
        stored[COPULA] = {f"nu:{name}": float(nu) for name, nu in zip(names, copula.nu, strict=True) if nu < math.inf}
        for (i, first), (j, second) in combinations(enumerate(names), 2):
            stored[COPULA][f"rho:{first}:{second}"] = float(copula.correlation[i, j])
        return stored

    @classmethod
    def from_parameters(cls, stored: Parameters, settings: ScenarioSettings) -> "Generator":
        """The inverse of `parameters`, given the settings of the fit."""

        def built(kind: type[Any], name: str) -> Any:
            return kind(**{field.name: stored[name][field.name] for field in fields(kind)})

        spreads = {}
        for segment, model in zip(SEGMENTS, (settings.ig_model, settings.hy_model), strict=True):
            estimates, theta = stored[segment], np.zeros(NU + 1)
            spec = Spec(segment, model, estimates["nu"], "skew" in estimates)
            theta[[*spec.terms.values(), NU]] = [estimates[name] for name in (*spec.terms, "nu")]
            state = tuple(estimates[name] for name in _STATE)
            spreads[segment] = Spread(spec, theta, estimates["mean_log_bp"], estimates["explosion_bp"], state)
        markets = {name: built(Rate if name in RATES else Equity, name) for name in (EQUITY, *RATES) if name in stored}
        names = [*SEGMENTS, *markets]
        correlation = np.eye(len(names))
        for (i, first), (j, second) in combinations(enumerate(names), 2):
            correlation[i, j] = correlation[j, i] = stored[COPULA][f"rho:{first}:{second}"]
        copula = Copula(correlation, np.array([stored[COPULA].get(f"nu:{name}", math.inf) for name in names]))
        indices = {segment: built(CreditIndex, name) for segment, name in INDICES.items() if name in stored}
        return cls(spreads, copula, markets, indices)

    def _block(self, months: int, streams: Streams, number: int) -> Paths:
        draws = draw(self.copula, months, BLOCK_PATHS, streams(f"{number}"))
        noise = {name: self.noise(name, x) for name, x in zip(self.drivers, draws, strict=True)}
        with np.errstate(all="ignore"):  # An exploding path may overflow. It is kept as it is, and counted.
            paths = {name: np.exp(y + self.spreads[name].mean_log_bp) for name, y in self.log_spreads(noise).items()}
            paths |= {name: market.paths(noise[name]) for name, market in self.markets.items()}
            for segment, index in self.indices.items():
                rng = streams(f"{number}/{segment}")
                paths[INDICES[segment]] = index.paths(paths[segment], paths[RATES[0]], paths[RATES[1]], rng)
        return paths


def streams_of(seed: int, as_of: date, purpose: str) -> Streams:
    return lambda part: random_stream(seed, as_of, f"{MODEL_ID}/{purpose}/{part}")
