"""Rank-normalised split R-hat and bulk effective sample size (Vehtari and others, 2021)."""

import numpy as np
from scipy.special import ndtri
from scipy.stats import rankdata

from ..window import Floats


def r_hat(draws: Floats) -> float:
    """Of (chains, draws): the worse of those for location and for spread. NaN if no chain ever moved."""
    halves = _split(draws)
    found = []
    for values in (halves, np.abs(halves - np.median(halves))):
        within, total = _variances(_normal_scores(values))
        found.append(np.sqrt(total / within) if within > 1e-20 else np.nan)
    return float(np.max(found))


def effective_size(draws: Floats) -> float:
    """Of (chains, draws), by Geyer's initial monotone sequence."""
    scores = _normal_scores(_split(draws))
    within, total = _variances(scores)
    if not within > 1e-20:
        return 0.0
    length = scores.shape[1]
    spectrum = np.abs(np.fft.rfft(scores - scores.mean(axis=1, keepdims=True), 2 * length)) ** 2
    correlation = 1 - (within - np.fft.irfft(spectrum)[:, :length].mean(axis=0) / length) / total
    correlation[0] = 1.0
    pairs = np.minimum.accumulate(correlation[: length // 2 * 2].reshape(-1, 2).sum(axis=1))
    return float(scores.size / max(2 * pairs[pairs > 0].sum() - 1, 1 / np.log10(scores.size)))


def _split(draws: Floats) -> Floats:
    half = draws.shape[1] // 2
    return np.concatenate([draws[:, :half], draws[:, -half:]])


def _normal_scores(values: Floats) -> Floats:
    return np.asarray(ndtri((rankdata(values).reshape(values.shape) - 0.375) / (values.size + 0.25)))


def _variances(chains: Floats) -> tuple[float, float]:
    within, length = chains.var(axis=1, ddof=1).mean(), chains.shape[1]
    return within, within * (length - 1) / length + chains.mean(axis=1).var(ddof=1)
