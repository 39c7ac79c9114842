"""Settings that move a number."""

from datetime import date
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from .section import Section, ascending

Fraction = Annotated[float, Field(gt=0, lt=1)]


class CalendarSettings(Section):
    """Trading days. One without market data counts as an exception in the regulatory backtest."""

    market: Literal["weekdays", "us", "uk", "target", "japan"] = "weekdays"
    """Whose holidays apply: "weekdays" (none), "us" (bond market), "uk", "target" or "japan"."""
    holidays: tuple[date, ...] = ()
    """Further days without trading, such as [2012-10-30]."""


class QualitySettings(Section):
    """Checks that flag a quote and keep it. Those that take one out of use are under [market]."""

    stale_run_days: int = Field(10, ge=2)
    """Flag a quote that is the same this many times in a row."""
    jump_sigmas: float = Field(8.0, gt=0)
    """Flag a move, net of its peers', of more than this many of its recent standard deviations..."""
    jump_min_change: float = Field(0.25, gt=0)
    """...if it also exceeds this change in log spread."""


class MarketSettings(Section):
    """Valuation."""

    currency: str = Field("USD", pattern="^[A-Z]{3}$")
    """The currency in which a portfolio of several currencies is reported."""
    flat_rate_pct: float = Field(3.0, ge=-10, le=100)
    """Continuously compounded discount rate for a currency with no risk-free curve loaded."""
    recovery: float = Field(0.4, ge=0, lt=1)
    """Recovery of a bond, and of a CDS whose quotes give none."""
    standard_recoveries: bool = True
    """Such a CDS takes the ISDA standard where that is lower: if it is subordinated, Japanese or emerging-market."""
    curves: dict[str, str] = Field(default_factory=dict)
    """The risk-free curve of a currency that has several, such as { USD = "us_treasury" }."""
    roll_rule: Literal["by_date", "quarterly", "semiannual"] = "by_date"
    """When standard maturities roll. "by_date" is semi-annual, but quarterly for single names before December 2015."""
    index: str = ""
    """The common factor and first proxy. Empty: the best-quoted entity of kind index, else the panel's mean."""
    stale_days: int = Field(10, ge=1)
    """Warn after this many trading days without a quote, a risk-free curve or an FX rate."""
    frozen_days: int = Field(10, ge=0)
    """A quote repeated on this many days on which the market moved counts as missing. 0 keeps every repeat."""
    unit_change_ratio: float = Field(7.0, gt=2)
    """A quote is held out if it is this many times the one before, or as many times smaller..."""
    confirming_quotes: int = Field(2, ge=1)
    """...until it is released, or this many later, different quotes have stayed near it."""
    book_change_ratio: float = Field(1.5, gt=1)
    """Warn when a desk's gross notional grows or shrinks by this factor in a day."""
    history_years: int = Field(20, ge=2)
    """How far back a day looks, for last quotes and for the worst historical period."""
    universe: Literal["all", "held"] = "all"
    """Model "all" loaded names, or only those "held", with indices and proxies: for files of thousands of names."""
    proxies: dict[str, str] = Field(default_factory=dict)
    """A name's own proxy, such as { NEWCO = "CDX_IG" }. A name never yet quoted is valued on its proxy's curve."""


class ModelSettings(Section):
    """The daily models."""

    run: tuple[str, ...] = Field(("fhs", "mag", "hs", "ewma"), min_length=1)
    """The models that are fitted and simulated every day."""
    official: str = "fhs"
    """The model whose forecasts are reported as the firm's. `init` chooses factor_fhs, and adds it to run."""
    window_days: int = Field(500, ge=20)
    """Length of the rolling window, in trading days."""
    min_days: int = Field(250, ge=20)
    """A name first quoted fewer trading days ago than this is proxied. With no longer name, nothing is fitted."""
    min_observed_share: Fraction = 0.5
    """A name is also proxied if its one-day returns in the window number less than this share of min_days."""
    min_day_coverage: float = Field(0.1, ge=0, le=1)
    """A day is a historical scenario only if this share of the modelled names has a return."""
    hs_window_days: int = Field(250, ge=20)
    """The `hs` benchmark takes the latest this many scenario days of the window: the regulatory twelve months."""
    ewma_decay: Fraction = 0.94
    """Daily decay of the `ewma` benchmark."""
    factor_market_weights: tuple[Fraction, Fraction] = (0.15, 0.02)
    """`factor_fhs`: the weights of the latest move and of the window's mean in the market's next volatility."""
    factor_own_weights: tuple[Fraction, Fraction] = (0.12, 0.08)
    """The same for each name's own volatility."""
    factor_index_share: float = Field(0.4, ge=0, le=1)
    """The weight of the index's volatility in the market's, where an index is loaded."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.official not in self.run:
            raise ValueError(f"the official model {self.official!r} must be listed in run")
        if len(set(self.run)) < len(self.run):
            raise ValueError("run lists a model twice")
        if self.min_days > self.window_days:
            raise ValueError("min_days cannot exceed window_days")
        if max(sum(self.factor_market_weights), sum(self.factor_own_weights)) >= 1:
            raise ValueError("factor_market_weights and factor_own_weights must each add up to less than 1")
        return self


NEW_WORKSPACE_MODELS = ModelSettings(run=("factor_fhs", *ModelSettings().run), official="factor_fhs")
"""What `init` writes. The defaults stay, so that settings which name no model keep the one that they had."""


class ForecastSettings(Section):
    """VaR and expected shortfall."""

    levels: tuple[Annotated[float, Field(ge=0.5, lt=1)], ...] = Field((0.975, 0.99, 0.995), min_length=1)
    """Confidence levels, as fractions."""
    horizons_days: tuple[Annotated[int, Field(ge=1, le=250)], ...] = Field((1, 10), min_length=1)
    """Horizons in trading days."""
    paths: int = Field(10_000, ge=100)
    """Monte Carlo paths."""
    seed: int = Field(1, ge=0)
    """Every random stream derives from this seed, the date and the model."""

    _ascending = field_validator("levels", "horizons_days")(ascending)


class BacktestSettings(Section):
    """Backtests."""

    window_periods: int = Field(250, ge=10)
    """How many of the latest non-overlapping periods are tested: days, for one-day VaR."""
    significance: Fraction = 0.05
    """A statistical test rejects below this p-value."""
    ljung_box_lags: int = Field(5, ge=1)
    """Lags of the Ljung-Box test on exceptions."""
    dynamic_quantile_lags: int = Field(4, ge=1, le=20)
    """Lagged exceptions in the dynamic quantile test."""
    du_escanciano_lags: int = Field(5, ge=1)
    """Lags of the conditional Du-Escanciano test of expected shortfall."""
    simulations: int = Field(1999, ge=99)
    """Records of a right model that are simulated for a p-value. The smallest p-value is one over this plus one."""
    attribution_min_days: int = Field(200, ge=10, le=250)
    """P&L attribution gets a zone only with this many days of both P&Ls among the latest 250."""


class StressSettings(Section):
    """Stress scenarios."""

    parallel_bp: tuple[float, ...] = (100.0, 300.0, -50.0)
    """Shifts of every spread, in basis points."""
    proportional_pct: tuple[Annotated[float, Field(gt=-100)], ...] = (50.0, 100.0, -50.0)
    """Changes of every spread, in percent of its level."""
    floor_bp: float = Field(1.0, gt=0)
    """A parallel tightening takes no spread below this."""
    historical_days: int = Field(10, ge=1)
    """Length of the worst historical period, and of the moves of a reverse stress, in trading days."""
    built_in: tuple[Literal["replay", "fed", "boe"], ...] = ("replay", "fed", "boe")
    """The package's scenarios: replays of 2008, 2011 and 2020, the Federal Reserve's and the Bank of England's."""
    before_publication: bool = True
    """Apply a published scenario to earlier dates too, labelled as such. A replay never looks ahead."""
    fed_2026_start_bp: float = Field(100.0, gt=0)
    """The BBB spread from which the Federal Reserve's 2026 path starts. Not confirmed against the Board's tables."""
    reverse_losses: dict[str, tuple[Annotated[float, Field(gt=0)], ...]] = Field(default_factory=dict)
    """Reverse stress: losses to find the most plausible move for, by portfolio, such as { credit = [5e6, 2e7] }."""
