"""A portfolio as the one-year model sees it: plain arrays, with every loss per unit of a position's size."""

from dataclasses import dataclass, field

import numpy as np
from scipy import special

from ..window import Columns, Floats

LOG_MOVES = np.linspace(-8.0, 8.0, 1025)
"""The changes in log spread at which a CDS is revalued in full. It is interpolated between them."""


@dataclass(frozen=True, eq=False)
class Exposures:
    """N positions, the bonds first and then the CDS, in I issuers.

    Arrays are (N,) unless they say otherwise. `issuer` gives each position's place among the issuers, `duration` is
    modified duration in years, and rates, volatilities and recoveries are fractions.
    """

    issuer_grade: Columns
    """(I,), places in `GRADES`."""
    default_rate: Floats
    """(I,), over the year."""
    issuer: Columns
    size: Floats
    """A bond's market value or a CDS's notional; negative for a short bond and for bought protection."""
    spread_bp: Floats
    volatility: Floats
    """Yearly, of log spread. Zero leaves only default and migration."""
    duration: Floats
    """Not used for a CDS."""
    recovery: Floats
    claim: Floats
    recovery_base: Floats
    """A default loses `claim - recovery * recovery_base`. Both are 1 in the paper."""
    cds_losses: Floats = field(default_factory=lambda: np.zeros((0, LOG_MOVES.size)))
    """(CDS, len(LOG_MOVES)), of a seller of protection."""

    @property
    def bonds(self) -> int:
        return len(self.size) - len(self.cds_losses)

    @property
    def boundary(self) -> Floats:
        """(N,). The normal score above which a position defaults: b of equation (9). Infinite if it cannot."""
        return np.asarray(-special.ndtri(self.default_rate)[self.issuer])

    @property
    def boundary_bp(self) -> Floats:
        """(N,). The same as a widening: c of equation (9). NaN if the position cannot default."""
        boundary = np.where(np.isfinite(self.boundary), self.boundary, np.nan)
        return np.asarray(self.spread_bp * np.expm1(self.volatility * boundary))


@dataclass(frozen=True, eq=False)
class Migration:
    transitions: Floats
    """(grades, grades + 1), default last."""
    mean_spread_bp: Floats
    """(grades,)."""

    def thresholds(self, exposures: Exposures) -> Floats:
        """(grades - 1, I). The normal scores that separate the grades, ascending.

        An issuer whose score exceeds k of them ends the year k grades below AAA. The matrix gives the grades'
        probabilities given survival, and the issuer keeps its own default rate.
        """
        rows = self.transitions[exposures.issuer_grade, :-1]
        surviving = rows.cumsum(axis=1) / rows.sum(axis=1, keepdims=True)
        return np.asarray(special.ndtri((surviving[:, :-1] * (1 - exposures.default_rate[:, None])).clip(0, 1)).T)
