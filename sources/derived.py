"""Spreads that no vendor publishes: a corporate yield less a government yield."""

import pandas as pd

from ..schemas.errors import InputError
from ..schemas.settings.ingest import DerivedSpread
from ..schemas.tables.contracts import from_records, validated
from ..schemas.tables.inputs import SERIES

# LTGOVTBD runs from 1925 to June 2000, so preferring it leaves the NBER series the years before and GS20 those after.
_LONG_GOVERNMENT = ("LTGOVTBD", "M1333AUSM156NNBR", "GS20")
_BP_PER_UNIT = {"percent": 100.0, "bp": 1.0}

DEFAULT_SPREADS = (
    DerivedSpread(name="MOODYS_AAA_SPREAD", corporate="AAA", government=_LONG_GOVERNMENT),
    DerivedSpread(name="MOODYS_BAA_SPREAD", corporate="BAA", government=_LONG_GOVERNMENT),
)


def derive_spread(definition: DerivedSpread, series: pd.DataFrame) -> pd.DataFrame:
    """Rows of the series table, in bp, for each date that has both yields. Each is known when both yields are.

    Yields are paired only at one frequency: a monthly average dated the 1st is not that day's yield.
    """
    if series.empty:
        return from_records(SERIES, [])
    corporate = _yields(definition, definition.corporate, series)
    legs = [_yields(definition, name, series) for name in definition.government]
    if corporate.empty or all(leg.empty for leg in legs):
        return from_records(SERIES, [])
    government = pd.concat(legs).drop_duplicates(["date", "frequency"])
    pairs = corporate.merge(government, on=["date", "frequency"], suffixes=("", "_government")).sort_values("date")
    if not set(corporate["frequency"]) & set(government["frequency"]):
        raise InputError(
            f"{definition.name}: {definition.corporate} is {corporate['frequency'].iloc[0]} but the government yields "
            f"are {government['frequency'].iloc[0]}. Name yields of one frequency in spreadrisk.toml."
        )
    spread = pairs[["date", "rating", "frequency"]].assign(
        name=definition.name,
        value=(pairs["yield_bp"] - pairs["yield_bp_government"]).round(8),
        unit="bp",
        kind="spread",
        known_on=pairs[["known_on", "known_on_government"]].max(axis=1),
    )
    return validated(SERIES, spread.reset_index(drop=True))


def _yields(definition: DerivedSpread, name: str, series: pd.DataFrame) -> pd.DataFrame:
    rows = series[series["name"] == name]
    scale = rows["unit"].astype("str").map(_BP_PER_UNIT).astype(float)
    if scale.isna().any():
        raise InputError(f"{definition.name}: {name} is not a yield in percent or bp. Correct it in spreadrisk.toml.")
    columns = rows[["date", "rating", "frequency", "known_on"]].astype({"rating": "str", "frequency": "str"})
    return columns.assign(yield_bp=rows["value"] * scale)
