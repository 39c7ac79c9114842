"""The revaluation loop, against the formula worked by hand on a unit whose changes are simple."""

from dataclasses import dataclass

import numpy as np
import pytest

from spreadrisk.risk.instruments.base import CreditLeg, Holding, PricedUnit, Recovery
from spreadrisk.risk.instruments.registry import INSTRUMENTS
from spreadrisk.risk.portfolio.book import ENDED, Portfolio
from spreadrisk.risk.portfolio.revaluation import ScenarioSet, revalue
from spreadrisk.schemas.curves import Curve
from spreadrisk.schemas.factors import CdsSpread, FxRate, ZeroRate
from spreadrisk.schemas.instruments import INSTRUMENT_SPECS
from spreadrisk.schemas.positions import Position
from spreadrisk.schemas.tables.inputs import POSITIONS

SPREAD, RATE = CdsSpread(Curve("ALFA")), ZeroRate("EUR", "5Y")
SPREAD_MOVES = np.array([[0.0, 0.1, -0.2]])


@dataclass(frozen=True, eq=False, kw_only=True)
class Linear(PricedUnit):
    def changes(self, moves, *, exact=False):
        return -0.05 * moves[0] - 4 * moves[1]

    def default_change(self, leg, recovery):
        return recovery.rate - self.value


UNIT = Linear(value=0.9, currency="EUR", factors=(SPREAD, RATE), levels=np.array([100.0, -0.005]))


def holding(*names, unit=UNIT):
    legs = tuple(CreditLeg(name, (name,), recovery=0.4, years=5, weight=1 / len(names)) for name in names)
    return Holding(Position("p", "a", "bond", "long", 1.0), "a", "EUR", None, "quoted", unit, legs)


def portfolio(holdings, notionals, currency="EUR"):
    numbers = np.array([0 if held.unit else ENDED for held in holdings])
    return Portfolio("p", currency, tuple(holdings), np.array(notionals, dtype=float), numbers)


def losses(held, **scenarios):
    return revalue([held], ScenarioSet(3, lambda holding: SPREAD_MOVES, **scenarios)).losses(held)


def test_what_the_scenarios_do_not_mention_stays_and_an_ended_holding_counts_as_zero():
    held = portfolio([holding("ALFA"), holding(unit=None), holding("ALFA")], [300, 1e9, -100])
    assert losses(held) == pytest.approx([0, 1, -2])


def test_a_rate_moves_by_absolute_changes():
    rises = {RATE: np.array([0.01, 0.0, -0.01])}
    assert losses(portfolio([holding("ALFA")], [200]), other_moves=rises) == pytest.approx([8, 1, -10])


@pytest.mark.parametrize(("rate", "sign"), [(FxRate("EUR", "USD"), 1), (FxRate("USD", "EUR"), -1)])
def test_an_exchange_rate_moves_the_whole_value_in_another_currency_only(rate, sign):
    fx, later_fx = 1.25, np.array([1.5, 1.0, 1.25])
    moves = {rate: sign * np.log(later_fx / fx)}
    abroad, at_home = portfolio([holding("ALFA")], [200 * fx], "USD"), portfolio([holding("ALFA")], [200])
    revalued = revalue([abroad, at_home], ScenarioSet(3, lambda holding: SPREAD_MOVES, moves))
    assert revalued.losses(abroad) == pytest.approx(-200 * (np.array([0.9, 0.895, 0.91]) * later_fx - 0.9 * fx))
    assert revalued.losses(at_home) == pytest.approx([0, 1, -2])


def test_a_default_takes_the_place_of_its_legs_share_of_the_move():
    def defaults(holding, leg):
        return {1: Recovery(0.3, stated=True)} if leg.name == "ALFA" else {}

    assert losses(portfolio([holding("ALFA", "BRAVO")], [200]), defaults=defaults) == pytest.approx([0, 60.5, -2])
    on_one_unit = portfolio([holding("ALFA"), holding("BRAVO")], [100, 100])
    assert losses(on_one_unit, defaults=defaults) == pytest.approx([0, 60.5, -2])


def test_unknown_moves_give_no_figure():
    held = portfolio([holding("ALFA")], [200])
    assert np.isnan(revalue([held], ScenarioSet(3, lambda holding: None)).losses(held)).all()


def test_the_sensitivity_to_spreads_comes_from_the_changes():
    assert UNIT.cs01 == pytest.approx(-0.05 * np.log(101 / 100))


def test_the_declarations_agree():
    assert INSTRUMENTS.keys() == INSTRUMENT_SPECS.keys()
    assert set(Position._fields) == set(POSITIONS.names)
