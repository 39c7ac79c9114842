"""Named past periods, replayed as proportional moves on today's spreads."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from ...models.window import Flags
from ...schemas.notices import Notice, NoticeKind
from ...schemas.settings.stress_scenarios import StressScenario
from ..portfolio.book import Portfolio
from ..portfolio.historical_moves import HistoricalMoves
from .standard import StressLoss


def replay_losses(past: HistoricalMoves, scenarios: Sequence[StressScenario]) -> tuple[list[StressLoss], list[Notice]]:
    """A period counts once it has ended, and only for a portfolio whose data covers both its ends."""
    book = past.book
    ended = [(named, named.replay) for named in scenarios if named.replay and named.replay[1] <= book.market.as_of]
    covered: list[tuple[Portfolio, StressScenario, int, int]] = []
    notices = []
    for portfolio in book.portfolios if ended and book.units else []:
        is_open = past.open_days(portfolio, every=True)
        for scenario, period in ended:
            start, end = (_latest_open(past, is_open, day) for day in period)
            if start is not None and end is not None and start < end:
                covered.append((portfolio, scenario, start, end))
            else:
                notices.append(_uncovered(portfolio, scenario, period))
    if not covered:
        return [], notices

    periods = sorted({(start, end) for _, _, start, end in covered})
    revalued = past.revalue(past.quoted_moves(*np.array(periods).T))
    losses = []
    for portfolio, scenario, start, end in covered:
        loss = float(revalued.losses(portfolio)[periods.index((start, end))])
        text = f"{scenario.title}: {past.days[start]} to {past.days[end]}"
        unquoted = past.unquoted(portfolio, start, end)
        if unquoted:
            text += f", with {unquoted} position{'s' * (unquoted > 1)} moved by proxy"
        losses.append(StressLoss(portfolio.name, scenario.id, loss, text, portfolio.currency, scenario.source))
    return losses, notices


def _latest_open(past: HistoricalMoves, is_open: Flags | None, day: date) -> int | None:
    """The row of the last day with data on or before `day`, unless that is stale."""
    if is_open is None:
        return None
    stop = int(past.days.searchsorted(np.datetime64(day), "right"))
    rows = np.flatnonzero(is_open[:stop])
    return int(rows[-1]) if rows.size and stop - 1 - rows[-1] <= past.book.market.settings.market.stale_days else None


def _uncovered(portfolio: Portfolio, scenario: StressScenario, period: tuple[date, date]) -> Notice:
    message = (
        f'{portfolio.name}: "{scenario.title}" is not replayed, as the data within market.history_years does not '
        f"cover {period[0]} to {period[1]}."
    )
    if scenario.id.startswith("own_"):
        return Notice(NoticeKind.STRESS_REPLAY_SKIPPED, "warning", message, portfolio.name, scenario.id)
    return Notice(NoticeKind.STRESS_REPLAY_UNCOVERED, "info", message, portfolio.name, scenario.id)
