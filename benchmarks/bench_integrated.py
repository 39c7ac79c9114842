"""Speed, memory and sampling error of `integrated`, on synthetic books with the parameters of Zhao (2011).

Run with `python benchmarks/bench_integrated.py`. Times are CPU time on one thread. The peer is the paper's procedure
in plain NumPy and SciPy, which the tests also use.
"""

import resource
import sys
import time
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from spreadrisk.models.integrated.losses import LossModel
from spreadrisk.models.integrated.simulation import simulate

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))
from bond_books import PAPER_COPULA, plain_losses, random_book

REPEATS = 40


def timed(work, *arguments):
    start = time.process_time()
    result = work(*arguments)
    return time.process_time() - start, result


def quantile(book, paths, seed=0, aim=None):
    run = simulate(LossModel(book, PAPER_COPULA), paths, np.random.default_rng(seed), aim)
    return run.samples["total"].quantile(0.999).loss


def with_contributions(book, paths):
    return simulate(LossModel(book, PAPER_COPULA), paths, np.random.default_rng(0)).contributions(0.995)


def scaling():
    for bonds, paths in ((100, 50_000), (1000, 50_000), (1000, 200_000), (10_000, 500_000)):
        seconds = timed(with_contributions, random_book(bonds), paths)[0]
        print(f"{bonds:,} bonds by {paths:,} paths: {seconds:.2f} s, {1e9 * seconds / bonds / paths:.1f} ns each")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    print(f"Peak memory of the whole process so far: {peak:.0f} MB")


def against_plain():
    book = random_book(1000)
    quantile(book, 1000)
    ours = min(timed(quantile, book, 10_000)[0] for _ in range(3))
    plain = min(timed(plain_losses, book, PAPER_COPULA, 10_000, np.random.default_rng(0))[0] for _ in range(2))
    print(f"1,000 bonds by 10,000 paths: {ours:.3f} s, plain {plain:.2f} s, {plain / ours:.0f} times faster")


def importance_sampling():
    for bonds in (20, 1000):
        costs = []
        for aim in (None, 0.999):
            seconds, found = np.transpose([timed(quantile, random_book(bonds), 20_000, n, aim) for n in range(REPEATS)])
            costs.append(seconds.mean() * found.var(ddof=1))
            figures = f"99.9% loss {found.mean():.2f}, sd {found.std(ddof=1):.3f}, {seconds.mean():.3f} s"
            print(f"{bonds:,} bonds, {'importance' if aim else 'plain'}: {figures}")
        print(f"{bonds:,} bonds: at equal time, importance sampling cuts the variance {costs[0] / costs[1]:.0f} times")


if __name__ == "__main__":
    with threadpool_limits(1):
        scaling()  # First, so that its peak of memory is its own.
        against_plain()
        importance_sampling()
