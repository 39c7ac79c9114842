import numpy as np
import pytest
from scipy import stats

from spreadrisk.models import credit_factors
from spreadrisk.models.credit_factors import CreditYears, Obligor, Shares, fit_shares, recoveries

ISSUERS = [Obligor(f"N{n}", f"R{n % 3}", f"S{n % 5}") for n in range(60)]


def test_known_shares_are_recovered_through_holes():
    rng = np.random.default_rng(0)
    world, region, industry, own = (rng.standard_normal((8000, size)) for size in (1, 3, 5, 60))
    n = np.arange(60)
    changes = 0.3**0.5 * world + 0.1**0.5 * region[:, n % 3] + 0.2**0.5 * industry[:, n % 5] + 0.4**0.5 * own
    changes = np.where(rng.random(changes.shape) < 0.2, np.nan, changes * (1 + n))
    assert fit_shares(changes, ISSUERS) == pytest.approx((0.3, 0.1, 0.2), abs=0.015)
    assert fit_shares(changes, [each._replace(region="") for each in ISSUERS]).region == 0
    assert fit_shares(changes[:20], ISSUERS) is None


def test_the_quantile_matches_the_exact_distribution_of_defaults():
    """Vasicek's mixture of binomials, by quadrature."""
    names, rate, share = 200, 0.01, 0.2
    nodes, weights = np.polynomial.hermite_e.hermegauss(150)
    given = stats.norm.cdf((stats.norm.ppf(rate) - share**0.5 * nodes) / (1 - share) ** 0.5)
    exact = np.searchsorted(stats.binom.cdf(np.arange(names)[:, None], names, given) @ weights / weights.sum(), 0.999)
    years, count = CreditYears(Shares(share, 0, 0), 50_000, 1), np.zeros(50_000)
    for n in range(names):
        count[years.defaults(Obligor(str(n), "", ""), rate, 0.4, 0.0)[0]] += 1
    found = years.quantile(count, 0.999)
    assert found.low <= exact <= found.high
    assert found.high - found.low <= 0.1 * exact


@pytest.mark.parametrize("worst", [np.negative, np.positive, lambda factor: -np.abs(factor), np.zeros_like])
def test_the_quantile_is_found_wherever_the_worst_years_lie(worst):
    """The years run through the global factor in order. It is drawn twice too wide, and is truly standard normal."""
    years, factor = CreditYears(Shares(1, 0, 0), 100_000, 1), stats.norm.ppf((np.arange(100_000) + 0.5) / 100_000)
    for level in (0.5, 0.999):
        assert years.quantile(worst(2 * factor), level).loss == pytest.approx(
            np.quantile(worst(factor), level), abs=5e-3
        )


def test_years_are_the_same_whether_or_not_they_are_kept(monkeypatch):
    years, row, found = CreditYears(Shares(0.1, 0.2, 0.2), 1000, 1), (0.1, 0.8, 0.1), []
    for room in (1_000_000, 1500):
        monkeypatch.setattr(credit_factors, "_KEPT_BYTES", room)
        credit_factors._memory.cache_clear()
        found.append([states_of(years, issuer, row) for issuer in 2 * ISSUERS[:3]])
    credit_factors._memory.cache_clear()
    assert np.array_equal(*found)
    assert not np.array_equal(*found[0][:2])


def states_of(years, issuer, probabilities):
    states = np.zeros(years.paths)
    years.add_by_state(states, issuer, probabilities, np.arange(float(len(probabilities))))
    return states.astype(int)


def test_states_have_their_probabilities_and_end_in_the_same_defaults():
    years, row = CreditYears(Shares(0, 0.2, 0.2), 100_000, 1), (0.0, 0.1, 0.8, 0.08, 0.02)
    states = states_of(years, ISSUERS[0], row)
    assert np.bincount(states) / years.paths == pytest.approx(row, abs=0.004)
    assert np.array_equal(np.flatnonzero(states == 4), years.defaults(ISSUERS[0], 0.02, 0.4, 0.0)[0])


@pytest.mark.parametrize(
    ("region", "industry", "correlation"), [("a", "x", 0.5), ("a", "y", 0.1), ("b", "x", 0.4), ("b", "y", 0)]
)
def test_two_issuers_share_only_their_common_factors(region, industry, correlation):
    years = CreditYears(Shares(0, 0.1, 0.4), 100_000, 1)
    a, b = (states_of(years, each, (0.5, 0.5)) for each in (Obligor("1", "a", "x"), Obligor("2", region, industry)))
    assert np.mean(a & b) == pytest.approx(0.25 + np.arcsin(correlation) / (2 * np.pi), abs=0.005)


def test_recovery_keeps_its_mean_and_falls_in_bad_years():
    found = recoveries(0.4, 0.5, stats.norm.ppf((np.arange(10_000) + 0.5) / 10_000))
    assert found.mean() == pytest.approx(0.4, abs=1e-4)
    assert (np.diff(found) > 0).all()
