"""Paths, their quantiles and the bootstrap. All data is synthetic."""

import numpy as np
import pandas as pd
import pytest
from scenario_markets import PARAMETERS, plain_paths, seeded
from scipy import stats

from spreadrisk.models.ar_egarch.bootstrap import _pooled_distributions, place_of, statistics
from spreadrisk.models.ar_egarch.forecast import forecast, path_quantiles
from spreadrisk.models.ar_egarch.generator import BLOCK_PATHS, Generator
from spreadrisk.schemas.settings.scenario import ScenarioSettings

GENERATOR = Generator.from_parameters(PARAMETERS, ScenarioSettings())


def joined(generator, months, paths):
    blocks = list(generator.blocks(months, paths, seeded(1)))
    return {name: np.hstack([block[name] for block in blocks]) for name in blocks[0]}


def test_paths_match_the_plain_twin_on_the_same_draws():
    fast, plain = joined(GENERATOR, 60, BLOCK_PATHS), plain_paths(60, BLOCK_PATHS, seeded(1))
    assert set(fast) == set(plain)
    for name in plain:
        close = np.isclose(fast[name], plain[name], rtol=1e-4, atol=1e-4).all(axis=0)
        # A spread that differs in its sixth digit can tip a draw to one credit event more.
        assert close.mean() >= (0.995 if "INDEX" in name else 1), name


def test_a_path_does_not_depend_on_how_many_or_how_long_they_are():
    few, many = joined(GENERATOR, 12, 510), joined(GENERATOR, 30, 1200)
    for name in few:
        np.testing.assert_array_equal(few[name], many[name][:13, :510])
    assert len(np.unique(many["IG"][-1])) == 1200


def test_parameters_survive_storage():
    assert GENERATOR.parameters() == PARAMETERS


def test_plain_ar_quantiles_match_the_closed_form():
    normal = {"a1": 0.9, "a2": 0.0, "omega": np.log(0.01), "nu": 1000.0}
    settings = ScenarioSettings(ig_model="ar", years=2, paths=10_000, levels=(0.05, 0.95))
    generator = Generator.from_parameters(PARAMETERS | {"IG": PARAMETERS["IG"] | normal}, settings)
    spread = stats.lognorm(0.1 * np.sqrt((1 - 0.9**48) / 0.19), scale=np.exp(4.8 + 0.1 * 0.9**24))
    found = forecast(generator, settings, seeded(2)).quantiles["IG"][-1]
    np.testing.assert_allclose(found, spread.ppf([0.05, 0.5, 0.95]), rtol=0.015)


def test_exploding_paths_are_counted_and_kept():
    settings = ScenarioSettings(ig_model="4", years=20, paths=600)
    wild = PARAMETERS | {"IG": PARAMETERS["IG"] | {"omega": -4.5, "alpha": 2.5}}
    generator = Generator.from_parameters(wild, settings)
    found, paths = forecast(generator, settings, seeded(1)), joined(generator, 240, 600)["IG"]
    assert found.counts["IG", "exploded"] == sum(any(not value <= 2000 for value in path) for path in paths.T)
    assert 0 < found.counts["IG", "overflowed"] < found.counts["IG", "exploded"] < 600


def test_overflowed_paths_rank_as_the_worst():
    values = np.array([[3, np.nan, 1, 2]])
    assert path_quantiles("IG", values, (0.25, 0.5, 0.9)).tolist() == [[1, 2, np.inf]]
    assert path_quantiles("IG_INDEX", values, (0.25, 0.5, 0.9)).tolist() == [[-np.inf, 1, 3]]


def test_statistics_match_pandas_and_scipy():
    paths = joined(GENERATOR, 100, 300)
    found = statistics(paths, _pooled_distributions(paths), 0.1)
    one = pd.DataFrame({name: values[:, 7] for name, values in paths.items()})
    logs = np.log(one.drop(columns=["RATE_3Y", "RATE_10Y"]))
    returns = logs.diff().dropna()
    ranks, pooled = returns.rank(), stats.zscore(np.diff(np.log(paths["HY_INDEX"]), axis=0)).ravel()
    expected = {
        ("IG", "", "level_std_12m"): one["IG"].rolling(12).mean()[16::12].std(),
        ("IG", "", "level_mean_12m_rolling"): one["IG"][1:].rolling(12).mean().mean(),
        ("HY_INDEX", "", "return_std_12m"): logs["HY_INDEX"][4::12].diff().std(),
        ("HY_INDEX", "", "return_mean_12m_rolling"): logs["HY_INDEX"].diff(12).mean(),
        ("RATE_3Y", "", "return_std_1m"): one["RATE_3Y"].diff().std(),
        ("HY", "", "return_skewness_1m"): stats.skew(returns["HY"]),
        ("HY", "", "return_kurtosis_1m"): stats.kurtosis(returns["HY"], fisher=False),
        ("IG", "HY", "level_correlation"): logs["IG"].corr(logs["HY"]),
        ("HY_INDEX", "EQUITY", "return_correlation"): returns["HY_INDEX"].corr(returns["EQUITY"]),
        ("IG", "HY", "upper_tail_dependence"): (ranks["IG"][ranks["HY"] > 90] > 90).mean(),
        ("IG", "HY", "lower_tail_dependence"): (ranks["IG"][ranks["HY"] <= 10] <= 10).mean(),
        ("HY", "EQUITY", "opposite_tail_dependence"): (ranks["HY"][ranks["EQUITY"] <= 10] > 90).mean(),
    }
    assert {key: found[key][7] for key in expected} == pytest.approx(expected)
    distance = stats.ks_2samp(stats.zscore(returns["HY_INDEX"]), pooled, method="asymp").statistic
    assert found["HY_INDEX", "", "return_distance_1m"][7] == pytest.approx(distance, abs=0.001)


def test_historys_place_counts_ties_as_half_and_overflows_as_above():
    check = place_of(2.0, np.array([1, 2, 2, np.nan]))
    assert (check.place, check.inside) == (0.5, True)
    assert not place_of(0.0, np.arange(1.0, 100)).inside
