"""Filling the holes in a panel of returns or residuals, so that every historical day moves every name.

A missing value is the name's loading times the day's common factor, plus a draw of the name's own noise:

    x[t, i] = loading[i] * common[t] + noise[u, i],    u a random day on which i was observed

The common factor is the mean of the other names observed that day. It is taken from the panel, not from the index,
because single names lag the index, and the panel keeps their correlation with each other.
"""

import numpy as np
from numba import njit

from ..window import Columns, Flags, Floats, Window

_DRAWN_AT_ONCE = 128


def complete(values: Floats, window: Window, rng: np.random.Generator, *, noise_only: bool = False) -> Floats:
    """`values`, (T, N) with NaN, on the window's scenario days and without holes.

    `noise_only` is for values from which the common factor has been taken out already.
    """
    series = np.ascontiguousarray(values[window.scenario_days].T)
    is_lead = window.lead == np.arange(len(series))
    leads, place = np.flatnonzero(is_lead), is_lead.cumsum() - 1
    uniforms = _uniforms(is_lead, series.shape[1], rng)
    common = np.zeros((leads.size, series.shape[1])) if noise_only else _common_factor(series, leads, window)
    observed = series[leads]

    fitted = {lead: _regress(series[lead], common[place[lead]]) for lead in leads[window.sufficient[leads]].tolist()}
    for lead, driver, (picks, _) in zip(leads.tolist(), common, uniforms, strict=True):
        if lead in fitted:
            loading, noise = fitted[lead]
        else:
            peers = [fitted[peer] for peer in window.lead[window.peers[lead]]]
            loading = float(np.median([loading for loading, _ in peers]))
            noise = np.concatenate([noise for _, noise in peers])
        _fill(series[lead], series[lead], loading, driver, noise, picks)

    # A curve's other tenors follow its lead. They share its draws of days, so that an imputed curve keeps its shape.
    for column in np.flatnonzero(~is_lead).tolist():
        lead = window.lead[column]
        loading, noise = _regress(series[column], observed[place[lead]])
        _fill(series[column], observed[place[lead]], loading, series[lead], noise, uniforms[place[lead], 1])
    return series.T


def _uniforms(is_lead: Flags, days: int, rng: np.random.Generator) -> Floats:
    """(leads, 2, days). Every factor takes its turn of the stream, and only the leads' draws are kept."""
    parts = np.split(is_lead, range(_DRAWN_AT_ONCE, len(is_lead), _DRAWN_AT_ONCE))
    return np.concatenate([rng.random((len(part), 2, days))[part] for part in parts])


def _common_factor(series: Floats, leads: Columns, window: Window) -> Floats:
    """(leads, T): the mean of the panel without the lead; on a day with no such name, of all the others."""
    others = _mean_of_others(series, leads, window.panel)
    if np.isnan(others).any():
        others = np.where(np.isnan(others), _mean_of_others(series, leads, window.sufficient), others)
    return np.nan_to_num(others)


def _mean_of_others(series: Floats, leads: Columns, members: Flags) -> Floats:
    counted, group = np.isfinite(series[leads]) & members[leads, None], series[members]
    rest = np.isfinite(group).sum(axis=0) - counted
    means: Floats = (np.nansum(group, axis=0) - np.where(counted, series[leads], 0.0)) / np.where(rest, rest, np.nan)
    return means


@njit(cache=True, nogil=True)
def _regress(series: Floats, driver: Floats) -> tuple[float, Floats]:
    """Least squares through the origin on the days both are observed: the loading, and what it leaves."""
    noise, drivers, count, size, product = np.empty(series.size), np.empty(series.size), 0, 0.0, 0.0
    for t in range(series.size):
        if np.isfinite(series[t]) and np.isfinite(driver[t]):
            noise[count], drivers[count], count = series[t], driver[t], count + 1
            size, product = size + driver[t] ** 2, product + series[t] * driver[t]
    if not count:
        return 1.0, np.zeros(1)
    loading = product / size if size > 0 else 0.0
    return loading, noise[:count] - loading * drivers[:count]


@njit(cache=True, nogil=True)
def _fill(series: Floats, lead: Floats, loading: float, driver: Floats, noise: Floats, uniforms: Floats) -> None:
    """Impute the days that `series` or its `lead` lacks."""
    for t in range(series.size):
        if np.isnan(series[t]) or np.isnan(lead[t]):
            series[t] = loading * driver[t] + noise[int(uniforms[t] * noise.size)]
