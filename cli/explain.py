"""The command that says why VaR moved."""

from typing import Annotated

import typer

from .console import HERE, PARTIAL, WorkspaceOption, log, parse_date


def explain(
    date_from: Annotated[str, typer.Option("--from", metavar="DATE", help="The earlier date.")],
    date_to: Annotated[str, typer.Option("--to", metavar="DATE", help="The later date.")],
    workspace: WorkspaceOption = HERE,
) -> None:
    """Split the change in stored VaR between two dates into its causes, and store the result."""
    from ..schemas.workspace import Workspace

    first, last = parse_date(date_from, "--from"), parse_date(date_to, "--to")
    opened = Workspace.open(workspace)
    from ..reports.var_change import summary_lines
    from ..tasks.var.explain import explain as explain_change

    explanation = explain_change(opened, first, last)
    print("\n".join(summary_lines(explanation.changes)))
    log.info(
        "Run %d stored this in var_changes. `spreadrisk report var-change --as-of %s` reports it.",
        explanation.run_id,
        last,
    )
    for problem in explanation.problems:
        log.warning("%s", problem)
    if explanation.problems:
        raise typer.Exit(PARTIAL)
