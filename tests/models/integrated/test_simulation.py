from dataclasses import replace

import numpy as np
import pytest
from bond_books import PAPER_COPULA, TABLE_5, plain_losses, random_book
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from spreadrisk.models.integrated.copula import Copula
from spreadrisk.models.integrated.exposures import LOG_MOVES, Migration
from spreadrisk.models.integrated.issuer_losses import IssuerLosses, loss_model
from spreadrisk.models.integrated.losses import LossModel
from spreadrisk.models.integrated.noise import latents
from spreadrisk.models.integrated.sampling import Draws
from spreadrisk.models.integrated.simulation import Simulation, simulate
from spreadrisk.models.stats.weighted_losses import WeightedLosses


def run(book, copula=PAPER_COPULA, paths=100_000, aim=None, seed=0, **options):
    return simulate(loss_model(book, copula, **options), paths, Draws(np.random.default_rng(seed)), aim)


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


def noise(seed, paths, issuers, first=0):
    factors, ones = np.zeros((1, len(paths)), np.float32), np.ones(max(len(paths), issuers), np.float32)
    return latents(seed, paths, first, np.zeros(issuers, np.intp), ones[:issuers], factors, ones[: len(paths)])


@pytest.mark.parametrize("issuers", [3, 7, 3000])
def test_noise_is_normal_and_any_path_can_be_drawn_again(issuers):
    paths = np.arange(max(60_000 // issuers, 50))
    whole = noise(5, paths, issuers)
    assert stats.kstest(whole.ravel(), "norm").pvalue > 0.01
    assert np.array_equal(noise(5, paths[3::11].copy(), issuers - 2, first=2), whole[2:, 3::11])


def test_noise_is_the_transform_of_splitmix64():
    """The first five words for this seed are those of the reference implementation."""
    words = [6457827717110365317, 3203168211198807973, 9817491932198370423, 4593380528125082431, 16408922859458223821]
    length, turn = np.array(words, np.uint64).view(np.uint32).reshape(-1, 2).T
    radius = np.sqrt(-2 * np.log((length + 0.5) / 2**32))
    angle = turn.view(np.int32) * np.pi / 2**32
    expected = radius * np.array([np.sin(angle), np.cos(angle) * np.where(turn % 2, 1, -1)])
    assert noise(1234567, np.arange(1, 6), 2) == pytest.approx(expected, abs=1e-6)


def test_noise_has_normal_tails_and_no_dependence_between_issuers_or_paths():
    drawn = noise(9, np.arange(250_000), 16).astype(float)
    for score in (2.0, 3.0, 4.0):
        for beyond in (drawn > score, drawn < -score):
            assert stats.binomtest(int(beyond.sum()), drawn.size, stats.norm.sf(score)).pvalue > 0.001
    for values in (drawn, drawn**2):
        correlations = np.corrcoef(np.vstack([values[:, 1:], values[:, :-1]]))
        assert np.abs(correlations - np.eye(32)).max() < 4.5 / np.sqrt(250_000)


def mixed_book(seed):
    """Long and short bonds and a few CDS, several to an issuer, some of which cannot default."""
    rng, book = np.random.default_rng(seed), random_book(120, seed)
    cds = rng.uniform(0.02, 0.1, (10, 1)) * np.tanh(np.expm1(LOG_MOVES) / 8) * 8
    issuers = {"issuer": np.arange(120) % 41, "issuer_grade": book.issuer_grade[:41]}
    changes = {"default_rate": 5 * book.default_rate[:41], "size": book.size * rng.choice([1, 1, -1], 120)}
    return replace(book, spread_bp=book.spread_bp * rng.choice([1, 5], 120), cds_losses=cds, **issuers, **changes)


@pytest.mark.parametrize(("seed", "degrees"), [(0, 2.0), (1, 3.0), (2, 30.0), (3, None)])
def test_issuers_tables_give_the_losses_of_their_positions_path_by_path(seed, degrees):
    book, copula = mixed_book(seed), Copula(TABLE_5, degrees)
    fast = run(book, copula, 10_000, 0.999)
    plain = Simulation(LossModel(book, copula), fast.years)
    assert isinstance(fast.model, IssuerLosses)
    assert np.abs(fast.losses - plain.losses).max() < 1e-4 * np.abs(book.size).sum()
    for level in (0.5, 0.999):
        assert fast.total().quantile(level).es == pytest.approx(plain.total().quantile(level).es, rel=1e-4)
    paths, weights = fast.total().tail(0.99)
    ours, theirs = (each.model.weighted_losses(fast.years, paths, weights) for each in (fast, plain))
    assert ours == pytest.approx(theirs, abs=1e-4)


@pytest.mark.parametrize("other", [Copula(np.full((4, 4), 0.5), 3.0), Copula(TABLE_5, 10.0)])
def test_shared_draws_and_tables_change_no_figure(other):
    draws, model = Draws(np.random.default_rng(0)), loss_model(mixed_book(0), PAPER_COPULA)
    simulate(model, 5000, draws, 0.999).total()
    assert np.array_equal(
        simulate(model.under(other), 5000, draws, 0.999).losses, run(mixed_book(0), other, 5000, 0.999).losses
    )


def test_a_book_whose_tables_would_fill_the_memory_is_revalued_by_position():
    found = [type(loss_model(random_book(bonds), PAPER_COPULA)) for bonds in (10_000, 20_000)]
    assert found == [IssuerLosses, LossModel]


def test_a_scenario_adds_up_to_its_quantile_and_follows_the_papers_formula():
    book = replace(mixed_book(1), cds_losses=np.zeros((0, LOG_MOVES.size)))
    sample = run(book, paths=5000, aim=0.999)
    found = [sample.samples["total"].quantile(level) for level in (0.5, 0.999)]
    for at, year in zip(found, sample.scenarios([at.path for at in found], "total"), strict=True):
        widening = np.minimum(1 - (1 + year.change_bp / 1e4) ** -book.duration, 0.6)
        assert year.loss / book.size == pytest.approx(np.where(year.defaulted, 0.6, widening), abs=1e-4)
        assert year.loss.sum() == pytest.approx(at.loss, rel=1e-12)
    assert year.defaulted.any()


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


def test_a_wild_volatility_leaves_every_figure_finite():
    sample = run(alike(2, 0.01, volatility=np.array([15.0, 0.4]), duration=np.array([0.0, 5.0])), paths=2000)
    assert np.isfinite(sample.losses).all()
    assert sample.contributions(0.99) == pytest.approx([0.3, 0.3], abs=0.2)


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
