"""Every result table, by name."""

from . import capital_results, results, scenario_results
from .table import Table

RESULTS = {
    table.name: table
    for module in (results, capital_results, scenario_results)
    for table in vars(module).values()
    if isinstance(table, Table)
}
