"""The one-year 99.9% losses on constant positions: the incremental risk charge and the FRTB's default risk charge."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from ...models.credit_factors import CreditYears, Obligor, Shares, fit_shares
from ...models.integrated.default_rates import chosen_matrix, stated_rates, unknown_year
from ...models.window import Floats
from ...schemas.factors import BondSpread
from ...schemas.ratings import letter_grade
from ...schemas.rules.capital import Rules
from ...schemas.settings.bond import GRADES
from ...schemas.settings.capital import WEEK_DAYS
from ..instruments.base import CreditLeg, PricedUnit, Recovery
from ..market.history import Row
from ..portfolio.book import Book
from ..portfolio.issuers import contract_of, worst_grade
from .credits import Credit, sector_classes, spelling
from .figures import Figure, Findings, Line, caution, lacking, named

MODEL, LEVEL = "factor simulation", 0.999
IRC, DRC = "basel25_irc", "frtb_ima_drc"
_PLACES: dict[str | None, int] = {grade: place for place, grade in enumerate(GRADES)}


class DefaultModels:
    """One date's default rates, transition matrix and factor correlations, each estimated when it is first needed.

    Both charges are the 99.9% quantile of the one-year loss in `models.credit_factors`, floored at zero. The
    incremental risk charge (IRC) counts defaults and migrations, at the transition matrix's rates. The default risk
    charge (DRC) counts defaults alone, at rates that are floored as the FRTB asks.
    """

    def __init__(self, book: Book, default_rates: list[Row], transitions: list[Row], rules: Rules) -> None:
        self._book, self._market, self._settings = book, book.market, book.market.settings
        self._default_rates = [row for row in default_rates if row["date"] <= book.market.as_of]
        self._transitions, self._rules = transitions, rules
        self._changes: dict[tuple[PricedUnit, int], Floats] = {}

    def findings(self, credits: Sequence[Credit]) -> Findings:
        if not credits:
            yield from (Figure(measure, 0.0, MODEL) for measure in (IRC, DRC))
            return
        assumed = self._settings.bonds.unrated_as
        worst: dict[str, str | None] = {}  # One grade for each issuer, so that its positions default together.
        rating_credits = [credit for credit in credits if credit.issuer.is_rated_by(credit.holding)]
        for credit in rating_credits:
            worst[credit.name] = worst_grade((worst.get(credit.name), credit.grade))
        unrated = [name for name, grade in worst.items() if (grade or assumed) not in GRADES]
        if unrated:
            yield from lacking(f"a rating from AAA to C for {named(unrated)}", IRC, DRC)
            return
        grades = [_PLACES[worst[credit.name] or assumed] for credit in credits]
        needs = {IRC: self._migration_need(credits, grades), DRC: self._rate_need(grades)}
        for measure, need in needs.items():
            if need or self._correlation_need():
                yield from lacking(need or self._correlation_need(), measure)
            else:
                yield self._figure(measure, credits, grades)
        if all(needs.values()) or self._correlation_need():
            return
        unrated = [name for name, grade in worst.items() if not grade]
        if unrated:
            yield caution("assumed_rating", f"The simulations of default take {named(unrated)} as rated {assumed}.")
        mixed = [credit.name for credit in rating_credits if credit.grade != worst[credit.name]]
        if mixed:
            message = f"Positions in {named(mixed)} differ in rating: the simulations take each issuer's worst."
            yield caution("worst_rating", message)
        asked = self._rules["internal_models"]["correlation_years"]
        covered = self._correlations[1]
        if covered < asked:
            message = f"Default correlations rest on {covered:.1f} years of spreads; the FRTB asks for {asked}."
            yield caution("default_correlations", message)

    def _figure(self, measure: str, credits: Sequence[Credit], grades: list[int]) -> Figure:
        capital, shares = self._settings.capital, self._correlations[0]
        assert shares
        years = CreditYears(shares, capital.default_paths, self._settings.forecast.seed)
        rates = self._matrix[:, -1] if measure == IRC else self._rates
        losses, migrations = np.zeros(capital.default_paths), dict[tuple[Obligor, int], Floats]()
        for credit, grade in zip(credits, grades, strict=True):
            obligors = list(self._obligors(credit))
            notional = credit.notional / len(obligors)
            for obligor in obligors:
                if measure == IRC:
                    change = notional * self._migration_changes(credit, grade)
                    migrations[obligor, grade] = migrations.get((obligor, grade), 0.0) - change
                paths, recovered = years.defaults(
                    obligor, rates[grade], credit.leg.recovery, capital.recovery_sensitivity
                )
                losses[paths] -= notional * credit.unit.default_change(credit.leg, Recovery(recovered))
        for (obligor, grade), amounts in migrations.items():
            years.add_by_state(losses, obligor, tuple(self._matrix[grade].tolist()), amounts)
        quantile = years.quantile(losses, LEVEL)
        lines = [
            Line(f"99.9% loss of {capital.default_paths:,} simulated years", quantile.loss),
            Line("95% interval for the error of sampling, from", quantile.low),
            Line("95% interval for the error of sampling, to", quantile.high),
            *(
                Line(f"Share of variance from the {kind} factor", factor=share)
                for kind, share in zip(("global", "regional", "industry"), shares, strict=True)
            ),
            *(Line(f"Default rate, {GRADES[grade]}", factor=rates[grade]) for grade in sorted(set(grades))),
        ]
        if measure == IRC:
            steps = zip(GRADES, GRADES[1:], np.exp(np.diff(self._log_spreads)), strict=False)
            lines += [Line(f"Spread multiple from {better} to {worse}", factor=ratio) for better, worse, ratio in steps]
        return Figure(measure, max(quantile.loss, 0.0), MODEL, lines)

    def _migration_changes(self, credit: Credit, grade: int) -> Floats:
        """Of a unit's value, by end state. That of default is zero, since it depends on the year's recovery."""
        key = credit.unit, grade
        if key not in self._changes:
            moves = np.tile(self._log_spreads - self._log_spreads[grade], (len(credit.unit.spreads), 1))
            changes = np.maximum(credit.unit.spread_changes(moves, exact=True), _least_change(credit))
            self._changes[key] = np.append(changes, 0.0)
        return self._changes[key]

    def _obligors(self, credit: Credit) -> Iterator[Obligor]:
        """An index stands for equal names of its own rating, spread over the corporate industries."""
        if credit.sector != "index":
            yield Obligor(credit.name, credit.issuer.region, credit.sector or "")
            return
        industries = ("financial", "industrial", "consumer", "technology", "health_utilities")
        for n in range(self._settings.integrated.index_names):
            yield Obligor(f"{credit.name} member {n}", credit.issuer.region, industries[n % len(industries)])

    @cached_property
    def _bonds(self) -> list[tuple[CreditLeg, PricedUnit, BondSpread]]:
        """The book's contracts that move with a bond spread. They add to what the CDS quotes say of the market.

        Each counts once, however many trades hold it. Those with the most quotes come first, and then by ISIN.
        """
        bonds = {}
        for holding in self._book.all_holdings:
            for leg in holding.legs:
                spread = holding.live_unit.spreads[0]
                if isinstance(spread, BondSpread):
                    bonds[contract_of(holding), leg.name] = leg, holding.live_unit, spread

        def rank(spread: BondSpread) -> tuple[int, str]:
            quoted = self._market.bonds.own(spread.isin)
            return -int(quoted.seen.sum()) if quoted else 0, spread.isin or ""

        return sorted(bonds.values(), key=lambda bond: (*rank(bond[2]), bond[0].sector or ""))

    def _rate_need(self, grades: list[int]) -> str:
        year = unknown_year(self._default_rates, self._settings.integrated)
        if year:
            return f"the default rates of {year}"
        missing = [GRADES[grade] for grade in grades if np.isnan(self._rates[grade])]
        return f"default rates or a transition matrix for {named(missing)}" if missing else ""

    def _migration_need(self, credits: Sequence[Credit], grades: list[int]) -> str:
        missing = [GRADES[grade] for grade in grades if np.isnan(self._matrix[grade, -1])]
        if missing:
            return f"a one-year transition matrix with rows for {named(missing)}"
        unknown = [credit.label for credit in credits if not credit.unit.has_spread]
        if unknown:
            return f"a spread for {named(unknown)}"
        if np.isnan(self._log_spreads).any():
            return "spreads of two ratings that rise as the rating falls, loaded or in the settings"
        return ""

    def _correlation_need(self) -> str:
        years = self._settings.capital.min_history_years
        need = f"{years:g} years of three issuers' spreads, or the factors' shares of variance in the settings"
        return "" if self._correlations[0] else need

    @cached_property
    def _matrix(self) -> Floats:
        return chosen_matrix(self._transitions, self._settings.integrated)

    @cached_property
    def _rates(self) -> Floats:
        """By grade: as given, else from the table, else from the matrix; with the rule's floor."""
        rates = stated_rates(self._default_rates, self._settings.integrated)
        floor = self._rules["internal_models"]["default_rate_floor_pct"] / 100
        return np.asarray(np.maximum(np.where(np.isnan(rates), self._matrix[:, -1], rates), floor))

    @cached_property
    def _log_spreads(self) -> Floats:
        """(grades,). Each grade's log spread in bp, whose differences are the spread moves of a migration.

        Two or more mean spreads in the settings are used as given, and a least-squares line through them fills in the
        other grades. Otherwise the line runs through the day's rated names and held bonds. NaN unless it rises.
        """
        market, given = self._market, self._settings.integrated.mean_spread_bp
        points = [(_PLACES[grade], spread_bp) for grade, spread_bp in given.items()]
        if len(given) < 2:
            rated = [
                (market.entity_rating(name), float(market.marks_bp[market.benchmark(name)]))
                for name, curves in market.curves_by_name.items()
                if not market.is_index(name) and market.days_unquoted(curves[0]) <= market.settings.market.stale_days
            ]
            rated += [(leg.rating, float(unit.spreads_bp[0])) for leg, unit, _ in self._bonds if unit.has_spread]
            points = [
                (_PLACES[letter_grade(rating)], spread_bp) for rating, spread_bp in rated if rating and rating != "D"
            ]
        if len({place for place, _ in points}) < 2:
            return np.full(len(GRADES), np.nan)
        places, spreads_bp = np.array(points).T
        slope, intercept = np.polyfit(places, np.log(spreads_bp), 1)
        logs: Floats = intercept + slope * np.arange(len(GRADES))
        if len(given) > 1:
            logs[places.astype(int)] = np.log(spreads_bp)
        return logs if slope > 0 else np.full(len(GRADES), np.nan)

    @cached_property
    def _correlations(self) -> tuple[Shares | None, float]:
        """From weekly one-year changes in log spread up to the last month's end, and the years that they cover."""
        market, capital, asked = (
            self._market,
            self._settings.capital,
            self._rules["internal_models"]["correlation_years"],
        )
        if capital.factor_shares:
            return Shares(*capital.factor_shares), asked
        month, size = np.datetime64(market.as_of.replace(day=1)), asked * capital.year_days
        histories: dict[str, tuple[Floats, str | None]] = {
            name: (
                market.log_quotes[: market.panel.days.searchsorted(month), market.benchmark(name)],
                market.sector(name),
            )
            for name in market.curves_by_name
            if not market.is_index(name)
        }
        for leg, _, spread in self._bonds:
            quoted = market.bonds.paths_of(spread).own
            if quoted and leg.name not in histories:
                histories[leg.name] = quoted.logs[: market.bonds.days.searchsorted(month)], leg.sector
            if leg.name in histories and not histories[leg.name][1]:
                histories[leg.name] = histories[leg.name][0], leg.sector
        levels, classes, issuers = (
            np.full((size, len(histories)), np.nan),
            sector_classes(self._settings, self._rules),
            [],
        )
        for column, (name, (logs, sector)) in enumerate(histories.items()):
            levels[size - min(len(logs), size) :, column] = logs[-size:]
            industry = capital.sectors.get(name) or classes.get(spelling(sector or ""), "")
            issuers.append(Obligor(name, market.entities.get(name, {}).get("region") or "", industry))
        populated = np.flatnonzero(np.isfinite(levels).sum(axis=1) >= 3)
        covered = round(float(np.ptp(populated) + 1) / capital.year_days, 1) if populated.size else 0.0
        if covered < capital.min_history_years:
            return None, covered
        return fit_shares((levels[capital.year_days :] - levels[: -capital.year_days])[::-WEEK_DAYS], issuers), covered


def _least_change(credit: Credit) -> float:
    """A downgrade takes a bond no lower than a default would."""
    return credit.unit.jump_to_default(credit.leg) if credit.holding.funded else -np.inf
