"""Compiled scenario revaluation from cubic Hermite tables of the exact legs.

With one pillar, the legs depend only on log(spread / loss), so one table serves every name, recovery and coupon, and
a scenario is one cubic. With more, each piece is tabulated against its hazard rate and the bootstrap runs on the
tables. A node's value depends on nothing but its place in the table, so the order of calls cannot change a result.
"""

import math

import numpy as np
from numba import njit

from .kernels import MAX_HAZARD, MAX_SPREAD, MIN_SPREAD, Floats, Moves, piece_legs, shocked_spread, solve_hazard

# The error in a slope falls with the cube of the spacing; these keep it far below 0.1%.
NODES_PER_LOG_SPREAD = 32.0
HAZARD_CELLS = 384
# Hazard nodes are evenly spaced in log(1 + hazard / _HAZARD_SCALE): even near zero, and geometric in distress.
_HAZARD_SCALE = 0.1
_HAZARD_SPACING = math.log1p(MAX_HAZARD / _HAZARD_SCALE) / HAZARD_CELLS
_SOLVER_STEPS = 60
_SOLVER_TOLERANCE = 1e-4  # In cells, across which the slope changes by about 2%.


@njit(cache=True, error_model="numpy")
def hermite(start: float, start_slope: float, end: float, end_slope: float) -> tuple[float, float, float, float]:
    """Coefficients, from the constant up, of the cubic on [0, 1] with these values and slopes."""
    rise = end - start
    return start, start_slope, 3.0 * rise - 2.0 * start_slope - end_slope, start_slope + end_slope - 2.0 * rise


@njit(cache=True, error_model="numpy")
def spread_position(ratio: float) -> float:
    """Where spread / loss lies in a one-pillar table, in nodes."""
    return NODES_PER_LOG_SPREAD * math.log(ratio / MIN_SPREAD)


@njit(cache=True, error_model="numpy")
def _fill_spread_node(
    nodes: Floats, node: int, quoted: Floats, quoted_rebate: float, priced: Floats, priced_rebate: float
) -> None:
    ratio = MIN_SPREAD * math.exp(node / NODES_PER_LOG_SPREAD)
    # The last node lies just past the hazard cap. Scenarios stop at the cap, but their cubic must not feel its kink.
    hazard = solve_hazard(quoted, quoted_rebate, ratio, 0.0, 1.0, 2.0 * MAX_HAZARD)
    _, annuity, protection_slope, annuity_slope = piece_legs(quoted, quoted_rebate, hazard)
    hazard_slope = ratio * annuity / (protection_slope - ratio * annuity_slope) / NODES_PER_LOG_SPREAD
    protection, annuity, protection_slope, annuity_slope = piece_legs(priced, priced_rebate, hazard)
    nodes[node, 0], nodes[node, 1] = protection, annuity
    nodes[node, 2], nodes[node, 3] = protection_slope * hazard_slope, annuity_slope * hazard_slope


@njit(cache=True, error_model="numpy")
def one_pillar_changes(
    nodes: Floats,
    top: float,
    quoted: Floats,
    quoted_rebate: float,
    priced: Floats,
    priced_rebate: float,
    spread: float,
    loss: float,
    coupon: float,
    log_moves: Moves,
    least_move: float,
    greatest_move: float,
) -> Floats:
    """Changes of value for one row of moves. Fills the `nodes` it needs that are still NaN.

    `top` is the position at which the hazard rate reaches its cap.
    """
    origin = spread_position(spread / loss)
    ceiling = min(spread_position(MAX_SPREAD / loss), top)
    floor = min(spread_position(MIN_SPREAD / loss), ceiling)
    first = int(min(max(origin + NODES_PER_LOG_SPREAD * min(least_move, 0.0), floor), ceiling))
    last = int(min(max(origin + NODES_PER_LOG_SPREAD * max(greatest_move, 0.0), floor), ceiling))
    for node in range(first, last + 2):
        if math.isnan(nodes[node, 0]):
            _fill_spread_node(nodes, node, quoted, quoted_rebate, priced, priced_rebate)
    cubics = np.empty((last + 1, 4))
    for cell in range(first, last + 1):
        cubics[cell, 0], cubics[cell, 1], cubics[cell, 2], cubics[cell, 3] = hermite(
            loss * nodes[cell, 0] - coupon * nodes[cell, 1],
            loss * nodes[cell, 2] - coupon * nodes[cell, 3],
            loss * nodes[cell + 1, 0] - coupon * nodes[cell + 1, 1],
            loss * nodes[cell + 1, 2] - coupon * nodes[cell + 1, 3],
        )

    def value(log_move: float) -> float:
        position = min(max(origin + NODES_PER_LOG_SPREAD * log_move, floor), ceiling)
        cell = np.uint32(position)
        x = position - cell
        return float(cubics[cell, 0] + x * (cubics[cell, 1] + x * (cubics[cell, 2] + x * cubics[cell, 3])))

    unshocked = value(0.0)
    changes = np.empty(len(log_moves))
    for scenario in range(len(log_moves)):
        changes[scenario] = value(log_moves[scenario]) - unshocked
    return changes


@njit(cache=True, error_model="numpy")
def hazard_table(segments: Floats, rebate: float, years: float) -> Floats:
    """Cubics of a piece's protection, annuity and survival in each hazard cell, with shape (cells, 3, 4)."""
    values, slopes = np.empty((HAZARD_CELLS + 1, 3)), np.empty((HAZARD_CELLS + 1, 3))
    for node in range(HAZARD_CELLS + 1):
        hazard = _HAZARD_SCALE * math.expm1(node * _HAZARD_SPACING)
        per_cell = (hazard + _HAZARD_SCALE) * _HAZARD_SPACING
        protection, annuity, protection_slope, annuity_slope = piece_legs(segments, rebate, hazard)
        survival = math.exp(-hazard * years)
        values[node, 0], slopes[node, 0] = protection, protection_slope * per_cell
        values[node, 1], slopes[node, 1] = annuity, annuity_slope * per_cell
        values[node, 2], slopes[node, 2] = survival, -years * survival * per_cell
    table = np.empty((HAZARD_CELLS, 3, 4))
    for cell in range(HAZARD_CELLS):
        for leg in range(3):
            cubic = hermite(values[cell, leg], slopes[cell, leg], values[cell + 1, leg], slopes[cell + 1, leg])
            for power in range(4):
                table[cell, leg, power] = cubic[power]
    return table


@njit(cache=True, error_model="numpy")
def advance_pillar(
    state: Floats, quoted: Floats, carried: Floats, spread: float, hazard: float, loss: float, log_moves: Moves
) -> None:
    """Bootstrap one more pillar in every scenario, and add its piece to `state`.

    The rows of `state` are protection, annuity and survival so far. Its last column is the unshocked curve, whose
    `hazard` is where each search starts.
    """
    end = float(HAZARD_CELLS)
    scenarios = len(log_moves)
    start = min(math.log1p(hazard / _HAZARD_SCALE) / _HAZARD_SPACING, end)
    ratios, positions = np.empty(scenarios + 1), np.full(scenarios + 1, start)
    for scenario in range(scenarios):
        ratios[scenario] = shocked_spread(spread, np.float64(log_moves[scenario])) / loss
    ratios[scenarios] = spread / loss

    def newton_step(scenario: int, position: float) -> tuple[float, float]:
        ratio, survival = ratios[scenario], state[2, scenario]
        cell = np.uint32(min(position, end - 1.0))
        x = position - cell
        c0 = quoted[cell, 0, 0] - ratio * quoted[cell, 1, 0]
        c1 = quoted[cell, 0, 1] - ratio * quoted[cell, 1, 1]
        c2 = quoted[cell, 0, 2] - ratio * quoted[cell, 1, 2]
        c3 = quoted[cell, 0, 3] - ratio * quoted[cell, 1, 3]
        excess = survival * (c0 + x * (c1 + x * (c2 + x * c3))) + (state[0, scenario] - ratio * state[1, scenario])
        slope = survival * (c1 + x * (2.0 * c2 + 3.0 * x * c3))
        return excess, excess / max(slope, 1e-300)

    # Plain steps first, a sweep at a time: without branches to wait for, the processor overlaps scenarios.
    for _ in range(3):
        for scenario in range(scenarios + 1):
            position = positions[scenario]
            positions[scenario] = min(max(position - newton_step(scenario, position)[1], 0.0), end)
    for scenario in range(scenarios + 1):
        position, low, high = positions[scenario], -1.0, end + 1.0
        for _ in range(_SOLVER_STEPS):
            excess, step = newton_step(scenario, position)
            trial = min(max(position - step, 0.0), end)
            if abs(trial - position) <= _SOLVER_TOLERANCE:
                position = trial
                break
            if excess > 0.0:
                high = position
            else:
                low = position
            position = trial if low < trial < high else 0.5 * (max(low, 0.0) + min(high, end))
        positions[scenario] = position
    for scenario in range(scenarios + 1):
        cell = np.uint32(min(positions[scenario], end - 1.0))
        x, survival = positions[scenario] - cell, state[2, scenario]
        state[2, scenario] = 0.0
        for leg in range(3):
            c0, c1, c2, c3 = carried[cell, leg, 0], carried[cell, leg, 1], carried[cell, leg, 2], carried[cell, leg, 3]
            state[leg, scenario] += survival * (c0 + x * (c1 + x * (c2 + x * c3)))
        state[2, scenario] = max(state[2, scenario], 0.0)
