"""Chains of draws to summaries, and the verdict on whether they may be used."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from ..window import Floats
from .block_sampler import BlockChain
from .convergence import effective_size, r_hat


class Chain(Protocol):
    """It holds its own random stream, so that the draws do not depend on where it is stopped and taken up again."""

    sweeps: int
    draws: list[Floats]

    def advance(self, sweeps: int) -> None: ...


class Summary(NamedTuple):
    mean: float
    std: float
    lower: float
    upper: float
    """The central 95% of the draws lie between the two."""
    r_hat: float
    effective_size: float


def summaries(chains: Sequence[Chain]) -> list[Summary]:
    """One for each column of the draws."""
    return [
        Summary(own.mean(), own.std(ddof=1), *np.quantile(own, [0.025, 0.975]), r_hat(own), effective_size(own))  # type: ignore[call-arg]
        for own in np.moveaxis(np.array([chain.draws for chain in chains]), -1, 0)
    ]


def converged(found: Sequence[Summary], max_r_hat: float, min_effective_size: float) -> bool:
    return all(each.r_hat <= max_r_hat and each.effective_size >= min_effective_size for each in found)


def smoothed_states(chains: Sequence[BlockChain]) -> Floats:
    """(T, 3). The intensity's posterior mean and standard deviation, and the mean business time that led to the day."""
    mean, square, steps = np.mean([chain.state_sums / chain.states_kept for chain in chains], axis=0)
    return np.column_stack([mean, np.sqrt(np.maximum(square - mean**2, 0.0)), steps])


def residual_moments(chains: Sequence[BlockChain]) -> dict[str, float]:
    """Of the measurement and state equations' standardised residuals, pooled over days and draws."""
    found = {}
    powers = np.mean([chain.residual_sums / chain.states_kept for chain in chains], axis=0)
    for equation, (m1, m2, m3, m4) in zip(("measurement", "state"), powers, strict=True):
        variance = m2 - m1**2
        found[f"{equation}_mean"], found[f"{equation}_std"] = m1, np.sqrt(variance)
        found[f"{equation}_skewness"] = (m3 - 3 * m1 * m2 + 2 * m1**3) / variance**1.5
        found[f"{equation}_kurtosis"] = (m4 - 4 * m1 * m3 + 6 * m1**2 * m2 - 3 * m1**4) / variance**2
    return found
