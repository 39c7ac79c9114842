import pandas as pd
import pytest

from spreadrisk.schemas.errors import InputError
from spreadrisk.schemas.settings.ingest import DerivedSpread
from spreadrisk.schemas.tables.inputs import SERIES
from spreadrisk.sources.derived import DEFAULT_SPREADS, derive_spread

YIELDS = """DATE,BAA,M1333AUSM156NNBR,LTGOVTBD,GS20
1924-12-01,6.5,4.0,,
1925-01-01,6.5,3.0,3.9,
2000-06-01,8.5,,6.2,6.3
2000-07-01,8.3,,,6.1
2000-08-01,8.2,,,
"""


def monthly(files):
    return files.read(YIELDS, frequency="monthly").tables["series"]


def test_the_default_splice(files):
    spread = derive_spread(DEFAULT_SPREADS[1], monthly(files))
    assert files.values(spread, "value known_on") == [
        (250, "1924-12-31"),
        (260, "1925-01-31"),
        (230, "2000-06-30"),
        (220, "2000-07-31"),
    ]
    assert set(files.values(spread, "name unit kind rating")) == {("MOODYS_BAA_SPREAD", "bp", "spread", "BBB")}


def test_absent_inputs_give_no_rows(files):
    series = monthly(files)
    for rows in (series, series[series["name"] == "BAA"], pd.DataFrame()):
        spread = derive_spread(DEFAULT_SPREADS[rows is not series], rows)
        assert spread.empty
        assert list(spread.columns) == SERIES.names


def test_a_daily_yield_is_not_set_against_a_monthly_average(files):
    daily = files.read("DATE,DBAA\n2000-06-01,8.4\n").tables["series"]
    with pytest.raises(InputError, match="one frequency"):
        derive_spread(
            DerivedSpread(name="X", corporate="DBAA", government=("GS20",)), pd.concat([monthly(files), daily])
        )
