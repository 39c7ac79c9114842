"""The demo's synthetic bond universe, in the layout of iBoxx's underlyings, with a book and credit tables.

The default rates and the transition matrix are made up too, and are no agency's.
"""

from datetime import date

import numpy as np
import pandas as pd

from ...schemas.settings.bond import GRADES

_SPREAD_BP = np.array([35.0, 60, 100, 170, 320, 520, 1000])
_DEFAULT_RATE_PCT = np.array([0.0, 0.03, 0.08, 0.25, 1.0, 3.5, 20.0])
_ISSUER_GRADES = (1, 2, 3, 2, 4, 5, 2, 3, 3, 4, 5, 1, 0, 2, 3, 4, 3, 5, 0, 1, 2, 3, 4, 3)
_LIVES_YEARS = (4.0, 9.0, 22.0)
_DOWNGRADE = 2, date(2023, 11, 20)  # This issuer falls to high yield.
_HELD_FROM = date(2024, 3, 1)
_RATE = 0.035


def bond_files(
    cds_spreads: pd.DataFrame, sectors: dict[str, str], default: tuple[str, date], rng: np.random.Generator
) -> dict[str, pd.DataFrame]:
    """Each CDS name issues bonds, whose spreads follow its CDS with a basis of their own."""
    bonds: list[pd.DataFrame] = []
    for number, (issuer, sector) in enumerate(sectors.items()):
        for life in _LIVES_YEARS[: 2 + (_ISSUER_GRADES[number] < 4)]:
            rows = _bond(cds_spreads[issuer], number, life + rng.uniform(0, 3), rng)
            rows = rows[rows["Date"] < pd.Timestamp(default[1])] if issuer == default[0] else rows
            classes = {"Level 0": "USD", "Level 1": "Corporates", "Level 2": sector}
            bonds.append(rows.assign(ISIN=f"XS9{len(bonds):09}", Ticker=issuer, Issuer=issuer, **classes))
    universe = pd.concat(bonds).sort_values(["Date", "ISIN"])
    return {
        "synthetic_iboxx_usd_eod_underlyings.csv": universe.round(dict.fromkeys(universe.select_dtypes("float"), 3)),
        "synthetic_bond_positions.csv": _positions(universe.drop_duplicates("ISIN")),
        "synthetic_default_rates.csv": pd.DataFrame(
            {"year": 2021, "rating": GRADES[:-1], "default_rate_pct": _DEFAULT_RATE_PCT[:-1]}
        ),
        "synthetic_transitions.csv": _transitions(),
    }


def _bond(cds: "pd.Series[float]", issuer: int, life: float, rng: np.random.Generator) -> pd.DataFrame:
    days = pd.DatetimeIndex(cds.index)
    maturity = days[0] + pd.Timedelta(days=round(365.25 * life))
    years = (maturity - days).days.to_numpy() / 365.25
    grade = _ISSUER_GRADES[issuer] + (issuer == _DOWNGRADE[0]) * (days >= pd.Timestamp(_DOWNGRADE[1]))
    basis = rng.normal(0, 0.012, len(days)).cumsum()
    spread_bp = _SPREAD_BP[grade] * (cds.to_numpy() / cds.iloc[0]) ** 0.7 * np.exp(basis)
    coupon, rate = round(_RATE + spread_bp[0] / 1e4, 3), _RATE + spread_bp / 1e4

    def price(at: np.ndarray) -> np.ndarray:
        return np.asarray(coupon / at + (1 - coupon / at) * (1 + at) ** -years)

    rows = pd.DataFrame(
        {
            "Date": days,
            "Coupon": 100 * coupon,
            "Final Maturity": maturity,
            "Markit iBoxx Rating": np.array(GRADES)[grade],
            "Dirty Index Price": 100 * price(rate),
            "Annual Modified Duration": np.log(price(rate - 1e-4) / price(rate + 1e-4)) / 2e-4,
            "Annual Benchmark Spread": spread_bp,
        }
    )
    return rows[rng.random(len(days)) > 0.01]


def _positions(bonds: pd.DataFrame) -> pd.DataFrame:
    """Bonds given by ISIN and amount alone, and protection on one issuer."""
    held = bonds.iloc[::8]
    rows = pd.DataFrame({"isin": held["ISIN"], "notional": 5_000_000})
    hedge = {"instrument": "cds", "name": held["Ticker"].iloc[2], "side": "buy", "currency": "USD", "maturity": "5Y"}
    return pd.concat([rows, pd.DataFrame([hedge | {"notional": 3_000_000}])]).assign(
        portfolio="demo-bonds", trade_date=_HELD_FROM
    )


def _transitions() -> pd.DataFrame:
    steps = np.arange(len(GRADES)) - np.arange(len(GRADES))[:, None]
    moving = np.where(steps == 0, 0.0, np.where(steps > 0, 40.0, 25.0) * 0.15 ** np.abs(steps)).round(3)
    matrix = np.column_stack([moving + np.diag(100 - moving.sum(axis=1) - _DEFAULT_RATE_PCT), _DEFAULT_RATE_PCT])
    wide = pd.DataFrame(matrix.round(3), pd.Index(GRADES, name="from_rating"), [*GRADES, "D"]).reset_index()
    rows = wide.melt("from_rating", var_name="to_rating", value_name="probability_pct")
    return rows.assign(name="synthetic", horizon_years=1)
