"""A batch of a study, on any worker: the stylised properties of one source over one period."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from ...models.interface import random_stream
from ...models.stylised.properties import stylised_statistics
from ...models.stylised.samples import Sample, best_observed, simulated
from ...models.window import Columns
from ...risk.market.as_of import Market
from ...risk.market.history import History
from ...risk.var.calibration_window import modelled_market
from ...schemas.settings.root import Settings
from ...schemas.tables.study import STYLISED_PROPERTIES
from ..engine.output import Output
from .days import studied_models

PERIOD, WINDOW = "period", "window"


@dataclass(frozen=True)
class Job:
    history: History
    source: str
    """`PERIOD`, `WINDOW`, or a model, which is fitted to that window."""
    fitted_on: date
    """The last day of the window."""


def compute(job: Job, settings: Settings, days: list[date]) -> Output:
    """`days` are the first and the last of the period."""
    first, last = days
    rng = random_stream(settings.forecast.seed, last, f"properties {job.source}")
    if job.source == PERIOD:
        market = Market(job.history, last, _reaching_back(settings, first, last))
        start = max(int(market.panel.days.searchsorted(np.datetime64(first))) - 1, 0)
        benchmarks = [market.benchmark(name) for name in market.curves_by_name if not market.is_index(name)]
        samples = [_observed(market, start, best_observed(market.log_quotes[start:], np.array(benchmarks)))]
    else:
        market = Market(job.history, job.fitted_on, settings)
        window = modelled_market(market).window
        columns = best_observed(window.log_spreads, np.flatnonzero(window.panel))
        factors = np.array([market.panel.factors.index(window.factors[column]) for column in columns])
        samples = [_observed(market, len(market.panel.days) - len(window.log_spreads), factors)]
        if job.source != WINDOW:
            model = studied_models(settings)[job.source]
            state = model.update(model.fit(window), window)
            samples = [simulated(model, state, columns, samples[0], rng) for _ in range(settings.study.histories)]
    defaults = [event["date"] for event in market.history.credit_events if event["event"] == "default"]
    values: dict[tuple[str, str], list[float]] = {}
    for sample in samples:
        for name, subject, value in stylised_statistics(sample, [*settings.study.event_dates, *defaults], rng):
            values.setdefault((name, subject), []).append(value)
    output = Output()
    output.add(
        STYLISED_PROPERTIES,
        last,
        ((first, last, job.source, *key, np.median(samples)) for key, samples in values.items()),
    )
    return output


def _reaching_back(settings: Settings, first: date, last: date) -> Settings:
    """Settings under which the market of `last` holds the whole period, however short `market.history_years` is."""
    years = max(settings.market.history_years, last.year - first.year + 2)
    return settings.model_copy(update={"market": settings.market.model_copy(update={"history_years": years})})


def _observed(market: Market, start: int, factors: Columns) -> Sample:
    entities = [market.entities.get(market.panel.factors[factor].curve.name, {}) for factor in factors]
    return Sample(
        market.log_quotes[start:, factors],
        sectors=tuple(entity.get("sector", "") for entity in entities),
        ratings=tuple(entity.get("rating", "").rstrip("+-") for entity in entities),
        days=tuple(market.panel.days[start + 1 :].tolist()),
    )
