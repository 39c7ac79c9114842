"""Each exception, the names that caused it, and what the firm has said about it."""

from typing import Any

import pandas as pd

from ..document import Block, Field, Paragraph, Table, table_of
from .data import BacktestData

_NAMES_SHOWN = 3
_CAUSES = {"quoted": "", "proxied": ", proxied", "default": ", default"}
_PORTFOLIO, _DATE, _COMMENT = Field("Portfolio"), Field("Date", "date"), Field("Recorded comment")

Comments = dict[tuple[str, pd.Timestamp], str]


def exception_blocks(data: BacktestData) -> list[Block]:
    exceptions, comments = data.exceptions, _comments(data.comments)
    if exceptions.empty:
        return [Paragraph("No loss exceeded the VaR."), *_missing(data, comments)]
    fields = {
        "portfolio": _PORTFOLIO,
        "date": _DATE,
        "hypothetical": Field("Hypothetical P&L", "amount"),
        **({"actual": Field("Actual P&L", "amount")} if data.periods["actual"].notna().any() else {}),
        "var": Field("VaR", "amount"),
        "multiple": Field("Loss / VaR", "number"),
        "probability": Field("Forecast percentile", "percent"),
        "proxied_share": Field("Proxied share", "percent", 0),
        "market_days": Field("Days of moves", "count"),
        "currency": Field("Currency"),
    }
    note = "After a gap in the data, a P&L catches up several days of moves. 99.99% stands for that or beyond."
    long = len(exceptions) > 15
    drivers = dict(list(data.drivers.groupby(["portfolio", "date"])))
    rows = []
    for row in exceptions.to_dict("records"):
        key = row["portfolio"], row["date"]
        rows.append((*key, *_explanation(row, drivers.get(key, data.drivers[:0])), comments.get(key, "None yet")))
    told = [_PORTFOLIO, _DATE, Field("Names that lost most, with their losses"), Field("Their share", "percent", 0)]
    about = (
        "The share is of the net hypothetical loss, and exceeds 100% where other names gained. A proxied name was "
        "unquoted at the start or the end. "
        "`spreadrisk comment PORTFOLIO DATE TEXT` records a comment."
    )
    return [
        table_of("Real exceptions", exceptions, fields, note, folded=long),
        Table("What caused each", [*told, _COMMENT], rows, about, long),
        *_missing(data, comments),
    ]


def _explanation(exception: dict[Any, Any], drivers: pd.DataFrame) -> tuple[str, float | None]:
    worst, amount, pnl = drivers.head(_NAMES_SHOWN), Field("", "amount").text, exception["hypothetical"]
    words = [
        f"{name} ({amount(-lost)}{_CAUSES[cause]})"
        for name, lost, cause in zip(worst["name"], worst["hypothetical"], worst["cause"], strict=True)
    ]
    if pd.isna(pnl):
        words.append("only actual P&L is known for the day")
    elif -pnl <= exception["var"]:
        words.append(f"only actual P&L exceeded the VaR, and was {amount(pnl - exception['actual'])} worse")
    return "; ".join(words), worst["hypothetical"].sum() / pnl if pnl < 0 and len(worst) else None


def _missing(data: BacktestData, comments: Comments) -> list[Block]:
    periods = data.periods
    lacks = pd.Series("", periods.index)
    lacks[periods["actual"].isna() & (periods.groupby("portfolio")["actual"].transform("count") > 0)] = "No actual P&L"
    lacks[periods["hypothetical"].isna()] = "No P&L"
    lacks[periods["var"].isna()] = "No VaR"
    missing = periods.assign(lacks=lacks)[lacks != ""]
    if missing.empty:
        return []
    missing["comment"] = [comments.get(key, "") for key in zip(missing["portfolio"], missing["date"], strict=True)]
    by_day = missing.groupby(["date", "lacks", "comment"])["portfolio"].agg(", ".join).reset_index()
    fields = {"date": _DATE, "lacks": Field("Reason"), "portfolio": Field("Portfolios"), "comment": _COMMENT}
    note = "If these are holidays, set [calendar] in spreadrisk.toml. If no run was made, backfill them."
    return [table_of("Days without P&L or VaR", by_day, fields, note, folded=True)]


def _comments(rows: pd.DataFrame) -> Comments:
    by_day: Comments = {}
    for row in rows.to_dict("records"):
        key, signed = (row["portfolio"], row["date"]), f"{row['comment']} ({row['made_by']}, {row['made_at']:%Y-%m-%d})"
        by_day[key] = f"{by_day[key]} Later: {signed}" if key in by_day else signed
    return by_day
