"""Filling the holes in a panel of returns or residuals, so that every historical day moves every name.

A missing value is the name's loading times the day's common factor, plus a draw of the name's own noise:

    x[t, i] = loading[i] * common[t] + noise[u, i],    u a random day on which i was observed

The common factor is the mean of the other names observed that day. It is taken from the panel, not from the index,
because single names lag the index, and the panel keeps their correlation with each other.
"""

import numpy as np

from .window import Flags, Floats, Window, observed_mean


def complete(values: Floats, window: Window, rng: np.random.Generator, *, noise_only: bool = False) -> Floats:
    """`values`, (T, N) with NaN, on the window's scenario days and without holes.

    `noise_only` is for values from which the common factor has been taken out already.
    """
    values = values[window.scenario_days]
    days, count = values.shape
    uniforms = rng.random((count, 2, days))
    is_lead = window.lead == np.arange(count)
    common = np.zeros_like(values) if noise_only else _common_factor(values, window)
    filled = values.copy()

    fitted = {}
    for column in np.flatnonzero(is_lead & window.sufficient):
        fitted[column] = loading, noise = _regress(values[:, column], common[:, column])
        _fill(filled[:, column], loading * common[:, column] + _pick(noise, uniforms[column, 0]))

    for column in np.flatnonzero(is_lead & ~window.sufficient):
        peers = [fitted[lead] for lead in window.lead[window.peers[column]]]
        loading = float(np.median([loading for loading, _ in peers]))
        noise = np.concatenate([noise for _, noise in peers])
        _fill(filled[:, column], loading * common[:, column] + _pick(noise, uniforms[column, 0]))

    # A curve's other tenors follow its lead. They share its draws of days, so that an imputed curve keeps its shape.
    for column in np.flatnonzero(~is_lead):
        lead = window.lead[column]
        filled[np.isnan(values[:, lead]), column] = np.nan
        loading, noise = _regress(values[:, column], values[:, lead])
        _fill(filled[:, column], loading * filled[:, lead] + _pick(noise, uniforms[lead, 1]))
    return filled


def _common_factor(values: Floats, window: Window) -> Floats:
    """(T, N): for each factor, the mean of the panel without it; on a day with no such name, of all the others."""
    others = _mean_of_others(values, window.panel)
    return np.nan_to_num(np.where(np.isnan(others), _mean_of_others(values, window.sufficient), others))


def _mean_of_others(values: Floats, members: Flags) -> Floats:
    counted = np.isfinite(values) & members
    count = counted.sum(axis=1, keepdims=True)
    total = np.nan_to_num(observed_mean(values[:, members]))[:, None] * count
    rest = count - counted
    means: Floats = (total - np.where(counted, values, 0.0)) / np.where(rest > 0, rest, np.nan)
    return means


def _regress(own: Floats, driver: Floats) -> tuple[float, Floats]:
    """Least squares through the origin on the days both are observed: the loading, and what it leaves."""
    shared = np.isfinite(own) & np.isfinite(driver)
    own, driver = own[shared], driver[shared]
    if not own.size:
        return 1.0, np.zeros(1)
    size = float(np.sum(driver**2))
    loading = float(np.sum(own * driver)) / size if size > 0 else 0.0
    return loading, own - loading * driver


def _pick(pool: Floats, uniforms: Floats) -> Floats:
    return pool[(uniforms * pool.size).astype(np.intp)]


def _fill(column: Floats, imputed: Floats) -> None:
    np.copyto(column, imputed, where=np.isnan(column))
