"""Whether a date's inputs look whole: desks that are missing, old or resized, and rows that match nothing."""

from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import date

from ...schemas.notices import Notice, NoticeKind
from ...schemas.phrases import nearest_name
from ...schemas.positions import Position, portfolio_ancestors
from ..market.as_of import AUCTION_PERIOD, Market
from ..market.history import History, Row

_SAME_NAME = 0.8  # A likeness from which an event's name is more probably a misspelling than another entity.


def book_notices(market: Market, day_before: date, held_before: Iterable[Position]) -> Iterator[Notice]:
    """`held_before` are the positions of the trading day before."""
    gross, gross_before = _gross(market.history.positions), _gross(held_before)
    limit = market.settings.market.book_change_ratio
    for position_set in market.history.position_sets:
        if gross[position_set["portfolio"]]:
            yield from _age(position_set, market.as_of, day_before)
        yield from _replacement(position_set, day_before)
    broken = (row["portfolio"] for row in market.history.position_sets if row["problem"])
    told = {name for desk in broken for name in portfolio_ancestors(desk)}
    for name in sorted(gross_before, reverse=True):  # Desks come before their parents, which then need no telling.
        now, before = gross[name], gross_before[name]
        if before and name not in told and max(now, before) >= limit * min(now, before):
            told.update(portfolio_ancestors(name))
            message = f"The gross notional of {name} went from {before:,.0f} to {now:,.0f} on {market.as_of}."
            yield Notice(NoticeKind.BOOK_SIZE_CHANGED, "warning", message, name)


def unmatched_events(market: Market) -> Iterator[Notice]:
    """An event of an unknown name is named while it is recent, and for as long as a held name resembles it."""
    history = market.history
    if not history.credit_events:
        return
    held = {name for position in history.positions for name in (position.name, position.isin) if name}
    held |= {name for position in history.bond_positions for name in market.bonds.names(position)}
    held |= {market.current_name(name) for name in held}
    quoted = {factor.curve.name for factor in history.panel.factors}
    for event in history.credit_events:
        name = event["name"]
        if name in held or name in quoted:
            continue
        misspelt = nearest_name(name, held, _SAME_NAME)
        if misspelt or (name not in market.entities and market.as_of - event["date"] <= AUCTION_PERIOD):
            message = unmatched_event(event, misspelt or nearest_name(name, held | quoted))
            yield Notice(NoticeKind.EVENT_UNMATCHED, "warning", message, name=name)


def unmatched_event(event: Row, nearest: str | None) -> str:
    remedy = f" Did you mean {nearest}? If so, add it under [aliases]." if nearest else ""
    return f"The {event['event']} of {event['name']} on {event['date']} matches no held or quoted name.{remedy}"


def unmatched_actual_pnl(history: History, day_before: date, day: date) -> Iterator[Notice]:
    """The rows after one trading day and up to the next that no P&L takes in. `history` is cut at `day`."""
    portfolios = {name for row in history.position_sets for name in portfolio_ancestors(row["portfolio"])}
    for row in reversed(history.actual_pnl):
        name = row["portfolio"]
        if row["date"] <= day_before:
            return
        if name not in portfolios:
            message = unmatched_pnl(name, str(row["date"]), nearest_name(name, portfolios))
        elif row["date"] != day and row["pnl"]:
            message = f"The actual P&L of {name} is dated {row['date']}, which is no trading day, and is not used."
        else:
            continue
        yield Notice(NoticeKind.ACTUAL_PNL_UNMATCHED, "warning", message, name=name)


def unmatched_pnl(portfolio: str, when: str, nearest: str | None) -> str:
    remedy = f" Did you mean {nearest}?" if nearest else ""
    return f"The actual P&L of {portfolio} ({when}) matches no portfolio, and is not used.{remedy}"


def _gross(positions: Iterable[Position]) -> Counter[str]:
    """By desk and parent, in nominal units of whatever currency."""
    by_desk, gross = Counter[str](), Counter[str]()
    for position in positions:
        by_desk[position.portfolio] += round(position.notional)
    for desk, notional in by_desk.items():
        gross.update(dict.fromkeys(portfolio_ancestors(desk), notional))
    return gross


def _age(position_set: Row, day: date, day_before: date) -> Iterator[Notice]:
    desk, dated, renewed = position_set["portfolio"], position_set["date"], position_set["others_renewed_on"]
    if renewed and renewed <= day:
        message = (
            f"{desk} is missing from the holdings of {renewed}, and keeps those of {dated or 'its first file'}. "
            "If it has closed or moved, its positions may count twice: send a row for it with a notional of 0."
        )
        yield Notice(NoticeKind.DESK_MISSING, "warning", message, desk)
    elif dated and dated <= day_before:
        message = f"The holdings of {desk} are those of {dated}: none are loaded for {day}."
        yield Notice(NoticeKind.OLD_BOOK, "warning", message, desk)


def _replacement(position_set: Row, day_before: date) -> Iterator[Notice]:
    """A file's new version is named on the set's first day. Another file may be half a desk, and is named daily."""
    desk, dated, file, replaced = (position_set[key] for key in ("portfolio", "date", "file", "replaced_file"))
    if replaced and (replaced != file or (dated and dated > day_before)):
        earlier = "its earlier version" if replaced == file else f"those in {replaced}, which no longer count"
        message = f"The {dated or 'undated'} holdings of {desk} in {file} replace {earlier}."
        yield Notice(NoticeKind.SET_REPLACED, "warning", message, desk)
