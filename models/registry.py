"""The daily models, by id. A new model is its own module and one line here."""

from collections.abc import Callable
from typing import Any

from ..schemas.errors import InputError
from ..schemas.risk_settings import ModelSettings
from ..schemas.settings import nearest
from .ewma import Ewma
from .fhs import FilteredHistoricalSimulation
from .hs import HistoricalSimulation
from .interface import Model
from .mag import MultivariateArGarch

MODELS: dict[str, Callable[[ModelSettings], Model[Any]]] = {
    "fhs": lambda settings: FilteredHistoricalSimulation(),
    "mag": lambda settings: MultivariateArGarch(),
    "hs": lambda settings: HistoricalSimulation(settings.hs_window_days),
    "ewma": lambda settings: Ewma(settings.ewma_decay),
}


def configured_models(settings: ModelSettings) -> dict[str, Model[Any]]:
    for name in settings.run:
        if name not in MODELS:
            raise InputError(f"spreadrisk.toml: models.run: {name!r} is not a model. {nearest(name, MODELS)}")
    return {name: MODELS[name](settings) for name in settings.run}
