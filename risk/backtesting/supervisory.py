"""The supervisor's tests: zone limits, multipliers, the desk limit and P&L attribution."""

from functools import lru_cache

import numpy as np
from scipy.special import bdtr

from ...models.window import Floats
from ...schemas.rules.backtest import RULE_DAYS, RULE_LEVEL, BacktestRules
from .classical import AMBER_FROM, NOT_ENOUGH_DATA, RED_FROM, traffic_light

_RULE_TAIL = round(1 - RULE_LEVEL, 12)


@lru_cache(maxsize=4096)
def zone_limits(days: int, tail: float) -> tuple[int, int]:
    """The counts at which amber and red start (MAR99.17)."""
    return limits_of(np.asarray(bdtr(np.arange(days + 1), days, tail), dtype=np.float64))


def limits_of(cumulative: Floats) -> tuple[int, int]:
    """The same from P(X <= k) for k = 0, 1, ... No exception is never amber, and a single one is never red."""
    amber, red = np.searchsorted(cumulative, [AMBER_FROM, RED_FROM]).tolist()
    return max(amber, 1), max(red, 2)


def capital_factors(exceptions: int, days: int, rules: BacktestRules) -> tuple[float, float] | None:
    """The Basel 2.5 plus factor and the FRTB multiplier of one-day 99% VaR; None while there is no zone.

    The rules tabulate both for 250 days only. A sample of another length keeps its own zone. Within amber it takes the
    first row whose cumulative probability, under the null hypothesis, is at least that of its own count.
    """
    zone, result = traffic_light(exceptions, days, _RULE_TAIL)
    if zone == NOT_ENOUGH_DATA:
        return None
    amber, red = zone_limits(RULE_DAYS, _RULE_TAIL)
    as_improbable = (row for row in range(amber, red) if bdtr(row, RULE_DAYS, _RULE_TAIL) >= result.statistic)
    row = {"green": 0, "red": red}[zone] if zone != "amber" else next(as_improbable, red - 1)
    return rules.plus_factors[row], rules.multipliers[row]


def desk_verdict(exceptions: int, days: int, most_exceptions: int) -> str:
    """A desk fails with more than the limit, and passes only after a whole year (MAR32.19)."""
    if exceptions > most_exceptions:
        return "reject"
    return "pass" if days >= RULE_DAYS else NOT_ENOUGH_DATA


def spearman(hypothetical: Floats, theoretical: Floats) -> float | None:
    """The correlation of ranks; equal values share their mean rank. Undefined if either never moves."""
    first, second = (_centred_ranks(values) for values in (hypothetical, theoretical))
    size = np.sqrt((first @ first) * (second @ second))
    return float(first @ second / size) if size else None


def kolmogorov_smirnov(hypothetical: Floats, theoretical: Floats) -> float:
    """The largest gap between two samples' distribution functions: one division of counts, so 30/250 is 0.12."""
    both = np.concatenate([hypothetical, theoretical])
    first, second = (np.sort(values).searchsorted(both, side="right") for values in (hypothetical, theoretical))
    return int(np.abs(first - second).max()) / hypothetical.size


def spearman_zone(correlation: float, rules: BacktestRules) -> str:
    if correlation < rules.spearman_red_below:
        return "red"
    return "green" if correlation > rules.spearman_green_above else "amber"


def ks_zone(distance: float, rules: BacktestRules) -> str:
    if distance > rules.ks_red_above:
        return "red"
    return "green" if distance < rules.ks_green_below else "amber"


def _centred_ranks(values: Floats) -> Floats:
    ascending = np.sort(values)
    return (
        ascending.searchsorted(values, side="left") + ascending.searchsorted(values, side="right") - values.size
    ) / 2
