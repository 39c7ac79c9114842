"""The measures that rest on twelve equally weighted months: stressed VaR, the FRTB's ES, and margin."""

from collections.abc import Sequence

import numpy as np

from ...models.stats.sample_losses import quantiles
from ...models.window import Floats
from ...schemas.notices import Notice
from ...schemas.rules.capital import Rule, Rules
from ...schemas.rules.capital_measures import MARGINS
from ...schemas.settings.capital import CapitalSettings
from ..portfolio.historical_moves import HistoricalMoves
from .credits import SOVEREIGNS, Credit
from .figures import Figure, Findings, Line, caution, lacking, named, product
from .replay import LEAST_OBSERVED, BookYears, Years, has_history, past_losses, proxied_losses, risk_calendars

MODEL = "plain history"
BASE_DAYS, VAR_LEVEL, ES_LEVEL = 10, 0.99, 0.975
_WELL_OBSERVED = 0.85  # Holidays alone take about 8% of the periods.
_SHORTFALLS = ("frtb_ima_es", "frtb_ima_reduced_es", "frtb_ima_stressed_es", "frtb_ima_imcc")
_MARGINS = (*MARGINS, "margin_offset_capped")


def liquidity_horizon(sovereign: bool, investment_grade: bool, life_days: float, rule: Rule) -> int:
    """The class's horizon, or the listed one that next follows the position's maturity (MAR33.12)."""
    of_class = rule["sovereign_days" if sovereign else "corporate_days"]["IG" if investment_grade else "HY"]
    return int(next(days for days in rule["horizons_days"] if days >= min(of_class, life_days)))


def liquidity_adjusted(shortfalls: Floats, rule: Rule) -> Floats:
    """The FRTB's liquidity-adjusted expected shortfall (MAR33.4).

        ES = sqrt(sum_j ES_j^2 (LH_j - LH_(j-1)) / 10),    LH_0 = 0

    ES_j is the ten-day ES when only the factors with a liquidity horizon of at least LH_j days move. `shortfalls` has
    the horizons as its first axis.
    """
    weights = np.diff(rule["horizons_days"], prepend=0) / BASE_DAYS
    return np.asarray(np.sqrt(sum(weight * es**2 for weight, es in zip(weights, shortfalls, strict=True))))


def historical(past: HistoricalMoves, credits: Sequence[Credit], rules: Rules, settings: CapitalSettings) -> Findings:
    everything = ("basel25_stressed_var", *_SHORTFALLS, *_MARGINS)
    if not credits:
        yield from (Figure(measure, 0.0, MODEL) for measure in everything)
        return
    unmoved = [credit.label for credit in credits if past.rows_of(credit.unit) is None or not credit.unit.has_spread]
    if unmoved:
        yield from lacking(f"a spread, and daily history of the bond or its rating, for {named(unmoved)}", *everything)
        return
    calendars = risk_calendars(past, credits)
    year = f"twelve months of spread history ({settings.year_days} trading days) for most of the risk"
    current = f"{year}, up to the date"
    base, short = (BookYears(calendars, days, settings.year_days) for days in (BASE_DAYS, settings.margin_days))
    if base.main.usable.any():
        flat = [credit.label for credit in credits if (base.observed & ~has_history(past, credit, BASE_DAYS)).any()]
        if flat:
            message = f"For part of the history searched, {named(flat)} had no spreads, nor a proxy or an index"
            yield caution("held_flat", f"{message}. They are held flat then, so stress may be understated.")
        losses = past_losses(past, credits, BASE_DAYS)
        var, _ = base.tails(losses.sum(axis=0), VAR_LEVEL)
        worst = base.worst(var)
        lines = [
            Line(f"Ten-day 99% VaR in the worst twelve months, {_span(past, base, worst)}", var[worst]),
            *([Line("The same in the latest twelve months", var[-1])] if base.main.usable[-1] else []),
        ]
        yield Figure("basel25_stressed_var", var[worst], MODEL, lines)
        count = base.counts[worst]
        if count < _WELL_OBSERVED * base.size:
            message = f"The period of stressed VaR has data for only {count} of its {base.size} ten-day moves."
            yield caution("stress_gaps", message)
        first, needed = past.days[base.is_open.argmax()].item(), rules["internal_models"]["search_back_to_year"]
        if (first.year, first.month) > (needed, 1):
            message = f"Stress periods were searched only from {first}; the FRTB asks for a search through {needed}."
            yield caution("stress_search", message)
        if base.main.usable[-1]:
            yield from _shortfalls(past, base, credits, losses, rules["internal_models"], settings)
        else:
            yield from lacking(current, *_SHORTFALLS)
    else:
        yield from lacking(year, "basel25_stressed_var", *_SHORTFALLS)
    if short.main.usable[-1:].any():
        yield from _margins(past, short, credits, rules["margin"], settings)
    else:
        yield from lacking(current, *_MARGINS)


def _shortfalls(
    past: HistoricalMoves,
    years: BookYears,
    credits: Sequence[Credit],
    losses: Floats,
    rule: Rule,
    settings: CapitalSettings,
) -> Findings:
    """The FRTB's ES and its internally modelled capital charge (IMCC). `losses` is (credits, ten-day periods).

        IMCC = ES(reduced set, stress period) x max(1, ES(full set, now) / ES(reduced set, now))

    The reduced set is the positions with history in the stress period. Those with too few quotes of their own in that
    period follow their proxies.
    """
    horizons = np.array(
        [
            liquidity_horizon(c.sector in SOVEREIGNS, c.investment_grade, c.leg.years * settings.year_days, rule)
            for c in credits
        ]
    )

    def by_horizon(table: Floats) -> Floats:
        """(horizons, years). Horizons that move the same positions share one calculation."""
        by_count = {0: np.zeros(len(years.counts))}
        moved = [horizons >= days for days in rule["horizons_days"]]
        for chosen in moved:
            count = int(chosen.sum())
            if count not in by_count:
                by_count[count] = years.tails(table[chosen].sum(axis=0), ES_LEVEL)[1]
        return np.array([by_count[int(chosen.sum())] for chosen in moved])

    def figure(measure: str, shortfalls: Floats, year: int) -> Figure:
        lines = [Line(f"Twelve months, {_span(past, years, year)}")]
        lines += [
            Line(f"Ten-day 97.5% ES of the spreads with a liquidity horizon of {days} days or more", es)
            for days, es in zip(rule["horizons_days"], shortfalls[:, year], strict=True)
            if es
        ]
        return Figure(measure, float(liquidity_adjusted(shortfalls[:, year], rule)), MODEL, lines)

    def stress(year: int) -> tuple[float, list[Figure | Notice]]:
        """The IMCC with this stress period, or -1 if there is none, and all that is to be said of it."""
        periods, table, absent, proxied = slice(year, year + years.size), losses.copy(), [], []
        for row, credit in enumerate(credits):
            known = (has_history(past, credit, BASE_DAYS) & years.observed)[periods].sum()
            if known < LEAST_OBSERVED * years.counts[year]:
                table[row] = 0.0
                absent.append(credit.label)
                continue
            on_proxy = proxied_losses(past, credit, BASE_DAYS, years.days(year), years.is_open)
            if on_proxy is not None:
                table[row] = on_proxy
                proxied.append(credit.name)
        reduced = by_horizon(table) if absent or proxied else full
        reduced_now, stressed = (
            figure("frtb_ima_reduced_es", reduced, -1),
            figure("frtb_ima_stressed_es", reduced, year),
        )
        findings: list[Figure | Notice] = [now, reduced_now, stressed]
        if proxied:
            message = f"FRTB: {named(proxied)} had too few quotes in the stress period, and follow proxies in it."
            findings.append(caution("reduced_set", message))
        if absent:
            message = f"FRTB: {named(absent)} had too little history in the stress period to be in the reduced set"
            findings.append(caution("outside_reduced_set", f"{message}, and count through the ratio of current ES."))
        if now.value and reduced_now.value <= 1e-9 * now.value:
            need = "a reduced set of risk factors that carries some of the current risk"
            return -1.0, [*findings, *lacking(need, "frtb_ima_imcc")]
        ratio = max(1.0, now.value / reduced_now.value) if now.value else 1.0
        line = product("Stressed ES times the ratio of full to reduced current ES, at least 1", stressed.value, ratio)
        return stressed.value * ratio, [*findings, Figure("frtb_ima_imcc", stressed.value * ratio, MODEL, [line])]

    full = by_horizon(losses)
    now, adjusted = figure("frtb_ima_es", full, -1), liquidity_adjusted(full, rule)
    worst = {sample.worst(adjusted) for sample in years.samples if sample.usable.any()}
    yield from max(map(stress, sorted(worst, reverse=True)), key=lambda period: period[0])[1]


def _margins(
    past: HistoricalMoves, years: BookYears, credits: Sequence[Credit], rule: Rule, settings: CapitalSettings
) -> Findings:
    """Initial margin, the VaR of the latest twelve months, and its variants.

    buffered        = max(margin, (1 + buffer) x the lowest recent margin)
    stress-weighted = (1 - weight) x margin + weight x the VaR of the worst twelve months
    floored         = max(margin, the VaR over the rule's years of history)
    offset-capped   = margin + (1 - cap) x max(the sum of the names' own margins - margin, 0)
    """
    losses, level = past_losses(past, credits, years.horizon), settings.margin_level
    total = losses.sum(axis=0)
    var, _ = years.tails(total, level)
    margin, worst = float(var[-1]), years.worst(var)

    def latest_var(period_losses: Floats, periods: int, least_years: float = 0.0) -> float:
        kept = (
            sample.observed[-periods:]
            for sample in years.samples
            if sample.usable[-1] and sample.span_years >= least_years
        )
        return max(
            0.0,
            *(float(quantiles(np.sort(period_losses[-periods:][observed]), np.array([level]))[0]) for observed in kept),
        )

    terms = f"{years.horizon}-day {100 * level:g}% VaR"
    yield Figure("margin", margin, MODEL, [Line(f"{terms}, {_span(past, years, -1)}", margin)])

    recent = slice(-settings.margin_buffer_days - 1, None)
    lowest, factor = float(var[recent][years.main.usable[recent]].min()), 1 + settings.margin_buffer
    line = product(
        f"Lowest margin of today's positions in {settings.margin_buffer_days} days, with buffer", lowest, factor
    )
    yield Figure("margin_buffered", max(margin, lowest * factor), MODEL, [line, Line("At least the margin", margin)])

    weight = settings.margin_stress_weight
    lines = [
        product("Latest twelve months", margin, 1 - weight),
        product(f"Worst twelve months, {_span(past, years, worst)}", var[worst], weight),
    ]
    yield Figure("margin_stress_weighted", (1 - weight) * margin + weight * var[worst], MODEL, lines)

    covered = min(years.main.span_years, rule["floor_years"])
    if covered < settings.min_history_years:
        yield from lacking(f"{settings.min_history_years:g} years of spread history", "margin_floored")
    else:
        floor = latest_var(total, rule["floor_years"] * settings.year_days - years.horizon, settings.min_history_years)
        lines = [Line(f"{terms} over {covered:.1f} years", floor), Line("At least the margin", margin)]
        yield Figure("margin_floored", max(margin, floor), MODEL, lines)
        if covered < rule["floor_years"]:
            message = f"The margin floor rests on {covered:.1f} years of history, not {rule['floor_years']}."
            yield caution("margin_floor", message)

    by_name: dict[str, Floats] = {}
    for credit, of_credit in zip(credits, losses[:, -years.size :], strict=True):
        by_name[credit.name] = by_name.get(credit.name, 0.0) + of_credit
    alone = sum(latest_var(of_name, years.size) for of_name in by_name.values())
    offset = max(alone - margin, 0.0)
    lines = [
        Line("Sum of the names' own margins", alone),
        product("Offset granted", offset, settings.margin_offset_cap),
    ]
    yield Figure("margin_offset_capped", margin + (1 - settings.margin_offset_cap) * offset, MODEL, lines)


def _span(past: HistoricalMoves, years: Years, year: int) -> str:
    days = past.days[years.days(year)]
    return f"{days[0]} to {days[-1]} ({years.counts[year]} periods)"
