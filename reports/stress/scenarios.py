"""The stress report's sections on the portfolios: their scenarios, and their reverse stresses."""

import pandas as pd

from ..document import Block, Field, Paragraph, counted, table_of

LOSS = {"description": Field("Scenario"), "loss": Field("Loss", "amount"), "currency": Field("Currency")}
_MOST_POSITIONS = 10
_NOTES = {
    "replay_|worst_": "Past periods are replayed as proportional moves on today's spreads.",
    "fed_": "The Federal Reserve's figure is a quarterly BBB bond spread. Applied at once to every rating, it "
    "understates the move of a worse one and overstates that of a better one.",
    "boe_": "Each position takes the Bank of England's shock to the index of its rating class and region, at every "
    "tenor. That mapping is not the Bank's.",
}


def scenario_blocks(scenarios: pd.DataFrame) -> list[Block]:
    if scenarios.empty:
        return []
    ordered = scenarios.sort_values(["loss", "scenario"], ascending=[False, True])
    blocks: list[Block] = [
        Paragraph("Each is an instant move, by full revaluation, with no carry. A gain is negative.")
    ]
    blocks += [
        table_of(str(portfolio), rows, LOSS, folded=scenarios["portfolio"].nunique() > 6)
        for portfolio, rows in ordered.groupby("portfolio")
    ]
    blocks += [Paragraph(text) for start, text in _NOTES.items() if scenarios["scenario"].str.match(start).any()]
    return blocks + [Paragraph(text) for text in footnotes(scenarios)]


def footnotes(scenarios: pd.DataFrame) -> list[str]:
    """What must go with any table of these scenarios: their sources, and what is assumed in them."""
    notes = []
    if scenarios["description"].str.contains("after this date").any():
        notes.append("A scenario published after this date is a what-if: it could not have been reported at the time.")
    if scenarios["description"].str.contains("unconfirmed start").any():
        notes.append(
            "The start of the Federal Reserve's 2026 path has not been confirmed against the Board's tables. It is "
            "the setting `stress.fed_2026_start_bp`."
        )
    sources = sorted(set(scenarios["source"]) - {""})
    if sources:
        notes.append(f"Sources: {'; '.join(sources)}.")
    return notes


def reverse_blocks(moves: pd.DataFrame, days: int) -> list[Block]:
    if moves.empty:
        return []
    targets = moves.drop_duplicates(["portfolio", "target_loss"])
    overview = {
        "portfolio": Field("Portfolio"),
        "target_loss": Field("Loss", "amount"),
        "currency": Field("Currency"),
        "distance": Field("Standard deviations", "number"),
        "periods_as_bad": Field("Past periods as bad", "count"),
        "periods": Field("Out of", "count"),
    }
    note = (
        f"The smallest move that loses it, by Mahalanobis distance among past {days}-day changes in log spread. "
        "Spreads have heavy tails, so a distance is not a normal probability. Past periods overlap. No name defaults."
    )
    blocks: list[Block] = [table_of("The most plausible way to lose each amount", targets, overview, note)]
    fields = {
        "name": Field("Name"),
        "desk": Field("Held by"),
        "start_bp": Field("Spread, bp", "number", 0),
        "stressed_bp": Field("Stressed, bp", "number", 0),
        "change": Field("Change", "percent", 0),
        "loss": Field("Loss", "amount"),
    }
    for _, rows in moves.groupby(["portfolio", "target_loss"]):
        first, ranked = rows.iloc[0], rows.sort_values("loss", key=abs, ascending=False, kind="stable")
        shown, rest = ranked.head(_MOST_POSITIONS), ranked["loss"].iloc[_MOST_POSITIONS:]
        others = f"Net loss of the {counted(len(rest), 'other position')}: {rest.sum():,.0f}." if len(rest) else ""
        caption = f"{first['portfolio']} loses {first['target_loss']:,.0f} {first['currency']}"
        shown = shown.assign(change=shown["stressed_bp"] / shown["start_bp"] - 1)
        blocks.append(table_of(caption, shown, fields, others, folded=len(targets) > 6))
    return blocks
