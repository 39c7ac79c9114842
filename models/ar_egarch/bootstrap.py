"""Parametric bootstrap (sections 3.7 and 4.6 to 4.8): history's statistics among those of paths of its length."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ...schemas.tables.scenario import CHECK_BAND, COPULA, EQUITY, INDICES, RATES, SEGMENTS
from ..window import Floats
from .calibration import Calibration
from .copula import pseudo_observations
from .forecast import path_quantiles
from .generator import Paths, Streams
from .sampling import draw

YEAR = 12
_COPULA_SAMPLES = 400  # Each costs an integral for every month, so these are fewer than the paths.
_BAND_STEP_MONTHS = 3
_GRID_REACH, _GRID_CELLS = 8.0, 8000  # Of the pooled distribution of normalised returns.

Key = tuple[str, str, str]
"""A variable, the other one of a pair, and the statistic."""


@dataclass(frozen=True)
class Check:
    history: float
    lower: float
    median: float
    upper: float
    place: float

    @property
    def inside(self) -> bool:
        return self.lower <= self.history <= self.upper


@dataclass(frozen=True, eq=False)
class Bootstrap:
    checks: dict[Key, Check]
    uniforms: dict[tuple[str, int], Floats]
    """By variable and months: history's normalised returns, put through the distribution of the simulated ones."""
    band_months: list[int]
    bands: dict[str, Floats]
    """By variable: the lower, median and upper path at `band_months` after the start."""


def bootstrap(calibration: Calibration, streams: Streams) -> Bootstrap:
    settings, months = calibration.settings, calibration.replay_months
    band_months = sorted({*range(0, months, _BAND_STEP_MONTHS), months})
    pooled: dict[tuple[str, int], Floats] = {}
    simulated: list[dict[Key, Floats]] = []
    kept: list[Paths] = []
    with np.errstate(all="ignore"):  # A path that overflows has statistics that are not finite, and they rank highest.
        for block in calibration.restarted().blocks(months, settings.paths, streams):
            pooled = pooled or _pooled_distributions(block)
            simulated.append(statistics(block, pooled, settings.tail_share))
            kept.append({name: block[name][band_months] for name in _credit(block)})
        past = {name: calibration.history.levels[name][-1 - months :, None] for name in block}
        real = statistics(past, pooled, settings.tail_share)
    checks = {
        key: place_of(float(value[0]), np.concatenate([of_block[key] for of_block in simulated]))
        for key, value in real.items()
        if np.isfinite(value[0])
    }
    checks[COPULA, "", "log_likelihood"] = _copula_check(calibration, streams("copula"))
    uniforms = {
        (name, span): _through(table, _normalised(_separate(_scale(name, past[name]), span)))[0]
        for (name, span), table in pooled.items()
    }
    levels = (CHECK_BAND[0], 0.5, CHECK_BAND[1])
    bands = {name: path_quantiles(name, np.hstack([of_block[name] for of_block in kept]), levels).T for name in kept[0]}
    return Bootstrap(checks, uniforms, band_months, bands)


def place_of(history: float, simulated: Floats) -> Check:
    values = np.where(np.isnan(simulated), np.inf, simulated)
    lower, median, upper = np.quantile(values, (CHECK_BAND[0], 0.5, CHECK_BAND[1]), method="inverted_cdf").tolist()
    return Check(history, lower, median, upper, float((values < history).mean() + (values == history).mean() / 2))


def statistics(paths: Paths, pooled: Mapping[tuple[str, int], Floats], tail_share: float) -> dict[Key, Floats]:
    """Each statistic of each path. A return is a change in the log, or in a rate itself."""
    scaled = {name: _scale(name, values) for name, values in paths.items()}
    by_key: dict[Key, Floats] = {}
    for segment in SEGMENTS:
        by_key |= {
            (segment, "", name): values for name, values in _level_moments(np.array(paths[segment].T, order="C"))
        }

    normalised, upper, lower = {}, {}, {}
    for name, level in scaled.items():
        windows = {"1m": _separate(level, 1)}
        if (name, YEAR) in pooled:
            windows |= {"12m": _separate(level, YEAR), "12m_rolling": level[:, YEAR:] - level[:, :-YEAR]}
        for label, returns in windows.items():
            by_key[name, "", f"return_mean_{label}"], by_key[name, "", f"return_std_{label}"] = _moments(returns)
        normalised[name] = z = _normalised(windows["1m"])
        ordered, squares = np.sort(z, axis=1), z * z
        by_key[name, "", "return_skewness_1m"] = np.vecdot(squares, z) / z.shape[1]
        by_key[name, "", "return_kurtosis_1m"] = np.vecdot(squares, squares) / z.shape[1]
        if (name, YEAR) in pooled:
            by_key[name, "", "return_distance_1m"] = _kolmogorov(_through(pooled[name, 1], ordered))
            yearly = np.sort(_normalised(windows["12m"]), axis=1)
            by_key[name, "", "return_distance_12m"] = _kolmogorov(_through(pooled[name, YEAR], yearly))
        count = max(round(tail_share * z.shape[1]), 1)
        upper[name], lower[name] = z >= ordered[:, -count, None], z <= ordered[:, count - 1, None]

    for first, second in _pairs(paths, [*SEGMENTS, EQUITY, RATES[0]]):
        left, right = _normalised(scaled[first]), _normalised(scaled[second])
        by_key[first, second, "level_correlation"] = np.vecdot(left, right) / left.shape[1]
    drivers, assets = [*SEGMENTS, EQUITY, RATES[0]], [*INDICES.values(), EQUITY, RATES[1]]
    for first, second in (*_pairs(paths, drivers), *_pairs(paths, assets), *_pairs(paths, list(RATES))):
        left, right = normalised[first], normalised[second]
        by_key[first, second, "return_correlation"] = np.vecdot(left, right) / left.shape[1]
        for label, one, other in (("upper", upper, upper), ("lower", lower, lower), ("opposite", upper, lower)):
            by_key[first, second, f"{label}_tail_dependence"] = (one[first] & other[second]).sum(axis=1) / count
    return by_key


def _credit(paths: Paths) -> list[str]:
    return [name for name in paths if name in (*SEGMENTS, *INDICES.values())]


def _pairs(paths: Paths, names: list[str]) -> Iterator[tuple[str, str]]:
    return combinations([name for name in names if name in paths], 2)


def _scale(name: str, values: Floats) -> Floats:
    """(paths, months), on the scale on which returns are differences."""
    return np.array((values if name in RATES else np.log(values)).T, order="C")


def _separate(level: Floats, span: int) -> Floats:
    """Returns over windows that do not overlap, the last of which ends with the last month."""
    return np.diff(level[:, (level.shape[1] - 1) % span :: span], axis=1)


def _moments(values: Floats) -> tuple[Floats, Floats]:
    mean = values.mean(axis=1)
    centred = values - mean[:, None]
    return mean, np.sqrt(np.vecdot(centred, centred) / (values.shape[1] - 1))


def _level_moments(spread_bp: Floats) -> Iterator[tuple[str, Floats]]:
    """Section 3.7.1: the mean and the standard deviation of the spread's averages over windows."""
    totals = spread_bp.cumsum(axis=1)
    rolling = (totals[:, YEAR:] - totals[:, :-YEAR]) / YEAR
    for label, values in (("1m", spread_bp[:, 1:]), ("12m", _separate(totals, YEAR) / YEAR), ("12m_rolling", rolling)):
        yield from zip((f"level_mean_{label}", f"level_std_{label}"), _moments(values), strict=True)


def _normalised(values: Floats) -> Floats:
    centred: Floats = values - values.mean(axis=1, keepdims=True)
    centred *= np.sqrt(values.shape[1] / np.vecdot(centred, centred))[:, None]
    return centred


def _pooled_distributions(paths: Paths) -> dict[tuple[str, int], Floats]:
    """Section 3.7.2: the distribution function of all the normalised returns of some paths, at the grid's cells."""
    tables = {}
    for name in _credit(paths):
        for span in (1, YEAR):
            returns = _normalised(_separate(_scale(name, paths[name]), span))
            counts = np.bincount(_cells(returns[np.isfinite(returns)]), minlength=_GRID_CELLS + 1)
            tables[name, span] = (counts.cumsum() - counts / 2) / counts.sum()
    return tables


def _cells(normalised: Floats) -> np.typing.NDArray[np.intp]:
    place = (normalised + _GRID_REACH) * (_GRID_CELLS / (2 * _GRID_REACH))
    return np.asarray(place.astype(np.intp).clip(0, _GRID_CELLS))


def _through(table: Floats, normalised: Floats) -> Floats:
    return table[_cells(normalised)]


def _kolmogorov(ordered_uniforms: Floats) -> Floats:
    count = ordered_uniforms.shape[1]
    return np.asarray(np.abs(ordered_uniforms - (np.arange(count) + 0.5) / count).max(axis=1) + 0.5 / count)


def _copula_check(calibration: Calibration, rng: np.random.Generator) -> Check:
    """The likelihood of history's ranks among those of samples from the copula, which is not refitted to them."""
    copula, uniforms = calibration.generator.copula, calibration.uniforms
    count = min(_COPULA_SAMPLES, calibration.settings.paths)
    samples = pseudo_observations(np.array(draw(copula, len(uniforms), count, rng)).T)
    parts = np.array_split(samples.reshape(-1, uniforms.shape[1]), 16)
    values = np.concatenate([copula.log_density(part) for part in parts]).reshape(count, -1).sum(axis=1)
    return place_of(float(copula.log_density(uniforms).sum()), values)
