"""The tables that say where every row came from."""

from .declaration import Column, Table

_LOAD = Column("load_id", "BIGINT", "The load; later loads have higher ids")
_RUN = Column("run_id", "BIGINT", "The run; later runs have higher ids")
_REASON = Column("reason", "VARCHAR", "Why, in the user's words")
_COUNTS = (
    Column("rows_read", "BIGINT", "Tidy rows read: stored, quarantined and duplicates together"),
    Column("rows_stored", "BIGINT", "Rows stored, new or changed"),
    Column("rows_quarantined", "BIGINT", "Bad rows"),
    Column("duplicates", "BIGINT", "Rows that were stored already, or repeated in the file"),
    Column("rows_corrected", "BIGINT", "Stored rows that replace an earlier version"),
)

MIGRATIONS = Table(
    "migrations",
    "The migrations applied. The highest is the file's format version",
    ("version",),
    (
        Column("version", "BIGINT", "Format version"),
        Column("application", "VARCHAR", "Always spreadrisk"),
        Column("release", "VARCHAR", "The release that applied it"),
        Column("applied_at", "TIMESTAMP", "When, in UTC"),
    ),
)

LOADS = Table(
    "loads",
    "Each change to the inputs: a file, a derived series, the aliases, or a user's decision",
    ("load_id",),
    (
        _LOAD,
        Column("file", "VARCHAR", "The file, or a (bracketed) source that is not one"),
        Column("sha256", "VARCHAR", "Checksum of the content"),
        Column("options", "VARCHAR", "The mapping that it was read with, as JSON"),
        Column("origin", "VARCHAR", "Where the mapping came from: settings or command"),
        Column("layout", "VARCHAR", "The layout that was recognised"),
        Column("status", "VARCHAR", "loaded or refused; the view also shows withdrawn"),
        Column("message", "VARCHAR", "Why it was refused, or notes on how it was read"),
        Column("loaded_at", "TIMESTAMP", "When, in UTC"),
        Column("loaded_by", "VARCHAR", "Login name"),
        *_COUNTS,
    ),
)

LOAD_TABLES = Table(
    "load_tables",
    "What each load did to each input table",
    ("load_id", "target"),
    (
        _LOAD,
        Column("target", "VARCHAR", "Input table"),
        *_COUNTS,
        Column("changed_from", "DATE", "First date whose inputs changed; null if none did", nullable=True),
        Column("corrected_from", "DATE", "First date on which an earlier value was replaced", nullable=True),
        Column("last_date", "DATE", "Last date of the stored rows", nullable=True),
    ),
)

POSITION_SETS = Table(
    "position_sets",
    "Each version of a portfolio's holdings of one date",
    ("load_id", "portfolio", "date"),
    (
        _LOAD,
        Column("portfolio", "VARCHAR", "Portfolio"),
        Column("date", "DATE", "First day of the set; null for one that holds from the start", nullable=True),
        Column("digest", "VARCHAR", "Fingerprint of the set"),
        Column("problem", "VARCHAR", "The first quarantined row, which fails the portfolio", nullable=True),
        Column("dated_on_arrival", "BOOLEAN", "True if the file stated no date, and the load gave one", nullable=True),
    ),
)

ALIASES = Table(
    "aliases",
    "Each version of the aliases in the settings",
    ("load_id", "alias"),
    (_LOAD, Column("alias", "VARCHAR", "A name in a file"), Column("name", "VARCHAR", "The name that it stands for")),
)

WITHDRAWALS = Table(
    "withdrawals",
    "Loads taken out of use",
    ("load_id", "withdrawn_load_id"),
    (_LOAD, Column("withdrawn_load_id", "BIGINT", "The load whose rows no longer count"), _REASON),
)

DECISIONS = Table(
    "decisions",
    "Quotes that a user excluded or released. A decision binds one version of a quote",
    ("load_id", "date", "name", "currency", "seniority", "clause", "tenor"),
    (
        _LOAD,
        Column("quote_load_id", "BIGINT", "The load that wrote the quote"),
        Column("date", "DATE", "The quote's date"),
        Column("name", "VARCHAR", "Its name, as in its file"),
        Column("currency", "VARCHAR", "Its currency"),
        Column("seniority", "VARCHAR", "Its seniority"),
        Column("clause", "VARCHAR", "Its clause"),
        Column("tenor", "VARCHAR", "Its tenor"),
        Column("decision", "VARCHAR", "exclude or release"),
        _REASON,
    ),
)

RUNS = Table(
    "runs",
    "Each run, with all that is needed to repeat it",
    ("run_id",),
    (
        _RUN,
        Column("flow", "VARCHAR", "nightly, backfill, ingest or report"),
        Column("date_from", "DATE", "First date of the run"),
        Column("as_of", "DATE", "Last date of the run"),
        Column("stages", "VARCHAR", "The stages asked for, separated by commas"),
        Column("last_load_id", "BIGINT", "The run saw the loads up to this one; `loads` has their checksums"),
        Column("seed", "BIGINT", "Seed"),
        Column("settings", "VARCHAR", "The settings, as JSON"),
        Column("versions", "VARCHAR", "Versions of spreadrisk and its numerical libraries, as JSON"),
        Column("started_at", "TIMESTAMP", "When, in UTC"),
        Column("started_by", "VARCHAR", "Login name"),
    ),
)

RUN_ENDS = Table(
    "run_ends",
    "How each run ended",
    ("run_id",),
    (
        _RUN,
        Column("status", "VARCHAR", "completed, partial, failed or interrupted; the view also shows unfinished"),
        Column("message", "VARCHAR", "What fell short"),
        Column("ended_at", "TIMESTAMP", "When the end was recorded, in UTC"),
    ),
)

STEPS = Table(
    "steps",
    "Each stage done for a date. The latest step's rows are the current ones",
    ("run_id", "stage", "step_date"),
    (
        _RUN,
        Column("stage", "VARCHAR", "Stage"),
        Column("step_date", "DATE", "The date that it was done for"),
        Column("settings_digest", "VARCHAR", "Fingerprint of the stage's settings and method"),
        Column("last_load_id", "BIGINT", "The latest load that bears on it"),
        Column("last_run_id", "BIGINT", "The latest run whose results bear on it"),
    ),
)

REPORTS = Table(
    "reports",
    "Each report written",
    ("run_id", "file"),
    (
        _RUN,
        Column("file", "VARCHAR", "Path within the workspace"),
        Column("kind", "VARCHAR", "Kind of report"),
        Column("as_of", "DATE", "Its date"),
        Column("sha256", "VARCHAR", "Checksum of the file"),
    ),
)

COMMENTS = Table(
    "comments",
    "Users' explanations of backtesting exceptions. A later comment is shown beside an earlier one",
    ("comment_id",),
    (
        Column("comment_id", "BIGINT", "The comment; later comments have higher ids"),
        Column("portfolio", "VARCHAR", "Portfolio"),
        Column("date", "DATE", "The day of the loss"),
        Column("comment", "VARCHAR", "The explanation, in the user's words"),
        Column("made_at", "TIMESTAMP", "When, in UTC"),
        Column("made_by", "VARCHAR", "Login name"),
    ),
)

ALERTS = Table(
    "alerts",
    "Each alert, and each try at delivering it",
    ("alert_key", "raised_at"),
    (
        Column("alert_key", "VARCHAR", "Identifies the event, so that it is delivered once"),
        Column("raised_at", "TIMESTAMP", "When, in UTC"),
        Column("run_id", "BIGINT", "The run, if one had started", nullable=True),
        Column("kind", "VARCHAR", "run_failed, var_exception, zone_change, file_refused, limit_breached, ..."),
        Column("as_of", "DATE", "The date concerned", nullable=True),
        Column("subject", "VARCHAR", "The portfolio or file concerned"),
        Column("message", "VARCHAR", "The alert in words"),
        Column("delivery", "VARCHAR", "sent, logged (no channel is set), or failed"),
    ),
)

PRUNINGS = Table(
    "prunings",
    "What `retention_days` removed",
    ("run_id", "target"),
    (
        _RUN,
        Column("target", "VARCHAR", "Result table"),
        Column("before_date", "DATE", "Rows of earlier dates were removed"),
        Column("rows_removed", "BIGINT", "How many"),
    ),
)

LINEAGE = {table.name: table for table in list(vars().values()) if isinstance(table, Table)}
