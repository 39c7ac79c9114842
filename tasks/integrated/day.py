"""One date of the stage `integrated`: calibrate, simulate each portfolio, and lay out the rows."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from functools import cache

import numpy as np

from ...models.integrated.calibration import BondPanel
from ...models.integrated.copula import Copula
from ...models.integrated.losses import LossModel
from ...models.integrated.parameters import MODEL, LackingInputError, fit
from ...models.integrated.sampling import Draws
from ...models.integrated.simulation import Scenario, Simulation, simulate
from ...models.interface import random_stream
from ...models.window import Floats
from ...risk.integrated import OneYearBook, one_year_book, seller_losses
from ...risk.market.as_of import Market
from ...risk.market.screening import doubted_bond_spreads
from ...risk.portfolio.book import Book, Portfolio
from ...risk.var.measures import PROBABILITIES
from ...schemas.errors import PortfolioError
from ...schemas.notices import Notice, NoticeKind
from ...schemas.positions import portfolio_ancestors
from ...schemas.settings.bond import GRADES, IntegratedSettings
from ...schemas.settings.root import Settings
from ...schemas.tables import loss as loss_results
from ...schemas.tables.capital import LOSS_QUANTILES
from ...schemas.tables.daily import CALIBRATIONS
from ..engine.output import Block, Output
from .stage import Job

Rows = Iterator[tuple[object, ...]]


def compute_day(job: Job, settings: Settings, day: date, output: Output) -> None:
    book = Book(Market(job.history, day, settings))
    desks = {position.portfolio for position in book.market.history.positions if position.spec.funded}
    concerned = {name for desk in desks for name in portfolio_ancestors(desk)}
    for notice in book.notices:
        if not notice.portfolio or concerned.intersection(portfolio_ancestors(notice.portfolio)):
            output.note(day, [notice])
    known_rates = [row for row in job.default_rates if row["date"] <= day]
    try:
        parameters, record = fit(
            _screened(_window(job, day, settings), settings, day, output),
            known_rates,
            job.transitions,
            settings.integrated,
        )
    except LackingInputError as lack:
        message = f"The one-year loss of bonds was not computed. It needs {lack}."
        output.note(day, [Notice(NoticeKind.MODEL_SKIPPED, "warning", message, name=MODEL)])
        return
    output.add(CALIBRATIONS, day, ((day, MODEL, *estimate) for estimate in record.estimates))
    output.note(day, [*record.notices, *_stale_universe(job, day, settings)])
    draws, cds_losses = Draws(random_stream(settings.forecast.seed, day, MODEL)), cache(seller_losses)
    for portfolio in book.portfolios:
        if not any(holding.funded for holding, _ in portfolio.live):
            continue
        try:
            held = one_year_book(portfolio, book.market, parameters, cds_losses)
        except PortfolioError as error:
            message = f"{portfolio.name} has no one-year loss: {error}"
            output.note(day, [Notice(NoticeKind.PORTFOLIO_FAILED, "error", message, portfolio.name, MODEL)])
            continue
        output.note(day, held.notices)
        _store(_Results(day, portfolio, held, book.market, draws), held.model(parameters), output)


class _Results:
    """Lays out one portfolio's rows."""

    def __init__(self, day: date, portfolio: Portfolio, held: OneYearBook, market: Market, draws: Draws) -> None:
        self.draws = draws
        self.day, self.held, self.settings = day, held, market.settings.integrated
        self.key, self.currency, self.value = (day, portfolio.name), portfolio.currency, held.bond_value
        self.levels = sorted({*self.settings.levels, self.settings.contribution_level})
        self.positions = [line.holding.position.key for line in held.lines]

    def simulate(self, model: LossModel, paths: int) -> Simulation:
        return simulate(model, paths, self.draws, self.levels[-1] if self.settings.importance_sampling else None)

    def percent(self, loss: float) -> float | None:
        return 100 * loss / self.value if self.value > 0 else None

    def by_line(self, year: Scenario) -> list[Floats]:
        held = self.held
        return [held.mean_by_line(year.change_bp), held.mean_by_line(year.defaulted), held.sum_by_line(year.loss)]

    def contributions(self, run: Simulation) -> Rows:
        held, exposures, level = self.held, self.held.exposures, self.settings.contribution_level
        terms = (
            exposures.spread_bp,
            100 * exposures.volatility,
            100 * exposures.default_rate[exposures.issuer],
            np.where(np.isfinite(exposures.boundary), exposures.boundary, np.nan),
            exposures.boundary_bp,
        )
        figures = np.transpose([held.mean_by_line(term) for term in terms]).tolist()
        shares = held.sum_by_line(run.contributions(level)).tolist()
        for position, line, of_line, es in zip(self.positions, held.lines, figures, shares, strict=True):
            holding = line.holding
            sectors = {issuer.sector for issuer in line.issuers}
            sector = sectors.pop() if len(sectors) == 1 else None
            labels = holding.position.instrument, holding.name, GRADES[max(line.grades)], sector
            yield (*self.key, *position, *labels, line.market_value, *of_line, level, es, self.currency)

    def sensitivities(self, model: LossModel) -> Rows:
        for name, value, copula in _other_copulas(model.copula, self.settings):
            total = self.simulate(model.under(copula), self.settings.sensitivity_paths).total()
            for level in self.levels:
                at = total.quantile(level)
                yield (*self.key, name, value, level, at.loss, self.percent(at.loss), at.low, at.high, self.currency)


def _store(rows: _Results, model: LossModel, output: Output) -> None:
    day, key, currency = rows.day, rows.key, rows.currency
    run = rows.simulate(model, rows.settings.paths)
    quantiles = {name: [sample.quantile(level) for level in rows.levels] for name, sample in run.samples.items()}
    for component, sample in run.samples.items():
        shape = rows.value, run.mean(component), PROBABILITIES, sample.loss_at(PROBABILITIES)
        output.add(loss_results.LOSS_DISTRIBUTIONS, day, [(*key, component, *shape, currency)])
        years = run.scenarios([at.path for at in quantiles[component]], component)
        for level, at, default, year in zip(
            rows.levels, quantiles[component], quantiles["default"], years, strict=True
        ):
            interaction = at.loss / default.loss - 1 if component == "total" and default.loss > 0 else None
            output.add(LOSS_QUANTILES, day, [(*key, MODEL, component, level, at.loss, rows.percent(at.loss), currency)])
            tail = at.low, at.high, at.es, interaction
            output.add(loss_results.LOSS_TAILS, day, [(*key, component, level, *tail, currency)])
            block = Block((*key, component, level), rows.positions, rows.by_line(year), currency)
            output.add_block(loss_results.LOSS_SCENARIOS, day, block)
    output.add(loss_results.LOSS_CONTRIBUTIONS, day, rows.contributions(run))
    output.add(loss_results.LOSS_SENSITIVITIES, day, rows.sensitivities(model))


def _other_copulas(copula: Copula, settings: IntegratedSettings) -> Iterator[tuple[str, float, Copula]]:
    """Section 6.4."""
    for degrees in sorted(set(settings.sensitivity_degrees)):
        yield "degrees_of_freedom", degrees, replace(copula, degrees=degrees)
    if settings.sensitivity_degrees:
        yield "gaussian", 0.0, replace(copula, degrees=None)
    for flat in sorted(set(settings.sensitivity_correlations)):
        yield "flat_correlation", flat, replace(copula, correlation=np.full_like(copula.correlation, flat))


def _stale_universe(job: Job, day: date, settings: Settings) -> Iterator[Notice]:
    today = int(job.days.searchsorted(np.datetime64(day)))
    age = today - next((row for row in range(today, -1, -1) if np.isfinite(job.universe.spreads_bp[row]).any()), -1)
    if settings.market.stale_days < age <= min(settings.integrated.window_days, today):
        message = f"The bond spreads that the one-year model is calibrated on end on {job.days[today - age]}."
        yield Notice(NoticeKind.STALE_UNIVERSE, "warning", message, name=MODEL)


def _screened(panel: BondPanel, settings: Settings, day: date, output: Output) -> BondPanel:
    """One spread in the wrong unit would multiply the volatility of its rating and bucket."""
    rows, columns = doubted_bond_spreads(panel.spreads_bp, settings.market)
    if not rows.size:
        return panel
    message = f"The one-year model is calibrated without {rows.size:,} bond spread(s) that look like changes of unit."
    output.note(day, [Notice(NoticeKind.UNIVERSE_SCREENED, "info", message, name=MODEL)])
    spreads_bp = panel.spreads_bp.copy()
    spreads_bp[rows, columns] = np.nan
    return BondPanel(spreads_bp, panel.grade, panel.bucket)


def _window(job: Job, day: date, settings: Settings) -> BondPanel:
    """From the window's first day with a spread, so that it does not depend on the batch."""
    whole, stop = job.universe, int(job.days.searchsorted(np.datetime64(day))) + 1
    start = max(stop - 1 - settings.integrated.window_days, 0)
    seen = np.isfinite(whole.spreads_bp[start:stop])
    days, bonds = np.flatnonzero(seen.any(axis=1)), seen.any(axis=0)
    rows = slice(start + days[0], start + days[-1] + 1) if days.size else slice(start, start + 1)
    columns = slice(None) if bonds.all() else bonds
    return BondPanel(whole.spreads_bp[rows, columns], whole.grade[rows, columns], whole.bucket[rows, columns])
