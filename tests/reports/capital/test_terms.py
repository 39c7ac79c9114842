import pytest

from spreadrisk.models.registry import MODELS
from spreadrisk.reports.capital.terms import model_title


@pytest.mark.parametrize("model", MODELS)
def test_every_official_model_is_named_in_words(model):
    assert model not in model_title(model).lower().split()


def test_a_figure_of_two_models_names_both():
    assert model_title("factor_fhs and plain history") == "Factor filtered simulation and plain history"
    assert model_title("standard formula") == "Standard formula"
