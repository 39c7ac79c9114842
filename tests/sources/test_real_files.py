"""Real vendor files. Each expected value was read from the file with a text or cell viewer."""

from functools import cache

import pandas as pd
import pytest

from spreadrisk.schemas.settings.ingest import FileMapping, IngestSettings
from spreadrisk.schemas.tables.contracts import validated
from spreadrisk.schemas.tables.inputs import INPUTS
from spreadrisk.sources.derived import DEFAULT_SPREADS, derive_spread
from spreadrisk.sources.reading import mapping_for, read_file

MAPPINGS = (  # As in docs/data-sources.md.
    FileMapping(pattern="investing_french.csv", name="FRANCE", tenor="5Y", unit="bp"),
    FileMapping(pattern="ratings_monthly.xlsx", name="ICE", unit="percent"),
)


@cache
def read(path):
    return read_file(path, mapping_for(path, MAPPINGS), IngestSettings(), path.name)


def test_every_file_loads_whole_and_keeps_its_contract(real_data):
    folders = "bond-indices", "cds", "equity", "first-run", "moodys", "rates"
    paths = [path for folder in folders for path in (real_data / folder).iterdir() if path.suffix in (".csv", ".xlsx")]
    assert paths
    for path in paths:
        assert read(path).quarantine.empty, path
        for name, rows in read(path).tables.items():
            validated(INPUTS[name], rows)


@pytest.mark.parametrize(
    ("file", "where", "column", "value"),
    [
        ("cds/markit_JCP.csv", "date == '2001-01-02' and tenor == '5Y'", "spread_bp", 1176),
        ("cds/markit_JCP.csv", "date == '2018-10-31' and tenor == '6M'", "recovery", 0.297),
        ("cds/markit_composites_20180420.csv", "name == 'AUST' and tenor == '5Y'", "spread_bp", 8.4937),
        ("cds/markit_long_danske.xlsx", "date == '2019-01-01' and tenor == '10Y'", "spread_bp", 82.5857),
        (
            "cds/datastream_banks.xlsx",
            "line == 4 and name == 'BANK OF AMERICA CORP' and tenor == '5Y'",
            "spread_bp",
            48.10999,
        ),
        ("cds/bloomberg_sovereigns.xlsx", "date == '2021-03-09' and name == 'BRAZIL'", "spread_bp", 213.571),
        ("cds/bloomberg_cdx_s17.xlsx", "date == '2006-01-02' and name == 'AIG'", "spread_bp", 18.49),
        ("cds/investing_french.csv", "date == '2026-01-02'", "spread_bp", 29.74),
        ("moodys/BAA.csv", "known_on == '1919-01-31'", "value", 7.12),
        ("moodys/default_rates.csv", "date == '1920-12-31' and rating == 'BBB'", "default_rate_pct", 0.942),
        ("moodys/goyal_welch_2018.xlsx", "date == '2018-12-01' and name == 'GW_BAA'", "value", 5.13),
        ("bond-indices/BAMLC0A0CM.csv", "date == '1996-12-31' and name == 'BAMLC0A0CM'", "value", 0.6),
        ("bond-indices/BAMLH0A0HYM2.csv", "date == '2008-12-15' and rating == 'HY'", "value", 21.82),
        ("bond-indices/ratings_monthly.xlsx", "date == '1996-12-01' and name == 'ICE_CCC_SPREAD'", "value", 7.28),
        ("bond-indices/bloomberg_oas_durations.xlsx", "line == 2 and name == 'LUACTRUU_DURATION'", "value", 7.169384),
        (
            "bond-indices/sp_transitions_1981_2016.csv",
            "horizon_years == 1 and from_rating == 'CCC' and to_rating == 'D'",
            "probability_pct",
            26.78,
        ),
        ("rates/treasury_par_1990_2024.csv", "date == '1990-01-03' and tenor == '10Y'", "rate_pct", 7.99),
        ("rates/treasury_par_2025.csv", "date == '2025-12-19' and tenor == '6W'", "rate_pct", 3.71),
        ("rates/FRB_H15.csv", "date == '1962-01-02' and tenor == '10Y'", "rate_pct", 4.06),
        ("equity/SPX.csv", "date == '2026-07-23' and name == 'SP500'", "value", 7408.3),
        (
            "scenarios/2026_Final_Supervisory_Severely_Adverse_Domestic.csv",
            "date == '2026-04-01' and name == 'FED_2026_SEVERELY_ADVERSE_BBB_YIELD'",
            "value",
            8.2,
        ),
    ],
)
def test_known_values(real_data, file, where, column, value):
    rows = next(iter(read(real_data / file).tables.values()))
    rows = rows.astype(dict.fromkeys(rows.select_dtypes("datetime"), "str"))
    assert rows.query(where)[column].tolist() == [pytest.approx(value)]


def test_native_quotes_equal_a_plain_reading(real_data):
    path = real_data / "first-run/cds_quotes.csv"
    plain = pd.read_csv(path, parse_dates=["date"])
    quotes = read(path).tables["quotes"]
    pd.testing.assert_frame_equal(quotes[plain.columns].astype(plain.dtypes), plain)


def test_no_markit_quote_is_lost(real_data):
    path = real_data / "cds/markit_DAL.csv"
    quotes = read(path).tables["quotes"]
    assert len(quotes) == pd.read_csv(path).filter(like="Spread").count().sum()
    assert quotes["spread_bp"].max() > 16_000


def test_moodys_spreads_at_the_end_of_2010(real_data):
    """85 and 193 bp were measured independently, with the same splice."""
    names = ("moodys/AAA", "moodys/BAA", "rates/M1333AUSM156NNBR", "rates/LTGOVTBD", "rates/GS20")
    series = pd.concat([read(real_data / f"{name}.csv").tables["series"] for name in names])
    spreads = [derive_spread(definition, series) for definition in DEFAULT_SPREADS]
    assert [rows["value"][rows["known_on"] == "2010-12-31"].item() for rows in spreads] == [85, 193]
    assert len(spreads[0]) == 104 * 12 + 11  # Every month from January 1919 to November 2023.
