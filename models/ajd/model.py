"""The affine jump-diffusion as a daily model: each name's intensity is its own state plus `a` times a common one.

Only the best-quoted tenor of a curve is modelled, as if it were five years, and the other tenors move in proportion.
A name with too little history moves in proportion with the peer whose spread is the median.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...schemas.notices import Notice, NoticeKind
from ..daily.levels import carried_spreads_bp, lacks_levels
from ..interface import Estimate, Fit, Scenarios, Status
from ..window import Columns, Floats, Window
from .estimation import DAY_YEARS, Part, common_weights, fit_part, intensity_loadings, risk_neutral
from .transform import PAYMENT_YEARS, Process, par_spread, transform

COMMON = "(common)"
BP = 1e-4
STORED = (*Process._fields, "jump_rate_q", "floor_bp", "slope")
_LARGEST_COMMON_SHARE = 0.9  # Of a name's spread on any day, so that its own part stays positive.
_LEAST_STATE = 1e-6  # For a spread that has fallen below its floor since the fit.


@dataclass(frozen=True)
class AjdState:
    """Row 0 is the common state, and the others are the modelled names'."""

    real_world: Process
    states: Floats
    exponents: Floats
    """(names, payment dates, 3). Log survival is these times (1, common state, own state)."""
    driver: Columns
    """(N,). The modelled name that moves each of the window's factors."""


@dataclass(frozen=True)
class AffineJumpDiffusion:
    def lacks(self, window: Window) -> str | None:
        return lacks_levels(window)

    def fit(self, window: Window) -> Fit:
        columns = np.flatnonzero(window.sufficient & (window.lead == np.arange(len(window.lead))))
        spreads, members = carried_spreads_bp(window)[:, columns] * BP, window.panel[columns]
        members |= not members.any()  # Bonds that all follow their indices leave no member of the panel.
        observed = np.isfinite(window.returns[:, columns]) & window.scenario_days[:, None]
        changes = np.where(observed, np.diff(spreads, axis=0), 0.0)

        weights = np.zeros(len(columns))
        weights[members] = common_weights(changes[:, members])  # Step 1
        # The component fixes the common part up to a constant. At its lowest it is half the lowest median spread.
        shift = float(np.median(spreads[:, members], axis=1).min() / 2 - (spreads @ weights).min())
        common, factor = spreads @ weights + shift, changes @ weights
        slopes = factor @ changes / np.maximum(factor**2 @ observed, np.finfo(float).tiny)
        loadings = np.clip(slopes, 0.0, _LARGEST_COMMON_SHARE * (spreads / common[:, None]).min(axis=0))

        fits = [fit_part(common, window.scenario_days)]  # Step 2
        fits += [
            fit_part(own, seen) for own, seen in zip(spreads.T - loadings[:, None] * common, observed.T, strict=True)
        ]
        parts = Part(*np.array([part for part, _ in fits]).T)
        neutral, slope = risk_neutral(np.array(parts).T)  # Steps 3 to 5
        own_alpha = transform(neutral, -1.0, PAYMENT_YEARS)[0][1:]
        a = intensity_loadings(Process(*(field[0] for field in neutral)), own_alpha, loadings * slope[0])

        real_world = neutral.kappa0, parts.kappa1, neutral.sigma, parts.jump_rate, neutral.jump_mean
        table = np.column_stack([*real_world, neutral.jump_rate, parts.floor / BP, slope]).tolist()
        extras = [{"shift_bp": shift / BP}]
        extras += [{"a": a[i], "loading": loadings[i], "weight": weights[i]} for i in range(len(columns))]
        labels = [COMMON, *(window.labels[column] for column in columns)]
        estimates, notices = [], []
        for label, row, extra, (_, converged) in zip(labels, table, extras, fits, strict=True):
            status: Status = "ok" if converged else "fallback"
            values = dict(zip(STORED, row, strict=True)) | extra
            estimates += [Estimate(label, name, float(value), status=status) for name, value in values.items()]
            if not converged:
                message = f"The jump-diffusion fit of {label} found no maximum; its last parameters are used."
                notices.append(Notice(NoticeKind.AJD_FALLBACK, "warning", message, name=label))
        return Fit(tuple(estimates), notices=tuple(notices))

    def update(self, fit: Fit, window: Window) -> AjdState:
        by_name, latest = fit.by_name(), carried_spreads_bp(window)[-1] * BP
        columns = [i for i, label in enumerate(window.labels) if label in by_name and np.isfinite(latest[i])]
        rows = [by_name[COMMON], *(by_name[window.labels[column]] for column in columns)]
        table = np.array([[row[name] for name in STORED] for row in rows]).T[:, :, None]
        a, loadings, weights = np.array([[row[name] for name in ("a", "loading", "weight")] for row in rows[1:]]).T
        real_world, (rate, floor_bp, slope) = Process(*table[:5]), table[5:]

        common = latest[columns] @ weights + rows[0]["shift_bp"] * BP
        parts = np.append(common, latest[columns] - loadings * common)[:, None]
        states = np.maximum((parts - floor_bp * BP) / slope, _LEAST_STATE)

        neutral = real_world._replace(kappa1=np.zeros_like(rate), jump_rate=rate)
        own = transform(Process(*(field[1:] for field in neutral)), -1.0, PAYMENT_YEARS)
        shared = transform(Process(*(field[0] for field in neutral)), -a[:, None], PAYMENT_YEARS)
        exponents = np.stack([own[0] + shared[0], shared[1], own[1]], axis=-1)
        return AjdState(real_world, states, exponents, _drivers(window, columns, latest))

    def simulate(
        self, state: AjdState, horizons: Sequence[int], paths: int, rng: np.random.Generator
    ) -> dict[int, Scenarios]:
        """Appendix B: Euler steps (17) of the states, and then the spread (16)."""
        today, states, found = model_spreads(state, state.states), np.repeat(state.states, paths, axis=1), {}
        for day in range(1, max(horizons) + 1):
            states = euler_step(state.real_world, states, rng)
            if day in horizons:
                found[day] = Scenarios(np.log(model_spreads(state, states) / today)[state.driver])
        return found


def euler_step(process: Process, states: Floats, rng: np.random.Generator) -> Floats:
    """(17) for `states`, (processes, paths), floored just above zero."""
    moved = np.sqrt(states) * (process.sigma * DAY_YEARS**0.5) * rng.standard_normal(states.shape, dtype=np.float32)
    moved += states * (1 + process.kappa1 * DAY_YEARS) + process.kappa0 * DAY_YEARS
    rows, paths = np.nonzero(rng.random(states.shape, dtype=np.float32) < process.jump_rate * DAY_YEARS)
    moved[rows, paths] += process.jump_mean[rows, 0] * rng.standard_exponential(rows.size)
    floored: Floats = np.maximum(moved, _LEAST_STATE / 100)
    return floored


def model_spreads(state: AjdState, states: Floats) -> Floats:
    """(16) for each name, (names, paths), in single precision."""
    inputs = np.ones((3, states.shape[1]), dtype=np.float32)
    inputs[1] = states[0]
    spreads = []
    for exponents, own in zip(state.exponents.astype(np.float32), states[1:], strict=True):
        inputs[2] = own
        spreads.append(par_spread(exponents @ inputs))
    return np.array(spreads)


def _drivers(window: Window, columns: list[int], spreads: Floats) -> Columns:
    rows = {column: row for row, column in enumerate(columns)}
    for lead in np.unique(window.lead).tolist():
        if lead not in columns:
            peers = sorted([peer for peer in window.peers[lead] if peer in columns] or columns, key=spreads.__getitem__)
            rows[lead] = rows[peers[len(peers) // 2]]
    return np.array([rows[lead] for lead in window.lead], dtype=np.intp)
