"""The daily models, by id. A new model is its own module and one line here."""

from collections.abc import Callable
from typing import Any

from ..schemas.errors import InputError
from ..schemas.settings.intensity import SINGLE_NAME
from ..schemas.settings.risk import ModelSettings
from ..schemas.settings.root import nearest
from .ajd.model import AffineJumpDiffusion
from .daily.ewma import Ewma
from .daily.factor_fhs import FactorFhs
from .daily.fhs import FilteredHistoricalSimulation
from .daily.hs import HistoricalSimulation
from .daily.mag import MultivariateArGarch
from .daily.random_walk import RandomWalk
from .interface import Model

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
    """Without the default-intensity models, whose forecasts the stage `intensity` makes."""
    if settings.official in SINGLE_NAME:
        raise InputError(
            f"{settings.official} covers only the names under [intensity] and needs whole curves, so it can run only "
            f"beside an official model in a workspace. {nearest(settings.official, MODELS)}"
        )
    known = (*MODELS, *SINGLE_NAME)
    for name in settings.run:
        if name not in known:
            raise InputError(f"spreadrisk.toml: models.run: {name!r} is not a model. {nearest(name, known)}")
    return {name: MODELS[name](settings) for name in settings.run if name in MODELS}
