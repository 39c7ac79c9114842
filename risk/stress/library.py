"""The scenarios of a date: the package's dated files, loaded Federal Reserve tables, and the user's own."""

import tomllib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache
from importlib.resources import files
from typing import Any

from ...schemas.notices import Notice, NoticeKind
from ...schemas.settings.root import Settings
from ...schemas.settings.stress_scenarios import Shock, StressScenario
from ..market.history import Row

_BBB, _TREASURY, _ACTUAL = "_BBB_YIELD", "_TREASURY_10Y", "FED_ACTUAL"


@dataclass(frozen=True)
class FedPath:
    """A scenario's BBB spread over the 10-year Treasury, by quarter."""

    year: int
    name: str
    spreads_bp: Sequence[float]
    source: str
    published: date | None = None
    first_quarter: int = 1
    """Of `year`."""

    @property
    def id(self) -> str:
        return f"fed_{self.year}_{self.name.replace(' ', '_')}"

    def at_peak(self, start_bp: float, start_words: str = "") -> StressScenario:
        """Every spread shifts by the path's furthest move from its start."""
        points = enumerate(self.spreads_bp, self.first_quarter - 1)
        quarter, peak_bp = max(points, key=lambda point: abs(point[1] - start_bp))
        title = (
            f"Federal Reserve {self.year} {self.name}, at its peak in {self.year + quarter // 4} Q{quarter % 4 + 1}: "
            f"every spread {peak_bp - start_bp:+,.0f} bp, from {start_words}{start_bp:,.0f} bp for BBB"
        )
        shocks = (Shock(shift_bp=peak_bp - start_bp),)
        return StressScenario(id=self.id, title=title, source=self.source, published=self.published, shocks=shocks)


def scenarios_on(day: date, settings: Settings, fed_rows: Sequence[Row]) -> tuple[list[StressScenario], list[Notice]]:
    """`fed_rows` are rows of the series whose names start with FED_. A loaded table replaces the package's copy."""
    stress = settings.stress
    built_in = {
        scenario.id: scenario
        for scenario in _built_in(stress.fed_2026_start_bp)
        if scenario.id.split("_")[0] in stress.built_in
    }
    notices = []
    for path, start_bp in _loaded_paths([row for row in fed_rows if row["known_on"] <= day]):
        if start_bp is not None:
            built_in[path.id] = path.at_peak(start_bp)
        elif path.id not in built_in:
            message = (
                f"The Federal Reserve's {path.year} {path.name} scenario has no starting point. "
                f"Load its table of historic data, up to the quarter before {path.year} Q{path.first_quarter}."
            )
            notices.append(Notice(NoticeKind.STRESS_SCENARIO_SKIPPED, "warning", message, name=path.id))
    scenarios = [
        *built_in.values(),
        *(scenario.model_copy(update={"id": f"own_{scenario.id}"}) for scenario in settings.stress_scenarios),
    ]
    return [
        scenario for scenario in scenarios if stress.before_publication or (scenario.published or day) <= day
    ], notices


def dated_title(scenario: StressScenario, day: date) -> str:
    if scenario.published is None:
        return scenario.title
    return f"{scenario.title} (published {scenario.published}{', after this date' * (scenario.published > day)})"


@cache
def _built_in(fed_2026_start_bp: float) -> tuple[StressScenario, ...]:
    replays = map(StressScenario.model_validate, _read("replays")["scenarios"])
    return (*replays, *_federal_reserve(fed_2026_start_bp), *_bank_of_england())


def _federal_reserve(assumed_start_bp: float) -> Iterator[StressScenario]:
    table = _read("federal_reserve")
    for row in table["paths"]:
        path = FedPath(row["year"], "severely adverse", row["spreads_bp"], table["source"], row["published"])
        yield (
            path.at_peak(row["start_bp"])
            if "start_bp" in row
            else path.at_peak(assumed_start_bp, "an unconfirmed start of ")
        )


def _bank_of_england() -> Iterator[StressScenario]:
    table = _read("bank_of_england")
    for column, horizon in enumerate(table["horizons"]):
        yield StressScenario(
            id=f"boe_{table['year']}_{horizon.replace(' ', '_')}",
            title=f"Bank of England {table['year']} index shocks over {horizon}",
            source=table["source"],
            published=table["published"],
            shocks=tuple(
                Shock(rating=index["rating"], region=index.get("region", ""), shift_bp=index["widening_bp"][column])
                for index in table["indices"].values()
            ),
        )


def _loaded_paths(rows: Sequence[Row]) -> Iterator[tuple[FedPath, float | None]]:
    """Each loaded scenario, and the actual spread of the quarter before it, if that is loaded too."""
    series: dict[str, dict[date, float]] = {}
    for row in rows:
        series.setdefault(row["name"], {})[row["date"]] = row["value"]
    spreads = {
        stem: _spreads_bp(series[name], series.get(stem + _TREASURY, {}))
        for name in series
        if (stem := name.removesuffix(_BBB)) != name
    }
    actual = spreads.pop(_ACTUAL, {})
    for stem, path in sorted(spreads.items()):
        _, year, *words = stem.lower().split("_")
        if path and year.isdigit() and all(word.isascii() and word.isalnum() for word in words):
            source = "Board of Governors of the Federal Reserve System, as loaded"
            before = [bp for day, bp in actual.items() if timedelta(0) < min(path) - day < timedelta(days=100)]
            loaded = FedPath(int(year), " ".join(words), [*path.values()], source, None, (min(path).month + 2) // 3)
            yield loaded, next(iter(before), None)


def _spreads_bp(corporate_pct: Mapping[date, float], treasury_pct: Mapping[date, float]) -> dict[date, float]:
    days = sorted(corporate_pct.keys() & treasury_pct.keys())
    return {day: round(100 * (corporate_pct[day] - treasury_pct[day]), 6) for day in days}


def _read(name: str) -> dict[str, Any]:
    return tomllib.loads(files(__package__).joinpath("stress_files", f"{name}.toml").read_text(encoding="utf-8"))
