"""`spreadrisk study`: plan the portfolios, hand out the batches, and store each period as one step.

A period's step is the stage "study FROM" for the date TO, so that studies of different periods stand side by side,
and a later study of the same period is a new version of it.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from ...models.stylised.samples import NO_JOINT_LAW
from ...risk.market.as_of import Market
from ...risk.study.portfolios import holding, random_portfolios, unit_positions
from ...risk.study.tables import Record, study_rows
from ...risk.var.calibration_window import TooLittleHistoryError
from ...schemas.errors import InputError
from ...schemas.notices import Notice, NoticeKind
from ...schemas.positions import Position
from ...schemas.tables.capital import STUDY_RESULTS
from ...schemas.tables.study import STYLISED_PROPERTIES
from ...warehouse import runs
from ..engine.output import Output
from ..engine.planning import Plan
from ..engine.progress import report_progress
from ..engine.running import Run
from ..engine.stage import Batch, Frames
from ..engine.stage_inputs import StageInputs
from ..engine.study_steps import STUDY, Period, stage_of
from ..engine.workers import Workers
from . import days as study_days
from . import properties as study_properties


@dataclass(frozen=True)
class _Design:
    days: list[date]
    positions: list[Position]


def run_study(run: Run, periods: Sequence[Period]) -> int:
    """Compute the periods, and store them all in one transaction. Returns the number of days that were scored."""
    computed = list(compute_study(run.inputs, run.workers, periods))
    with run.inputs.warehouse.writing() as connection:
        plan = Plan(connection, run.workspace.settings, run.last_load_id)
        for (first, last), frames in computed:
            runs.write_steps(connection, run.id, stage_of(first), plan.fingerprints(STUDY, [last]), frames)
    return int(computed[0][1][STUDY_RESULTS.name]["days"].max())


def compute_study(inputs: StageInputs, workers: Workers, periods: Sequence[Period]) -> Iterator[tuple[Period, Frames]]:
    """Each period's tables. The first period spans the others, and all share its portfolios."""
    settings, (first, last) = inputs.settings, periods[0]
    models = study_days.studied_models(settings)
    inputs = replace(inputs, first=inputs.calendar.back(first, study_days.REACH_DAYS), last=last)
    design = _design(inputs, first, last)
    rng = np.random.default_rng(settings.forecast.seed)
    study = settings.study
    portfolios = random_portfolios(len(design.positions), study.size_shares, study.portfolios_per_type, rng)

    size = settings.compute.batch_days
    groups = [design.days[start : start + size] for start in range(0, len(design.days), size)]
    jobs = (
        study_days.Job(holding(inputs.history(days, study_days.REACH_DAYS), design.positions), portfolios)
        for days in groups
    )
    batches = (
        Batch("study_days", study_days.compute, job, settings, days) for job, days in zip(jobs, groups, strict=True)
    )
    frames = _gathered(workers, batches, len(groups), "study")
    left_out = frames["left_out"]["reason"]
    if "losses" not in frames:
        raise InputError(f"No day from {first} to {last} can be studied: {left_out.mode()[0]}. Choose other dates.")
    record = study_days.record_of(frames, settings)

    parts = [record.between(*period) for period in periods]
    for period, part in zip(periods, parts, strict=True):
        if not part.days.size:
            raise InputError(f"No day from {period[0]} to {period[1]} can be studied. Move or drop the split.")
    for period, part in zip(periods, parts, strict=True):
        output, whole = Output(), period == periods[0]
        for table, row in study_rows(part, portfolios, settings):
            output.add(table, period[1], [(*period, *row)])
        if whole:
            output.note(last, _notices(inputs, design, first, frames))
        sources = [study_properties.WINDOW, *(name for name in models if name not in NO_JOINT_LAW)] if whole else []
        properties = _properties(inputs, workers, design, period, part, [study_properties.PERIOD, *sources])
        yield period, output.frames(stage_of(period[0])) | properties


def _design(inputs: StageInputs, first: date, last: date) -> _Design:
    """The study starts on the first day on whose eve two single names can be fitted. Those names are its panel."""
    days, lack = inputs.calendar.between(first, last).tolist(), "a trading day"
    history = inputs.history([first, last], 1)
    for at, day in enumerate(days):
        try:
            positions = unit_positions(Market(history, inputs.calendar.back(day, 1), inputs.settings))
        except TooLittleHistoryError as error:
            lack = str(error)
            continue
        if len(positions) >= 2:
            return _Design(days[at:], positions)
        lack = "two single names that are quoted and have enough history (models.min_days)"
    raise InputError(
        f"No day from {first} to {last} can be studied: it needs {lack}. Load more, or choose other dates."
    )


def _properties(
    inputs: StageInputs, workers: Workers, design: _Design, period: Period, record: Record, sources: Sequence[str]
) -> Frames:
    eve = inputs.calendar.back(record.days[-1].item(), 1)
    history = holding(inputs.history(list(period), 1), design.positions)
    jobs = (study_properties.Job(history, source, eve) for source in sources)
    batches = (Batch("study_properties", study_properties.compute, job, inputs.settings, list(period)) for job in jobs)
    name = STYLISED_PROPERTIES.name
    return {name: _gathered(workers, batches, len(sources), "properties")[name].reset_index(drop=True)}


def _gathered(workers: Workers, batches: Iterator[Batch[Any]], count: int, what: str) -> Frames:
    parts: dict[str, list[pd.DataFrame]] = {}
    report_progress(what, 0, count)
    for done, (_, frames) in enumerate(workers.map(batches, count), 1):
        for name, frame in frames.items():
            parts.setdefault(name, []).append(frame)
        report_progress(what, done, count)
    return {name: pd.concat(frames) for name, frames in parts.items()}


def _notices(inputs: StageInputs, design: _Design, first: date, frames: Frames) -> Iterator[Notice]:
    if design.days[0] > inputs.calendar.between(first, design.days[0])[0].item():
        yield Notice(
            NoticeKind.STUDY_START, "info", f"The study starts on {design.days[0]}: earlier days lack the history."
        )
    for reason, count in Counter(frames["left_out"]["reason"]).items():
        yield Notice(NoticeKind.STUDY_DAYS, "info", f"{count:,} day(s) are left out, because {reason}.", name=reason)
    count = int((frames["proxied_share"].to_numpy() > 0.5).sum())
    if count:
        message = f"On {count:,} scored day(s) most names were unquoted, and their losses are those of their proxies."
        yield Notice(NoticeKind.STUDY_PROXIED, "info", message)
    for model, count in Counter(frames["fallbacks"]["model"]).items():
        message = f"On {count:,} day(s), the fit of {model} to at least one name failed, and its fallback was used."
        yield Notice(NoticeKind.STUDY_FALLBACK, "info", message, name=model)
    market = Market(inputs.history([inputs.last]), inputs.last, inputs.settings)
    held = {position.name for position in design.positions}
    others = sorted(name for name in market.curves_by_name if name not in held and not market.is_index(name))
    if others:
        shown = ", ".join(others[:12]) + (" and others" if len(others) > 12 else "")
        message = f"{len(others):,} name(s) could not be fitted at the start, and are in no portfolio: {shown}."
        yield Notice(NoticeKind.STUDY_NAMES, "info", message)
