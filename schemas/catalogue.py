"""Every result table, by name."""

from . import (
    attribution_results,
    capital_results,
    intensity_results,
    loss_results,
    results,
    scenario_results,
    spread_stress_results,
    stress_results,
    study_results,
)
from .table import Table

_MODULES = (
    results,
    attribution_results,
    capital_results,
    loss_results,
    spread_stress_results,
    scenario_results,
    study_results,
    stress_results,
    intensity_results,
)

RESULTS = {table.name: table for module in _MODULES for table in vars(module).values() if isinstance(table, Table)}
