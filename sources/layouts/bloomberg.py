"""Bloomberg's history exports of CDS: a row of tickers, perhaps rows of field names, then dates and prices."""

import re
import unicodedata

from ...schemas.phrases import listed
from .. import panel
from ..cells import vocabulary
from ..cells.dates import is_spelt_date
from ..draft import Draft
from ..panel import Curve
from ..sheet import Sheet
from ..units import CDS_IN_BP
from .native import setting

_SINGLE_NAME = re.compile(
    r"(?P<name>.+?) CDS (?P<currency>[A-Z]{3}) (?P<tier>SR|SUB|SLA) (?P<tenor>\d+[MY])\b(?P<rest>.*)"
)
_INDEX = re.compile(r"(?P<name>.+?) CDSI (?P<series>GEN|S\d+(?: V\d+)?) (?P<tenor>\d+Y)\b(?P<rest>.*)")
# Descriptions in place of tickers, which state no tenor.
_DESCRIBED_NAME = re.compile(
    r"(?:.+\((?P<ticker>\w+)\)|(?P<name>.+?)) CDS (?P<currency>[A-Z]{3}) (?P<tier>SR|SUB|SLA) CORP"
)
_DESCRIBED_INDEX = re.compile(r"MARKIT CDX\.NA\.(?P<grade>IG)\.(?P<series>\d+) \d\d/\d\d(?: CORP)?")
# The old mnemonics: C, the ticker, 1 for senior or 2 for subordinated, the currency's letter and the years.
_MNEMONIC = re.compile(
    r"C(?P<name>[A-Z][A-Z\d]*)(?P<tier>[12])(?P<currency>[UEJ])(?P<tenor>10|[1-9]) ?(?:[A-Z]{4} )?(?:INDEX|CURNCY|CORP)"
)
_SERIAL_TICKER = re.compile(r"(C[TXY]\d{6}) ?(?:[A-Z]{4} )?(?:INDEX|CURNCY|CORP)")
_CURRENCIES = {"U": "USD", "E": "EUR", "J": "JPY"}
_TIERS = {"1": "SNRFOR", "2": "SUBLT2"}
_QUOTED_AS_PRICE = ("CDX HY", "CDX EM")
_SPREAD_FIELDS = ("pxlast", "lastprice", "last", "pxmid", "midprice", "mid", "close", "value", "spread")
_OTHER_FIELDS = re.compile(r"bid|ask|open|high|low|volume|chg|change|upfront|recovery|yield|^px|^cds|duration|prob")


def matches(sheet: Sheet) -> bool:
    forms = (_SINGLE_NAME, _INDEX, _MNEMONIC, _SERIAL_TICKER)
    tickers = any(form.fullmatch(_ticker(heading)) for heading in sheet.headings for form in forms)
    return (
        tickers
        and not sheet.mapping.columns
        and not any(map(is_spelt_date, sheet.headings))
        and bool(panel.date_columns(sheet))
    )


def read(sheet: Sheet) -> list[Draft]:
    columns = panel.open_panel(sheet, header_block=True)
    chosen = _spread_columns(sheet, columns)
    curves = {column: curve for column, ticker in chosen.items() if (curve := _curve(sheet, ticker))}
    curves |= _described_curves(sheet, chosen, {curve.tenor for curve in curves.values()})
    unclear = [ticker for column, ticker in chosen.items() if column not in curves and ticker]
    if unclear:
        advice = f"{listed(unclear)}: not a CDS spread, or its ticker states no tenor"
        if not curves:
            raise sheet.unsettled(advice, "tenor, or columns and unit,")
        sheet.note(f"{advice}, so not read. For tickers such as CT123456, set tenor.")
    return [panel.quotes_draft(sheet, dict(sorted(curves.items())), [CDS_IN_BP])] if curves else []


def _described_curves(sheet: Sheet, tickers: dict[int, str], other_tenors: set[str]) -> dict[int, Curve]:
    """They take the tenor that is set, else the one that all the other columns share. A lone series is the index."""
    tenor = setting(sheet, "tenor") or (next(iter(other_tenors)) if len(other_tenors) == 1 else None)
    if tenor is None:
        return {}
    indices = {column: match for column, ticker in tickers.items() if (match := _DESCRIBED_INDEX.fullmatch(ticker))}
    curves = {
        column: Curve(f"CDX_{match['grade']}" + f"_S{match['series']}" * (len(indices) > 1), tenor)
        for column, match in indices.items()
    }
    for column, ticker in tickers.items():
        match = _DESCRIBED_NAME.fullmatch(ticker)
        if match:
            name, seniority = match["ticker"] or match["name"], vocabulary.seniority(match["tier"])
            curves[column] = Curve(name, tenor, match["currency"], seniority)
    if curves and not sheet.mapping.tenor:
        names = listed([curve.name for curve in curves.values()])
        sheet.note(f"no tenor is stated for {names}, so that of the other columns, {tenor}, is taken.")
    return curves


def _spread_columns(sheet: Sheet, columns: list[int]) -> dict[int, str]:
    """The ticker of each column to read: of a ticker's several fields, the likeliest."""
    block = sheet.grid.top[sheet.header + 1 : sheet.first_row]
    candidates: dict[int, tuple[str, int]] = {}
    best: dict[str, int] = {}
    for column in columns:
        owner = _owner(sheet, column)
        labelled = owner == column or (owner == column - 1 and owner in sheet.date_columns)
        rank = _field_rank([row[column] for row in block], labelled)
        if rank is not None and panel.holds_numbers(sheet, column):
            ticker = _ticker(sheet.headings[owner])
            candidates[column], best[ticker] = (ticker, rank), min(rank, best.get(ticker, rank))
    return {column: ticker for column, (ticker, rank) in candidates.items() if rank == best[ticker]}


def _ticker(heading: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", heading).upper().replace("_", " ").split())


def _owner(sheet: Sheet, column: int) -> int:
    """The column whose heading names this one. A ticker stands above the first of its columns, perhaps its dates."""
    while column > 0 and not sheet.headings[column] and column not in sheet.date_columns:
        column -= 1
    return column


def _field_rank(labels: list[str], labelled: bool) -> int | None:
    """How well a column's field stands for the spread, 0 being best; None if it is something else."""
    names = [vocabulary.key(label) for label in labels if label]
    ranks = [_SPREAD_FIELDS.index(name) for name in names if name in _SPREAD_FIELDS]
    if ranks:
        return min(ranks)
    return len(_SPREAD_FIELDS) if labelled and not any(map(_OTHER_FIELDS.search, names)) else None


def _curve(sheet: Sheet, ticker: str) -> Curve | None:
    match = _SINGLE_NAME.fullmatch(ticker) or _INDEX.fullmatch(ticker)
    if match:
        priced = ticker.startswith(_QUOTED_AS_PRICE) and "SPRD" not in match["rest"]
        tenor = vocabulary.as_tenor(match["tenor"])
        if priced or tenor is None or re.search(r"PRC|UPF|BID|ASK|HIGH|LOW|OPEN|CHG|CHANGE", match["rest"]):
            return None
        if match.re is _INDEX:
            return Curve(f"{match['name']} {match['series']}".removesuffix(" GEN").replace(" ", "_"), tenor)
        return Curve(match["name"], tenor, match["currency"], vocabulary.seniority(match["tier"]))
    match = _MNEMONIC.fullmatch(ticker)
    if match:
        return Curve(match["name"], f"{match['tenor']}Y", _CURRENCIES[match["currency"]], _TIERS[match["tier"]])
    match, tenor = _SERIAL_TICKER.fullmatch(ticker), setting(sheet, "tenor")
    return Curve(match[1], tenor) if match and tenor else None
