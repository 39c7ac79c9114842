"""Agreement with values published by Markit and Bloomberg, to one currency unit on 10 million."""

import json
from datetime import date

import pytest

from spreadrisk.pricing.cds import price_cds
from spreadrisk.pricing.discount import build_curve, flat_curve


@pytest.fixture(scope="module")
def markit(reference_data):
    return json.loads((reference_data / "isda_markit.json").read_text())


@pytest.fixture(scope="module")
def bloomberg(reference_data):
    return json.loads((reference_data / "isda_bloomberg.json").read_text())


def quoted_contract(trade_date, currency, rates, maturity, spread_bp, recovery, coupon_bp):
    today, end = date.fromisoformat(trade_date), date.fromisoformat(maturity)
    rows = [(tenor, 100 * rate, kind) for kind in ("deposit", "swap") for tenor, rate in rates[kind + "s"].items()]
    discount = build_curve(today, currency, *zip(*rows, strict=True))
    return price_cds(today, discount, (end,), [spread_bp], recovery, end, coupon_bp)


def test_upfronts_match_markit(markit):
    grid = markit["usd_grid"]
    assert len(grid["cases"]) == 20
    for case in grid["cases"]:
        terms = case["maturity"], 1e4 * case["quoted_spread"], case["recovery"], 1e4 * grid["coupon"]
        cds = quoted_contract(grid["trade_date"], "USD", grid["curve"], *terms)
        assert grid["notional"] * cds.clean_upfront == pytest.approx(case["clean_upfront"], abs=1)


def test_accrued_premium_matches_markit_around_coupon_dates(markit):
    trade = markit["accrual"]
    end = date.fromisoformat(trade["maturity"])
    for case in trade["cases"]:
        today = date.fromisoformat(case["trade_date"])
        cds = price_cds(today, flat_curve(2.0), (end,), [150.0], 0.4, end, 1e4 * trade["coupon"])
        assert trade["notional"] * cds.accrued == pytest.approx(case["accrued"], abs=0.01)


def test_value_under_negative_rates_matches_markit(markit):
    case = markit["eur_single"]
    terms = case["maturity"], 1e4 * case["quoted_spread"], case["recovery"], 1e4 * case["coupon"]
    cds = quoted_contract(case["trade_date"], "EUR", case["curve"], *terms)
    one_in_ten_million = case["notional"] / 1e7
    assert case["notional"] * cds.value == pytest.approx(case["clean_value_at_trade_date"], abs=one_in_ten_million)
    assert case["notional"] * cds.accrued == pytest.approx(case["accrued"], abs=one_in_ten_million)


def test_upfront_cash_and_cs01_match_bloomberg(bloomberg):
    assert len(bloomberg["cases"]) == 8
    for case in bloomberg["cases"]:
        rates = bloomberg["curves"][f"{case['currency']} {case['trade_date']}"]
        terms = case["maturity"], case["quoted_spread_bp"], case["recovery"], case["coupon_bp"]
        cds = quoted_contract(case["trade_date"], case["currency"], rates, *terms)
        assert case["notional"] * cds.clean_upfront == pytest.approx(case["clean_upfront"], abs=1), case["name"]
        assert case["notional"] * cds.cash_amount == pytest.approx(case["cash_amount"], abs=1), case["name"]
        assert case["notional"] * cds.cs01 == pytest.approx(case["spread_dv01"], abs=1), case["name"]
