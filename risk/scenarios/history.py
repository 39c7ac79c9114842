"""Chooses the series for the long-horizon scenarios, and says what was used and what was left out."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date

import numpy as np
import pandas as pd

from ...models.ar_egarch.history import MonthlyHistory
from ...models.ar_egarch.treasury import blended_returns, curve_returns
from ...models.window import Floats
from ...schemas.curves import tenor_years
from ...schemas.notices import Notice, NoticeKind, Severity
from ...schemas.settings.root import nearest
from ...schemas.settings.scenario import ScenarioSettings
from ...schemas.tables.scenario import EQUITY, INDICES, RATES, SEGMENTS

_UNITS = {"spread": ("bp", "percent"), "total_return": ("index",), "equity": ("index",), "duration": ("years",)}
_LONGEST_DURATION_YEARS = 30.0
_MOST_UNCHANGED = 0.5  # A series that stands still in more of its months than this has no noise to fit.


class _UnusableError(Exception):
    def __init__(self, reason: str, severity: Severity = "warning") -> None:
        super().__init__(reason)
        self.severity = severity


def monthly_history(
    series: pd.DataFrame, rates: pd.DataFrame, as_of: date, settings: ScenarioSettings
) -> tuple[MonthlyHistory | None, list[Notice]]:
    """From the month-end rows of the series and the curve. Without both spreads there is no history."""
    chooser = _Chooser(series, rates, as_of, settings)
    return chooser.history(), chooser.notices


@dataclass
class _Chooser:
    series: pd.DataFrame
    rates: pd.DataFrame
    as_of: date
    settings: ScenarioSettings
    notices: list[Notice] = field(default_factory=list)
    most: int = 0
    """The most month-ends that are taken of any series; 0 for all."""

    def history(self) -> MonthlyHistory | None:
        self.most = self.settings.window_months
        try:
            spreads = {segment: self._choose("spread", segment, f"{segment.lower()}_spread") for segment in SEGMENTS}
        except _UnusableError as error:
            self._note(NoticeKind.SCENARIOS_SKIPPED, error.severity, f"No long-horizon scenarios: {error}")
            return None
        self.most = min(len(values) for _, values in spreads.values())
        history = MonthlyHistory([stamp.date() for stamp in self._months(self.most)], {})
        for segment, (name, values) in spreads.items():
            self._use(history, segment, name, values[-self.most :])
        with self._optional("equity", EQUITY):
            self._use(history, EQUITY, *self._choose("equity", "", "equity"))
        with self._optional("the rates", RATES[0]):
            self._add_rates(history)
        for segment in SEGMENTS:
            with self._optional(f"the {segment} index", INDICES[segment]):
                self._add_index(history, segment)
        if history.shared < self.most:
            shortest = next(name for name, values in history.levels.items() if len(values) == history.shared)
            message = (
                f"{shortest} has only {history.shared} of the spreads' {self.most} month-ends. The checks against "
                f"history{' and the copula' * (shortest not in INDICES.values())} leave out everything before "
                f"{history.months[-history.shared]}. Load a longer series."
            )
            self._note(NoticeKind.SCENARIO_HISTORY_SHARED, "warning", message, shortest)
        return history

    @contextmanager
    def _optional(self, part: str, name: str) -> Iterator[None]:
        try:
            yield
        except _UnusableError as error:
            self._note(
                NoticeKind.SCENARIO_PART_SKIPPED, error.severity, f"The scenarios leave out {part}: {error}", name
            )

    def _add_rates(self, history: MonthlyHistory) -> None:
        currency, by_name = self.settings.currency, {}
        if self.rates.empty:
            absent = f'no risk-free curve is loaded for scenarios.currency = "{currency}". Load one.'
            raise _UnusableError(absent, "info")
        for name in RATES:
            tenor = name.removeprefix("RATE_")
            label = " ".join(f"the {currency} {tenor} rate".split())
            rows = self.rates[self.rates["tenor"] == tenor].rename(columns={"rate_pct": "value"})
            by_name[name] = label, self._usable(label, rows, positive=False)
        count = min(len(values) for _, values in by_name.values())
        for name, (label, values) in by_name.items():
            self._use(history, name, label, values[-count:])

    def _add_index(self, history: MonthlyHistory, segment: str) -> None:
        name, values = self._choose("total_return", segment, f"{segment.lower()}_total_return")
        if RATES[0] not in history.levels:
            raise _UnusableError("it needs the 3-year and 10-year rates. Load a risk-free curve.")
        treasuries = [
            (self._named(index, "total_return", "treasury_indices"), self._named(years, "duration", "treasury_indices"))
            for index, years in self.settings.treasury_indices.items()
        ]
        count = min(
            len(values), len(history.levels[RATES[0]]), *(len(yields) for pair in treasuries for yields in pair)
        )
        years = history.duration_years[segment] = self._durations(segment, count)
        if treasuries:
            indices, durations = (np.column_stack([pair[n][-count:] for pair in treasuries]) for n in (0, 1))
            history.treasury_returns[segment] = blended_returns(indices, durations, years)
            outside = int(((years < durations.min(axis=1)) | (years > durations.max(axis=1)))[:-1].sum())
            source = f"is blended from {', '.join(self.settings.treasury_indices)}"
            source += f"; in {outside} month(s) they do not enclose its duration, and the nearest is used" * (
                outside > 0
            )
        else:
            curves = self.rates.pivot(index="month", columns="tenor", values="rate_pct").reindex(self._months(count))
            tenors = sorted(curves.columns, key=tenor_years)
            zero = self.rates.loc[self.rates["tenor"] == "10Y", "kind"].iloc[-1] == "zero"
            history.treasury_returns[segment] = curve_returns(
                np.array([tenor_years(tenor) for tenor in tenors]), curves[tenors].to_numpy(), years, zero=zero
            )
            source = f"is built from the {'zero' if zero else 'par'} curve, as scenarios.treasury_indices names none"
        self._note(
            NoticeKind.SCENARIO_TREASURY, "info", f"The Treasury index for {segment} {source}.", INDICES[segment]
        )
        self._use(history, INDICES[segment], name, values[-count:])

    def _durations(self, segment: str, count: int) -> Floats:
        setting = f"{segment.lower()}_duration_years"
        given, months, rows = getattr(self.settings, setting), self._months(count), self._of_kind("duration", segment)
        rows = rows[rows["month"].isin(months) & rows["value"].between(0, _LONGEST_DURATION_YEARS, "right")]
        years, source = np.full(count, given), f"{given:g} years, from scenarios.{setting},"
        if rows.empty:
            source += " as none is loaded"
        else:
            name = rows.groupby("name").size().idxmax()
            of_index = rows[rows["name"] == name]
            years = of_index.set_index("month")["value"].reindex(months).fillna(given).to_numpy()
            source = f"from {name} in {len(of_index)} of {count} months" + f", and {source} in the rest" * (
                len(of_index) < count
            )
            source += f". The scenarios keep the latest, {years[-1]:.2f} years"
        self._note(
            NoticeKind.SCENARIO_DURATION, "info", f"The {segment} index's duration is {source}.", INDICES[segment]
        )
        return years

    def _choose(self, kind: str, rating: str, setting: str) -> tuple[str, Floats]:
        name = getattr(self.settings, setting)
        if name:
            return name, self._named(name, kind, setting)
        usable, faults, noted = {}, [], len(self.notices)
        for name, rows in self._of_kind(kind, rating).groupby("name"):
            try:
                usable[str(name)] = self._usable(str(name), rows)
            except _UnusableError as error:
                faults.append(str(error))
        if usable:
            chosen = max(usable, key=lambda candidate: len(usable[candidate]))
            self.notices[noted:] = [notice for notice in self.notices[noted:] if notice.name == chosen]
            return chosen, usable[chosen]
        wanted = f"kind {kind}" + f" and rating {rating}" * bool(rating)
        absent = f"no series of {wanted} is loaded up to {self.as_of}. Load one, or name one in scenarios.{setting}."
        raise _UnusableError(" ".join(faults) or absent, "warning" if faults else "info")

    def _named(self, name: str, kind: str, setting: str) -> Floats:
        rows = self.series[self.series["name"] == name]
        if rows.empty:
            others = self.series.loc[self.series["kind"] == kind, "name"].unique()
            hint = nearest(name, others) if len(others) else "Load it, or correct the name."
            raise _UnusableError(f"scenarios.{setting} names {name}, which has no month-ends by {self.as_of}. {hint}")
        if not rows["unit"].isin(_UNITS[kind]).all() or not rows["kind"].isin((kind, "other")).all():
            description = f"of kind {rows['kind'].iloc[-1]} in {rows['unit'].iloc[-1]}"
            raise _UnusableError(
                f"scenarios.{setting} names {name}, which is {description}. Name a series of kind {kind}."
            )
        return self._usable(name, rows, moving=kind != "duration")

    def _of_kind(self, kind: str, rating: str) -> pd.DataFrame:
        rows = self.series[(self.series["kind"] == kind) & self.series["unit"].isin(_UNITS[kind])]
        return rows[rows["rating"] == rating] if rating else rows

    def _usable(self, name: str, rows: pd.DataFrame, *, positive: bool = True, moving: bool = True) -> Floats:
        """The unbroken run of month-ends that ends at the date. Nothing is filled in."""
        if rows.empty:
            raise _UnusableError(f"{name} is not loaded. Load it.")
        values = rows["value"] * (np.where(rows["unit"] == "percent", 100, 1) if "unit" in rows else 1)
        months = pd.date_range(rows["month"].min(), self.as_of, freq="ME")[-self.most :]
        known = values.set_axis(rows["month"]).reindex(months).to_numpy()
        holes = np.flatnonzero(~(known > 0) if positive else np.isnan(known))
        run, needed = known[holes[-1] + 1 :] if holes.size else known, self.settings.min_months
        last = rows["month"].max().date()
        if last < self.as_of:
            raise _UnusableError(f"{name} has no month-end after {last}. Load newer values, or run --as-of {last}.")
        hole = f"has no {'positive ' * positive}value at {months[holes[-1]].date()}" if holes.size else ""
        if len(run) < needed:
            cause = f"{hole}, and so " if hole else ""
            raise _UnusableError(
                f"{name} {cause}has {len(run)} consecutive month-ends up to {self.as_of}, where {needed} are needed "
                "(scenarios.min_months). Load a fuller history."
            )
        if moving and (np.diff(run) == 0).mean() > _MOST_UNCHANGED:
            raise _UnusableError(f"{name} is unchanged in most months. Load a series that is quoted every month.")
        if hole:
            self._note(
                NoticeKind.SCENARIO_HISTORY_CUT, "warning", f"Only later months can be used: {name} {hole}.", name
            )
        return run

    def _use(self, history: MonthlyHistory, variable: str, source: str, values: Floats) -> None:
        history.levels[variable] = values
        message = f"Fitted to {source}: {len(values)} month-ends from {history.months[-len(values)]}."
        self._note(NoticeKind.SCENARIO_SOURCE, "info", message, variable)

    def _months(self, count: int) -> pd.DatetimeIndex:
        return pd.date_range(end=self.as_of, periods=count, freq="ME")

    def _note(self, kind: NoticeKind, severity: Severity, message: str, name: str = "") -> None:
        self.notices.append(Notice(kind, severity, message, name=name))
