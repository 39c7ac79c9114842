"""Typos in the positions, told when they are loaded: a run would take minutes to fail on them, and keep the failure."""

from difflib import get_close_matches

from ..schemas.phrases import listed
from ..schemas.workspace import Workspace
from ..warehouse import holdings, report_queries
from ..warehouse.connection import Warehouse


def position_warnings(workspace: Workspace) -> list[str]:
    with Warehouse.of(workspace).reading() as connection:
        bad, unquoted = report_queries.open_quarantine(connection), holdings.unquoted_names(connection)
        quoted = {name.casefold(): name for name in holdings.quoted_names(connection)} if unquoted else {}
    warnings = [
        f"{row['file']}, line {row['line']}: a position of {row['subject']} is in quarantine: {row['reason']}."
        for row in bad[bad["target"] == "positions"].to_dict("records")
    ]
    for row in unquoted if quoted else ():
        if row["name"] not in workspace.settings.market.proxies:
            close = get_close_matches(row["name"].casefold(), quoted, n=1)
            remedy = f"Did you mean {quoted[close[0]]}?" if close else "Load them, or set an alias or a proxy."
            warnings.append(f"{row['name']}, held in {listed(row['portfolios'])}, has no quotes. {remedy}")
    return warnings
