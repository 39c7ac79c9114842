"""On demand: why the stored VaR moved between two dates.

Each date is rebuilt from the inputs and settings of the run that wrote its forecasts. The result is stored as a step of
the later date, under a stage named after the earlier one, so that each pair of dates has its own current version.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from ...risk.var.calibration_window import TooLittleHistoryError
from ...risk.var.var_change import Day, Key, walk
from ...schemas.errors import InputError, SpreadriskError
from ...schemas.notices import Notice, NoticeKind
from ...schemas.tables.stress import CAUSES, VAR_CHANGES
from ...schemas.workspace import Workspace
from ...warehouse import runs, views
from ...warehouse.connection import Warehouse
from ..engine.finishing import publish_snapshot
from ..engine.output import Output
from ..engine.run_lock import exclusive
from .stored_day import load_day

FLOW = "explain"
_REPRODUCED = 1e-5  # Relative. Paths are in single precision, and another processor may add them in another order.


@dataclass(frozen=True)
class Explanation:
    run_id: int
    changes: pd.DataFrame
    problems: list[str]
    """The portfolios that could not be explained."""


def stage_name(first: date) -> str:
    return f"{FLOW} {first}"


def explain(workspace: Workspace, first: date, last: date) -> Explanation:
    if first >= last:
        raise InputError(f"--from {first} is not before --to {last}. Give the earlier date first.")
    warehouse, stage = Warehouse.of(workspace), stage_name(first)
    with exclusive(workspace, FLOW):
        frames = explained(warehouse, first, last)
        problems = list(frames["notices"].query("severity != 'info'")["message"]) if "notices" in frames else []
        if VAR_CHANGES.name not in frames:
            nothing = f"{first} and {last} have no forecast in common that can be explained."
            raise InputError("\n".join([*problems, nothing]))
        changes = frames[VAR_CHANGES.name]
        with warehouse.writing() as connection:
            run_id = runs.start_run(connection, FLOW, first, last, [FLOW], workspace.settings)
            fingerprint = runs.StepFingerprint("", 0, int(changes[["from_run_id", "to_run_id"]].to_numpy().max()))
            runs.write_steps(connection, run_id, stage, {last: fingerprint}, frames)
            runs.end_run(connection, run_id, "partial" if problems else "completed", "\n".join(problems))
        publish_snapshot(workspace)
    return Explanation(run_id, changes, problems)


def explained(warehouse: Warehouse, first: date, last: date, upto: int = views.LATEST) -> dict[str, pd.DataFrame]:
    """The rows that explain the forecasts as they stood after run `upto`, by table."""
    before, after = (load_day(warehouse, day, upto) for day in (first, last))
    output, shared = Output(), sorted(before.forecasts.keys() & after.forecasts.keys())
    for stored, other in ((before, last), (after, first)):
        lone = {key[0] for _, key in stored.forecasts} - {key[0] for _, key in shared}
        output.note(last, (_unexplained(name, f"it has no like forecast on {other}") for name in sorted(lone)))

    for model in sorted(before.other_models & after.other_models):
        message = f"The VaR of the default-intensity model {model} is not explained."
        output.note(last, [Notice(NoticeKind.VAR_CHANGE_UNEXPLAINED, "info", message, name=model)])

    history = before.history()
    resettled = replace(before, inputs=replace(before.inputs, settings=after.inputs.settings))
    kept = [position._replace(termination_date=None) for position in history.positions]
    carried = replace(after.history(), positions=kept, position_sets=history.position_sets)
    days = before.day(history), resettled.day(), after.day(after.inputs.with_bonds(carried)), after.day()
    for model in sorted({model for model, _ in shared}):
        try:
            with threadpool_limits(1):
                steps = dict(walk(model, *days))
        except TooLittleHistoryError as lack:
            raise InputError(f"The holdings of {first} cannot be modelled on both dates: they need {lack}.") from None
        for key in (key for of_model, key in shared if of_model == model):
            old, new = before.forecasts[model, key], after.forecasts[model, key]
            reason = next(_obstacles(key, old, new, steps, days), None)
            if reason:
                output.note(last, [_unexplained(key[0], reason)])
                continue
            path = [old["var"], *[values[key] for values in steps.values()][1:-1], new["var"]]
            parts = dict(zip(list(steps)[1:], np.diff(path), strict=True))
            figures = new["official"], old["var"], new["var"], *(parts[cause] for cause in CAUSES), new["currency"]
            output.add(
                VAR_CHANGES, last, [(last, first, key[0], model, *key[1:], *figures, old["run_id"], new["run_id"])]
            )
    return output.frames(stage_name(first))


def _obstacles(
    key: Key, old: dict[Any, Any], new: dict[Any, Any], steps: dict[str, dict[Key, float]], days: tuple[Day, ...]
) -> Iterator[str]:
    for row, step in ((old, "start"), (new, "positions")):
        if not math.isclose(steps[step].get(key, math.nan), row["var"], rel_tol=_REPRODUCED, abs_tol=1e-6):
            raise SpreadriskError(
                f"The stored VaR of {key[0]} on {row['as_of']:%Y-%m-%d} cannot be reproduced, so it cannot be "
                f"explained. `spreadrisk verify {row['run_id']}` shows what differs."
            )
    if old["currency"] != new["currency"]:
        yield f"its currency changed from {old['currency']} to {new['currency']}"
    if any(key not in values for values in steps.values()):
        faults = (day.book.failures[key[0]].rstrip(".") for day in days if key[0] in day.book.failures)
        yield f"its earlier holdings cannot be forecast on the later date ({next(faults, 'too little history')})"


def _unexplained(portfolio: str, reason: str) -> Notice:
    return Notice(NoticeKind.VAR_CHANGE_UNEXPLAINED, "warning", f"{portfolio} is not explained: {reason}.", portfolio)
