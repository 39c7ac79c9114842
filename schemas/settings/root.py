"""`spreadrisk.toml`: the settings as a whole, and how they are read."""

import difflib
import hashlib
import json
import re
import tomllib
from collections.abc import Iterable
from pathlib import Path
from typing import Any, get_args

from pydantic import Field, ValidationError, field_validator
from pydantic_core import ErrorDetails

from ..errors import InputError
from .bond import BondSettings, IntegratedSettings
from .capital import CapitalSettings
from .ingest import DerivedSpread, FileMapping, IngestSettings
from .intensity import IntensitySettings, SystemicSettings
from .operation import AlertSettings, ComputeSettings, ScheduleSettings, StorageSettings, WorkspaceSettings
from .risk import (
    BacktestSettings,
    CalendarSettings,
    ForecastSettings,
    MarketSettings,
    ModelSettings,
    QualitySettings,
    StressSettings,
)
from .scenario import ScenarioSettings
from .section import Section
from .spread_stress import SpreadStressSettings
from .stress_scenarios import StressScenario
from .study import StudySettings


class Settings(Section):
    workspace: WorkspaceSettings = WorkspaceSettings()
    calendar: CalendarSettings = CalendarSettings()
    ingest: IngestSettings = IngestSettings()
    quality: QualitySettings = QualitySettings()
    market: MarketSettings = MarketSettings()
    models: ModelSettings = ModelSettings()
    forecast: ForecastSettings = ForecastSettings()
    backtest: BacktestSettings = BacktestSettings()
    stress: StressSettings = StressSettings()
    scenarios: ScenarioSettings = ScenarioSettings()
    spread_stress: SpreadStressSettings = SpreadStressSettings()
    bonds: BondSettings = BondSettings()
    integrated: IntegratedSettings = IntegratedSettings()
    study: StudySettings = StudySettings()
    capital: CapitalSettings = CapitalSettings()
    intensity: IntensitySettings = IntensitySettings()
    systemic: SystemicSettings = SystemicSettings()
    schedule: ScheduleSettings = ScheduleSettings()
    alerts: AlertSettings = AlertSettings()
    compute: ComputeSettings = ComputeSettings()
    storage: StorageSettings = StorageSettings()
    aliases: dict[str, str] = Field(default_factory=dict)
    """Other vendors' names for an entity, as `"BANK OF AMERICA" = "BAC"`. They apply to what is loaded already."""
    files: tuple[FileMapping, ...] = ()
    """How to read files whose content does not say. The first pattern that matches applies."""
    spreads: tuple[DerivedSpread, ...] = ()
    """Spread series derived from yields, beside the built-in ones for Moody's Aaa and Baa."""
    stress_scenarios: tuple[StressScenario, ...] = ()
    """Your own stress scenarios: shocks by rating, sector, region, name and tenor, defaults, or a past period."""

    @field_validator("stress_scenarios")
    @classmethod
    def _distinct_ids(cls, scenarios: tuple[StressScenario, ...]) -> tuple[StressScenario, ...]:
        ids = [scenario.id for scenario in scenarios]
        if repeated := [each for each in ids if ids.count(each) > 1]:
            raise ValueError(f"two scenarios have the id {repeated[0]!r}; give each its own")
        return scenarios

    @field_validator("aliases")
    @classmethod
    def _no_chains(cls, aliases: dict[str, str]) -> dict[str, str]:
        for alias, name in aliases.items():
            if aliases.get(name, name) != name:
                raise ValueError(f"{alias!r} points to {name!r}, itself an alias; point it to {aliases[name]!r}")
        return aliases

    def recorded(self) -> str:
        """The settings as JSON for a run's record. A webhook's address is a secret, and is left out."""
        return self.model_dump_json(exclude={"alerts": {"webhook_url"}})

    def digest(self, sections: Iterable[str]) -> str:
        """A fingerprint of some sections. Defaults are left out, so a new setting does not outdate old results."""
        chosen = self.model_dump(mode="json", include=set(sections), exclude_defaults=True)
        return hashlib.sha256(json.dumps(chosen, sort_keys=True).encode()).hexdigest()[:16]


def read_settings(path: Path) -> Settings:
    try:
        text = path.read_text(encoding="utf-8-sig")
        return Settings.model_validate(tomllib.loads(text))
    except UnicodeDecodeError:
        raise InputError(f"{path}: the file is not UTF-8 text. Save it as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: {error}. {_syntax_remedy(str(error))}") from None
    except ValidationError as error:
        raise InputError("\n".join(_explain(path, text, fault) for fault in _first_faults(error.errors()))) from None


def nearest(word: str, valid: Iterable[str]) -> str:
    """The end of a message about an unknown word: the nearest valid one, or all of them."""
    choices = list(valid)
    close = _close(word, choices)
    return f"Did you mean {close[0]}?" if close else f"Choose from {', '.join(choices)}."


def section_type(annotation: Any) -> type[Section] | None:
    """The group of settings that a field holds, alone or in a list."""
    candidates = (annotation, *get_args(annotation))
    return next((kind for kind in candidates if isinstance(kind, type) and issubclass(kind, Section)), None)


def _syntax_remedy(error: str) -> str:
    if "twice" in error or "overwrite" in error:
        return "The file has that heading or setting already: edit it there, and remove this one."
    if error.startswith("Invalid value"):
        return 'Put text in double quotes, as "USD", and write true and false in lower case.'
    return "Correct the TOML syntax there."


def _first_faults(faults: list[ErrorDetails]) -> list[ErrorDetails]:
    """A list whose items are all refused is also reported as too short, which adds nothing."""
    parents = {fault["loc"][:-1] for fault in faults}
    return [fault for fault in faults if fault["type"] != "too_short" or fault["loc"] not in parents]


def _explain(path: Path, text: str, fault: ErrorDetails) -> str:
    keys = [part for part in fault["loc"] if isinstance(part, str)]
    where = f"{path}{_line_of(text, fault['loc'])}: {'.'.join(keys)}"
    if fault["type"] != "extra_forbidden":
        return f"{where}: {_bad_value(keys, fault)}"
    section: type[Section] = Settings
    for key in keys[:-1]:
        section = section_type(section.model_fields[key].annotation) or section
    homes = [
        f"[[{name}]]" if get_args(field.annotation) else f"[{name}]"
        for name, field in Settings.model_fields.items()
        if (home := section_type(field.annotation)) and keys[-1] in home.model_fields
    ]
    misspelt = section is not Settings and _close(keys[-1], section.model_fields, cutoff=0.85)
    if homes and not misspelt:
        return f"{where} is not a setting here. It belongs under {' or '.join(homes)}."
    return f"{where} is not a setting. {nearest(keys[-1], section.model_fields)}"


def _bad_value(keys: list[str], fault: ErrorDetails) -> str:
    given, kind = fault["input"], fault["type"]
    if kind == "tuple_type":
        one_table = isinstance(given, dict) and len(keys) == 1
        return (
            f"Head each entry [[{keys[0]}]], in double brackets." if one_table else "Write a list, in square brackets."
        )
    if kind == "string_pattern_mismatch" and keys[-1] == "currency":
        return f"{given!r} is not a currency code such as USD."
    told = f"{fault['msg'].removeprefix('Value error, ')}."
    if kind == "literal_error":
        choices = re.findall(r"'([^']*)'", fault["ctx"]["expected"])
        return f"{told} Did you mean {close[0]}?" if (close := _close(str(given).lower(), choices)) else told
    if kind.startswith("less_than") and [*fault["ctx"].values()] == [1] and 1 < float(given) <= 100:
        return f"{told} It is a fraction: for {float(given):g}%, write {float(given) / 100:g}."
    return told


def _close(word: str, choices: Iterable[str], cutoff: float = 0.6) -> list[str]:
    return difflib.get_close_matches(word, list(choices), n=1, cutoff=cutoff)


def _line_of(text: str, place: tuple[int | str, ...]) -> str:
    """A number after a key picks one of the repeated tables under it."""
    start, found = 0, None
    for key, following in zip(place, (*place[1:], None), strict=True):
        if isinstance(key, str):
            form = re.compile(rf"^[ \t]*\[*\"?(?:\w+\.)*{re.escape(key)}\"?[ \t]*[=\]]", re.MULTILINE)
            if matches := list(form.finditer(text, start)):
                entry = following if isinstance(following, int) and "[[" in matches[0][0] else 0
                match = matches[min(entry, len(matches) - 1)]
                start, found = match.end(), match.start()
    return "" if found is None else f", line {text.count(chr(10), 0, found) + 1}"
