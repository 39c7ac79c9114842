"""The commands that write reports, and that record what a report should say of an exception."""

from typing import Annotated

import typer

from ..schemas.errors import InputError
from .console import HERE, WorkspaceOption, parse_date, parse_list
from .running import AsOf


def report(
    kind: Annotated[
        str,
        typer.Argument(metavar="KIND", help="Such as backtest, stress, capital or data-quality; or pack, for all."),
    ],
    as_of: AsOf = None,
    formats: Annotated[
        str | None,
        typer.Option("--format", metavar="FORMAT,...", help="html, pdf or xlsx.", show_default="html; all for a pack"),
    ] = None,
    quarter: Annotated[
        str | None, typer.Option("--quarter", metavar="QUARTER", help="Of a pack: the quarter, as 2008Q4.")
    ] = None,
    restated: Annotated[
        bool, typer.Option("--restated", help="Show a past date's latest figures, not those reported then.")
    ] = False,
    workspace: WorkspaceOption = HERE,
) -> None:
    """Write a report from stored results, and print its path."""
    from ..schemas.workspace import Workspace

    day, opened = parse_date(as_of, "--as-of"), Workspace.open(workspace)
    from ..tasks.reporting.publish import publish

    for path in publish(opened, kind, day, parse_list(formats), restated=restated, quarter=quarter):
        print(path)


def comment(
    portfolio: Annotated[str, typer.Argument(metavar="PORTFOLIO")],
    day: Annotated[str, typer.Argument(metavar="DATE", help="The day of the loss.")],
    text: Annotated[str, typer.Argument(metavar="TEXT")],
    workspace: WorkspaceOption = HERE,
) -> None:
    """Record the explanation of a backtesting exception. The backtest report shows it."""
    from ..pricing.calendars import TradingCalendar
    from ..schemas.workspace import Workspace
    from ..warehouse.connection import Warehouse
    from ..warehouse.queries.backtest import add_comment

    when, opened = parse_date(day, "DATE"), Workspace.open(workspace)
    if not TradingCalendar(opened.settings.calendar).is_trading_day(when):
        raise InputError(f"{when} is not a trading day. Give the day of the loss, as the report lists it.")
    with Warehouse.of(opened).writing() as connection:
        add_comment(connection, portfolio, when, text)
    print(f"The comment on {portfolio}, {when} is recorded.")
