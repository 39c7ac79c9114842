"""From a period's forecasts and losses to the rows of the study's tables, without the columns of the period."""

import zlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np

from ...models.window import Flags, Floats
from ...schemas.rules.backtest import is_exception
from ...schemas.settings.root import Settings
from ...schemas.tables.capital import STUDY_RESULTS
from ...schemas.tables.declaration import Table
from ...schemas.tables.study import STUDY_BANDS, STUDY_COMPARISONS, STUDY_EXCEPTIONS
from ..market.panel import Days
from . import scores
from .comparison import compare_scores, confidence_set_p_values
from .forecasts import TailForecasts
from .portfolios import Portfolios

ALL_TYPES = "all"
Rows = Iterator[tuple[Table, tuple[object, ...]]]


@dataclass(frozen=True)
class Record:
    """What was forecast for some days, and what happened. Every array has the days as its first axis."""

    days: Days
    losses: Floats
    carried_share: Floats
    forecasts: Mapping[str, TailForecasts]

    def between(self, first: date, last: date) -> "Record":
        kept: Flags = (self.days >= np.datetime64(first)) & (self.days <= np.datetime64(last))
        cut = {name: TailForecasts(f.var[kept], f.es[kept], f.volatility[kept]) for name, f in self.forecasts.items()}
        return Record(self.days[kept], self.losses[kept], self.carried_share[kept], cut)


def study_rows(record: Record, portfolios: Portfolios, settings: Settings) -> Rows:
    for row, level in enumerate(settings.study.levels):
        daily: dict[str, dict[str, Floats]] = {"quantile_loss": {}, "fz0_loss": {}}
        for model, forecasts in record.forecasts.items():
            var, es = forecasts.var[:, row], forecasts.es[:, row]
            scored = {
                "quantile_loss": scores.quantile_loss(record.losses, var, 1 - level),
                "fz0_loss": scores.fz0_loss(record.losses, var, es, 1 - level),
            }
            for score, values in scored.items():
                daily[score][model] = values.mean(axis=1)
            measures = _tests(record.losses, var, es, forecasts.volatility, level, settings, _stream(settings, model))
            measures |= {score: values.mean(axis=0) for score, values in scored.items()}
            yield from _results(model, level, len(record.days), measures, portfolios)
            exception_rates = is_exception(record.losses, var).mean(axis=1)
            for day in zip(record.days.tolist(), exception_rates, record.carried_share, strict=True):
                yield STUDY_EXCEPTIONS, (model, level, *day)
        for score, by_model in daily.items():
            yield from _comparisons(score, level, by_model, settings)
        yield from _bands(record, level, settings)


def _tests(
    losses: Floats,
    var: Floats,
    es: Floats,
    volatility: Floats,
    level: float,
    settings: Settings,
    rng: np.random.Generator,
) -> dict[str, Floats]:
    hits, backtest = is_exception(losses, var), settings.backtest
    residuals = (losses - es) / np.maximum(volatility, scores.SMALLEST_ES)
    p_values = np.array(
        [
            scores.shortfall_p_value(of_portfolio[beyond], settings.study.resamples, rng)
            for of_portfolio, beyond in zip(residuals.T, hits.T, strict=True)
        ]
    )
    return scores.coverage(hits, 1 - level, backtest.ljung_box_lags, backtest.significance) | {
        "shortfall_deviation": scores.shortfall_deviation(losses, var, es),
        "shortfall_reject_rate": np.where(np.isnan(p_values), np.nan, p_values < backtest.significance),
    }


def _results(model: str, level: float, days: int, measures: Mapping[str, Floats], portfolios: Portfolios) -> Rows:
    groups = [(kind.name, kind.rows, kind.sold + kind.bought) for kind in portfolios.types]
    for name, rows, size in [*groups, (ALL_TYPES, slice(None), portfolios.weights.shape[1])]:
        defined = {measure: values[rows][np.isfinite(values[rows])] for measure, values in measures.items()}
        means = {measure: float(values.mean()) if values.size else np.nan for measure, values in defined.items()}
        means |= {"days": days, "portfolios": len(portfolios.weights[rows]), "names": size}
        yield STUDY_RESULTS, (model, name, level, *(means[column] for column in STUDY_RESULTS.values))


def _comparisons(score: str, level: float, daily: Mapping[str, Floats], settings: Settings) -> Rows:
    best = min(daily.values(), key=lambda values: float(values.mean()))
    table = np.column_stack(list(daily.values()))
    p_values = confidence_set_p_values(table, settings.study.resamples, _stream(settings, score))
    for (model, values), p_value in zip(daily.items(), p_values, strict=True):
        yield STUDY_COMPARISONS, (model, level, score, *compare_scores(values, best), p_value)


def _bands(record: Record, level: float, settings: Settings) -> Rows:
    volatility = np.maximum(record.forecasts[settings.models.official].volatility, scores.SMALLEST_ES)
    terms = 1 - level, settings.backtest.ljung_box_lags, settings.backtest.significance, settings.study.resamples
    bands = scores.perfect_model_bands(record.losses / volatility, *terms, _stream(settings, "bands"))
    for measure, percentiles in bands.items():
        yield STUDY_BANDS, (level, measure, *percentiles)


def _stream(settings: Settings, purpose: str) -> np.random.Generator:
    return np.random.default_rng([settings.forecast.seed, zlib.crc32(purpose.encode())])
