"""Law 1: the same holdings give the same figures, however they are written.

Random numbers depend on the names held and not on the rows, so no sampling error is allowed for.
"""

from collections import Counter

import numpy as np
import pytest
from law_books import (
    DAYS,
    DESKS,
    SEEDS,
    bond,
    cds,
    differences,
    figures_of,
    generated_book,
    generated_figures,
    generated_market,
    generated_pnl,
    scaled,
)

from spreadrisk.schemas.instruments import INSTRUMENT_SPECS
from spreadrisk.schemas.ratings import letter_grade
from spreadrisk.schemas.rules.capital_measures import MEASURES, PEAK_TO_TROUGH
from spreadrisk.schemas.settings.bond import GRADES
from spreadrisk.schemas.tables.inputs import SENIORITIES

AVERAGED = {"basel25_capital", "basel25_irc_capital", "basel25_var", "frtb_ima_capital", "frtb_ima_drc_capital"}


def reordered(positions, rng):
    """Ids are given anew, since the warehouse returns the rows in their order."""
    return [positions[row]._replace(position_id=f"R{n:02}") for n, row in enumerate(rng.permutation(len(positions)))]


def split(positions, rng):
    """About half of the trades are each written as two."""
    rows = []
    for position in positions:
        share = rng.uniform(0.1, 0.9)
        parts = [scaled(position, share), scaled(position, 1 - share)._replace(position_id=f"{position.position_id}b")]
        rows += parts if rng.random() < 0.5 else [position]
    return rows


def dated(positions, rng):
    """One desk is dated, one is undated and then dated, and one is sent again unchanged within the P&L's horizon."""
    whole, dated_later, sent_again = (
        [position for position in positions if position.portfolio == desk] for desk in DESKS
    )
    earlier, later = DAYS[-30].item(), DAYS[-5].item()
    return [
        *(position._replace(date=earlier) for position in whole),
        *(position._replace(date=day) for day in (None, later) for position in dated_later),
        *(position._replace(date=day) for day in (earlier, later) for position in sent_again),
    ]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_generated_book_mixes_everything_and_has_every_figure(seed):
    """Otherwise the laws could hold for want of figures."""
    market, book, figures = generated_market(seed), generated_book(seed), generated_figures(seed)
    terms = [market.bond_terms.get(position.isin) or position._asdict() for position in book]
    assert {(position.instrument, position.side) for position in book} == {
        (spec.name, side) for spec in INSTRUMENT_SPECS.values() for side in spec.sides
    }
    assert {row["seniority"] for row in terms} == {"", *SENIORITIES}
    assert {row["rating"] and letter_grade(row["rating"]) for row in terms} == {None, *GRADES}
    assert figures.rows("notices", severity="error").empty
    of_a_day = {name for name in MEASURES if not name.endswith(PEAK_TO_TROUGH)} - AVERAGED
    for portfolio in ("firm", "firm/credit", *DESKS):
        amounts = figures.of(portfolio)
        counts = Counter(measure for measure, *_ in amounts)
        assert {key[1] for key in amounts if key[0] == "capital"} == of_a_day
        assert (counts["var"], counts["pnl"], counts["actual_pnl"], counts["one_year_var"]) == (2 * 2 * 3, 2, 2, 3 * 3)
        for scenario in ("own_replay", "own_defaults", "worst_10_days", "largest_name_default", "one_year_widening"):
            assert amounts["stress", scenario]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("rewritten", [reordered, split, dated])
def test_the_same_holdings_give_the_same_figures(rewritten, seed):
    positions = rewritten(generated_book(seed), np.random.default_rng(seed))
    figures = figures_of(generated_market(seed), positions, actual_pnl=generated_pnl(seed))
    assert not differences(figures.amounts, generated_figures(seed).amounts)


@pytest.mark.parametrize("seed", SEEDS)
def test_doubling_every_position_and_pnl_doubles_every_amount(seed):
    positions = [scaled(position, 2) for position in generated_book(seed)]
    figures = figures_of(generated_market(seed), positions, actual_pnl=generated_pnl(seed, multiple=2))
    assert not differences(figures.amounts, {key: 2 * x for key, x in generated_figures(seed).amounts.items()})


def test_a_split_changes_neither_an_issuers_largest_bond_nor_its_name():
    """SHIPPER's bonds state different sectors, and the larger one's counts. Two bonds link MOTORS to another name."""

    def desk(name, parts):
        stated = {"name": "Motors Finance", "currency": "JPY", "tenor": "3Y", "spread_bp": 90.0, "rating": "BBB"}
        return [
            bond(name, "SHIPPER_SHORT", notional=7e6),
            bond(name, "MOTORS_SENIOR", notional=2e9, name="Motors Finance"),
            cds(name, "MOTORS", notional=1e9),
            *(bond(name, "SHIPPER_LONG", notional=1e7 / parts, position_id=f"S{n}") for n in range(parts)),
            *(bond(name, None, notional=1e9 / parts, position_id=f"M{n}", **stated) for n in range(parts)),
        ]

    figures = figures_of(generated_market(1), desk("whole", 1) + desk("split", 2), stages=["capital_measures"])
    assert not differences(figures.of("split"), figures.of("whole"))
