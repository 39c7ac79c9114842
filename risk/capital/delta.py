"""Credit-spread delta of the FRTB standardised approach, non-securitisation (MAR21)."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...pricing.bond import BP
from ...schemas.curves import tenor_years
from ...schemas.factors import CdsSpread
from ...schemas.rules.capital import Rule
from ..market.as_of import Market
from .credits import Credit
from .figures import STANDARD_FORMULA, Figure, Line

SCENARIOS: dict[str, Callable[[float], float]] = {
    "low": lambda x: max(2 * x - 1, 0.75 * x),
    "medium": lambda x: x,
    "high": lambda x: min(1.25 * x, 1.0),
}


class Weighted(NamedTuple):
    """A sensitivity to one risk factor, times its risk weight."""

    bucket: int
    issuer: str
    tenor_years: float
    curve: str
    amount: float


class Delta(NamedTuple):
    """The delta charge in one correlation scenario, in the portfolio's currency."""

    charge: float
    buckets: dict[int, tuple[float, float]]
    """By bucket: its risk position K, and its net weighted sensitivity S."""


def within_correlation(bucket: int, same_name: bool, same_tenor: bool, same_curve: bool, rule: Rule) -> float:
    """rho of two risk factors in a bucket: the product of the name, tenor and basis terms in which they differ."""
    name = rule["index_name_correlation" if bucket in rule["buckets"]["index"] else "name_correlation"]
    terms = (name, same_name), (rule["tenor_correlation"], same_tenor), (rule["basis_correlation"], same_curve)
    return float(math.prod(term for term, same in terms if not same))


def across_correlation(first: int, second: int, rule: Rule) -> float:
    """gamma of two buckets: their sectors' correlation, times the rating term if one is high yield and one is not."""
    row, column = sorted(rule["sector_rows"][bucket - 1] for bucket in (first, second))
    low, high = sorted((first, second))
    straddle = low <= rule["investment_grade_up_to"] < high <= rule["rated_buckets_up_to"]
    sector = rule["sector_correlations_pct"][row][column - row] / 100
    return float(sector * (rule["rating_correlation"] if straddle else 1))


def delta(sensitivities: Iterable[Weighted], rule: Rule) -> dict[str, Delta]:
    """The delta charge in each of the three correlation `SCENARIOS` (MAR21.4 and MAR21.6).

    With WS_k the net weighted sensitivity to risk factor k, and b and c buckets:

        K_b    = sqrt(max(0, sum_k sum_l rho_kl WS_k WS_l)),    S_b = sum_k WS_k
        charge = sqrt(sum_b K_b^2 + sum_b sum_(c != b) gamma_bc S_b S_c)

    In the "other" bucket K_b is the sum of |WS_k|. If the sum under the charge's root is negative, each S_b is first
    held between -K_b and K_b.
    """
    netted: dict[int, dict[tuple[str, float, str], float]] = {}
    for weighted in sensitivities:
        factors, key = netted.setdefault(weighted.bucket, {}), (weighted.issuer, weighted.tenor_years, weighted.curve)
        factors[key] = factors.get(key, 0.0) + weighted.amount
    pairs = {bucket: _pair_sums(bucket, factors, rule) for bucket, factors in netted.items()}
    by_scenario = {}
    for scenario, moved in SCENARIOS.items():
        buckets = {}
        for bucket, factors in sorted(netted.items()):
            if bucket in rule["buckets"]["other"]:
                size = sum(map(abs, factors.values()))
            else:
                size = math.sqrt(max(0.0, sum(moved(rho) * total for rho, total in pairs[bucket])))
            buckets[bucket] = size, sum(factors.values())
        k, s = np.array(list(buckets.values())).reshape(-1, 2).T
        gamma = np.array([moved(across_correlation(b, c, rule)) * (b != c) for b in buckets for c in buckets])
        gamma = gamma.reshape(len(k), len(k))
        if k @ k + s @ gamma @ s < 0:
            s = s.clip(-k, k)
        by_scenario[scenario] = Delta(math.sqrt(max(0.0, k @ k + s @ gamma @ s)), buckets)
    return by_scenario


def _pair_sums(bucket: int, factors: dict[tuple[str, float, str], float], rule: Rule) -> list[tuple[float, float]]:
    """Each of the eight correlations, with the sum of WS_k WS_l over the ordered pairs that have it.

    The pairs that match in at least some respects add up to the squares of group totals, and inclusion and exclusion
    gives those that match in exactly these. That needs no matrix of all the pairs.
    """
    at_least = np.zeros((2, 2, 2))
    for match in np.ndindex(at_least.shape):
        totals: dict[tuple[object, ...], float] = {}
        for (issuer, tenor, curve), amount in factors.items():
            key = match[0] and issuer, match[1] and tenor, match[2] and curve
            totals[key] = totals.get(key, 0.0) + amount
        at_least[match] = sum(total**2 for total in totals.values())
    exactly = at_least
    for axis in range(3):
        exactly = -np.diff(exactly, axis=axis, append=0.0)
    return [
        (within_correlation(bucket, bool(name), bool(tenor), bool(curve), rule), float(total))
        for (name, tenor, curve), total in np.ndenumerate(exactly)
    ]


def delta_figure(market: Market, credits: Sequence[Credit], rule: Rule) -> Figure:
    """The largest of the three scenarios' charges, with each bucket's K and S as its working."""
    weighted, kinds = [], {}
    for credit in credits:
        kind = "covered" if credit.leg.covered and credit.investment_grade else credit.sector or "other"
        bucket = rule["buckets"][kind][not credit.investment_grade]
        relieved = kind == "covered" and credit.grade in ("AAA", "AA") and market.settings.capital.covered_aa_relief
        weight = (rule["covered_aa_weight_pct"] if relieved else rule["weights_pct"][bucket - 1]) / 100
        kinds[bucket] = kind.replace("health_", "health and ").replace("_", " ")
        for tenor, sensitivity in _sensitivities(credit, rule["tenors_years"]):
            curve = str(credit.holding.position.spec.spreads)  # An issuer's bond and CDS curves are distinct factors.
            weighted.append(Weighted(bucket, credit.name, tenor, curve, weight * sensitivity))
    by_scenario = delta(weighted, rule)
    worst = max(by_scenario, key=lambda scenario: by_scenario[scenario].charge)
    lines = []
    for bucket, (size, net) in by_scenario[worst].buckets.items():
        name = f"Bucket {bucket} ({kinds[bucket]})"
        lines += [Line(f"{name}: net weighted sensitivity S", net), Line(f"{name}: K, {worst} correlations", size)]
    lines += [Line(f"Charge with {scenario} correlations", result.charge) for scenario, result in by_scenario.items()]
    return Figure("frtb_sa_delta", by_scenario[worst].charge, STANDARD_FORMULA, lines)


def _sensitivities(credit: Credit, tenors: list[float]) -> Iterator[tuple[float, float]]:
    """10,000 times the change of value for 1 bp, shared linearly between the two nearest of the rule's tenors."""
    unit, life = credit.unit, credit.leg.years
    if len(unit.spreads) > 1:
        points = [tenor_years(spread.tenor) if isinstance(spread, CdsSpread) else life for spread in unit.spreads]
        changes = unit.spread_changes(np.diag(np.log1p(1 / unit.spreads_bp)), exact=True)
    else:
        points = [unit.duration if unit.duration is not None and math.isinf(life) else life]
        changes = np.array([unit.cs01])
    places = np.interp(points, tenors, range(len(tenors)))
    for place, change in zip(places.tolist(), changes.tolist(), strict=True):
        for index in {math.floor(place), math.ceil(place)}:
            yield tenors[index], credit.notional * change / BP * (1 - abs(place - index))
