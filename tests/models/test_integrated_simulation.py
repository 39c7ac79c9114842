from dataclasses import replace

import numpy as np
import pytest
from bond_books import PAPER_COPULA, TABLE_5, plain_losses, random_book
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from spreadrisk.models.integrated.copula import Copula, OwnNoise
from spreadrisk.models.integrated.exposures import Migration
from spreadrisk.models.integrated.losses import LossModel
from spreadrisk.models.integrated.simulation import WeightedLosses, simulate


def run(book, copula=PAPER_COPULA, paths=100_000, aim=None, seed=0, **options):
    return simulate(LossModel(book, copula, **options), paths, np.random.default_rng(seed), aim)


def alike(bonds, default_rate, **changes):
    same = {"issuer_grade": np.zeros(bonds, int), "default_rate": np.full(bonds, default_rate), "size": np.ones(bonds)}
    return replace(random_book(bonds), **same | changes)


@pytest.mark.parametrize("degrees", [3.0, None])
def test_losses_are_distributed_as_in_the_papers_own_procedure(degrees):
    book, copula = random_book(15), Copula(TABLE_5, degrees)
    plain = plain_losses(book, copula, 60_000, np.random.default_rng(1))
    for ours, theirs in zip(run(book, copula).losses, plain, strict=True):
        assert stats.ks_2samp(ours.round(3), theirs.round(3)).pvalue > 0.01
        assert np.mean(ours > np.quantile(theirs, 0.99) + 1e-3) < 0.0115


@pytest.mark.parametrize("degrees", [2.0, 3.0, 12.0, 1000.0])
def test_tabulated_normal_scores_match_scipy(degrees):
    scores = np.linspace(-5, 5, 1001)
    t = stats.t.ppf(stats.norm.cdf(scores), degrees).astype(np.float32)
    assert Copula(TABLE_5, degrees).normal_scores(t) == pytest.approx(scores, abs=1e-4)


@pytest.mark.parametrize("issuers", [1, 7, 3000])
def test_noise_is_normal_and_any_path_can_be_drawn_again(issuers):
    paths = np.arange(max(60_000 // issuers, 50))
    whole = OwnNoise(5, issuers)(paths)
    assert stats.kstest(whole.ravel(), "norm").pvalue > 0.01
    assert np.array_equal(OwnNoise(5, issuers)(paths[3::11]), whole[3::11])


def test_the_default_tail_matches_the_one_factor_integral():
    bonds, rate, rho = 50, 0.02, 0.3

    def density(factor, defaults):
        given = stats.norm.cdf((stats.norm.ppf(rate) + np.sqrt(rho) * factor) / np.sqrt(1 - rho))
        return stats.binom.sf(defaults, bonds, given) * stats.norm.pdf(factor)

    sample = run(alike(bonds, rate), Copula(np.array([[rho]]), None), aim=0.999)
    for defaults in (3, 10, 18):
        found = np.mean(sample.years.weights * (sample.losses[1] > 0.6 * defaults + 0.3))
        assert found == pytest.approx(integrate.quad(density, -8, 8, (defaults,))[0], rel=0.05)


@pytest.mark.parametrize("aim", [None, 0.999])
def test_intervals_cover_the_exact_quantile_of_one_bond(aim):
    book = alike(1, 0.0)
    change = book.spread_bp[0] / 1e4 * np.expm1(book.volatility[0] * stats.norm.ppf(0.99))
    exact = 1 - (1 + change) ** -book.duration[0]
    found = [run(book, paths=4000, aim=aim, seed=seed).samples["spread"].quantile(0.99) for seed in range(200)]
    assert 0.91 <= np.mean([each.low <= exact <= each.high for each in found]) <= 0.99


def test_importance_sampling_agrees_with_plain_sampling_and_narrows_the_interval():
    plain, tilted = (run(random_book(60), aim=aim).samples["total"].quantile(0.999) for aim in (None, 0.999))
    assert plain.low < tilted.loss < plain.high
    assert tilted.high - tilted.low < (plain.high - plain.low) / np.sqrt(10)


def test_widening_never_loses_more_than_default():
    sample = run(alike(1, 0.0, spread_bp=np.array([900.0]), volatility=np.array([1.5]), duration=np.array([15.0])))
    assert sample.losses[0].max() > 0.99
    assert sample.losses[2].max() == pytest.approx(0.6)


def test_bonds_of_one_issuer_default_together():
    book = replace(
        alike(2, 0.05), issuer=np.zeros(2, int), issuer_grade=np.zeros(1, int), default_rate=np.full(1, 0.05)
    )
    losses = run(book).losses[1]
    assert set(losses.round(4)) == {0.0, 1.2}
    assert np.mean(losses > 0) == pytest.approx(0.05, abs=0.002)


def test_ratings_migrate_at_the_rates_of_the_matrix():
    row = np.array([0.1, 0.7, 0.1, 0.06, 0.04])
    book = alike(1, 0.04, issuer_grade=np.ones(1, int), volatility=np.zeros(1), spread_bp=np.array([100.0]))
    losses = run(book, migration=Migration(np.tile(row, (4, 1)), np.array([25.0, 50, 100, 200]))).losses[2]
    expected = [*(1 - (1 + np.array([-50, 0, 100, 300]) / 1e4) ** -book.duration[0]), 0.6]
    assert [np.mean(np.abs(losses - loss) < 1e-5) for loss in expected] == pytest.approx(row, abs=0.004)


def test_recovery_keeps_its_mean_and_is_lower_when_defaults_are_many():
    certain = run(alike(1, 1.0), recovery_sensitivity=0.5).losses[1]
    assert certain.mean() == pytest.approx(0.6, abs=0.002)
    assert np.quantile(certain, 0.9) == pytest.approx(1 - stats.norm.cdf(-0.2533 * 1.118 - 0.5 * 1.2816), abs=0.003)
    fixed, falling = (run(random_book(40), recovery_sensitivity=k).samples["default"] for k in (0.0, 0.5))
    assert falling.quantile(0.999).loss > 1.2 * fixed.quantile(0.999).loss


def test_contributions_are_the_derivatives_of_expected_shortfall():
    book = random_book(8)
    sample = run(book)
    parts, es = sample.contributions(0.99), sample.samples["total"].quantile(0.99).es
    assert parts.sum() == pytest.approx(es, rel=1e-12)
    for bond in (0, 5):
        larger = run(replace(book, size=book.size * (1 + 0.01 * (np.arange(8) == bond))))
        assert (larger.samples["total"].quantile(0.99).es - es) / 0.01 == pytest.approx(parts[bond], rel=0.01)


@given(st.lists(st.floats(-100, 100), min_size=20, max_size=200), st.floats(0.5, 0.99))
def test_with_equal_weights_es_is_the_minimum_of_rockafellar_and_uryasev(losses, level):
    losses = np.array(losses)
    found = WeightedLosses(losses, np.ones(len(losses))).quantile(level)
    assert found.es == pytest.approx(min(v + np.maximum(losses - v, 0).mean() / (1 - level) for v in losses), abs=1e-5)
    assert found.low <= found.loss <= found.high
    assert np.mean(losses > found.loss) <= 1 - level + 1e-8


@given(st.lists(st.floats(-1e6, 1e6, width=32) | st.sampled_from([0.0, -0.0, 1.0]), min_size=1, max_size=60))
def test_paths_of_equal_loss_keep_their_order(losses):
    paths, _ = WeightedLosses(np.array(losses), np.ones(len(losses))).tail(0.0)
    assert paths.tolist() == sorted(range(len(losses)), key=lambda path: -losses[path])
