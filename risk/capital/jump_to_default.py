"""The default risk charge of the FRTB standardised approach, non-securitisation (MAR22)."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ...schemas.rules.capital import Rule
from .credits import Credit
from .figures import STANDARD_FORMULA, Figure, Line, product

_CORPORATES = "Corporates"
_BUCKETS = {"sovereign": "Sovereigns", "development_bank": "Sovereigns", "local_government": "Local government"}


class Claim(NamedTuple):
    """A position's exposure to one obligor's default, in the portfolio's currency. `years` is its remaining life."""

    obligor: str
    bucket: str
    seniority: str
    grade: str
    notional: float
    """Positive if a default loses."""
    pnl: float
    """What has been gained already: market value less notional, or a swap's value."""
    years: float


def jump_to_default(claim: Claim, rule: Rule) -> float:
    """Gross jump to default: LGD x notional + P&L, floored at zero for a long and capped at zero for a short.

    It is positive if a default loses. A life under one year scales it by that life, taken as at least the rule's
    `shortest_years`.
    """
    gross = rule["loss_given_default"][claim.seniority] * claim.notional + claim.pnl
    gross = max(gross, 0.0) if claim.notional > 0 else min(gross, 0.0)
    return float(gross * min(1.0, max(rule["shortest_years"], claim.years)))


def net_jumps(claims: Sequence[Claim], rule: Rule) -> list[float]:
    """One obligor's amounts after each short has offset, pro rata, the longs that rank with it or above it.

    Claims of one seniority and rating offset each other first. Otherwise the short side of a closed contract would be
    shared out over better-rated longs, and leave some of its own long side to be charged.
    """
    ranks = [list(rule["loss_given_default"]).index(claim.seniority) for claim in claims]
    amounts = [jump_to_default(claim, rule) for claim in claims]
    alike: dict[tuple[int, str], list[int]] = {}
    for n, claim in enumerate(claims):
        alike.setdefault((ranks[n], claim.grade), []).append(n)

    def offset(above: Iterable[int], below: Iterable[int]) -> None:
        """The longs among some claims against the shorts among others."""
        sides = [n for n in above if amounts[n] > 0], [n for n in below if amounts[n] < 0]
        sizes = [abs(sum(amounts[n] for n in side)) for side in sides]
        for side, size in zip(sides, sizes, strict=True):
            for n in side:
                amounts[n] *= 1 - min(sizes) / size

    for group in alike.values():
        offset(group, group)
    places = range(len(claims))
    for rank in sorted(set(ranks)):
        offset((n for n in places if ranks[n] <= rank), (n for n in places if ranks[n] == rank))
    return amounts


def default_charge(claims: Iterable[Claim], rule: Rule, zero_weight_sovereigns: bool = False) -> Figure:
    """The default risk charge: the sum over buckets of max(0, sum RW x long - HBR x sum RW x |short|).

    Longs and shorts are the obligors' `net_jumps`, and RW is the risk weight of their rating. The bucket's hedge
    benefit ratio is unweighted: HBR = sum long / (sum long + sum |short|).
    """
    obligors: dict[tuple[str, str], list[Claim]] = {}
    for claim in claims:
        obligors.setdefault((claim.bucket, claim.obligor), []).append(claim)
    buckets: dict[str, tuple[dict[str, float], dict[str, float]]] = {}
    for (bucket, _), of_obligor in sorted(obligors.items()):
        for claim, amount in zip(of_obligor, net_jumps(of_obligor, rule), strict=True):
            side = buckets.setdefault(bucket, ({}, {}))[amount < 0]
            side[claim.grade] = side.get(claim.grade, 0.0) + abs(amount)

    total, lines = 0.0, []
    for bucket, sides in buckets.items():
        scale = 0.0 if zero_weight_sovereigns and bucket != _CORPORATES else 0.01
        longs, shorts = (
            [
                product(f"{bucket}: net {word} jump to default, {grade}", side[grade], scale * weight)
                for grade, weight in rule["weights_pct"].items()
                if side.get(grade)
            ]
            for word, side in zip(("long", "short"), sides, strict=True)
        )
        long, short = (sum(side.values()) for side in sides)
        weighted_long, weighted_short = (sum(line.amount or 0.0 for line in side) for side in (longs, shorts))
        ratio = long / (long + short) if long else 0.0
        charge = max(0.0, weighted_long - ratio * weighted_short)
        benefit = [product(f"{bucket}: weighted shorts times the hedge benefit ratio", weighted_short, ratio)]
        lines += [*longs, *shorts, *(benefit if short else []), Line(f"{bucket}: charge", charge)]
        total += charge
    return Figure("frtb_sa_drc", total, STANDARD_FORMULA, lines)


def claim_of(credit: Credit) -> Claim:
    """An index is one obligor of its own rating, which equals its members' sum if none of them is netted."""
    funded = credit.holding.funded
    notional = credit.notional if funded else -credit.notional
    return Claim(
        credit.name,
        _BUCKETS.get(credit.sector or "", _CORPORATES),
        "covered" if credit.leg.covered else credit.leg.seniority or "SNRFOR",
        credit.grade or "unrated",
        notional,
        credit.value - notional if funded else credit.value,
        credit.leg.years,
    )
