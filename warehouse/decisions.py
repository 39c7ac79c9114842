"""A user's decision to exclude a quote, or to release a flagged or excluded one."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

from ..schemas.errors import InputError
from ..schemas.tables.inputs import QUOTES
from . import views
from .connection import Connection
from .ledger import Change, Origin, next_load_id, record_load
from .rows import insert, records


@dataclass(frozen=True)
class QuoteFilter:
    """The quotes of one name from `first` to `last`; a field left as None matches all."""

    name: str
    first: date
    last: date
    tenor: str | None = None
    currency: str | None = None
    seniority: str | None = None
    clause: str | None = None


def decide(connection: Connection, chosen: QuoteFilter, decision: Literal["exclude", "release"], reason: str) -> int:
    """Record the decision on the latest version of each chosen quote. Returns how many there were."""
    if not reason.strip():
        raise InputError("A decision on a quote needs a reason. Give one with --reason.")
    narrowed = {name: value.upper() for name in QUOTES.key[2:] if (value := getattr(chosen, name)) is not None}
    quotes = records(
        connection,
        f"""
        SELECT q.load_id AS quote_load_id, q.date, q.source_name AS name, q.currency, q.seniority, q.clause, q.tenor,
               coalesce(d.decision, '') AS decided, EXISTS (
                   FROM findings f WHERE (f.date, f.name, f.tenor) = (q.date, q.name, q.tenor) AND finding = 'jump'
               ) AS in_use
        FROM ({views.latest_input(QUOTES)}) q LEFT JOIN ({views.decisions()}) d ON {views.decision_on_quote("d", "q")}
        WHERE q.name = ? AND q.date BETWEEN ? AND ? {"".join(f" AND q.{name} = ?" for name in narrowed)}
        """,
        [chosen.name, chosen.first, chosen.last, *narrowed.values()],
    )
    if not quotes:
        days = f"on {chosen.first}" if chosen.first == chosen.last else f"from {chosen.first} to {chosen.last}"
        raise InputError(f"No stored quote of {chosen.name} {days} matches. Look it up in the view `quotes`.")
    load_id, switched = next_load_id(connection), []
    for quote in quotes:
        decided, in_use = quote.pop("decided"), quote.pop("in_use")
        # A release brings in a quote that may have been held out or frozen. One that merely jumped was in use already.
        if decided != decision and (decided or decision == "exclude" or not in_use):
            switched.append(quote["date"])
        insert(connection, "decisions", load_id=load_id, decision=decision, reason=reason, **quote)
    first = min(switched, default=None)
    changes = {QUOTES.name: Change(changed_from=first, corrected_from=first)}
    record_load(connection, load_id, Origin("(decision)"), "decision", changes, f"{decision} {chosen.name}: {reason}")
    return len(quotes)
