import shutil
from datetime import date

import numpy as np
import pandas as pd
import pytest
from bond_books import underlyings
from workspaces import POSITIONS, book, configure, make_workspace, query, run_days, small_workspace, synthetic_quotes

from spreadrisk.pricing.cds import price_cds
from spreadrisk.pricing.discount import flat_curve
from spreadrisk.risk.stress.library import scenarios_on
from spreadrisk.schemas.errors import InputError
from spreadrisk.schemas.settings.root import Settings
from spreadrisk.tasks.operations.verify import verify_run
from spreadrisk.tasks.reporting.publish import publish

DAY = date(2020, 6, 30)
QUOTES = synthetic_quotes("2019-10-01", DAY)
SPREADS = QUOTES.pivot(index="date", columns="name", values="spread_bp")
ENTITIES = """name,kind,sector,rating,region,country
ALFA,single_name,Financials,A+,,
BRAVO,single_name,Financials,Ba2,Europe,
COBRA,single_name,Energy,,Asia,Japan
DELTA,single_name,Energy,B,Asia,
"""
BONDS = """portfolio,instrument,name,side,notional,currency,maturity,market_value,duration,spread_bp,rating
euro,bond,ACME,long,1000000,EUR,2Y,900000,1.8,150,BBB
"""
OWN = [
    {
        "id": "banks",
        "title": "Banking crisis",
        "shocks": [
            {"shift_bp": 10},
            {"sector": "financials", "change_pct": 100, "shift_bp": 5},
            {"rating": "HY", "shift_bp": 200},
            {"name": "DELTA", "default": True, "recovery": 0.1},
            {"name": "ACME", "default": True},
        ],
    },
    {"id": "front", "title": "Front end", "shocks": [{"max_tenor": "3Y", "shift_bp": 80}]},
    {"id": "typo", "title": "Typo", "shocks": [{"name": "ALPHA", "shift_bp": 80}]},
    {"id": "may", "title": "May", "replay": [date(2020, 5, 2), date(2020, 5, 29)]},
]


def cds_loss(name, end_bp):
    """Of 10 million sold at par, by the exact pricer, which has its own tests against QuantLib."""
    maturity, start_bp = date(2025, 6, 20), SPREADS[name].iloc[-1]
    recovery = 0.35 if name == "COBRA" else 0.4  # The standard for a Japanese name.
    return 1e7 * price_cds(DAY, flat_curve(3), (maturity,), [end_bp], recovery, maturity, start_bp).value


def shifted(name, shift_bp):
    return pytest.approx(cds_loss(name, SPREADS[name].iloc[-1] + shift_bp), rel=1e-5)


def bond_loss(value, duration, shift_bp):
    return pytest.approx(value * (1 - (1 + shift_bp / 1e4) ** -duration))


def results(workspace, day=DAY):
    return query(workspace, "FROM stress_results WHERE as_of = ?", day).set_index(["portfolio", "scenario"])


def messages(workspace, kind):
    return " ".join(query(workspace, "SELECT message FROM notices WHERE kind = ?", kind)["message"])


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    files = {
        "quotes.csv": QUOTES,
        "entities.csv": ENTITIES,
        "cds.csv": POSITIONS + "".join(book(f"firm/{name}", [name]) for name in SPREADS),
        "bonds.csv": BONDS,
        "iboxx.csv": underlyings("2019-10-01", DAY),
        "isins.csv": "portfolio,isin,notional\nlisted,XS0,1000000\n",
    }
    reverse = {"firm": [1e6], "firm/ALFA": [2e5, 7e6], "listed": [2e4], "frim": [1]}
    root = tmp_path_factory.mktemp("stress")
    made = make_workspace(root, files, stress={"reverse_losses": reverse}, stress_scenarios=OWN)
    for day in (DAY, "2020-03-19"):
        assert not run_days(made, day, only=["stress"]).problems
    return made


def test_the_federal_reserves_peaks_shift_every_spread(workspace):
    loss = results(workspace)["loss"]
    assert loss["firm/ALFA", "fed_2025_severely_adverse"] == shifted("ALFA", 500 - 110)
    assert loss["euro", "fed_2026_severely_adverse"] == bond_loss(900_000, 1.8, 570 - 100)


def test_each_position_takes_the_bank_of_englands_index_of_its_rating_and_region(workspace):
    loss = results(workspace)["loss"]
    published = {
        "ALFA": (45, 80, 105, 225),
        "BRAVO": (100, 385, 580, 780),
        "COBRA": (60, 125, 215, 450),
        "DELTA": (115, 405, 630, 1200),
    }
    for column, horizon in enumerate(("1_day", "2_weeks", "1_month", "1_year")):
        for name, shocks in published.items():
            assert loss[f"firm/{name}", f"boe_2025_{horizon}"] == shifted(name, shocks[column])
        assert loss["euro", f"boe_2025_{horizon}"] == bond_loss(900_000, 1.8, (25, 75, 130, 200)[column])
    assert "firm/COBRA: stresses by rating take 1 position(s)" in messages(workspace, "stress_rating_assumed")


def test_own_shocks_take_the_last_match_and_defaults(workspace):
    loss = results(workspace)["loss"].xs("own_banks", level="scenario")
    assert loss["firm/ALFA"] == shifted("ALFA", SPREADS["ALFA"].iloc[-1] + 5)
    assert loss["firm/BRAVO"] == shifted("BRAVO", 200)
    assert loss["firm/COBRA"] == shifted("COBRA", 10)
    assert loss[["firm/DELTA", "euro"]].tolist() == pytest.approx([9e6, 0.6 * 900_000])
    assert loss["firm"] == pytest.approx(loss.filter(like="firm/").sum())
    front = results(workspace)["loss"].xs("own_front", level="scenario")
    assert (front["firm"], front["euro"]) == (0, bond_loss(900_000, 1.8, 80))
    assert "no input names ALPHA. Did you mean ALFA?" in messages(workspace, "stress_shock_skipped")


def test_a_tenor_shock_moves_only_its_part_of_a_curve(tmp_path):
    quotes = pd.concat([QUOTES, QUOTES.assign(tenor="1Y", spread_bp=QUOTES["spread_bp"] / 2)])
    positions = POSITIONS + "one,cds,ALFA,sell,10000000,USD,2023-06-20\n"
    made = small_workspace(tmp_path, quotes, positions, stress_scenarios=OWN[1:2])
    run_days(made, DAY, only=["stress"])
    start, terms = (
        SPREADS["ALFA"].iloc[-1] * np.array([0.5, 1]),
        (DAY, flat_curve(3), (date(2021, 6, 20), date(2025, 6, 20))),
    )
    par_bp = price_cds(*terms, start, 0.4, date(2023, 6, 20), None).coupon_bp
    expected = 1e7 * price_cds(*terms, start + np.array([80, 0]), 0.4, date(2023, 6, 20), par_bp).value
    assert results(made)["loss"]["one", "own_front"] == pytest.approx(expected, rel=2e-3)


def test_a_replay_is_the_periods_proportional_move_once_it_has_ended_and_where_data_covers_it(workspace):
    found = results(workspace)
    for scenario, start, end in (("replay_2020", "2020-02-19", "2020-03-20"), ("own_may", "2020-05-01", "2020-05-29")):
        alfa, bond = SPREADS["ALFA"], underlyings("2019-10-01", DAY).query("ISIN == 'XS0'").set_index("Date")["OAS"]
        assert found["loss"]["firm/ALFA", scenario] == shifted("ALFA", alfa.iloc[-1] * (alfa[end] / alfa[start] - 1))
        assert found["loss"]["listed", scenario] == bond_loss(
            1_020_000, 6, bond.iloc[-1] * (bond[end] / bond[start] - 1)
        )
        assert found["description"]["listed", scenario].endswith(f"{start} to {end}")
    assert found["description"]["euro", "replay_2020"].endswith("with 1 position moved by proxy")
    assert not {"replay_2008", "replay_2011"} & set(found.index.get_level_values("scenario"))
    assert "does not cover 2008-09-12 to 2008-11-20" in messages(workspace, "stress_replay_uncovered")
    assert "replay_2020" not in results(workspace, "2020-03-19").index.get_level_values("scenario")


def test_a_replay_keeps_the_whole_move_of_a_name_with_a_long_hole_inside_it(tmp_path):
    hole = (QUOTES["name"] == "ALFA") & QUOTES["date"].between("2020-02-24", "2020-03-17")
    made = small_workspace(tmp_path, QUOTES[~hole], POSITIONS + book("one", ["ALFA"]))
    run_days(made, DAY, only=["stress"])
    alfa = SPREADS["ALFA"]
    shift_bp = alfa.iloc[-1] * (alfa["2020-03-20"] / alfa["2020-02-19"] - 1)
    assert results(made)["loss"]["one", "replay_2020"] == shifted("ALFA", shift_bp)


def test_reverse_stress_of_one_name_inverts_its_price(workspace):
    rows = query(workspace, "FROM reverse_stresses WHERE as_of = ?", DAY)
    totals = rows.groupby(["portfolio", "target_loss"])["loss"].sum()
    assert totals.to_dict() == pytest.approx({("firm", 1e6): 1e6, ("firm/ALFA", 2e5): 2e5, ("listed", 2e4): 2e4})
    alfa, bond = (rows.set_index("portfolio").loc[name] for name in ("firm/ALFA", "listed"))
    assert cds_loss("ALFA", alfa["stressed_bp"]) == pytest.approx(2e5, rel=1e-5)
    assert bond_loss(1_020_000, 6, round(bond["stressed_bp"] - bond["start_bp"], 9)) == 2e4
    moves, needed = np.log(SPREADS["ALFA"]).diff(10).dropna(), np.log(alfa["stressed_bp"] / alfa["start_bp"])
    assert alfa["distance"] == pytest.approx(needed / np.sqrt((moves**2).mean()))
    assert (alfa["periods"], alfa["periods_as_bad"]) == (len(moves), (moves >= needed).sum())
    said = messages(workspace, "reverse_stress_skipped")
    assert "that loses 7,000,000" in said
    assert "frim has no reverse stress: there is no such portfolio. Did you mean firm?" in said


def test_the_report_credits_dates_and_footnotes_the_scenarios(workspace):
    text = publish(workspace, "stress", DAY)[0].read_text()
    for words in ("Board of Governors", "Bank Capital Stress Test", "published 2025-03-24, after this date", "what-if"):
        assert words in text
    assert "stress.fed_2026_start_bp" in text
    assert "firm loses 1,000,000 USD" in text
    assert "own_banks" not in text


def test_a_changed_scenario_is_recomputed_and_the_old_run_still_verifies(workspace, tmp_path):
    shutil.copytree(workspace.root, tmp_path, dirs_exist_ok=True)
    same = {"stress": workspace.settings.stress.model_dump(exclude_defaults=True)}
    changed = configure(tmp_path, **same, stress_scenarios=[OWN[0] | {"shocks": [{"shift_bp": 100}]}])
    assert run_days(changed, DAY, only=["stress"]).computed == {"stress": 1}
    loss = results(changed)["loss"]
    assert loss["firm", "own_banks"] == pytest.approx(loss["firm", "parallel_+100bp"])
    checked = verify_run(changed, 1)
    assert checked.rows > 100
    assert checked.differences == []


def test_published_scenarios_can_wait_for_their_date():
    strict = Settings.model_validate({"stress": {"before_publication": False, "built_in": ["fed"]}})
    found = [[each.id for each in scenarios_on(date(2025, 2, day), strict, [])[0]] for day in (4, 5)]
    assert found == [[], ["fed_2025_severely_adverse"]]


def test_a_loaded_table_counts_once_it_is_known_and_has_a_start(tmp_path):
    header = (
        "Scenario Name,Date,3-month Treasury rate,5-year Treasury yield,10-year Treasury yield,BBB corporate yield\n"
    )
    path = "".join(f"Supervisory Adverse,2020 Q{n},1,1,1.5,{bbb}\n" for n, bbb in ((1, 4), (2, 5.5), (3, 5)))
    made = small_workspace(tmp_path, QUOTES, POSITIONS + book("one", ["ALFA"]))
    (made.inbox / "fed.csv").write_text(header + path)
    assert "has no starting point" in " ".join(run_days(made, DAY, only=["stress"]).remarks)
    (made.inbox / "actual.csv").write_text(header + "Actual,2019 Q3,1,1,2,3\nActual,2019 Q4,1,1,2,3.5\n")
    for day in ("2020-03-30", DAY):
        run_days(made, day, only=["stress"])
    assert results(made)["loss"]["one", "fed_2020_adverse"] == shifted("ALFA", 400 - 150)
    assert ("one", "fed_2020_adverse") not in results(made, "2020-03-30").index


def test_the_packaged_peaks_are_those_of_the_boards_tables(real_data):
    packaged = {each.id: each for each in scenarios_on(DAY, Settings(), [])[0]}

    def spreads_bp(pattern):
        table = pd.read_csv(next((real_data / "scenarios").glob(pattern)))
        return 100 * (table["BBB corporate yield"] - table["10-year Treasury yield"])

    for year, start_bp in ((2025, spreads_bp("2025*Historic*").iloc[-1]), (2026, 100)):
        shift_bp = packaged[f"fed_{year}_severely_adverse"].shocks[0].shift_bp
        assert shift_bp == pytest.approx(spreads_bp(f"{year}*Severely*").max() - start_bp)


@pytest.mark.parametrize(
    ("scenarios", "words"),
    [
        ([{"shocks": [{"rating": "BBB", "shift_bp": 9}, {"rating": "IG", "shift_bp": 1}]}], "put general shocks first"),
        ([{"shocks": [{"rating": "Baa"}]}], "not a rating class"),
        ([{"shocks": [{"default": True, "shift_bp": 1}]}], "a default takes no"),
        ([{"shocks": [{"recovery": 0.2}]}], "needs default"),
        ([{"shocks": [{"min_tenor": "5Y", "max_tenor": "6M"}]}], "longer than"),
        ([{"shocks": [{"shift_pb": 1}]}], "Did you mean shift_bp"),
        ([{}], "either shocks or replay"),
        ([{"replay": [DAY, DAY]}], "must end after"),
        ([{"shocks": [{"shift_bp": 1}]}] * 2, "two scenarios have the id"),
    ],
)
def test_a_faulty_scenario_is_refused_with_its_remedy(tmp_path, scenarios, words):
    with pytest.raises(InputError, match=words):
        configure(tmp_path, stress_scenarios=[{"id": "a", "title": "A"} | each for each in scenarios])
