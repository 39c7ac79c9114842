"""The quantiles of the paths ahead, and the count of those that misbehave."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...schemas.settings.scenario import ScenarioSettings
from ...schemas.tables.scenario import INDICES, RATES
from ..window import Floats
from .generator import Generator, Paths, Streams

PURPOSE = "forecast"
"""The streams behind the stored quantiles. An export takes the same, and so the same paths."""


@dataclass(frozen=True, eq=False)
class Forecast:
    horizons_months: list[int]
    quantiles: dict[str, Floats]
    """By variable, (horizons, levels)."""
    counts: dict[tuple[str, str], int]
    """By variable and event, the number of paths on which it happens at least once."""


def forecast(generator: Generator, settings: ScenarioSettings, streams: Streams) -> Forecast:
    months = 12 * settings.years
    horizons = sorted({0, 1, 3, 6, *range(12, months + 1, 12)})
    kept: list[Paths] = []
    counts: Counter[tuple[str, str]] = Counter()
    for block in generator.blocks(months, settings.paths, streams):
        kept.append({name: values[horizons] for name, values in block.items()})
        for name, values in block.items():
            counts[name, "overflowed"] += int((~np.isfinite(values.max(axis=0))).sum())
            if name in generator.spreads:
                counts[name, "exploded"] += int(generator.spreads[name].exploded(values).sum())
            elif name in RATES:
                counts[name, "negative"] += int((values.min(axis=0) < 0).sum())
        for segment, index in generator.indices.items():
            within = block[segment][1:].max(axis=0) <= index.formula_limit_bp(index.duration_years)
            counts[INDICES[segment], "intensity_extended"] += int((~within).sum())
    quantiles = {
        name: path_quantiles(name, np.hstack([of_block[name] for of_block in kept]), settings.levels) for name in block
    }
    return Forecast(horizons, quantiles, dict(counts))


def path_quantiles(name: str, values: Floats, levels: Sequence[float]) -> Floats:
    """(months, levels). A path that has overflowed ranks as the worst: the widest spread, or the lowest index."""
    worst = -np.inf if name in INDICES.values() else np.inf
    ordered = np.sort(np.where(np.isfinite(values), values, worst), axis=1)
    ranks = np.ceil(np.round(np.array(levels) * values.shape[1], 9)).astype(int)
    return ordered[:, np.maximum(ranks, 1) - 1]
