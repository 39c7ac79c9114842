"""Each compiled kernel against a plain twin. The twin of the scenario kernels in `splines` is exact pricing."""

import math
from datetime import date

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.interpolate import CubicHermiteSpline
from scipy.optimize import brentq

from spreadrisk.pricing import kernels, splines
from spreadrisk.pricing.discount import build_curve
from spreadrisk.pricing.timeline import Timeline

TODAY = date(2009, 5, 21)
DISCOUNT = build_curve(TODAY, "EUR", ["1M", "1Y", "5Y"], [-0.5, 1.0, 4.0], ["zero"] * 3)
LADDER = Timeline(TODAY, DISCOUNT).ladder((date(2009, 12, 20), date(2010, 6, 20), date(2011, 6, 20)), date(2011, 2, 3))


def plain_legs(piece, hazard):
    """The two legs by numerical integration over the time of default."""
    protection, annuity, elapsed = 0.0, -piece.rebate, 0.0
    points, weights = np.polynomial.legendre.leggauss(40)
    shares, weights = (points + 1) / 2, weights / 2
    for length, discount, interest, accrued, coupon in piece.segments:
        density = hazard * np.exp(-hazard * (elapsed + shares * length)) * discount * np.exp(-interest * shares)
        protection += length * weights @ density
        annuity += length * weights @ (density * (accrued + shares * length * 365 / 360))
        elapsed += length
        annuity += coupon * discount * math.exp(-interest - hazard * elapsed)
    return np.array([protection, annuity])


def plain_bootstrap(spreads, loss):
    legs, survival, hazards = np.zeros(2), 1.0, []

    def par_value(hazard, piece, spread):
        return (legs + survival * plain_legs(piece, hazard)) @ [loss, -spread]

    for spread, quoted, carried in zip(spreads, LADDER.pieces[::2], LADDER.pieces[1::2], strict=True):
        if par_value(0.0, quoted, spread) >= 0:
            hazard = 0.0
        elif par_value(kernels.MAX_HAZARD, quoted, spread) <= 0:
            hazard = kernels.MAX_HAZARD
        else:
            hazard = brentq(par_value, 0.0, kernels.MAX_HAZARD, args=(quoted, spread), xtol=1e-15)
        legs = legs + survival * plain_legs(carried, hazard)
        survival *= math.exp(-hazard * carried.years)
        hazards.append(hazard)
    return legs, hazards


@pytest.mark.parametrize("x", [-0.3, -0.1, 0.0, 1e-9, 0.0999, 0.1001, 2.0, 30.0])
def test_decay_moments_are_the_integrals(x):
    integrals = [quad(lambda u, n=n: u**n * math.exp(-x * u), 0, 1)[0] for n in range(3)]
    assert kernels.decay_moments(x) == pytest.approx([math.exp(-x), *integrals], rel=1e-11)


@pytest.mark.parametrize("hazard", [0.0, 0.005, 0.4, 3.0, 100.0])
def test_piece_legs_and_their_slopes_match_integration(hazard):
    for piece in LADDER.pieces:
        legs = kernels.piece_legs(piece.segments, piece.rebate, hazard)
        slopes = (plain_legs(piece, hazard + 1e-5) - plain_legs(piece, hazard - 1e-5)) / 2e-5
        assert legs[:2] == pytest.approx(plain_legs(piece, hazard), abs=1e-12)
        assert legs[2:] == pytest.approx(slopes, abs=1e-8)


@pytest.mark.parametrize("spreads", [(0.01, 0.02, 0.025), (1.6, 1.5, 1.45), (0.3, 0.01, 0.2), (0.01, 5.0, 0.01)])
def test_bootstrap_matches_plain_root_finding(spreads):
    arrays, hazards = (LADDER.segments, LADDER.bounds, LADDER.rebates, LADDER.years), np.empty(3)
    legs = kernels.bootstrap_legs(*arrays, np.array(spreads), 0.6, hazards, np.empty(3))
    expected_legs, expected_hazards = plain_bootstrap(spreads, 0.6)
    assert legs == pytest.approx(expected_legs, abs=1e-11)
    assert hazards == pytest.approx(expected_hazards, rel=1e-9)

    moves = np.array([[0.1], [-np.inf], [50.0]])
    shocked_legs, _ = plain_bootstrap(np.clip(spreads * np.exp(moves[:, 0]), 1e-6, 10.0), 0.6)
    values = kernels.scenario_values(*arrays, np.array(spreads), 0.6, 0.05, moves)
    assert values == pytest.approx([shocked_legs @ [0.6, -0.05]], abs=1e-11)


def test_hermite_matches_scipy():
    expected = CubicHermiteSpline([0, 1], [2.0, -1.0], [0.5, 3.0]).c[::-1, 0]
    assert splines.hermite(2.0, 0.5, -1.0, 3.0) == pytest.approx(expected)


def test_hazard_table_matches_integration_between_its_nodes():
    piece = LADDER.pieces[0]
    table = splines.hazard_table(piece.segments, piece.rebate, piece.years)
    for cell in (0, 100, 250, splines.HAZARD_CELLS - 1):
        hazard = 0.1 * (1001 ** ((cell + 0.5) / splines.HAZARD_CELLS) - 1)
        expected = [*plain_legs(piece, hazard), math.exp(-hazard * piece.years)]
        assert table[cell] @ 0.5 ** np.arange(4) == pytest.approx(expected, abs=1e-8)
