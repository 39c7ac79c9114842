"""Synthetic workspaces of any size, with years of inputs and results stored, for `bench_scale.py`.

Computing years of results would take days, so one day is computed and its rows are copied to earlier trading days.
"""

from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from spreadrisk.schemas.settings.bond import GRADES
from spreadrisk.schemas.tables.catalogue import RESULTS
from spreadrisk.schemas.tables.contracts import shaped
from spreadrisk.schemas.tables.inputs import BONDS, QUARANTINE
from spreadrisk.schemas.tables.parsed import ParsedFile
from spreadrisk.schemas.workspace import Workspace
from spreadrisk.sources.demo.market import write_demo_inbox
from spreadrisk.tasks.engine.graph import ALL
from spreadrisk.tasks.engine.running import end_run, open_run, run_stage
from spreadrisk.tasks.ingest.files import ingest_files, store_parsed
from spreadrisk.tasks.operations.init import create_workspace
from spreadrisk.tasks.registry import STAGES
from spreadrisk.warehouse.connection import Warehouse
from spreadrisk.warehouse.ledger import Origin

YEAR = 261
STORED_UNTIL = date(2023, 6, 21)
COMING = pd.bdate_range(STORED_UNTIL, periods=YEAR + 2)[1:]
"""The days whose files have yet to arrive: a night, and a year."""

READ_BACK = ("steps", "forecasts", "pnl", "theoretical_pnl", "capital")
"""The tables that later days look far back on. They are copied to every stored day."""
BYTES_A_YEAR = 20_000_000
"""Any other table is copied to the latest days only, until it holds this much, uncompressed, for each year stored.
The backtest report needs a year of `distributions`, whatever their size."""

_SECTORS = ("Financials", "Energy", "Consumer Services", "Technology", "Utilities")
_SPREAD_BP = np.array([35.0, 60, 100, 170, 320, 520, 1000])
_GRADE_SHARES = (0.04, 0.12, 0.3, 0.34, 0.11, 0.06, 0.03)
_MISSING_SHARE = 0.01
_IBOXX = {
    "date": "Date",
    "isin": "ISIN",
    "issuer": "Issuer",
    "currency": "Level 0",
    "sector": "Level 2",
    "rating": "Markit iBoxx Rating",
    "coupon_pct": "Coupon",
    "maturity": "Final Maturity",
    "dirty_price_pct": "Dirty Index Price",
    "duration": "Annual Modified Duration",
    "spread_bp": "Annual Benchmark Spread",
}


@dataclass(frozen=True)
class Size:
    """A portfolio holds CDS on a fifth of the names, and a twentieth of the bonds. Every bond is held."""

    names: int = 125
    bonds: int = 1000
    portfolios: int = 20
    years: int = 10


def build(root: Path, size: Size) -> Workspace:
    """The quotes stay in the inbox. The bonds' history is stored a year at a time, with no file."""
    workspace, market = create_workspace(root), _Market(size)
    stored = len(market.days) - len(COMING)
    market.quotes(slice(stored)).to_csv(workspace.inbox / "quotes.csv", index=False)
    market.entities().to_csv(workspace.inbox / "entities.csv", index=False)
    market.positions().to_csv(workspace.inbox / "positions.csv", index=False)
    (coming := root / "coming").mkdir()
    write_demo_inbox(coming)
    for name in ("synthetic_default_rates.csv", "synthetic_transitions.csv"):
        (coming / name).rename(workspace.inbox / name)
    for unused in coming.iterdir():
        unused.unlink()
    market.quotes(slice(stored, None)).to_parquet(coming / "quotes.parquet")
    market.bonds(slice(stored, None)).to_parquet(coming / "bonds.parquet")
    for start in range(0, stored if size.bonds else 0, YEAR):
        rows = shaped(BONDS, market.bonds(slice(start, start + YEAR)).assign(corporate=True, line=None))
        parsed = ParsedFile("synthetic", {BONDS.name: rows}, shaped(QUARANTINE, rows.iloc[:0, :0]))
        with Warehouse.of(workspace).writing() as connection:
            store_parsed(connection, workspace, Origin(f"(bonds {start})"), parsed)
    del market
    if refused := [outcome.message for outcome in ingest_files(workspace) if outcome.status == "refused"]:
        raise SystemExit("\n".join(refused))
    with open_run(workspace, "backfill", STORED_UNTIL, STORED_UNTIL, ALL) as run:
        for stage in run.days:
            run_stage(run, STAGES[stage])
        end_run(run, "completed")
    _copy_results(workspace, size.years)
    return workspace


def deliver(root: Path, days: pd.DatetimeIndex) -> None:
    """Put the quotes and the iBoxx file of some of the `COMING` days into the inbox."""
    quotes, bonds = (
        pd.read_parquet(
            root / "coming" / f"{name}.parquet", filters=[("date", ">=", days[0]), ("date", "<=", days[-1])]
        )
        for name in ("quotes", "bonds")
    )
    quotes.to_csv(root / "inbox" / f"quotes_{days[-1]:%Y%m%d}.csv", index=False)
    if len(bonds):
        underlyings = bonds.rename(columns=_IBOXX).assign(**{"Level 1": "Corporates"})
        underlyings.to_csv(root / "inbox" / f"iboxx_usd_eod_underlyings_{days[-1]:%Y%m%d}.csv", index=False)


class _Market:
    """Log spreads revert slowly, under heavy-tailed shocks whose size clusters. A bond follows its issuer's CDS."""

    def __init__(self, size: Size) -> None:
        self.size, self.rng = size, np.random.default_rng(0)
        self.days = pd.bdate_range(end=COMING[-1], periods=YEAR * size.years + len(COMING))
        self.names = np.array([f"N{number:04}" for number in range(size.names)])
        self.isins = np.array([f"XS9{number:09}" for number in range(size.bonds)])
        self.grade = self.rng.choice(len(GRADES), size.names, p=_GRADE_SHARES)
        self.sector = np.arange(size.names) % len(_SECTORS)
        self.issuer = np.arange(size.bonds) % size.names
        self.maturity = COMING[-1] + pd.to_timedelta(self.rng.integers(200, 9000, size.bonds), "D")
        self.logs = self._path(1, 0.008) + self._path(size.names, 0.01)
        self.basis = self._path(size.bonds, 0.006)

    def quotes(self, rows: slice) -> pd.DataFrame:
        spreads_bp = _SPREAD_BP[self.grade] * np.exp(self.logs[rows])
        day, name = np.nonzero(self.rng.random(spreads_bp.shape) > _MISSING_SHARE)
        columns = {"date": self.days[rows][day], "name": _labels(self.names, name), "tenor": "5Y"}
        return pd.DataFrame(columns | {"spread_bp": spreads_bp[day, name].round(3)})

    def bonds(self, rows: slice) -> pd.DataFrame:
        logs = 0.7 * self.logs[rows][:, self.issuer] + self.basis[rows]
        day, bond = np.nonzero(self.rng.random(logs.shape) > _MISSING_SHARE)
        days, maturity, issuer = self.days[rows][day], self.maturity[bond], self.issuer[bond]
        usual_bp = _SPREAD_BP[self.grade[issuer]]
        spread_bp = usual_bp * np.exp(logs[day, bond])
        rate, years = 0.035 + spread_bp / 1e4, (maturity - days).days.to_numpy() / 365.25
        duration = (1 - (1 + rate) ** -years) / rate
        return pd.DataFrame(
            {
                "date": days,
                "isin": _labels(self.isins, bond),
                "issuer": _labels(self.names, issuer),
                "currency": "USD",
                "sector": _labels(_SECTORS, self.sector[issuer]),
                "rating": _labels(GRADES, self.grade[issuer]),
                "coupon_pct": 3.5 + usual_bp / 100,
                "maturity": maturity,
                "dirty_price_pct": (100 + duration * (usual_bp - spread_bp) / 100).round(3),
                "duration": duration.round(3),
                "spread_bp": spread_bp.round(3),
            }
        )

    def entities(self) -> pd.DataFrame:
        classes = {"sector": _labels(_SECTORS, self.sector), "rating": _labels(GRADES, self.grade)}
        return pd.DataFrame({"name": self.names, "kind": "single_name", **classes})

    def positions(self) -> pd.DataFrame:
        rng, rows = self.rng, []
        for number in range(self.size.portfolios):
            if number % 20 == 0:
                lots = rng.permutation(self.isins).reshape(20, self.size.bonds // 20)
            held = {"portfolio": f"book{number:03}", "notional": 1e7, "currency": "USD"}
            for name in rng.choice(self.names, self.size.names // 5, replace=False):
                side = rng.choice(["buy", "sell"])
                rows.append(held | {"instrument": "cds", "name": name, "side": side, "maturity": "5Y"})
            rows += [held | {"instrument": "bond", "isin": isin, "side": "long"} for isin in lots[number % 20]]
        return pd.DataFrame(rows)

    def _path(self, count: int, daily: float) -> np.ndarray:
        shape = len(self.days), count
        size = np.exp(lfilter([0.08], [1, -0.97], self.rng.standard_normal(shape), axis=0))
        return lfilter([daily], [1, -0.995], size * self.rng.standard_t(5, shape), axis=0)


def _labels(words: np.ndarray | tuple[str, ...], codes: np.ndarray) -> pd.Categorical:
    return pd.Categorical.from_codes(codes, list(words))


def _copy_results(workspace: Workspace, years: int) -> None:
    with Warehouse.of(workspace).writing() as connection:
        connection.execute(
            """CREATE TEMP MACRO ordinal(d) AS d - DATE '0001-01-01';
               CREATE TEMP MACRO weekdays(d) AS ordinal(d) // 7 * 5 + least(ordinal(d) % 7, 4);
               CREATE TEMP MACRO weekday(n) AS DATE '0001-01-01' + (n // 5 * 7 + n % 5)::INTEGER"""
        )
        for name in ("steps", *RESULTS):
            columns = RESULTS[name].columns if name in RESULTS else ()
            seed = f"SELECT * FROM store.{name} WHERE stage <> 'validate' AND step_date = '{STORED_UNTIL}'"
            values = " + ".join(f"len({each.name})" if each.type == "DOUBLE[]" else "1" for each in columns) or "1"
            ((day_bytes,),) = connection.execute(f"SELECT 8 * sum({values}) FROM ({seed})").fetchall()
            days = YEAR * years
            if name not in READ_BACK:
                days = min(days, max(BYTES_A_YEAR * years // (day_bytes or 1), YEAR * (name == "distributions")))
            dates = ["step_date", *(column.name for column in columns if column.type == "DATE")]
            shifted = ", ".join(f"weekday(weekdays({column}) - back) AS {column}" for column in dates)
            connection.execute(f"CREATE OR REPLACE TEMP TABLE seed AS {seed}")
            for start in range(days - 1, 0, -YEAR):
                connection.execute(
                    f"""INSERT INTO store.{name} SELECT seed.* REPLACE ({shifted})
                        FROM seed, range({start}, {max(start - YEAR, 0)}, -1) r(back) ORDER BY back DESC, seed.rowid"""
                )
