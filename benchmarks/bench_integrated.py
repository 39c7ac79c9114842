"""Speed, memory and sampling error of `integrated`, on synthetic books with the parameters of Zhao (2011).

The peer is the paper's procedure in plain NumPy and SciPy, which the tests also use.
"""

import math
from functools import partial

import numpy as np
from bond_books import PAPER_COPULA, plain_losses, random_book
from measure import LINEAR, Row, best_seconds, peak_gb, timed

from spreadrisk.models.integrated.issuer_losses import loss_model
from spreadrisk.models.integrated.sampling import Draws
from spreadrisk.models.integrated.simulation import simulate

SEEDS = 40
SMALL, LARGE = (1000, 50_000), (10_000, 500_000)
"""Bonds and paths."""


def quantile(book, paths, seed=0, aim=None):
    run = simulate(loss_model(book, PAPER_COPULA), paths, Draws(np.random.default_rng(seed)), aim)
    return run.samples["total"].quantile(0.999).loss


def with_contributions(book, paths):
    return simulate(loss_model(book, PAPER_COPULA), paths, Draws(np.random.default_rng(0))).contributions(0.995)


def scaling():
    small, large = (partial(with_contributions, random_book(bonds), paths) for bonds, paths in (SMALL, LARGE))
    few, many = best_seconds(small)[0] / math.prod(SMALL), timed(large)[0] / math.prod(LARGE)
    what = "One-year loss: a bond and path, in {:,} synthetic bonds by {:,} paths".format(*LARGE)
    yield Row(what, many, peer="In {:,} by {:,}".format(*SMALL), theirs=few, at_most=LINEAR, as_cost=True)
    yield Row("Peak memory of that run", peak_gb(), "GB", at_most=1)


def against_plain():
    book, rng = random_book(1000), np.random.default_rng(0)
    works = partial(quantile, book, 10_000), partial(plain_losses, book, PAPER_COPULA, 10_000, rng)
    ours, plain = best_seconds(*works, repeats=2)
    peer = "The paper's procedure in NumPy and SciPy"
    return Row("1,000 bonds by 10,000 paths", ours, peer=peer, theirs=plain, at_least=10)


def importance_sampling(bonds):
    """Variance falls as time rises, so their product is the variance that one second would leave."""
    book, variances = random_book(bonds), []
    for aim in (0.999, None):
        seconds, found = np.transpose([timed(quantile, book, 20_000, seed, aim) for seed in range(SEEDS)])
        variances.append(seconds.mean() * (100 * found / found.mean()).var(ddof=1))
    what = f"Variance of the 99.9% loss after a second of importance sampling, {bonds:,} bonds, {SEEDS} seeds"
    return Row(what, variances[0], "%²", "Plain sampling", variances[1], at_least=10)


def rows():
    yield from scaling()  # First, so that its peak of memory is its own.
    yield against_plain()
    yield from map(importance_sampling, (20, 1000))
