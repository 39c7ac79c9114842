"""The spread-risk module of the Solvency II standard formula (Delegated Regulation (EU) 2015/35, Art. 175-180)."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence

import numpy as np

from ...schemas.rules.capital import Rule, Rules
from ...schemas.settings.capital import CapitalSettings
from ..portfolio.book import Book
from .credits import SOVEREIGNS, Credit, spelling
from .figures import STANDARD_FORMULA, Figure, Findings, Line, caution, named, product

_LOCAL_AUTHORITY_STEP = 2


def bond_stress(duration: float, step: int | None, rule: Rule, table: str = "bonds") -> float:
    """The share of its value that a bond loses: a + b (duration - the lower edge of its band), at most 1 (Art. 176).

    `duration` is modified duration in years, floored at one. `step` is the credit quality step, or None if unrated.
    `table` is "bonds", "covered" or "sovereigns"; a step that it does not list is read from "bonds".
    """
    bands = rule["unrated"] if step is None else rule[table if step < len(rule[table]) else "bonds"][step]
    years, edges = max(1.0, duration), rule["band_edges_years"][: len(bands)]
    band = bisect_left(edges, years) - 1
    a, b = bands[band]
    return float(min(1.0, (a + b * (years - edges[band])) / 100))


def hedge_matches(book: Book) -> dict[str, set[tuple[str, str]]]:
    """The desk and id of every position that each entry of `qualifying_hedges` could mean, in failed desks too."""
    matches = {entry: set[tuple[str, str]]() for entry in book.market.settings.capital.qualifying_hedges}
    positions = [holding.position for holding in book.all_holdings]
    positions += [position for position in book.market.history.positions if position.portfolio in book.failures]
    for position in positions:
        for entry in matches.keys() & {position.position_id, ":".join(position.key)}:
            matches[entry].add(position.key)
    return matches


def solvency(
    credits: Sequence[Credit], rules: Rules, settings: CapitalSettings, matches: Mapping[str, set[tuple[str, str]]]
) -> Findings:
    """The spread-risk charge: that on bonds plus that on credit derivatives, each at least zero.

    A bond loses its value times its `bond_stress`. Derivatives lose the larger of their losses as spreads widen and as
    they tighten. Exempt issuers and qualifying hedges bear no charge. `matches` is from `hedge_matches`.
    """
    rule = rules["solvency"]
    standing = {credit: _standing(credit, rules["countries"], settings) for credit in credits}
    lines = [_bond_line(credit, standing[credit], rule) for credit in credits if credit.holding.funded]
    bonds = max(sum(line.amount or 0.0 for line in lines), 0.0)
    yield Figure("solvency2_spread_bonds", bonds, STANDARD_FORMULA, lines)

    swaps = [credit for credit in credits if not credit.holding.funded]
    bought = {credit: credit.holding.position.key for credit in swaps if credit.notional > 0}
    meant = {key for keys in matches.values() if len(keys) == 1 for key in keys}
    hedges = [credit for credit, key in bought.items() if key in meant]
    charged = [credit for credit in swaps if standing[credit] != "exempt" and credit not in hedges]
    derivatives = _derivatives(charged, rule)
    yield derivatives
    parts = [Line("Bonds", bonds), Line("Credit derivatives", derivatives.value)]
    yield Figure("solvency2_spread", bonds + derivatives.value, STANDARD_FORMULA, parts)

    exempt = [credit.name for credit in credits if standing[credit] == "exempt"]
    if exempt:
        message = f"Solvency II: no charge on {named(exempt)}, taken as Member State governments or development banks."
        yield caution("zero_stress", message)
    if hedges:
        yield caution("hedges", f"Solvency II: no charge on the hedges {named(hedge.label for hedge in hedges)}.")
    doubtful = set(bought.values()) - meant
    unclear = [entry for entry, keys in matches.items() if keys & doubtful]
    if unclear:
        message = f"Solvency II: several desks hold a position {named(unclear)}, so that id exempts none as a hedge"
        yield caution("ambiguous_hedges", f"{message}. Write it as portfolio:id in capital.qualifying_hedges.")
    ordinary = [c.name for c in credits if c.holding.funded and c.sector in SOVEREIGNS and not standing[c]]
    if ordinary:
        message = f"Solvency II: bonds of {named(ordinary)} are not known to be in the government's own currency"
        yield caution("foreign_currency", f"{message}, and are charged as corporate bonds.")


def _standing(credit: Credit, countries: Rule, settings: CapitalSettings) -> str:
    """Under Art. 180: exempt, sovereign, local, or empty for an ordinary exposure."""
    if credit.sector not in ("sovereign", "local_government"):
        return "exempt" if credit.sector == "development_bank" else ""
    country, currency = spelling(credit.issuer.country or credit.name), credit.holding.currency
    group = next(
        (area for area in ("EU", "EEA", "other") if country in map(spelling, countries[area].get(currency, ()))), None
    )
    member = group == "EU" or (group == "EEA" and settings.eea_as_member_states)
    if credit.sector == "local_government":
        return "local" if member and settings.local_authorities_as_step_2 else ""
    given = {spelling(name): domestic for name, domestic in settings.domestic_currencies.items()}
    return "exempt" if member else "sovereign" if group or given.get(country) == currency else ""


def _bond_line(credit: Credit, standing: str, rule: Rule) -> Line:
    assert credit.unit.duration is not None
    duration, step = credit.unit.duration, rule["steps"].get(credit.grade)
    if standing == "exempt":
        return product(f"{credit.label}: exempt", credit.value, 0.0)
    step = _LOCAL_AUTHORITY_STEP if standing == "local" else step
    table, words = ("sovereigns", "government, ") if standing else ("bonds", "")
    if credit.leg.covered and not standing:
        table, words = "covered", "covered, "
    item = f"{credit.label}: {words}{_step_name(step)}, duration {duration:.2f}"
    return product(item, credit.value, bond_stress(duration, step, rule, table))


def _derivatives(swaps: Sequence[Credit], rule: Rule) -> Figure:
    """Both scenarios move all the swaps together, which are revalued in full."""
    widened: dict[str, float] = {}
    tightened = 0.0
    for credit in swaps:
        step, start = rule["steps"].get(credit.grade), credit.unit.spreads_bp
        rise_bp = 100 * (rule["unrated_widening_pct"] if step is None else rule["widening_pct"][step])
        moves = np.log(np.column_stack([1 + rise_bp / start, np.full(len(start), 1 - rule["tightening"])]))
        up, down = (-credit.notional * credit.unit.spread_changes(moves, exact=True)).tolist()
        item = f"Loss as spreads widen by {rise_bp:.0f} bp, {_step_name(step)}"
        widened[item] = widened.get(item, 0.0) + up
        tightened += down
    total = sum(widened.values())
    lines = [
        *(Line(item, loss) for item, loss in sorted(widened.items())),
        Line("Loss as spreads widen, in all", total),
        Line(f"Loss as spreads fall by {rule['tightening']:.0%}", tightened),
    ]
    return Figure("solvency2_spread_derivatives", max(total, tightened, 0.0), STANDARD_FORMULA, lines if swaps else [])


def _step_name(step: int | None) -> str:
    return "unrated" if step is None else f"step {step}"
