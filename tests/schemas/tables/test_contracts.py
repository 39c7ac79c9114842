import subprocess
import sys
from datetime import date

import numpy as np
import pandas as pd
import pytest
from pandera.config import config_context
from pandera.errors import SchemaErrors

from spreadrisk import api
from spreadrisk.schemas.tables.breaches import breaches_of_large_frame, failure_cases
from spreadrisk.schemas.tables.contracts import shaped
from spreadrisk.schemas.tables.inputs import INPUTS, POSITIONS

DUPLICATE = "multiple_fields_uniqueness"
CDS = {"portfolio": "desk", "position_id": "1", "instrument": "cds", "name": "ACME", "side": "buy"}
CDS |= {"notional": 10_000_000, "currency": "USD", "tenor": "5Y"}
BOND = CDS | {"instrument": "bond", "side": "long", "tenor": None}
SUCCESSION = {"date": "2024-03-04", "name": "ACME", "event": "succession", "successor": "BOLT"}
FX = {"date": "2024-03-04", "base": "EUR", "quote": "USD", "rate": 1.1}


def failures(table, frame):
    try:
        api.contract(table).validate(frame, lazy=True)
    except SchemaErrors as errors:
        return set(zip(errors.failure_cases["index"], errors.failure_cases["check"], strict=True))
    return set()


def test_a_duplicated_nameless_long_cds_fails_for_each_reason():
    frame = pd.DataFrame([CDS | {"name": None, "side": "long"}] * 2 + [CDS | {"position_id": "2"}])
    reasons = DUPLICATE, "name is missing, and a CDS needs one", "side does not suit a CDS: write buy or sell"
    assert failures("positions", frame) == {(row, reason) for row in (0, 1) for reason in reasons}


@pytest.mark.parametrize(
    ("table", "row", "reason"),
    [
        ("positions", CDS | {"currency": None}, "currency is missing, and a CDS needs one"),
        ("positions", CDS | {"name": " "}, "name is missing, and a CDS needs one"),
        ("positions", CDS | {"portfolio": ""}, "not_nullable"),
        ("positions", CDS | {"tenor": None}, "maturity is missing, and a CDS needs one"),
        ("positions", CDS | {"tenor": None, "maturity": date(2030, 6, 20)}, None),
        ("positions", CDS | {"side": "hold"}, "must be one of buy, sell, long, short"),
        ("positions", BOND | {"side": "buy"}, "side does not suit a bond: write long or short"),
        ("positions", BOND | {"name": None}, "name is missing, and so is the bond's isin"),
        ("positions", BOND | {"name": None, "currency": None, "isin": "XS0000000001"}, None),
        ("credit_events", SUCCESSION, None),
        ("credit_events", SUCCESSION | {"successor": None}, "successor is missing, and a succession needs one"),
        ("credit_events", SUCCESSION | {"successor": None, "event": "default"}, None),
        ("fx_rates", FX | {"base": "USD"}, "quote is also the base currency"),
        ("fx_rates", FX | {"base": "USD", "rate": 1}, None),
    ],
)
def test_rules_across_columns(table, row, reason):
    assert failures(table, pd.DataFrame([row])) == ({(0, reason)} if reason else set())


def test_an_absent_column_breaks_no_rule_across_columns():
    frame = pd.DataFrame([CDS]).drop(columns="side")
    assert {check for _, check in failures("positions", frame)} == {"column_in_dataframe"}


def test_a_users_frame_is_completed_and_left_as_it_was():
    frame = pd.DataFrame([CDS | {"position_id": 7, "maturity": "2030-06-20", "seniority": np.nan}], index=["first"])
    before = frame.copy()
    row = api.contract("positions").validate(frame).loc["first"]
    assert set(row.index) == set(POSITIONS.names)
    assert row[["position_id", "maturity", "seniority", "clause"]].tolist() == ["7", pd.Timestamp("2030-06-20"), "", ""]
    pd.testing.assert_frame_equal(frame, before)


@pytest.mark.parametrize(
    "doubtful",
    [
        {"maturity": "03/04/2030"},
        {"maturity": pd.Timestamp("2030-06-20", tz="Asia/Tokyo")},
        {"notional": "1.000"},
        {"covered": "no"},
    ],
)
def test_a_doubtful_value_is_not_guessed_at(doubtful):
    assert any(check.startswith("dtype") for _, check in failures("positions", pd.DataFrame([CDS | doubtful])))


def test_two_times_of_one_day_share_a_key_even_in_frames_that_were_concatenated():
    frame = pd.concat(pd.DataFrame([FX | {"date": pd.Timestamp(2024, 3, 4, hour)}]) for hour in (9, 17))
    assert failures("fx_rates", frame) == {(0, DUPLICATE), (1, DUPLICATE)}


def test_an_unknown_table_is_refused_with_the_nearest():
    with pytest.raises(api.InputError, match="Did you mean positions"):
        api.contract("position")


def test_the_ingests_checks_run_where_pandera_is_turned_off():
    frame = shaped(POSITIONS, pd.DataFrame([CDS | {"notional": -1}]))
    with config_context(validation_enabled=False):
        assert [breach.problem for breach in failure_cases(POSITIONS, frame).checks] == ["must be at least 0"]


def messy_frame(table, rng, rows):
    """Few distinct values, so that keys repeat, and among them nulls and values that break each kind of check."""
    pools = {
        "DOUBLE": [np.nan, np.inf, -20, 0, 0.5, 1, 100, 2e6],
        "DATE": [None, "2024-03-04", "2024-03-05"],
        "BOOLEAN": [None, True, False],
        "VARCHAR": [None, "", "USD", "5Y", "junk"],
    }
    columns = {}
    for column in table.columns:
        pool = np.array([*pools[column.type], *column.choices * 2], dtype=object)
        if rows < 100:  # So that some columns are all good, all bad or all null.
            pool = rng.choice(pool, rng.integers(1, 4))
        columns[column.name] = rng.choice(pool, rows)
    frame = shaped(table, pd.DataFrame(columns))
    texts = [column.name for column in table.columns if column.type == "VARCHAR" and rng.random() < 0.7]
    return frame.astype(dict.fromkeys(texts, "category"))


@pytest.mark.parametrize("table", INPUTS.values(), ids=INPUTS)
def test_the_quicker_path_for_large_frames_agrees_with_panderas_failure_cases(table):
    def listed(breaches):
        checks = [(breach.column, breach.problem, breach.rule, breach.rows.tolist()) for breach in breaches.checks]
        return checks, breaches.shared_key.tolist()

    rng = np.random.default_rng(0)
    rules_broken, keys_shared = set(), set()
    for rows in (1, 3, 10, 40, 40, 300):
        frame = messy_frame(table, rng, rows)
        reported = failure_cases(table, frame)
        assert listed(breaches_of_large_frame(table, frame)) == listed(reported)
        rules_broken |= {breach.rule for breach in reported.checks}
        keys_shared |= set(reported.shared_key)
    assert rules_broken == {None, *table.rules}
    assert keys_shared == {True, False}


def test_a_new_instrument_is_read_and_checked_from_its_declaration_alone(tmp_path):
    (tmp_path / "swaps.csv").write_text(
        "portfolio,instrument,side,notional,currency,maturity\n"
        "rates,IRS,Payer,1000000,USD,10Y\nrates,swap,buy,1000000,USD,10Y\nrates,swap,receive,1000000,,10Y\n"
    )
    script = """
from pathlib import Path
from spreadrisk.schemas.instruments import BOND, INSTRUMENT_SPECS, Requirement
from dataclasses import replace
INSTRUMENT_SPECS["swap"] = replace(
    BOND, name="swap", title="a swap", sides=("pay", "receive"), spellings=("irs",), side_spellings=(("payer",), ()),
    required=(Requirement("currency", "is missing, and a swap needs one"),),
)
from spreadrisk.schemas.settings.ingest import FileMapping, IngestSettings
from spreadrisk.sources.reading import read_file
parsed = read_file(Path("swaps.csv"), FileMapping(), IngestSettings(), "swaps.csv")
print(*parsed.tables["positions"]["instrument"], *parsed.tables["positions"]["side"])
print(*parsed.quarantine["reason"], sep="\\n")
"""
    read = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert read.stdout.splitlines() == [
        "swap pay",
        "side 'buy' does not suit a swap: write pay or receive",
        "currency is missing, and a swap needs one",
    ], read.stderr
