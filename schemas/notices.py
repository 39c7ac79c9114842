"""A notice: how pure code says that it had to work around something. Every kind is declared here."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Literal, Self

Severity = Literal["info", "warning", "error"]
"""An error means that a named portfolio or series was not done: the run is partial."""


class NoticeKind(StrEnum):
    """The value is stored in `notices.kind`, and users filter on it, so a released one never changes."""

    meaning: str

    def __new__(cls, value: str, meaning: str) -> Self:
        kind = str.__new__(cls, value)
        kind._value_, kind.meaning = value, meaning
        return kind

    # Whether the inputs are complete
    QUOTE_HELD_OUT = "quote_held_out", "A quote looks like a change of unit, and is not used"
    LEVEL_CONFIRMED = "level_confirmed", "Later quotes have confirmed a level that was held out"
    FROZEN_QUOTE = "frozen_quote", "A held name repeats one value while the market moves, and follows its proxy"
    MARK_REBASED = "mark_rebased", "A CDS's mark jumps as other tenors or another curve come to give it"
    DESK_MISSING = "desk_missing", "A desk is absent from the latest holdings, and keeps its earlier ones"
    OLD_BOOK = "old_book", "A desk's latest holdings are of an earlier date"
    SET_REPLACED = "set_replaced", "A desk's holdings replace others of the same date"
    BOOK_SIZE_CHANGED = "book_size_changed", "A desk's gross notional has changed by `market.book_change_ratio`"
    EVENT_UNMATCHED = "event_unmatched", "A credit event's name is not held, quoted or described"
    ACTUAL_PNL_UNMATCHED = "actual_pnl_unmatched", "Actual P&L is of no portfolio, or of no trading day"
    BOOK_AS_FORECAST = "book_as_forecast", "A P&L is of the holdings that were forecast, though corrected since"

    # Valuing the book
    PORTFOLIO_FAILED = "portfolio_failed", "A portfolio has no figures in this stage"
    NO_POSITIONS = "no_positions", "No positions are loaded"
    NO_MARKET_DATA = "no_market_data", "Nothing was quoted on the day"
    INDEX_MISSING = "index_missing", "The index of `market.index` has no quote yet"
    STALE_QUOTE = "stale_quote", "A spread has been unquoted for longer than `market.stale_days`"
    PROXY_CURVE = "proxy_curve", "A CDS is valued on another name's or currency's curve"
    CURVE_REPAIRED = "curve_repaired", "Quotes imply an impossible hazard rate"
    SETTLED = "settled", "A CDS has ended with its name's default"
    MATURED = "matured", "A CDS has matured"
    FLAT_RATE = "flat_rate", "No risk-free curve is loaded, so a flat one is used"
    CURVE_CHOSEN = "curve_chosen", "A currency has several risk-free curves, and this one is used"
    PARTIAL_CURVE = "partial_curve", "A date's rates are too few for a curve, and are passed over"
    STANDARD_RECOVERY = "standard_recovery", "A CDS takes the standard recovery of its seniority or market"
    COUPON_MISSING = "coupon_missing", "A CDS of fixed maturity has no coupon, and is struck at par each day"
    STALE_RATES = "stale_rates", "The risk-free curve in use is old"
    STALE_FX_RATE = "stale_fx_rate", "The exchange rate in use is old"
    BOND_REFUSED = "bond_refused", "A bond cannot be valued"
    BOND_MATURED = "bond_matured", "A bond has matured"
    BOND_DEFAULTED = "bond_defaulted", "A bond has ended with its issuer's default"
    BOND_CURRENCY_ASSUMED = "bond_currency_assumed", "A bond states no currency"
    BOND_DURATION_ASSUMED = "bond_duration_assumed", "A bond has no duration, and takes that of a bond at par"
    BOND_PRICE_ASSUMED = "bond_price_assumed", "A bond has no price, and is taken at par"
    BOND_SPREAD_FLOORED = "bond_spread_floored", "A bond's spread is raised to `bonds.floor_bp`"
    BOND_UNRATED = "bond_unrated", "A bond has no rating"
    BOND_ON_INDEX = "bond_on_index", "A bond is forecast by its rating's index"
    BOND_CARRIED = "bond_carried", "A bond has no spread on the day, and keeps its last"

    # Forecasts and P&L
    MODEL_SKIPPED = "model_skipped", "A model lacks what it needs, and was not run"
    FIT_FALLBACK = "fit_fallback", "A GARCH fit failed, and fixed parameters are used"
    AJD_FALLBACK = "ajd_fallback", "A jump-diffusion fit found no maximum"
    MATRIX_REPAIRED = "matrix_repaired", "A correlation matrix was not positive definite"
    PROXIED_NAME = "proxied_name", "A name with little history is forecast by its peers"
    FORECAST_SKIPPED = "forecast_skipped", "A model gives no forecast for a portfolio"
    HORIZON_SKIPPED = "horizon_skipped", "The window is too short for a horizon"
    NEGATIVE_VAR = "negative_var", "The official VaR is a gain"
    DEFAULT = "default", "A CDS settles in the day's P&L"
    BOND_DEFAULT = "bond_default", "A bond settles in the day's P&L"
    SUCCESSION_UNPRICED = "succession_unpriced", "A successor has no curve, so the P&L stays on the old one"
    ACTUAL_PNL_UNUSED = "actual_pnl_unused", "Actual P&L is in another currency, with no exchange rate"
    VAR_CHANGE_UNEXPLAINED = "var_change_unexplained", "`explain` cannot walk a forecast from one date to the other"

    # Stress of portfolios
    WORST_PERIOD_SKIPPED = "worst_period_skipped", "A portfolio has too little history for its worst period"
    STRESS_SCENARIO_SKIPPED = "stress_scenario_skipped", "A scenario could not be applied"
    STRESS_SHOCK_SKIPPED = "stress_shock_skipped", "A shock moves nothing"
    STRESS_REPLAY_SKIPPED = "stress_replay_skipped", "The data does not cover one of the user's replays"
    STRESS_REPLAY_UNCOVERED = "stress_replay_uncovered", "The data does not cover a built-in replay"
    STRESS_RATING_ASSUMED = "stress_rating_assumed", "Unrated positions are stressed at an assumed rating"
    STRESS_SERIES_SUBSTITUTED = "stress_series_substituted", "A rating takes the one-year stress of another's series"
    REVERSE_STRESS_SKIPPED = "reverse_stress_skipped", "A reverse stress has no solution, or too little history"

    # One-year stress of spread series
    SPREAD_STRESS_SKIPPED = "spread_stress_skipped", "No spread series is loaded"
    SERIES_SKIPPED = "series_skipped", "A series has no stress"
    SERIES_STALE = "series_stale", "A series ends well before the date"
    SERIES_GAPS = "series_gaps", "A series has months without a value"
    SHORT_HISTORY = "short_history", "A series is shorter than the window"
    NOT_STATIONARY = "not_stationary", "A fitted variance has no long-run level"
    HEAVY_TAIL = "heavy_tail", "A tail's shape is held at `spread_stress.max_tail_shape`"
    POWER_AT_BOUND = "power_at_bound", "No power removes the link of a series' moves to its level"
    RESAMPLES_FAILED = "resamples_failed", "Some bootstrap refits failed"
    OFFICIAL_METHOD_REPLACED = "official_method_replaced", "Another method stands in for the official one"
    JUDGEMENT_SKIPPED = "judgement_skipped", "A judgement names a series that has no stress"
    JOINT_SKIPPED = "joint_skipped", "The series were not simulated jointly"
    IDENTITY_SKIPPED = "identity_skipped", "The identity transform is ruled out for a series"
    SQRT_SKIPPED = "sqrt_skipped", "The square root is ruled out for a series"
    CBRT_SKIPPED = "cbrt_skipped", "The cube root is ruled out for a series"
    LOG_SKIPPED = "log_skipped", "The logarithm is ruled out for a series"
    FITTED_SKIPPED = "fitted_skipped", "The fitted power is ruled out for a series"
    GARCH_SKIPPED = "garch_skipped", "GARCH is ruled out for a series"
    THRESHOLD_GARCH_SKIPPED = "threshold_garch_skipped", "Threshold GARCH is ruled out for a series"
    SWITCHING_GARCH_SKIPPED = "switching_garch_skipped", "Switching GARCH is ruled out for a series"
    SQRT_TIME_SKIPPED = "sqrt_time_skipped", "The root of time is ruled out for a series"

    # One-year loss and capital
    SHORT_WINDOW = "short_window", "The one-year model is calibrated on under a year"
    STALE_UNIVERSE = "stale_universe", "The bond spreads that it is calibrated on are old"
    UNIVERSE_SCREENED = "universe_screened", "Bond spreads that look like changes of unit are left out of it"
    FIT_AT_BOUND = "fit_at_bound", "The copula's degrees of freedom lie at a bound of the search"
    MEAN_SPREAD_PROXIED = "mean_spread_proxied", "A rating's mean spread is drawn from the others'"
    BUCKET_ASSUMED = "bucket_assumed", "A bond's duration decides its maturity bucket"
    BUCKET_PROXIED = "bucket_proxied", "A rating and maturity bucket takes its neighbour's parameters"
    CDS_UNRATED = "cds_unrated", "A CDS counts as `bonds.unrated_as`"
    ISSUER_RATING = "issuer_rating", "An issuer has positions of several ratings, and defaults at the worst"
    HEDGE_RENEWED = "hedge_renewed", "Protection that ends within the year is taken to be renewed"
    MEASURE_SKIPPED = "measure_skipped", "A capital measure lacks what it needs"
    CAPITAL_CAUTION = "capital_caution", "A capital figure rests on an assumption"

    # Intensity models
    NO_INTENSITY_NAMES = "no_intensity_names", "No names are listed under `[intensity]`"
    INTENSITY_NOT_DUE = "intensity_not_due", "The month-end is not among `intensity.month_ends`"
    ESTIMATE_SKIPPED = "estimate_skipped", "An intensity model was not estimated for a name"
    INTENSITY_UNTESTED = "intensity_untested", "A name has too few quotes held out to be tested"
    FEW_SHARED_DAYS = "few_shared_days", "Names share too few quotes for their correlation"
    CLOCK_SPEED = "clock_speed", "The fitted clock is far from the speed that forecasts use"
    FILTER_SKIPPED = "filter_skipped", "An intensity was not filtered on the day"
    INTENSITY_AT_FLOOR = "intensity_at_floor", "Spreads are at a model's floor"

    # Long-horizon scenarios
    SCENARIOS_SKIPPED = "scenarios_skipped", "The history for scenarios is not loaded"
    SCENARIOS_FAILED = "scenarios_failed", "A spread model has no proper maximum of its likelihood"
    SCENARIOS_NOT_STATIONARY = "scenarios_not_stationary", "The fitted spreads do not revert to a mean"
    SCENARIOS_EXPLODE = "scenarios_explode", "Too many paths explode"
    SCENARIO_PART_SKIPPED = "scenario_part_skipped", "The scenarios leave out the rates or an index"
    SCENARIO_SOURCE = "scenario_source", "The series that a variable is fitted to"
    SCENARIO_TREASURY = "scenario_treasury", "Where an index's Treasury returns come from"
    SCENARIO_DURATION = "scenario_duration", "Where an index's duration comes from"
    SCENARIO_HISTORY_SHARED = "scenario_history_shared", "One short series limits the checks against history"
    SCENARIO_HISTORY_CUT = "scenario_history_cut", "A hole in a series cuts off the months before it"
    SCENARIO_FIT_ON_BOUND = "scenario_fit_on_bound", "An estimate is on its bound"
    SCENARIO_BLEND_ON_BOUND = "scenario_blend_on_bound", "An index rests on one Treasury rate alone"
    SCENARIO_PARAMETER_REPAIRED = "scenario_parameter_repaired", "A parameter is held within its range"

    # Studies
    STUDY_START = "study_start", "The study starts later than asked"
    STUDY_DAYS = "study_days", "Days are left out of the study"
    STUDY_PROXIED = "study_proxied", "On some days most names were unquoted"
    STUDY_FALLBACK = "study_fallback", "On some days a model used its fallback fit"
    STUDY_NAMES = "study_names", "Names could not be fitted at the start, and are in no portfolio"


SKIPPED = frozenset(kind for kind in NoticeKind if kind.name.endswith("_SKIPPED"))
"""Something that was asked for is missing from the results. A run's summary lists those that are warnings."""
OF_INPUTS = (
    NoticeKind.QUOTE_HELD_OUT,
    NoticeKind.LEVEL_CONFIRMED,
    NoticeKind.DESK_MISSING,
    NoticeKind.SET_REPLACED,
    NoticeKind.BOOK_SIZE_CHANGED,
    NoticeKind.OLD_BOOK,
    NoticeKind.EVENT_UNMATCHED,
    NoticeKind.ACTUAL_PNL_UNMATCHED,
    NoticeKind.BOOK_AS_FORECAST,
    NoticeKind.MARK_REBASED,
    NoticeKind.FROZEN_QUOTE,
    NoticeKind.PARTIAL_CURVE,
)
"""Doubts about the book and the quotes, the gravest first. A run's summary and the reports name them."""
FALLBACKS = frozenset({NoticeKind.FIT_FALLBACK, NoticeKind.AJD_FALLBACK})
"""A daily model's fit failed, and other parameters were used."""
OF_ALL_SCENARIOS = frozenset(
    {
        NoticeKind.SCENARIOS_SKIPPED,
        NoticeKind.SCENARIOS_FAILED,
        NoticeKind.SCENARIOS_NOT_STATIONARY,
        NoticeKind.SCENARIOS_EXPLODE,
    }
)
"""They concern the long-horizon scenarios as a whole, and so may explain why there are none."""


@dataclass(frozen=True)
class Notice:
    """Of a day's notices of one kind on one portfolio and name, only the first is stored."""

    kind: NoticeKind
    severity: Severity
    message: str
    portfolio: str = ""
    name: str = ""
