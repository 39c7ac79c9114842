"""What the loaded inputs say of each other, on any date: positions without quotes, and rows that match nothing."""

from ...risk.portfolio.completeness import unmatched_event, unmatched_pnl
from ...schemas.phrases import listed, nearest_name
from ...schemas.workspace import Workspace
from ...warehouse.connection import Warehouse
from ...warehouse.queries import report as report_queries
from ...warehouse.queries import summaries


def input_warnings(workspace: Workspace) -> list[str]:
    with Warehouse.of(workspace).reading() as connection:
        bad, unquoted = report_queries.open_quarantine(connection), summaries.unquoted_names(connection)
        events, with_pnl = summaries.unknown_events(connection), summaries.actual_pnl_spans(connection)
        quoted = summaries.quoted_names(connection) if unquoted or events else []
        held = summaries.held_names(connection) if events else []
        portfolios = summaries.portfolios(connection)
    warnings = [
        f"{row['file']}, line {row['line']}: a position of {row['subject']} is in quarantine: {row['reason']}."
        for row in bad[bad["target"] == "positions"].to_dict("records")
    ]
    for row in unquoted if quoted else ():
        if row["name"] not in workspace.settings.market.proxies:
            close = nearest_name(row["name"], quoted)
            remedy = f"Did you mean {close}?" if close else "Load them, or set an alias or a proxy."
            warnings.append(f"{row['name']}, held in {listed(row['portfolios'])}, has no quotes. {remedy}")
    if portfolios:
        warnings += [unmatched_event(event, nearest_name(event["name"], [*held, *quoted])) for event in events]
        warnings += [
            unmatched_pnl(name, f"{first} to {last}", nearest_name(name, portfolios))
            for name, first, last in with_pnl
            if name not in portfolios
        ]
    return warnings
