from datetime import date, timedelta

import pytest
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st

from spreadrisk.pricing.schedule import RollRule, standard_maturity


@pytest.mark.parametrize(
    ("rule", "quantlib_rule"),
    [(RollRule.QUARTERLY, ql.DateGeneration.CDS), (RollRule.SEMIANNUAL, ql.DateGeneration.CDS2015)],
)
@pytest.mark.parametrize("tenor", ["3M", "6M", "18M", "5Y", "30Y"])
def test_maturities_match_quantlib_on_every_day(rule, quantlib_rule, tenor):
    for year in (2009, 2015):
        for day in (date(year, 1, 1) + timedelta(n) for n in range(731)):
            expected = ql.cdsMaturity(ql.Date.from_date(day), ql.Period(tenor), quantlib_rule).to_date()
            assert standard_maturity(day, tenor, rule) == expected


@pytest.mark.parametrize(
    ("trade_date", "maturity"),
    [
        (date(2009, 6, 19), date(2014, 6, 20)),
        (date(2009, 6, 20), date(2014, 9, 20)),
        (date(2010, 3, 19), date(2015, 3, 20)),
        (date(2015, 6, 22), date(2020, 9, 20)),
        (date(2015, 12, 19), date(2020, 12, 20)),
        (date(2015, 12, 20), date(2020, 12, 20)),
        (date(2016, 3, 20), date(2021, 6, 20)),
        (date(2016, 6, 20), date(2021, 6, 20)),
    ],
)
def test_the_default_rule_changes_in_december_2015(trade_date, maturity):
    assert standard_maturity(trade_date, "5Y") == maturity


@given(st.dates(date(1990, 1, 1), date(2060, 1, 1)), st.integers(1, 400), st.sampled_from(RollRule))
def test_any_number_of_months_gives_a_later_roll_date(day, months, rule):
    maturity = standard_maturity(day, f"{months}M", rule)
    assert maturity > day
    assert (maturity.day, maturity.month % 3) == (20, 0)
    assert maturity <= standard_maturity(day, f"{months + 1}M", rule)


@pytest.mark.parametrize("tenor", ["", "5", "0M", "-1Y", "1.5Y", "6W", "45D"])
def test_other_tenors_are_refused(tenor):
    with pytest.raises(ValueError, match="tenor"):
        standard_maturity(date(2020, 1, 2), tenor)
