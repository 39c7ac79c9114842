"""The daily models, by id. A new model is its own module and one line here."""

from collections.abc import Callable
from typing import Any

from ..schemas.errors import InputError
from ..schemas.risk_settings import ModelSettings
from ..schemas.settings import nearest
from .ajd.model import AffineJumpDiffusion
from .ewma import Ewma
from .factor_fhs import FactorFhs
from .fhs import FilteredHistoricalSimulation
from .hs import HistoricalSimulation
from .interface import Model
from .mag import MultivariateArGarch
from .random_walk import RandomWalk

MODELS: dict[str, Callable[[ModelSettings], Model[Any]]] = {
    "fhs": lambda settings: FilteredHistoricalSimulation(),
    "mag": lambda settings: MultivariateArGarch(),
    "hs": lambda settings: HistoricalSimulation(settings.hs_window_days),
    "ewma": lambda settings: Ewma(settings.ewma_decay),
    "factor_fhs": lambda settings: FactorFhs(
        settings.factor_market_weights, settings.factor_own_weights, settings.factor_index_share
    ),
    "random_walk": lambda settings: RandomWalk(),
    "ajd": lambda settings: AffineJumpDiffusion(),
}


def configured_models(settings: ModelSettings) -> dict[str, Model[Any]]:
    for name in settings.run:
        if name not in MODELS:
            raise InputError(f"spreadrisk.toml: models.run: {name!r} is not a model. {nearest(name, MODELS)}")
    return {name: MODELS[name](settings) for name in settings.run}
