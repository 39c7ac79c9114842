"""The tables that files are loaded into."""

from ..instruments import INSTRUMENT_SPECS, sides_of
from .declaration import Column, Table
from .input_rules import ENDS_AFTER_TRADE, SUCCESSOR_NAMED, TWO_CURRENCIES, VALUE_NOT_PRICE, position_rules

TENOR = r"[1-9]\d*[DWMY]"
CURRENCY = r"[A-Z]{3}"
MAX_SPREAD_BP = 1_000_000  # Quotes on names days from default reach tens of thousands; beyond this the unit is wrong.
SENIORITIES = ("SNRFOR", "SNRLAC", "SECDOM", "SUBLT2", "JRSUBUT2", "PREFT1")

_DATE = Column("date", "DATE", "Date of the observation")
_NAME = Column("name", "VARCHAR", "Reference entity or index")
_RATING = Column("rating", "VARCHAR", "Rating on the common scale, AAA to D", nullable=True)
_RECOVERY = Column("recovery", "DOUBLE", "Recovery as a fraction of notional", nullable=True, at_least=0, below=1)
_SENIORITY = Column("seniority", "VARCHAR", "Markit tier; empty if not stated", default="", choices=("", *SENIORITIES))
_CLAUSE = Column("clause", "VARCHAR", "Restructuring clause; empty if not stated", default="")
_CURRENCY = Column("currency", "VARCHAR", "ISO code; empty if not stated", default="", pattern=f"({CURRENCY})?")
_SIDES = "; ".join(f"{' or '.join(spec.sides)} for {spec.title}" for spec in INSTRUMENT_SPECS.values())

QUOTES = Table(
    "quotes",
    "CDS par spreads",
    ("date", "name", "currency", "seniority", "clause", "tenor"),
    (
        _DATE,
        _NAME,
        _CURRENCY,
        _SENIORITY,
        _CLAUSE,
        Column("tenor", "VARCHAR", "Such as 6M or 5Y", pattern=r"[1-9]\d{0,2}M|[1-9]\d?Y"),
        Column("spread_bp", "DOUBLE", "Spread in basis points", above=0, at_most=MAX_SPREAD_BP),
        _RECOVERY,
    ),
)

ENTITIES = Table(
    "entities",
    "What is known of each name. A blank field keeps its earlier value",
    ("name", "date"),
    (
        _NAME,
        Column("date", "DATE", "First day on which the row holds; null for always", nullable=True),
        Column("kind", "VARCHAR", "single_name or index", nullable=True, choices=("single_name", "index")),
        Column("sector", "VARCHAR", "Industry sector", nullable=True),
        Column("rating", "VARCHAR", "Rating on the common scale, AAA to D; NR withdraws it", nullable=True),
        Column("country", "VARCHAR", "Country", nullable=True),
        Column("region", "VARCHAR", "Region", nullable=True),
    ),
)

CREDIT_EVENTS = Table(
    "credit_events",
    "Defaults and successions",
    ("date", "name"),
    (
        Column("date", "DATE", "Date of the event"),
        _NAME,
        Column("event", "VARCHAR", "default or succession", choices=("default", "succession")),
        Column("recovery", "DOUBLE", "Final recovery as a fraction of notional", nullable=True, at_least=0, at_most=1),
        Column("successor", "VARCHAR", "The name that takes over the contracts", nullable=True),
    ),
    rules=(SUCCESSOR_NAMED,),
)

POSITIONS = Table(
    "positions",
    "Holdings. A portfolio's rows of one date are a set, which holds until its next and is replaced whole",
    ("portfolio", "date", "position_id"),
    (
        Column("portfolio", "VARCHAR", "Portfolio; firm/desk also belongs to firm"),
        Column("date", "DATE", "First day of this set, as stated or as it arrived; null for the first", nullable=True),
        Column("position_id", "VARCHAR", "As given, or made from name, side and maturity"),
        Column("instrument", "VARCHAR", " or ".join(INSTRUMENT_SPECS), choices=tuple(INSTRUMENT_SPECS)),
        Column("name", "VARCHAR", "Reference entity, index or issuer", nullable=True),
        Column("side", "VARCHAR", _SIDES, choices=sides_of(INSTRUMENT_SPECS.values())),
        Column("notional", "DOUBLE", "Face amount; 0 closes a position", at_least=0),
        Column("currency", "VARCHAR", "ISO code", nullable=True, pattern=CURRENCY),
        Column("maturity", "DATE", "Maturity of a dated position", nullable=True),
        Column("tenor", "VARCHAR", "Tenor of a position that is rolled daily", nullable=True, pattern=r"[1-9]\d*[MY]"),
        Column("coupon_bp", "DOUBLE", "Running coupon; null for a CDS struck at par", nullable=True, at_least=0),
        _SENIORITY,
        _CLAUSE,
        Column("isin", "VARCHAR", "A bond's ISIN", nullable=True),
        Column("market_value", "DOUBLE", "A bond's market value", nullable=True, at_least=0),
        Column("duration", "DOUBLE", "A bond's modified duration in years", nullable=True, at_least=0),
        Column("spread_bp", "DOUBLE", "A bond's spread in basis points", nullable=True),
        _RATING,
        Column("covered", "BOOLEAN", "Whether a bond is a covered bond", nullable=True),
        Column("trade_date", "DATE", "First day on which the trade is held", nullable=True),
        Column("termination_date", "DATE", "First day on which it is no longer held", nullable=True),
    ),
    rules=(*position_rules(INSTRUMENT_SPECS.values()), ENDS_AFTER_TRADE, VALUE_NOT_PRICE),
)

RATES = Table(
    "rates",
    "Risk-free curves",
    ("date", "currency", "curve", "tenor"),
    (
        _DATE,
        _CURRENCY,
        Column("tenor", "VARCHAR", "Such as 6W, 3M or 10Y", pattern=TENOR),
        Column("rate_pct", "DOUBLE", "Rate in percent", at_least=-10, at_most=100),
        Column(
            "kind",
            "VARCHAR",
            "zero (continuous), par (semi-annual bond), deposit, swap (against IBOR) or ois (overnight-index swap)",
            default="zero",
            choices=("zero", "par", "deposit", "swap", "ois"),
        ),
        Column("curve", "VARCHAR", "The source: as its file names it, else us_treasury or its kind", default=""),
    ),
)

FX_RATES = Table(
    "fx_rates",
    "Exchange rates",
    ("date", "base", "quote"),
    (
        _DATE,
        Column("base", "VARCHAR", "Currency that is priced", pattern=CURRENCY),
        Column("quote", "VARCHAR", "Currency that the price is in", pattern=CURRENCY),
        Column("rate", "DOUBLE", "Units of quote for one unit of base", above=0),
    ),
    rules=(TWO_CURRENCIES,),
)

ACTUAL_PNL = Table(
    "actual_pnl",
    "The firm's own daily P&L",
    ("date", "portfolio"),
    (
        Column("date", "DATE", "The day on which the P&L was made"),
        Column("portfolio", "VARCHAR", "Portfolio"),
        Column("pnl", "DOUBLE", "Signed: a loss is negative"),
        _CURRENCY,
    ),
)

SERIES = Table(
    "series",
    "Yields, index spreads, index levels and other single series",
    ("date", "name"),
    (
        Column("date", "DATE", "Date as the source gives it"),
        Column("name", "VARCHAR", "Series id"),
        Column("value", "DOUBLE", "Value in `unit`"),
        Column("unit", "VARCHAR", "percent, bp, index or years", choices=("percent", "bp", "index", "years")),
        Column(
            "kind",
            "VARCHAR",
            "What the series measures",
            default="other",
            choices=("corporate_yield", "government_yield", "spread", "total_return", "equity", "duration", "other"),
        ),
        Column("rating", "VARCHAR", "Rating that the series covers, or IG or HY", nullable=True),
        Column("frequency", "VARCHAR", "Spacing", choices=("daily", "weekly", "monthly", "quarterly", "annual")),
        Column("known_on", "DATE", "First day on which the value could be known: the end of its period"),
    ),
)

BONDS = Table(
    "bonds",
    "Daily bond-level index data",
    ("date", "isin"),
    (
        _DATE,
        Column("isin", "VARCHAR", "ISIN, or the source's own identifier"),
        Column("issuer", "VARCHAR", "Issuer", nullable=True),
        Column("ticker", "VARCHAR", "Issuer's ticker", nullable=True),
        _CURRENCY,
        Column("country", "VARCHAR", "Issuer's country", nullable=True),
        Column("corporate", "BOOLEAN", "Whether the bond is classed as a corporate", nullable=True),
        Column("covered", "BOOLEAN", "Whether the bond is a covered bond", nullable=True),
        Column("sector", "VARCHAR", "Industry sector", nullable=True),
        _SENIORITY,
        _RATING,
        Column("coupon_pct", "DOUBLE", "Coupon in percent", nullable=True, at_least=0),
        Column("maturity", "DATE", "Final maturity; null for a perpetual", nullable=True),
        Column("years_to_maturity", "DOUBLE", "Expected remaining life", nullable=True, at_least=0),
        Column("amount_outstanding", "DOUBLE", "Face amount in issue", nullable=True, at_least=0),
        Column("dirty_price_pct", "DOUBLE", "Price with accrued interest, percent of face", nullable=True, above=0),
        Column("yield_pct", "DOUBLE", "Annual yield in percent", nullable=True),
        Column("duration", "DOUBLE", "Modified duration in years", nullable=True, at_least=0),
        Column("spread_bp", "DOUBLE", "Spread in basis points", nullable=True),
    ),
)

DEFAULT_RATES = Table(
    "default_rates",
    "Annual default rates by rating",
    ("date", "rating"),
    (
        Column("date", "DATE", "Last day of the year"),
        Column("rating", "VARCHAR", "Rating on the common scale"),
        Column("default_rate_pct", "DOUBLE", "Share of issuers that defaulted, in percent", at_least=0, at_most=100),
    ),
)

TRANSITIONS = Table(
    "transitions",
    "Rating transition matrices",
    ("name", "horizon_years", "from_rating", "to_rating"),
    (
        Column("name", "VARCHAR", "The matrix's name"),
        Column("horizon_years", "DOUBLE", "Horizon", above=0),
        Column("from_rating", "VARCHAR", "Rating at the start"),
        Column("to_rating", "VARCHAR", "Rating at the end; D for default, NR for withdrawn"),
        Column("probability_pct", "DOUBLE", "Probability in percent", at_least=0, at_most=100),
    ),
)

INPUTS = {
    table.name: table
    for table in (
        QUOTES,
        ENTITIES,
        CREDIT_EVENTS,
        POSITIONS,
        RATES,
        FX_RATES,
        ACTUAL_PNL,
        SERIES,
        BONDS,
        DEFAULT_RATES,
        TRANSITIONS,
    )
}

QUARANTINE = Table(
    "quarantine",
    "Rows that were read but not stored, one entry each",
    ("file", "line", "field"),
    (
        Column("file", "VARCHAR", "File, with the sheet or archive member in brackets"),
        Column("line", "BIGINT", "Line of the file, or row of the sheet, from 1"),
        Column("field", "VARCHAR", "The column at fault"),
        Column("reason", "VARCHAR", "What is wrong and what to do"),
        Column("content", "VARCHAR", "The row as it was read", default=""),
        Column("target", "VARCHAR", "The table that the row was meant for"),
        Column("subject", "VARCHAR", "The row's portfolio, else its name, where readable", nullable=True),
        Column("date", "DATE", "The row's date, where readable", nullable=True),
    ),
)
