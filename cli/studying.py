"""The command that compares the models."""

from typing import Annotated

import typer

from .console import HERE, WorkspaceOption, parse_date, parse_list
from .running import _opened, _run_flow


def study(
    date_from: Annotated[str, typer.Option("--from", metavar="DATE", help="The first day whose loss is tested.")],
    date_to: Annotated[str, typer.Option("--to", metavar="DATE", help="The last.")],
    split: Annotated[
        str | None, typer.Option(metavar="DATE,...", help="Also score apart the periods that start on these dates.")
    ] = None,
    workspace: WorkspaceOption = HERE,
) -> None:
    """Compare the models on random portfolios, and write the validation report."""
    from ..schemas.errors import InputError
    from ..tasks.engine.study_steps import periods_of

    first, last = parse_date(date_from, "--from"), parse_date(date_to, "--to")
    if not (first and last):
        raise InputError("Give the range with --from DATE --to DATE.")
    splits = [day for text in parse_list(split) or [] if (day := parse_date(text, "--split"))]
    periods_of(first, last, splits)  # Bad dates are refused before Prefect starts.
    _run_flow(_opened(workspace), "study", "study", date_from=first, date_to=last, splits=splits)
