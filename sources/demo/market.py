"""The demo's synthetic market and books.

The market is not one of the product's models. Log spreads revert to a level that rises in a crisis, their volatility
follows its own latent process, and market, sector and single-name jumps arrive at random. Quotes lag the truth.
"""

from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from ...schemas.workspace import replacing
from .bonds import bond_files

FIRST_QUOTE, FIRST_FORECAST, LAST_QUOTE = date(2022, 1, 3), date(2023, 7, 3), date(2024, 6, 28)
INDEX = "SYN_INDEX"

_SECTORS = {"BANK": "Financials", "ENERGY": "Energy", "RETAIL": "Consumer Services", "TECH": "Technology"}
_NAMES_IN_SECTOR = 6
_CRISIS = date(2023, 11, 6), date(2023, 12, 15)
_DEFAULTER, _DEFAULT_DATE = "SYN_RETAIL_6", date(2023, 12, 7)
_NEWCOMER, _NEWCOMER_FROM = "SYN_TECH_6", date(2023, 6, 1)
_OUTAGE = date(2024, 2, 19)


def write_demo_inbox(inbox: Path, seed: int = 2024) -> None:
    rng = np.random.default_rng(seed)
    sectors = {f"SYN_{code}_{n}": sector for code, sector in _SECTORS.items() for n in range(1, _NAMES_IN_SECTOR + 1)}
    spreads = _spreads(pd.bdate_range(FIRST_QUOTE, LAST_QUOTE), list(sectors), rng)
    ratings = pd.cut(spreads.iloc[0], [0, 70, 110, 170, np.inf], labels=["AA", "A", "BBB", "BB"])
    entities = [(name, "single_name", sector, ratings[name]) for name, sector in sectors.items()]
    entities.append((INDEX, "index", "", "BBB"))
    files = {
        "synthetic_quotes.csv": _quotes(spreads, rng),
        "synthetic_entities.csv": pd.DataFrame(entities, columns=["name", "kind", "sector", "rating"]),
        "synthetic_positions.csv": _positions(list(sectors)),
        "synthetic_events.csv": pd.DataFrame(
            [{"date": _DEFAULT_DATE, "name": _DEFAULTER, "event": "default", "recovery": 0.3}]
        ),
    }
    files |= bond_files(spreads, sectors, (_DEFAULTER, _DEFAULT_DATE), rng)
    for name, rows in files.items():
        with replacing(inbox / name) as partial:
            rows.to_csv(partial, index=False)


def _spreads(days: pd.DatetimeIndex, names: list[str], rng: np.random.Generator) -> pd.DataFrame:
    count = len(names)
    sector = np.arange(count) // _NAMES_IN_SECTOR
    resting, exposure = np.log(rng.uniform(45, 190, count)), rng.uniform(0.7, 1.3, count)
    in_crisis = (days.date >= _CRISIS[0]) & (days.date <= _CRISIS[1])
    level, quoted, log_volatility, path = resting.copy(), resting.copy(), 0.0, []
    for crisis in in_crisis:
        log_volatility += 0.06 * (1.1 * crisis - log_volatility) + 0.08 * rng.normal()
        market = 0.012 * rng.normal() + (rng.random() < (0.1 if crisis else 0.01)) * rng.exponential(0.025)
        idiosyncratic = 0.011 * rng.normal(size=count) + (rng.random(count) < 0.01) * rng.laplace(0, 0.05, count)
        shocks = exposure * market + 0.007 * rng.normal(size=len(_SECTORS))[sector] + idiosyncratic
        level = level + 0.012 * (resting + 1.2 * crisis * exposure - level) + np.exp(log_volatility) * shocks
        quoted = 0.8 * level + 0.2 * quoted
        path.append([*np.exp(quoted), np.exp(level).mean()])
    spreads = pd.DataFrame(path, days, [*names, INDEX])
    distress = np.clip(1 - (pd.Timestamp(_DEFAULT_DATE) - days).days / 90, 0, 1)
    spreads[_DEFAULTER] *= np.exp(2.2 * distress**2)
    return spreads


def _quotes(spreads: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """The spreads as a vendor would send them: with holes, a stale run, a weekend row and some rows that are wrong."""
    spreads = spreads.mask(rng.random(spreads.shape) < 0.015).drop(pd.Timestamp(_OUTAGE))
    spreads.loc[spreads.index >= pd.Timestamp(_DEFAULT_DATE), _DEFAULTER] = np.nan
    spreads.loc[spreads.index < pd.Timestamp(_NEWCOMER_FROM), _NEWCOMER] = np.nan
    frozen = spreads.index[-70:-55]
    spreads.loc[frozen, "SYN_ENERGY_2"] = spreads.loc[frozen, "SYN_ENERGY_2"].median()
    rows = spreads.rename_axis("date").reset_index().melt("date", var_name="name", value_name="spread_bp").dropna()
    rows = rows.sort_values(["date", "name"]).assign(tenor="5Y")[["date", "name", "tenor", "spread_bp"]]
    rows = rows.assign(date=rows["date"].dt.strftime("%Y-%m-%d"), spread_bp=rows["spread_bp"].map("{:.2f}".format))
    dirty = [
        ("2024-03-02", "SYN_BANK_1", "5Y", "101.50"),
        ("2024-02-30", "SYN_BANK_2", "5Y", "88.00"),
        (str(_OUTAGE), "SYN_BANK_3", "5Y", "-12.00"),
        (str(_OUTAGE), "SYN_BANK_4", "5Y", "see note"),
    ]
    middle = len(rows) // 2
    return pd.concat([rows.iloc[:middle], pd.DataFrame(dirty, columns=rows.columns), rows.iloc[middle:], rows.tail(1)])


def _positions(names: list[str]) -> pd.DataFrame:
    rows: list[tuple[object, ...]] = [("demo/income", name, "sell", 5_000_000, "5Y", None) for name in names]
    for sold, bought in zip(names[0:12:2], names[1:12:2], strict=True):
        rows.append(("demo/relative-value", sold, "sell", 10_000_000, "2028-06-20", 100))
        rows.append(("demo/relative-value", bought, "buy", 10_000_000, "2028-06-20", 100))
    rows.append(("demo/hedge", INDEX, "buy", 50_000_000, "5Y", None))
    columns = ["portfolio", "name", "side", "notional", "maturity", "coupon_bp"]
    return pd.DataFrame(rows, columns=columns).assign(instrument="cds", currency="USD")
