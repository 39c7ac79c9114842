"""The market as it was known on one date."""

from collections.abc import Iterable
from datetime import date, timedelta
from functools import cached_property

import numpy as np

from ...models.window import Columns, Flags, Floats
from ...schemas.curves import BENCHMARK_TENOR, Curve, tenor_years
from ...schemas.factors import Factor
from ...schemas.ratings import NOT_RATED
from ...schemas.rules.recoveries import standard_recovery
from ...schemas.settings.root import Settings
from .bond_market import BondMarket
from .history import History, Row
from .marks import follow, panel_level, replay
from .screening import MIN_PEERS, screen

SENIOR = ("", "SNRFOR")
# Quotes linger until the auction, about a month after a default. Later ones are of the reorganised entity.
AUCTION_PERIOD = timedelta(days=45)


class Market:
    """Everything here comes from the history cut at `as_of`, so nothing that uses it can look ahead."""

    def __init__(self, history: History, as_of: date, settings: Settings, also_held: Iterable[str] = ()) -> None:
        """`also_held` names stay in a universe of held names, as those sold since a forecast must for its P&L."""
        self.as_of, self.settings = as_of, settings
        self.history = history.for_days(as_of, as_of, settings.market)
        loaded = self.history.panel
        if settings.market.universe == "held":
            loaded = loaded.between(date.min, as_of, self._needed_names().union(also_held))
        self.screening = screen(loaded, settings.market, self._proxy_names())
        self.panel = self.screening.panel
        """The quotes that are believed."""
        self._quoted_recoveries: dict[Curve, float | None] = {}

    @property
    def has_data(self) -> bool:
        """Whether any CDS was quoted on the day."""
        return bool(self.panel.market_days[-1:].any())

    @cached_property
    def entities(self) -> dict[str, Row]:
        known: dict[str, Row] = {}
        for row in self.history.entities:
            known.setdefault(row["name"], {}).update({key: value for key, value in row.items() if value is not None})
        for entity in known.values():
            if entity.get("rating") == NOT_RATED:
                del entity["rating"]
        return known

    @cached_property
    def bonds(self) -> BondMarket:
        """Bond-level data and rating indices. The rest of this class is about CDS and their reference entities."""
        return BondMarket(self.history, self.entities, self.settings)

    def is_index(self, name: str) -> bool:
        return name == self.settings.market.index or self.entities.get(name, {}).get("kind") == "index"

    def sector(self, name: str) -> str | None:
        return self.entities.get(name, {}).get("sector")

    def entity_rating(self, name: str) -> str | None:
        return self.entities.get(name, {}).get("rating")

    def current_name(self, name: str) -> str:
        """A name's last successor, or the name itself."""
        for event in self.history.credit_events:
            if event["event"] == "succession" and event["name"] == name:
                name = event["successor"]
        return name

    def defaults_of(self, name: str) -> list[Row]:
        """The defaults of a name, and of each of its successors from the day that it took over."""
        defaults = []
        for event in self.history.credit_events:
            if event["name"] == name and event["event"] == "succession":
                name = event["successor"]
            elif event["name"] == name:
                defaults.append(event)
        return defaults

    @cached_property
    def last_quoted(self) -> Columns:
        """(N,). The row of each factor's latest quote."""
        return np.asarray(len(self.panel.days) - 1 - self.panel.quoted[::-1].argmax(axis=0))

    @cached_property
    def recent_returns(self) -> Columns:
        """(N,). How many one-day returns each factor has in the models' window."""
        quoted = self.panel.quoted[-self.settings.models.window_days - 1 :]
        return np.asarray((quoted[1:] & quoted[:-1]).sum(axis=0))

    @cached_property
    def leads(self) -> dict[Curve, int]:
        """Each curve's best-quoted factor: of those with nearly the most returns, the nearest to five years."""
        leads = {}
        for curve, columns in self.panel.curves.items():
            if len(columns) > 1:
                counts = self.recent_returns[columns]
                columns = columns[counts >= 0.9 * counts.max()]
            leads[curve] = int(min(columns, key=lambda i: abs(self.years[i] - tenor_years(BENCHMARK_TENOR))))
        return leads

    @cached_property
    def lead(self) -> Columns:
        """(N,). The lead of each factor's curve."""
        return np.array([self.leads[factor.curve] for factor in self.panel.factors], dtype=np.intp)

    @cached_property
    def years(self) -> Floats:
        return np.array([tenor_years(factor.tenor) for factor in self.panel.factors])

    @cached_property
    def curves_by_name(self) -> dict[str, list[Curve]]:
        """Each name's curves, the best first: still quoted, senior, and with the most returns."""

        def rank(curve: Curve) -> tuple[bool, bool, int]:
            stale = self.days_unquoted(curve) > self.settings.market.stale_days
            return stale, curve.seniority not in SENIOR, -self.recent_returns[self.leads[curve]]

        by_name: dict[str, list[Curve]] = {}
        for curve in self.panel.curves:
            by_name.setdefault(curve.name, []).append(curve)
        return {name: sorted(curves, key=rank) if len(curves) > 1 else curves for name, curves in by_name.items()}

    def days_unquoted(self, curve: Curve) -> int:
        return len(self.panel.days) - 1 - int(self.last_quoted[self.panel.curves[curve]].max())

    def live_factors(self, curve: Curve) -> Columns:
        """A curve's factors, without tenors that stopped being quoted well before the others."""
        columns = self.panel.curves[curve]
        latest = self.last_quoted[columns]
        return np.asarray(columns[latest >= latest.max() - self.settings.market.stale_days])

    def recovery(self, curve: Curve, name: str, seniority: str) -> tuple[float, str | None]:
        """Of protection on a name: the latest quoted with its curve, else the lower of the settings' and the standard.

        With a standard recovery comes the kind of contract that it is the standard for.
        """
        quoted = self._quoted_recovery(curve)
        if quoted is not None:
            return quoted, None
        settings, entity = self.settings.market, self.entities.get(name, {})
        standard = standard_recovery(self.as_of, seniority, entity.get("country", ""), entity.get("region", ""))
        if settings.standard_recoveries and standard and standard[0] < settings.recovery:
            return standard
        return settings.recovery, None

    @cached_property
    def index(self) -> int | None:
        """The factor of the credit index."""
        chosen = self.settings.market.index
        names = [name for name in self.curves_by_name if (name == chosen if chosen else self.is_index(name))]
        return max((self.benchmark(name) for name in names), key=lambda i: self.recent_returns[i], default=None)

    def benchmark(self, name: str) -> int:
        return self.leads[self.curves_by_name[name][0]]

    def proxy_of(self, name: str) -> int | None:
        """The factor of the proxy that the settings give a name, if it has been quoted."""
        proxy = self.settings.market.proxies.get(name)
        return self.benchmark(proxy) if proxy in self.curves_by_name else None

    @cached_property
    def single_names(self) -> Flags:
        """(N,). The leads of the single-name curves."""
        single = np.array([not self.is_index(factor.curve.name) for factor in self.panel.factors], dtype=bool)
        return np.asarray(single & (self.lead == np.arange(len(single))))

    @cached_property
    def broad_days(self) -> Flags:
        """(T,). The days on which enough single names are quoted to show how the market moved."""
        leads = np.flatnonzero(self.single_names)
        names = np.flatnonzero(np.diff(self.panel.name_numbers[leads], prepend=-1))
        if len(names) < MIN_PEERS:
            return np.zeros(len(self.panel.days), dtype=bool)
        return np.asarray(np.logical_or.reduceat(self.panel.quoted[:, leads], names, axis=1).sum(axis=1) >= MIN_PEERS)

    @cached_property
    def proxy_days(self) -> Flags:
        """(T,). The days on which any unquoted name has something to follow: the index, or enough peers."""
        return self.broad_days if self.index is None else self.broad_days | self.panel.quoted[:, self.index]

    def open_days(self, curves: Iterable[Curve]) -> Flags:
        """(T,). The days on which any of some curves has a quote or a proxy. Another name's quote alone is neither."""
        columns: list[int] = []
        for curve in curves:
            proxy = self.proxy_of(curve.name)
            columns += [*self.panel.curves.get(curve, ()), *([] if proxy is None else [proxy])]
        is_open, thin = self.proxy_days.copy(), np.flatnonzero(self.panel.market_days & ~self.proxy_days)
        is_open[thin] = self.panel.quoted[np.ix_(thin, np.array(columns, dtype=np.intp))].any(axis=1)
        return is_open

    @cached_property
    def log_quotes(self) -> Floats:
        return np.log(self.panel.spreads_bp)

    @cached_property
    def proxy_levels(self) -> Floats:
        """(T, N). What each factor moves with while it is unquoted.

        A tenor follows its curve's lead. A lead follows the name's own proxy, else the index, else its peers.
        """
        logs, market_days = self.log_quotes, self.broad_days
        names = [factor.curve.name for factor in self.panel.factors]
        whole = panel_level(logs[:, self.single_names], market_days)
        if self.index is not None:
            levels = np.repeat(follow(logs[:, [self.index]], whole[:, None]), len(names), axis=1)
            levels[:, self.index] = whole
        else:
            levels = np.repeat(whole[:, None], len(names), axis=1)
            sectors = np.array([self.sector(name) or "" for name in names])
            for sector in set(sectors) - {""}:
                peers = self.single_names & (sectors == sector)
                if peers.sum() >= MIN_PEERS:
                    levels[:, sectors == sector] = panel_level(logs[:, peers], market_days, whole)[:, None]
        named_proxies = [self.proxy_of(name) for name in names]
        proxied = [column for column, proxy in enumerate(named_proxies) if proxy is not None]
        if proxied:
            proxies = [proxy for proxy in named_proxies if proxy is not None]
            levels[:, proxied] = follow(logs[:, proxies], levels[:, proxies])
        others = np.flatnonzero(self.lead != np.arange(len(names)))
        levels[:, others] = follow(logs[:, self.lead[others]], levels[:, self.lead[others]])
        return levels

    @cached_property
    def marks_bp(self) -> Floats:
        """(N,). Each factor's spread on the day: its quote, or its last quote moved with its proxy."""
        last = self.last_quoted, np.arange(len(self.panel.factors))
        marks: Floats = self.panel.spreads_bp[last] * np.exp(self.proxy_levels[-1] - self.proxy_levels[last])
        return marks

    def marks_by_factor(self) -> dict[Factor, float]:
        """`marks_bp`, for comparing markets whose panels differ."""
        return dict(zip(self.panel.factors, self.marks_bp.tolist(), strict=True)) if self.panel.factors else {}

    def replayed_levels(self, columns: Columns) -> Floats:
        """(T, len(columns)). Log levels whose changes replay history."""
        quotes, proxy = self.log_quotes[:, columns], self.proxy_levels[:, columns]
        # While the market has proxies, a day with a stray quote or two does not lengthen a name's absence.
        within = np.logical_or.accumulate(self.proxy_days) & np.logical_or.accumulate(self.proxy_days[::-1])[::-1]
        counted = np.where(within, self.proxy_days, self.panel.market_days)
        return replay(quotes, proxy, counted, self.settings.market.stale_days)

    def drop_working(self) -> None:
        """Settle the marks, and free the matrices of days by factors that led to them."""
        if self.panel.factors and self.marks_bp.size:
            for working in ("log_quotes", "proxy_levels"):
                vars(self).pop(working, None)

    def _quoted_recovery(self, curve: Curve) -> float | None:
        """Every position asks, so each curve's history is searched once."""
        if self.panel.recoveries is not None and curve not in self._quoted_recoveries:
            given = self.panel.recoveries[:, self.panel.curves[curve]]
            rows = np.flatnonzero(np.isfinite(given).any(axis=1))
            self._quoted_recoveries[curve] = float(np.nanmedian(given[rows[-1]])) if rows.size else None
        return self._quoted_recoveries.get(curve)

    def _needed_names(self) -> set[str]:
        held = {position.name for position in self.history.positions if position.name}
        held |= {row["successor"] for row in self.history.credit_events}
        return held | self._proxy_names()

    def _proxy_names(self) -> frozenset[str]:
        indices = (name for name in self.entities if self.is_index(name))
        return frozenset({*indices, self.settings.market.index, *self.settings.market.proxies.values()})
