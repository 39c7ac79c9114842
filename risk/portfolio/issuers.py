"""Which holdings are one issuer's. A bond goes by the position's name, and by its ticker and issuer in bond data."""

from collections import Counter
from collections.abc import Sequence

from ..instruments.cds import Holding, current_name
from ..market.as_of import Market


def issuer_names(market: Market, holding: Holding) -> set[str]:
    """Every name under which a credit event would reach the holding, but for its ISIN."""
    given = market.bonds.names(holding.position) if holding.bond else [holding.position["name"]]
    return {*given, *(current_name(market, name) for name in given)}


def issuers_of(market: Market, holdings: Sequence[Holding]) -> dict[str, str]:
    """Each name's issuer. Holdings that share any name are one issuer's, which goes by the name that most have."""
    groups, counts, shown = dict[str, set[str]](), Counter[str](), {holding.name for holding in holdings}
    for holding in holdings:
        names = {holding.name, *issuer_names(market, holding)}
        counts.update(names)
        joined = names.union(*(groups.get(name, ()) for name in names))
        groups |= dict.fromkeys(joined, joined)
    return {name: min(groups[name], key=lambda each: (-counts[each], each not in shown, each)) for name in shown}
