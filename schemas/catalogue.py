"""Every result table, by name."""

from . import capital_results, loss_results, results
from .table import Table

RESULTS = {
    table.name: table
    for module in (results, capital_results, loss_results)
    for table in vars(module).values()
    if isinstance(table, Table)
}
