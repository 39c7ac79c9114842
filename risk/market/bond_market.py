"""What drives each bond position on one date: its own spreads, and its rating's index."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from ...models.window import Columns, Flags, Floats
from ...schemas.factors import BondSpread
from ...schemas.positions import Position
from ...schemas.ratings import letter_grade
from ...schemas.settings.bond import GRADES, INVESTMENT_GRADES
from ...schemas.settings.root import Settings
from .history import History, Row
from .marks import replay

_CURRENCY_WORDS = ("USD", "EUR", "GBP")


@dataclass(frozen=True, eq=False)
class SpreadPath:
    """A spread over the trading days up to the date, NaN where it was not observed."""

    name: str
    levels: Floats
    rating: str | None = None
    currency: str = ""
    is_index: bool = False
    """An index's `levels` are logarithms. A bond's are basis points: a view of the history, which many books share."""

    @property
    def logs(self) -> Floats:
        return self.latest_logs(len(self.levels))

    def latest_logs(self, days: int) -> Floats:
        levels = self.levels[-days:]
        return levels if self.is_index else _logs(levels)

    @cached_property
    def seen(self) -> Flags:
        return np.isfinite(self.levels) if self.is_index else self.levels > 0

    @cached_property
    def days_unquoted(self) -> int:
        return 0 if self.seen[-1] else int(self.seen[::-1].argmax())

    def level_at(self, row: int) -> float:
        """The latest log spread up to a row; before the first, the first."""
        rows, logs = self._observed
        return float(logs[max(int(rows.searchsorted(row, "right")) - 1, 0)])

    @cached_property
    def _observed(self) -> tuple[Columns, Floats]:
        return np.flatnonzero(self.seen), self.logs[self.seen]


@dataclass(frozen=True)
class BondPaths:
    """The past of a `BondSpread` up to the market's date: the bond's own spreads, and those of its rating's index."""

    own: SpreadPath | None
    index: SpreadPath | None

    @property
    def known(self) -> list[SpreadPath]:
        return [path for path in (self.own, self.index) if path is not None]

    @property
    def factor(self) -> BondSpread:
        return BondSpread(self.own.name if self.own else None, self.index.name if self.index else None)


class BondMarket:
    """Only held bonds and their indices become risk factors, however large the universe."""

    def __init__(self, history: History, entities: dict[str, Row], settings: Settings) -> None:
        self._history, self._entities, self._settings = history, entities, settings
        self.days = history.bonds.days
        self._terms = {row["isin"]: row for row in history.bond_terms}
        self._own: dict[str, SpreadPath | None] = {}
        self._chosen: dict[tuple[str | None, str], SpreadPath | None] = {}
        self._sufficient: dict[SpreadPath, bool] = {}
        self._replayed: dict[SpreadPath, Floats] = {}
        self._names: dict[tuple[str | None, str | None], tuple[str, ...]] = {}

    @cached_property
    def factors(self) -> dict[BondSpread, BondPaths]:
        """The held bonds' risk factors that have history. Random draws and stored fits depend on their order."""
        held = {self.paths_for(position) for position in self._history.bond_positions if position.notional}
        in_order = sorted(held, key=lambda paths: [path.name for path in paths.known])
        return {paths.factor: paths for paths in in_order if paths.known}

    @property
    def has_history(self) -> bool:
        return bool(self.factors or self.indices)

    def terms_of(self, position: Position) -> Row:
        """The bond's latest row of bond-level data; empty if there is none."""
        return self._terms.get(position.isin, {})

    def names(self, position: Position) -> tuple[str, ...]:
        """What the bond's issuer is called, the best name first: the position's, or one that other inputs use."""
        key = position.isin, position.name
        if key not in self._names:
            terms, aliases = self.terms_of(position), self._settings.aliases
            listed = [aliases.get(name, name) for name in (terms.get("ticker"), terms.get("issuer")) if name]
            listed.sort(key=lambda name: name not in self._known_names)
            self._names[key] = tuple(filter(None, (position.name, *listed))) or (str(position.isin),)
        return self._names[key]

    def rating(self, position: Position) -> str | None:
        """The position's, else the bond's on the date, else its issuer's."""
        of_issue: str | None = position.rating or self.terms_of(position).get("rating")
        of_issuer = (self._entities.get(name, {}).get("rating") for name in self.names(position))
        return of_issue or next(filter(None, of_issuer), None)

    def paths_for(self, position: Position) -> BondPaths:
        """A position's own spreads, and the index that best fits its rating and currency."""
        rating = self.rating(position) or self._settings.bonds.unrated_as
        currency = self.terms_of(position).get("currency") or position.currency or ""
        key = letter_grade(rating) if rating else None, currency
        if key not in self._chosen:
            self._chosen[key] = min(self._candidates(*key), key=self._shortcomings, default=None)
        return BondPaths(self.own(position.isin), self._chosen[key])

    def paths_of(self, factor: BondSpread) -> BondPaths:
        """Also for a factor of another date's market. What this date lacks is None."""
        return BondPaths(self.own(factor.isin), self.indices.get(factor.index) if factor.index else None)

    def own(self, isin: str | None) -> SpreadPath | None:
        if isin not in self._history.bonds.spreads_bp:
            return None
        if isin not in self._own:
            path = SpreadPath(isin, self._history.bonds.spreads_bp[isin])
            self._own[isin] = path if path.seen.any() else None
        return self._own[isin]

    @cached_property
    def indices(self) -> dict[str, SpreadPath]:
        """The universe's mean by currency and rating, and then the loaded series."""
        history = self._history.bonds
        paths = []
        for (currency, grade), moves in history.rating_moves.items():
            logs = np.where(np.isnan(moves), np.nan, np.nancumsum(moves))
            paths.append(SpreadPath(f"{currency} {grade} corporates".strip(), logs, grade, currency, is_index=True))
        for series in history.series:
            stated = [word for word in _CURRENCY_WORDS if word in series.name.split("_")]
            currency = stated[0] if stated else "USD" if series.name.startswith("BAML") else ""
            paths.append(SpreadPath(series.name, _logs(series.values), series.rating, currency, is_index=True))
        return {path.name: path for path in paths if path.seen.any()}

    def sufficient(self, path: SpreadPath) -> bool:
        """Whether it can be fitted, by the rule for CDS names."""
        if path not in self._sufficient:
            models = self._settings.models
            seen, age = path.seen[-models.window_days - 1 :], len(path.seen) - int(path.seen.argmax())
            returns, needed = np.count_nonzero(seen[1:] & seen[:-1]), models.min_observed_share * models.min_days
            self._sufficient[path] = bool(age >= models.min_days and returns >= needed)
        return self._sufficient[path]

    def driver(self, paths: BondPaths) -> SpreadPath | None:
        """The path whose scenarios move a bond, if one has enough history."""
        choices = paths.known if self._settings.bonds.own_history else paths.known[::-1]
        return next(filter(self.sufficient, choices), None)

    def mark_bp(self, isin: str | None, index: SpreadPath | None) -> float | None:
        """A bond's spread on the day: its quote, or its last one moved with its index."""
        spreads = self._history.bonds.spreads_bp.get(isin or "", np.zeros(0))
        if isin and self.quoted_today(isin):
            return float(spreads[-1])
        rows = np.flatnonzero(np.isfinite(spreads))
        if not rows.size:
            return None
        moved = index.level_at(len(spreads)) - index.level_at(rows[-1]) if index else 0.0
        return float(spreads[rows[-1]] * np.exp(moved))

    def move_since(self, index: SpreadPath, earlier: "BondMarket") -> float:
        """An index's change in log spread since the date of an earlier market."""
        row = int(self.days.searchsorted(earlier.days[-1]))
        return index.level_at(len(index.levels)) - index.level_at(row)

    def has_data(self, factor: BondSpread) -> bool:
        """Whether the bond or its index was quoted on the day."""
        index = self.paths_of(factor).index
        return bool(factor.isin and self.quoted_today(factor.isin)) or bool(index and not index.days_unquoted)

    def quoted_today(self, isin: str) -> bool:
        spreads = self._history.bonds.spreads_bp.get(isin)
        return spreads is not None and spreads.size > 0 and math.isfinite(spreads[-1])

    def replayed_levels(self, paths: BondPaths) -> Floats:
        """(T,). Log levels whose changes replay history: the bond's own, and its index's where it has none."""
        market_days, stale_days = open_days([paths]), self._settings.market.stale_days
        levels = np.zeros((len(self.days), 1))
        if paths.index:  # Most bonds are quoted only on their index's days, and then share its levels.
            known = self._replayed if np.array_equal(market_days, paths.index.seen) else {}
            if paths.index not in known:
                known[paths.index] = replay(paths.index.logs[:, None], levels, market_days, stale_days)
            levels = known[paths.index]
        return (replay(paths.own.logs[:, None], levels, market_days, stale_days) if paths.own else levels)[:, 0]

    @cached_property
    def _known_names(self) -> set[str]:
        history = self._history
        held = (position.name for position in history.positions if position.name)
        return {*self._entities, *held, *(event["name"] for event in history.credit_events)}

    def _candidates(self, grade: str | None, currency: str) -> Iterator[SpreadPath]:
        """The rating's own indices, then those of its half of the scale, each in the bond's currency first."""
        named = next((name for covered, name in self._settings.bonds.indices.items() if covered == grade), None)
        if named:
            yield from [self.indices[named]] if named in self.indices else []
        elif grade in GRADES:
            paths = sorted(self.indices.values(), key=lambda path: (path.currency != currency, not path.currency))
            for rating in (grade, "IG" if grade in INVESTMENT_GRADES else "HY"):
                yield from (path for path in paths if path.rating == rating)

    def _shortcomings(self, path: SpreadPath) -> tuple[bool, bool]:
        return not self.sufficient(path), path.days_unquoted > self._settings.market.stale_days


def open_days(factors: Iterable[BondPaths]) -> Flags:
    """(T,). The days on which any of some risk factors was observed."""
    return reduce(np.logical_or, (path.seen for path in {path for paths in factors for path in paths.known}))


def _logs(spreads: Floats) -> Floats:
    """A spread that is not positive has no logarithm, and is a gap."""
    logs = np.where(spreads > 0, spreads, np.nan)
    return np.log(logs, out=logs)
