"""The standard recovery of a CDS, by its seniority and its name's market, from `recoveries.toml`."""

from datetime import date
from functools import lru_cache

from .dated import rules_on


@lru_cache(maxsize=4096)
def standard_recovery(as_of: date, seniority: str, country: str, region: str) -> tuple[float, str] | None:
    """The recovery as a fraction, and the contract in words. None for senior protection in a developed market.

    A country in the table decides the market, and otherwise the region does.
    """
    table = rules_on("recoveries.toml", as_of)["markets"]
    markets = (
        market
        for places, place in (("countries", country), ("regions", region))
        for market in ("japanese", "emerging")
        if _plain(place) in map(_plain, table[market][places])
    )
    market = next(markets, "developed")
    tier = "subordinated" if seniority in table["subordinated_tiers"] else "senior"
    if (market, tier) == ("developed", "senior"):
        return None
    where = {"japanese": " on a Japanese name", "emerging": " on an emerging-market name"}.get(market, "")
    return table[market][tier], f"{tier} protection{where}"


def _plain(place: str) -> str:
    return "".join(filter(str.isalnum, place.casefold()))
