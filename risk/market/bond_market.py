"""What drives each bond position on one date: its own spreads, and its rating's index."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from ...models.window import Columns, Flags, Floats
from ...schemas.ratings import letter_grade
from ...schemas.settings.bond import GRADES
from ...schemas.settings.root import Settings
from .history import History, Row
from .marks import replay

_INVESTMENT_GRADES = GRADES[:4]
_CURRENCY_WORDS = ("USD", "EUR", "GBP")


@dataclass(frozen=True, eq=False)
class SpreadPath:
    """A spread over the trading days up to the date, NaN where it was not observed."""

    name: str
    levels: Floats
    rating: str | None = None
    currency: str = ""
    in_logs: bool = False
    """A bond's `levels` are a view of the history. Their logarithms are not kept, since many books share that."""

    @property
    def logs(self) -> Floats:
        return self.latest_logs(len(self.levels))

    def latest_logs(self, days: int) -> Floats:
        levels = self.levels[-days:]
        return levels if self.in_logs else _logs(levels)

    @cached_property
    def seen(self) -> Flags:
        return np.isfinite(self.levels) if self.in_logs else self.levels > 0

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
class Link:
    """A bond's risk factor. Bonds without spreads of their own share that of their index."""

    own: SpreadPath | None
    index: SpreadPath | None

    @property
    def paths(self) -> list[SpreadPath]:
        return [path for path in (self.own, self.index) if path is not None]


class BondMarket:
    """Only held bonds and their indices become risk factors, however large the universe."""

    def __init__(self, history: History, entities: dict[str, Row], settings: Settings) -> None:
        self._history, self._entities, self._settings = history, entities, settings
        self.days = history.bonds.days
        self.terms = {row["isin"]: row for row in history.bond_terms}
        """Each held bond's latest row of bond-level data."""
        self._own: dict[str, SpreadPath | None] = {}
        self._chosen: dict[tuple[str | None, str], SpreadPath | None] = {}
        self._sufficient: dict[SpreadPath, bool] = {}
        self._replayed: dict[SpreadPath, Floats] = {}
        self._names: dict[tuple[str | None, str], list[str]] = {}

    @cached_property
    def links(self) -> dict[Link, int]:
        """The held bonds' risk factors, numbered."""
        held = (row for row in self._history.positions if row["instrument"] == "bond" and row["notional"])
        links = {link for link in map(self.link, held) if link.paths}
        return {link: n for n, link in enumerate(sorted(links, key=lambda link: [path.name for path in link.paths]))}

    @property
    def has_history(self) -> bool:
        return bool(self.links or self.indices)

    def names(self, position: Row) -> list[str]:
        """What the bond's issuer is called, the best name first: the position's, or one that other inputs use."""
        if (key := (position["isin"], position["name"])) not in self._names:
            terms, aliases = self.terms.get(position["isin"], {}), self._settings.aliases
            listed = [aliases.get(name, name) for name in (terms.get("ticker"), terms.get("issuer")) if name]
            listed.sort(key=lambda name: name not in self._known_names)
            self._names[key] = [name for name in (position["name"], *listed) if name] or [position["isin"]]
        return self._names[key]

    def rating(self, position: Row) -> str | None:
        """The position's, else the bond's on the date, else its issuer's."""
        own: str | None = position.get("rating") or self.terms.get(position["isin"], {}).get("rating")
        return own or self._entities.get(self.names(position)[0], {}).get("rating") or None

    def link(self, position: Row) -> Link:
        rating = self.rating(position) or self._settings.bonds.unrated_as
        currency = self.terms.get(position["isin"], {}).get("currency") or position["currency"] or ""
        key = letter_grade(rating) if rating else None, currency
        if key not in self._chosen:
            self._chosen[key] = min(self._candidates(*key), key=self._shortcomings, default=None)
        return Link(self.own(position["isin"]), self._chosen[key])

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
            paths.append(SpreadPath(f"{currency} {grade} corporates".strip(), logs, grade, currency, in_logs=True))
        for series in history.series:
            stated = [word for word in _CURRENCY_WORDS if word in series.name.split("_")]
            currency = stated[0] if stated else "USD" if series.name.startswith("BAML") else ""
            paths.append(SpreadPath(series.name, _logs(series.values), series.rating, currency, in_logs=True))
        return {path.name: path for path in paths if path.seen.any()}

    def sufficient(self, path: SpreadPath) -> bool:
        """Whether it can be fitted, by the rule for CDS names."""
        if path not in self._sufficient:
            models = self._settings.models
            seen, age = path.seen[-models.window_days - 1 :], len(path.seen) - int(path.seen.argmax())
            returns, needed = np.count_nonzero(seen[1:] & seen[:-1]), models.min_observed_share * models.min_days
            self._sufficient[path] = bool(age >= models.min_days and returns >= needed)
        return self._sufficient[path]

    def driver(self, link: Link) -> SpreadPath | None:
        """The path whose scenarios move a bond, if one has enough history."""
        choices = link.paths if self._settings.bonds.own_history else link.paths[::-1]
        return next(filter(self.sufficient, choices), None)

    def mark_bp(self, isin: str, index: SpreadPath | None) -> float | None:
        """A bond's spread on the day: its quote, or its last one moved with its index."""
        spreads = self._history.bonds.spreads_bp.get(isin, np.zeros(0))
        if self.quoted_today(isin):
            return float(spreads[-1])
        if not (rows := np.flatnonzero(np.isfinite(spreads))).size:
            return None
        moved = index.level_at(len(spreads)) - index.level_at(rows[-1]) if index else 0.0
        return float(spreads[rows[-1]] * np.exp(moved))

    def quoted_today(self, isin: str) -> bool:
        spreads = self._history.bonds.spreads_bp.get(isin)
        return spreads is not None and spreads.size > 0 and math.isfinite(spreads[-1])

    def replayed_levels(self, link: Link) -> Floats:
        """(T,). Log levels whose changes replay history: the bond's own, and its index's where it has none."""
        market_days, stale_days = open_days([link]), self._settings.market.stale_days
        levels = np.zeros((len(self.days), 1))
        if link.index:  # Most bonds are quoted only on their index's days, and then share its levels.
            known = self._replayed if np.array_equal(market_days, link.index.seen) else {}
            if link.index not in known:
                known[link.index] = replay(link.index.logs[:, None], levels, market_days, stale_days)
            levels = known[link.index]
        return (replay(link.own.logs[:, None], levels, market_days, stale_days) if link.own else levels)[:, 0]

    @cached_property
    def _known_names(self) -> set[str]:
        history = self._history
        return {*self._entities, *(row["name"] for row in (*history.positions, *history.credit_events))}

    def _candidates(self, grade: str | None, currency: str) -> Iterator[SpreadPath]:
        """The rating's own indices, then those of its half of the scale, each in the bond's currency first."""
        if named := next((name for each, name in self._settings.bonds.indices.items() if each == grade), None):
            yield from [self.indices[named]] if named in self.indices else []
        elif grade in GRADES:
            paths = sorted(self.indices.values(), key=lambda path: (path.currency != currency, not path.currency))
            for rating in (grade, "IG" if grade in _INVESTMENT_GRADES else "HY"):
                yield from (path for path in paths if path.rating == rating)

    def _shortcomings(self, path: SpreadPath) -> tuple[bool, bool]:
        return not self.sufficient(path), path.days_unquoted > self._settings.market.stale_days


def open_days(links: list[Link]) -> Flags:
    """(T,). The days on which any of some risk factors was observed."""
    return reduce(np.logical_or, (path.seen for path in {path for link in links for path in link.paths}))


def _logs(spreads: Floats) -> Floats:
    """A spread that is not positive has no logarithm, and is a gap."""
    logs = np.where(spreads > 0, spreads, np.nan)
    return np.log(logs, out=logs)
