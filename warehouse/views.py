"""Which version of a row is current. The public views and the pipeline's own queries share these definitions.

The views are made when a file is created or migrated, so a change to one needs a migration, if only an empty one.
"""

import duckdb

from ..schemas.curves import CURVE_PREFERENCE
from ..schemas.tables.catalogue import RESULTS
from ..schemas.tables.declaration import Table
from ..schemas.tables.inputs import INPUTS, RATES

LATEST = 2**62
"""A load or run id beyond any real one."""
ALIASES_LAYOUT = "aliases"

ALIASED = {"quotes": ["name"], "entities": ["name"], "positions": ["name"], "credit_events": ["name", "successor"]}


def in_force(upto: int = LATEST) -> str:
    """A condition on `load_id`: made by load `upto`, and not withdrawn by then."""
    return (
        f"load_id <= {upto:d} AND load_id NOT IN "
        f"(SELECT withdrawn_load_id FROM store.withdrawals w WHERE w.load_id <= {upto:d})"
    )


def aliases(upto: int = LATEST) -> str:
    return f"""
        SELECT alias, name FROM store.aliases
        WHERE load_id = (SELECT max(load_id) FROM store.loads WHERE layout = '{ALIASES_LAYOUT}' AND load_id <= {upto:d})
    """


def position_sets(upto: int = LATEST) -> str:
    return f"""
        SELECT * FROM store.position_sets WHERE {in_force(upto)}
        QUALIFY load_id = max(load_id) OVER (PARTITION BY portfolio, date)
    """


def decisions(upto: int = LATEST) -> str:
    """The latest decision on each version of a quote."""
    return f"""
        SELECT * FROM store.decisions WHERE {in_force(upto)}
        QUALIFY load_id = max(load_id) OVER (PARTITION BY quote_load_id, date, name, currency, seniority, clause, tenor)
    """


def input_versions(table: Table, upto: int = LATEST) -> str:
    """Every version in force, under the entities' own names. `source_name` keeps the file's."""
    rows = f"SELECT * FROM store.{table.name} WHERE {in_force(upto)}"
    if not (named := ALIASED.get(table.name)):
        return rows
    renames = ", ".join(f"coalesce(a_{column}.name, t.{column}) AS {column}" for column in named)
    joins = " ".join(f"LEFT JOIN ({aliases(upto)}) a_{column} ON a_{column}.alias = t.{column}" for column in named)
    return f"SELECT t.* REPLACE ({renames}), t.name AS source_name FROM ({rows}) t {joins}"


def latest_input(table: Table, upto: int = LATEST) -> str:
    """The latest version of each key, excluded quotes among them."""
    versions = input_versions(table, upto)
    if table.name == "positions":
        return f"""
            SELECT p.* FROM ({versions}) p SEMI JOIN ({position_sets(upto)}) s
            ON s.load_id = p.load_id AND s.portfolio = p.portfolio AND s.date IS NOT DISTINCT FROM p.date
        """
    # Only a load that corrected something, or a name with an alias, can supersede a row. Looking among those alone is
    # several times quicker than ranking every row.
    rivals = f"load_id IN (SELECT load_id FROM store.load_tables WHERE target = '{table.name}' AND rows_corrected > 0)"
    later = "rival.load_id > v.load_id"
    if table.name in ALIASED:
        rivals += f" OR name IN (SELECT name FROM ({aliases(upto)}))"
        later = "(rival.load_id, v.source_name) > (v.load_id, rival.source_name)"
    same_key = " AND ".join(f"rival.{name} IS NOT DISTINCT FROM v.{name}" for name in table.key)
    return f"""
        SELECT v.* FROM ({versions}) v
        ANTI JOIN (SELECT * FROM ({versions}) WHERE {rivals}) rival ON {same_key} AND {later}
    """


def current_input(table: Table, upto: int = LATEST) -> str:
    """An input table as it stood after load `upto`."""
    rows = latest_input(table, upto)
    if table.name != "quotes":
        return rows
    return f"""
        SELECT q.* FROM ({rows}) q ANTI JOIN (SELECT * FROM ({decisions(upto)}) WHERE decision = 'exclude') d
        ON {decision_on_quote("d", "q")}
    """


def rate_curves(upto: int = LATEST) -> str:
    """The current rates, each with whether its source's points of that date make a `whole` curve.

    They do if they reach a year; if they reach five years, or as far as the source ever has; and if they number over
    half of its most in the month before.
    """
    years = "tenor[:-2]::DOUBLE / CASE tenor[-1] WHEN 'D' THEN 365 WHEN 'W' THEN 52 WHEN 'M' THEN 12 ELSE 1 END"
    rates = current_input(RATES, upto)
    return f"""
        SELECT * FROM ({rates}) JOIN (
            SELECT date, currency, curve,
                   reach >= greatest(1, least(5, max(reach) OVER ever))
                   AND 2 * points > max(points) OVER lately AS whole
            FROM (SELECT date, currency, curve, count(*) AS points, max({years}) AS reach FROM ({rates}) GROUP BY ALL)
            WINDOW ever AS (PARTITION BY currency, curve ORDER BY date),
                   lately AS (PARTITION BY currency, curve ORDER BY date RANGE INTERVAL 31 DAYS PRECEDING)
        ) USING (date, currency, curve)
    """


def decision_on_quote(decision: str, quote: str) -> str:
    same = (
        f"{decision}.{column} = {quote}.{column}" for column in ("date", "currency", "seniority", "clause", "tenor")
    )
    return (
        f"{decision}.quote_load_id = {quote}.load_id AND {decision}.name = {quote}.source_name AND {' AND '.join(same)}"
    )


def current_steps(upto: int = LATEST) -> str:
    return f"""
        SELECT * FROM store.steps WHERE run_id <= {upto:d}
        QUALIFY run_id = max(run_id) OVER (PARTITION BY stage, step_date)
    """


def current_result(table: Table, upto: int = LATEST) -> str:
    """A result table as it stood after run `upto`: the rows of each stage's latest step for each date."""
    return f"""
        SELECT {", ".join(f"t.{name}" for name in table.names)}, t.run_id FROM store.{table.name} t
        SEMI JOIN ({current_steps(upto)}) s ON s.run_id = t.run_id AND s.stage = t.stage AND s.step_date = t.step_date
    """


def create_views(connection: duckdb.DuckDBPyConnection) -> None:
    connection.execute("CREATE SCHEMA IF NOT EXISTS versions; CREATE SCHEMA IF NOT EXISTS first_reported")
    for name, query in _definitions().items():
        connection.execute(f"CREATE OR REPLACE VIEW {name} AS {query}")


def _public_columns(table: Table) -> str:
    """Columns that came after the first format follow the lineage, so that none of the others changes its place."""
    added = [name for name in table.names if name in ("trade_date", "termination_date", "curve")]
    return ", ".join([*(name for name in table.names if name not in added), "load_id", "line", *added])


def _definitions() -> dict[str, str]:
    views = {}
    for name, table in INPUTS.items():
        columns = _public_columns(table)
        if table is not RATES:
            views[name] = f"SELECT {columns} FROM ({current_input(table)})"
        views[f"versions.{name}"] = f"SELECT {columns} FROM store.{name}"
    for name, table in RESULTS.items():
        views[name] = current_result(table)
        views[f"versions.{name}"] = f"SELECT {', '.join(table.names)}, run_id FROM store.{name}"
        views[f"first_reported.{name}"] = f"""
            SELECT * FROM versions.{name} QUALIFY run_id = min(run_id) OVER (PARTITION BY {", ".join(table.key)})
        """
    preference = " ".join(f"WHEN '{name}' THEN {rank}" for name, rank in CURVE_PREFERENCE.items())
    return views | {
        "rate_curves": f"SELECT {_public_columns(RATES)}, whole FROM ({rate_curves()})",
        "rates": f"""
            SELECT * EXCLUDE (whole) FROM rate_curves QUALIFY 1 = rank() OVER (
                PARTITION BY date, currency ORDER BY NOT whole, CASE curve {preference} ELSE 0 END, curve
            )
        """,
        "quarantine": "SELECT * FROM store.quarantine",
        "loads": """
            SELECT * REPLACE (
                CASE WHEN load_id IN (SELECT withdrawn_load_id FROM store.withdrawals) THEN 'withdrawn' ELSE status END
                AS status
            ) FROM store.loads
        """,
        "decisions": """
            SELECT d.*, l.loaded_at AS decided_at, l.loaded_by AS decided_by
            FROM store.decisions d JOIN store.loads l USING (load_id)
        """,
        "runs": """
            SELECT r.run_id, flow, as_of, coalesce(status, 'unfinished') AS status, coalesce(message, '') AS message,
                   r.* EXCLUDE (run_id, flow, as_of), ended_at
            FROM store.runs r LEFT JOIN store.run_ends USING (run_id)
        """,
        "comments": "SELECT * FROM store.comments",
        "reports": "SELECT * FROM store.reports",
        "alerts": """
            SELECT * FROM store.alerts QUALIFY row_number() OVER (PARTITION BY alert_key ORDER BY raised_at DESC) = 1
        """,
    }
