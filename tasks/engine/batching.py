"""How many dates go into a batch, all of whose inputs and results are in memory until it is stored."""

import math
from datetime import date

from ...schemas.settings.operation import ComputeSettings
from .graph import StageSpec
from .stage_inputs import StageInputs
from .workers import local_workers

_BATCH_BYTES = 200_000_000
# What one date adds to a batch, roughly: a position's terms; its rows, or a series' fitted parameters, in a bulky
# stage; and a pair's correlation, for as many series as `mag` takes.
_TERMS_BYTES, _ROWS_BYTES, _PAIR_BYTES, _MOST_PAIRED = 1500, 4000, 16, 3000
_POSITION_DAYS_WORTH_WORKERS = 3000  # Less than this is computed sooner than they start.


def batched(stage: StageSpec, days: list[date], inputs: StageInputs, compute: ComputeSettings) -> list[list[date]]:
    """Daily batches are of even length, and as many as keep all the local workers busy to the end."""
    if stage.cadence != "daily":
        return [[day] for day in days] if stage.cadence == "monthly" else [days]
    positions = inputs.most_positions if {"quotes", "positions"} <= set(stage.inputs) else 0
    day_bytes = _TERMS_BYTES * positions
    if stage.bulky and len(days) > 1:
        series = inputs.most_series
        day_bytes = _ROWS_BYTES * (positions + series) + _PAIR_BYTES * math.comb(series, 2) * (series <= _MOST_PAIRED)
    longest = min(compute.batch_days, max(_BATCH_BYTES // max(day_bytes, 1), 1))
    count, cores = math.ceil(len(days) / longest), local_workers(compute)
    if count > 1 or positions * len(days) >= _POSITION_DAYS_WORTH_WORKERS:
        count = min(cores * math.ceil(count / cores), len(days))
    return [days[len(days) * part // count : len(days) * (part + 1) // count] for part in range(count)]
