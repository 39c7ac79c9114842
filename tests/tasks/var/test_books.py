"""One synthetic workspace with every kind of awkward position, run through the daily stages."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
import QuantLib as ql
from scipy.stats import norm
from workspaces import NAMES, POSITIONS, book, make_workspace, query, run_days, synthetic_quotes, value

FIRST, LAST = date(2021, 9, 1), date(2021, 9, 17)
OUTAGE, DEFAULT, SUCCESSION = "2021-09-07", "2021-09-10", "2021-09-14"
ONE_DAY_99 = "horizon_days = 1 AND level = 0.99"


def quantlib_value(day, spread_bp, coupon_bp, maturity):
    """A protection buyer's clean value on 10 million, on a flat hazard curve and a flat 3%."""
    today = ql.Settings.instance().evaluationDate = ql.Date.from_date(day)
    rates = ql.YieldTermStructureHandle(ql.FlatForward(today, 0.03, ql.Actual365Fixed()))
    terms = ql.Period(3, ql.Months), ql.WeekendsOnly(), ql.Following, ql.Unadjusted, ql.DateGeneration.CDS, False
    schedule = ql.Schedule(today, ql.Date.from_date(maturity), *terms)

    def swap(running_bp):
        conventions = ql.Following, ql.Actual360(), True, True, today + 1, ql.FaceValueClaim(), ql.Actual360(True)
        return ql.CreditDefaultSwap(ql.Protection.Buyer, 1e7, running_bp / 1e4, schedule, *conventions, True, today)

    hazard = swap(spread_bp).impliedHazardRate(0, rates, ql.Actual365Fixed(), 0.4, 1e-12, ql.CreditDefaultSwap.ISDA)
    curve = ql.FlatHazardRate(today, ql.makeQuoteHandle(hazard), ql.Actual365Fixed())
    priced = swap(coupon_bp)
    priced.setPricingEngine(ql.IsdaCdsEngine(ql.DefaultProbabilityTermStructureHandle(curve), 0.4, rates))
    return priced.NPV()


@pytest.fixture(scope="module")
def quotes():
    rows = synthetic_quotes(names=[*NAMES, "DOOMED", "OLDCO", "NEW", "STOPS"])
    gone = (rows["name"] == "NEW") & (rows["date"] < "2021-09-09")
    gone |= (rows["name"] == "STOPS") & (rows["date"] > "2021-08-25")
    saturday = pd.DataFrame([{"date": pd.Timestamp("2021-09-04"), "name": "ALFA", "spread_bp": 9000, "tenor": "5Y"}])
    return pd.concat([rows[~gone & (rows["date"] != OUTAGE)], saturday])


@pytest.fixture(scope="module")
def workspace(tmp_path_factory, quotes):
    books = book("firm/long") + book("firm/short", NAMES[:2], "buy") + book("one", ["ALFA"])
    books += book("flat/a", ["ALFA"]) + book("flat/b", ["ALFA"], "buy") + book("doomed", ["DOOMED"])
    books += book("group/new", ["ALFA", "NEW"]) + book("stops", ["STOPS"]) + book("heir", ["OLDCO"])
    books += book("borrows", ["UNQUOTED"]) + "expiring,cds,ALFA,sell,1000000,USD,2021-09-09\n"
    books += book("mixed", ["ALFA"]) + "mixed,cds,BRAVO,sell,10000000,EUR,5Y\neuro,cds,BRAVO,sell,10000000,EUR,5Y\n"
    books += book("broken", ["ALFA"]) + "broken,cds,BRAVO,sell,lots,USD,5Y\n"
    dated = "2021-08-02," + book("traded", ["ALFA"]) + "2021-09-13," + book("traded", ["BRAVO"])
    files = {
        "quotes.csv": quotes,
        "positions.csv": POSITIONS + books,
        "dated.csv": "date," + POSITIONS + dated,
        "events.csv": f"date,name,event,recovery,successor\n"
        f"{DEFAULT},DOOMED,default,0.25,\n{SUCCESSION},OLDCO,succession,,DELTA\n",
        "fx.csv": "date,base,quote,rate\n2021-09-13,EUR,USD,1.25\n",
        "actual.csv": "date,portfolio,pnl\n2021-09-15,firm/long,-9000000\n2021-09-15,firm/short,1000\n",
    }
    made = make_workspace(tmp_path_factory.mktemp("books"), files, market={"proxies": {"UNQUOTED": "ALFA"}})
    run_days(made, FIRST, LAST)
    return made


def spread(quotes, name, day):
    return quotes.loc[(quotes["name"] == name) & (quotes["date"] == str(day)), "spread_bp"].item()


def pnl(workspace, portfolio, day, horizon=1):
    sql = "SELECT * FROM pnl WHERE portfolio = ? AND date = ? AND horizon_days = ?"
    return query(workspace, sql, portfolio, day, horizon).iloc[0]


def notices(workspace, kind, portfolio):
    return query(workspace, "SELECT * FROM notices WHERE kind = ? AND portfolio = ? ORDER BY as_of", kind, portfolio)


@pytest.mark.parametrize(
    ("start", "end", "horizon"), [("2021-09-03", "2021-09-06", 1), ("2021-09-02", "2021-09-16", 10)]
)
def test_pnl_matches_quantlib_and_ignores_a_weekend_row(workspace, quotes, start, end, horizon):
    struck, then = spread(quotes, "ALFA", start), spread(quotes, "ALFA", end)
    expected = -quantlib_value(date.fromisoformat(start), then, struck, date(2026, 6, 20))
    assert pnl(workspace, "one", end, horizon)["hypothetical"] == pytest.approx(expected, abs=1)


def test_stress_matches_quantlib(workspace, quotes):
    now = spread(quotes, "ALFA", LAST)
    losses = query(workspace, "SELECT * FROM stress_results WHERE portfolio = 'one' AND as_of = ?", LAST)
    alfa = quotes[(quotes["name"] == "ALFA") & (quotes["spread_bp"] < 9000)].set_index("date")["spread_bp"]
    history = alfa.reindex(pd.bdate_range(alfa.index[0], LAST))
    stressed = {
        "parallel_+100bp": now + 100,
        "proportional_-50pct": now / 2,
        "worst_10_days": now * (history / history.shift(10)).max(),
    }
    expected = {name: quantlib_value(LAST, level, now, date(2026, 6, 20)) for name, level in stressed.items()}
    found = losses.set_index("scenario")["loss"]
    assert found[list(expected)].to_dict() == pytest.approx(expected, abs=2)
    assert found["largest_name_default"] == pytest.approx(6e6)


def test_hs_and_ewma_var_match_a_calculation_by_hand(workspace, quotes):
    alfa = quotes[(quotes["name"] == "ALFA") & (quotes["spread_bp"] < 9000)].set_index("date")["spread_bp"]
    history = alfa.reindex(pd.bdate_range(end=LAST, periods=121))
    now = history.iloc[-1]
    ratios = (history / history.shift()).dropna()
    losses = pd.Series([quantlib_value(LAST, now * ratio, now, date(2026, 6, 20)) for ratio in ratios])
    sql = f"SELECT model, var FROM forecasts WHERE portfolio = 'one' AND as_of = ? AND {ONE_DAY_99}"
    found = query(workspace, sql, LAST).set_index("model")["var"]
    assert found["hs"] == pytest.approx(np.quantile(losses, 0.99, method="weibull"), rel=1e-4)
    assert found["ewma"] == pytest.approx(norm.ppf(0.99) * (losses**2).ewm(alpha=0.06).mean().iloc[-1] ** 0.5, rel=1e-4)


def test_a_day_without_data_has_no_pnl_and_the_next_catches_up(workspace, quotes):
    assert np.isnan(pnl(workspace, "one", OUTAGE)["hypothetical"])
    after = pnl(workspace, "one", "2021-09-08")
    before, then = spread(quotes, "ALFA", "2021-09-06"), spread(quotes, "ALFA", "2021-09-08")
    assert after["hypothetical"] == pytest.approx(
        -quantlib_value(date(2021, 9, 7), then, before, date(2026, 6, 20)), abs=1
    )
    assert (after["market_days"], after["proxied_share"]) == (2, 1)
    sql = f"SELECT * FROM backtests WHERE portfolio = 'one' AND model = 'fhs' AND as_of = ? AND {ONE_DAY_99}"
    tests = query(workspace, sql, LAST).set_index("test")
    assert tests.loc[["traffic_light", "kupiec"], "observations"].tolist() == [12, 11]
    assert tests.loc["traffic_light", "exceptions"] == tests.loc["kupiec", "exceptions"] + 1


def test_a_holiday_is_not_a_missing_day(tmp_path, quotes):
    files = {"quotes.csv": quotes, "positions.csv": POSITIONS + book()}
    made = make_workspace(tmp_path, files, calendar={"market": "us", "holidays": [date.fromisoformat(OUTAGE)]})
    run_days(made, "2021-09-03", "2021-09-08")  # 6 September was Labor Day.
    assert value(made, "SELECT max(missing) FROM backtests") == 0
    assert pnl(made, "book", "2021-09-08")["as_of"] == pd.Timestamp("2021-09-03")


def test_a_default_settles_at_its_recovery_once(workspace):
    assert pnl(workspace, "doomed", DEFAULT)["hypothetical"] == pytest.approx(-7.5e6)
    assert pnl(workspace, "doomed", "2021-09-16", 10)["hypothetical"] == pytest.approx(-7.5e6)
    assert pnl(workspace, "doomed", "2021-09-13")["hypothetical"] == 0
    assert value(workspace, "SELECT max(var) FROM forecasts WHERE portfolio = 'doomed' AND as_of >= ?", DEFAULT) == 0


def test_a_successor_takes_over_the_contract(workspace, quotes):
    old, new = spread(quotes, "OLDCO", "2021-09-13"), spread(quotes, "DELTA", SUCCESSION)
    expected = -quantlib_value(date(2021, 9, 13), new, old, date(2026, 6, 20))
    assert pnl(workspace, "heir", SUCCESSION)["hypothetical"] == pytest.approx(expected, abs=1)
    assert value(workspace, "SELECT name FROM valuations WHERE portfolio = 'heir' AND as_of = ?", LAST) == "DELTA"


def test_desks_add_up_to_their_parent_scenario_by_scenario(workspace):
    total, long, short = (pnl(workspace, name, "2021-09-15") for name in ("firm", "firm/long", "firm/short"))
    assert total["hypothetical"] == pytest.approx(long["hypothetical"] + short["hypothetical"])
    assert total["actual"] == -8_999_000
    assert value(workspace, "SELECT max(abs(es)) FROM forecasts WHERE portfolio = 'flat'") == 0
    assert value(workspace, "SELECT min(var) FROM forecasts WHERE portfolio = 'flat/a'") > 0


def test_contributions_add_up_to_every_forecast(workspace):
    sums = "SELECT as_of, portfolio, model, horizon_days, level, sum(var) v, sum(es) e FROM contributions GROUP BY ALL"
    gaps = query(workspace, f"SELECT var - v AS var, es - e AS es FROM forecasts NATURAL LEFT JOIN ({sums})")
    assert (gaps.abs() < 1e-5).all(axis=None)


def test_contributions_match_an_euler_allocation_by_hand(workspace, quotes):
    """The book is long four names and short two of them, so an even split, or one by size, is far off."""
    wide = quotes[quotes["spread_bp"] < 9000].pivot(index="date", columns="name", values="spread_bp")[NAMES]
    history = wide.reindex(pd.bdate_range(end=LAST, periods=121))
    now, ratios = history.iloc[-1], (history / history.shift()).dropna()
    sold = pd.DataFrame(
        {
            name: [quantlib_value(LAST, now[name] * ratio, now[name], date(2026, 6, 20)) for ratio in ratios[name]]
            for name in NAMES
        }
    )
    losses = pd.concat({"firm/long": sold, "firm/short": -sold[NAMES[:2]]}, axis="columns")
    total = losses.sum(axis="columns")

    def stored(model, measure):
        sql = "SELECT * FROM contributions WHERE portfolio = 'firm' AND as_of = ? AND model = ?"
        rows = query(workspace, f"{sql} AND horizon_days = 1 AND level = 0.99", LAST, model)
        return rows.set_index(["desk", "name"])[measure].to_dict()

    covariances = losses.mul(total, axis="index").ewm(alpha=0.06).mean().iloc[-1]
    ewma_var = norm.ppf(0.99) * covariances / covariances.sum() ** 0.5
    assert stored("ewma", "var") == pytest.approx(ewma_var.to_dict(), rel=1e-4)

    worst, second = (losses.loc[day] for day in total.nlargest(2).index)
    tail_days = 0.01 * len(total)
    hs_es = (worst + (tail_days - 1) * second) / tail_days
    assert stored("hs", "es") == pytest.approx(hs_es.to_dict(), rel=1e-4)
    near_var = (worst + second) / 2  # The days within sqrt(n (1 - level)) ranks of the VaR.
    remainder = np.quantile(total, 0.99, method="weibull") - near_var.sum()
    hs_var = near_var + remainder * near_var.abs() / near_var.abs().sum()
    assert stored("hs", "var") == pytest.approx(hs_var.to_dict(), rel=1e-4)


def test_a_portfolio_fails_by_name_until_its_name_is_quoted(workspace):
    failed = notices(workspace, "portfolio_failed", "group/new")
    assert failed["as_of"].max() == pd.Timestamp("2021-09-08")
    assert "NEW has no quote" in failed["message"].iloc[0]
    assert "group/new" in notices(workspace, "portfolio_failed", "group")["message"].iloc[0]
    assert value(workspace, "SELECT min(as_of) FROM forecasts WHERE portfolio = 'group'") == pd.Timestamp("2021-09-09")
    assert set(notices(workspace, "proxied_name", "group/new")["name"]) == {"NEW"}
    risk = f"SELECT min(es) FROM contributions WHERE portfolio = 'group' AND name = 'NEW' AND {ONE_DAY_99}"
    assert value(workspace, risk) > 0


def test_a_quarantined_position_fails_its_portfolio(workspace):
    assert "positions.csv, line" in notices(workspace, "portfolio_failed", "broken")["message"].iloc[0]
    assert query(workspace, "SELECT * FROM forecasts WHERE portfolio = 'broken'").empty


def test_a_name_that_stops_keeps_moving_and_is_flagged_after_ten_days(workspace):
    assert notices(workspace, "stale_quote", "stops")["as_of"].min() == pd.Timestamp("2021-09-09")
    row = pnl(workspace, "stops", LAST)
    assert row["proxied_share"] == 1
    assert row["hypothetical"] != 0


def test_a_name_never_quoted_is_valued_on_its_proxy(workspace):
    assert pnl(workspace, "borrows", LAST)["hypothetical"] == pnl(workspace, "one", LAST)["hypothetical"]
    assert value(workspace, "SELECT DISTINCT status FROM valuations WHERE portfolio = 'borrows'") == "proxied"


def test_several_currencies_are_refused_until_there_is_a_rate(workspace):
    refused = notices(workspace, "portfolio_failed", "mixed")
    assert "no EUR/USD rate" in refused["message"].iloc[0]
    assert refused["as_of"].max() == pd.Timestamp("2021-09-10")
    mixed, dollars, euros = (pnl(workspace, name, LAST) for name in ("mixed", "one", "euro"))
    assert (mixed["currency"], euros["currency"]) == ("USD", "EUR")
    assert mixed["hypothetical"] == pytest.approx(dollars["hypothetical"] + 1.25 * euros["hypothetical"])


def test_dated_holdings_stand_until_the_next_set_and_a_matured_trade_stays_listed(workspace):
    held = query(workspace, "SELECT name, max(as_of)::VARCHAR FROM valuations WHERE portfolio = 'traded' GROUP BY 1")
    assert dict(held.to_numpy()) == {"ALFA": "2021-09-10", "BRAVO": "2021-09-17"}
    assert (
        value(workspace, "SELECT status FROM valuations WHERE portfolio = 'expiring' AND as_of = ?", LAST) == "matured"
    )


def test_a_loaded_curve_replaces_the_flat_rate_and_a_curve_trade_has_risk(tmp_path):
    long_end, short_end = synthetic_quotes(), synthetic_quotes(seed=1).assign(tenor="1Y")
    trade = "flattener,cds,ALFA,buy,50000000,USD,1Y\nflattener,cds,ALFA,sell,10000000,USD,5Y\n"
    files = {
        "quotes.csv": pd.concat([long_end, short_end]),
        "positions.csv": POSITIONS + trade,
        "rates.csv": "date,tenor,rate_pct\n2021-09-17,1Y,9\n2021-09-17,10Y,9\n",
    }
    made = make_workspace(tmp_path, files)
    run_days(made, "2021-09-16", LAST)
    assert value(made, "SELECT max(as_of) FROM notices WHERE kind = 'flat_rate'") == pd.Timestamp("2021-09-16")
    cs01 = query(made, "SELECT cs01 FROM valuations WHERE side = 'sell' ORDER BY as_of")["cs01"]
    assert cs01[1] / cs01[0] == pytest.approx(np.exp(-0.06 * 4.76 / 2), abs=0.015)
    legs = query(made, f"SELECT es FROM contributions WHERE as_of = ? AND model = 'hs' AND {ONE_DAY_99}", LAST)
    assert (legs["es"] > 0).all()  # The two tenors move independently here, so neither leg hedges the other.


def test_a_name_sold_since_the_forecast_keeps_its_pnl_in_a_universe_of_held_names(tmp_path):
    sets = [f"2021-09-01,{row}\n" for row in book().splitlines()] + ["2021-09-30," + book(names=["ALFA"])]
    files = {"quotes.csv": synthetic_quotes(), "positions.csv": "date," + POSITIONS + "".join(sets)}
    found = []
    for universe in ("all", "held"):
        made = make_workspace(tmp_path / universe, files, market={"universe": universe})
        run_days(made, "2021-09-30", only=["pnl"])
        found.append(pnl(made, "book", "2021-09-30")["hypothetical"])
    assert found[1] == found[0]


def test_a_succession_neither_revives_a_defaulted_contract_nor_stops_the_run(tmp_path):
    events = "2021-09-20,ALFA,default,0.3,\n2021-09-30,ALFA,succession,,BRAVO\n2021-09-30,COBRA,succession,,BRAVO\n"
    quotes = synthetic_quotes()
    files = {
        "quotes.csv": quotes.assign(seniority=np.where(quotes["name"] == "COBRA", "SUBLT2", "SNRFOR")),
        "positions.csv": "seniority," + POSITIONS + "," + book(names=["ALFA"]) + "SUBLT2," + book("junior", ["COBRA"]),
        "events.csv": "date,name,event,recovery,successor\n" + events,
    }
    made = make_workspace(tmp_path, files)
    (problem,) = run_days(made, "2021-09-30").problems
    assert "junior cannot be valued" in problem
    assert value(made, "SELECT status FROM valuations") == "settled"
    assert pnl(made, "book", "2021-09-30", 10)["hypothetical"] == pytest.approx(-7e6)


def test_a_withdrawn_rating_does_not_stay_in_force(tmp_path):
    entities = "name,kind,date,rating\nALFA,single_name,2020-01-02,AAA\nALFA,single_name,2021-09-30,WR\n"
    files = {"quotes.csv": synthetic_quotes(), "positions.csv": POSITIONS + book(names=["ALFA"]), "e.csv": entities}
    made = make_workspace(tmp_path, files)
    run_days(made, "2021-09-29", "2021-09-30", only=["capital_measures"])
    charges = query(made, "SELECT value FROM capital WHERE measure = 'frtb_sa_drc' ORDER BY as_of")["value"]
    assert charges.tolist() == pytest.approx([0.005 * 7.5e6, 0.15 * 7.5e6])  # MAR22: AAA, then unrated.
