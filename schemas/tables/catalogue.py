"""Every result table, by name."""

from . import capital, daily, intensity, loss, scenario, spread_stress, stress, study
from .declaration import Table

_MODULES = (daily, capital, loss, spread_stress, scenario, study, stress, intensity)

RESULTS = {table.name: table for module in _MODULES for table in vars(module).values() if isinstance(table, Table)}
