"""Every stage with its code. A new stage is a module, its terms in `engine/graph.py`, and one line here."""

from typing import Any

from .capital import averaged as capital
from .capital import measures as capital_measures
from .engine.stage import Stage
from .ingest import validate
from .integrated import stage as integrated
from .intensity import stages as intensity
from .scenarios import stage as scenarios
from .stress import daily as stress
from .stress import spread_stress
from .var import backtest, calibrate, pnl, simulate

_STAGES: tuple[Stage[Any], ...] = (
    validate.STAGE,
    calibrate.STAGE,
    simulate.STAGE,
    pnl.STAGE,
    intensity.FIT,
    intensity.HISTORY,
    intensity.DAILY,
    backtest.STAGE,
    scenarios.STAGE,
    spread_stress.STAGE,
    stress.STAGE,
    integrated.STAGE,
    capital_measures.STAGE,
    capital.STAGE,
)
STAGES = {stage.spec.name: stage for stage in _STAGES}
