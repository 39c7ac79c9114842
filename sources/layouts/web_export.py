"""The price history of one instrument from a market website. Only the file's name says which instrument."""

import re

from .. import panel
from ..cells import vocabulary
from ..draft import Draft
from ..panel import Curve, Series
from ..sheet import Sheet
from ..units import CDS_IN_BP
from . import fred_catalogue as catalogue
from .fx import pair_in, pairs_draft
from .wide import read_single

_CLOSE = ("close", "close/last", "price", "last", "dernier", "zuletzt", "schluss", "ultimo", "cierre", "laatste")
_HIGH = ("high", "plus haut", "hoch", "maximo", "maxima", "massimo", "max", "hoog")
_IDLE_WORDS = re.compile(
    r"historical|history|data|prices?|daily|monthly|index|\(\d+\)|[ _-]\d{4}[\d_-]*$", re.IGNORECASE
)
_CDS = re.compile(r"(.+?) CDS (\d+) ?(?:Y|YEARS?)(?: ([A-Z]{3}))?")
_EQUITY_INDICES = {
    **dict.fromkeys(("spx", "sp500", "gspc", "sandp500", "snp500"), "SP500"),
    **dict.fromkeys(("dji", "djia", "dowjonesindustrialaverage"), "DJIA"),
    **dict.fromkeys(("ixic", "nasdaqcomposite"), "NASDAQCOM"),
    **dict.fromkeys(("n225", "nikkei225"), "NIKKEI225"),
    **dict.fromkeys(("sx5e", "stoxx50e", "eurostoxx50"), "EUROSTOXX50"),
    **dict.fromkeys(("ukx", "ftse", "ftse100"), "FTSE100"),
    **dict.fromkeys(("dax", "gdaxi"), "DAX"),
}


def matches(sheet: Sheet) -> bool:
    one_instrument = not sheet.has("name", "ticker", "symbol") and not sheet.mapping.columns.keys() - {"date"}
    bare_close = sum(map(bool, sheet.keys)) == 2 and _equity_index(sheet) is not None
    return (
        sheet.has(*_CLOSE) and (sheet.has(*_HIGH) or bare_close) and one_instrument and bool(panel.date_columns(sheet))
    )


def read(sheet: Sheet) -> list[Draft]:
    panel.open_panel(sheet, header_block=True)
    close, subject = sheet.require(*_CLOSE), _subject(sheet)
    index = _equity_index(sheet)
    if index:
        known = catalogue.fred_series(index) or Series(index, "index", "equity", frequency="daily")
        return [panel.series_draft(sheet, {close: known})]
    pair = pair_in(subject)
    if pair:
        return [pairs_draft(sheet, {close: pair})]
    cds = _CDS.fullmatch(subject)
    if cds and not sheet.mapping.tenor:
        return [panel.quotes_draft(sheet, {close: Curve(cds[1], f"{int(cds[2])}Y", cds[3])}, [CDS_IN_BP])]
    return [read_single(sheet, close)]


def _subject(sheet: Sheet) -> str:
    return " ".join(_IDLE_WORDS.sub("", sheet.mapping.name or sheet.stem).replace("_", " ").upper().split())


def _equity_index(sheet: Sheet) -> str | None:
    index = _EQUITY_INDICES.get(vocabulary.key(_subject(sheet)))
    return None if sheet.mapping.tenor else index and (sheet.mapping.name or index)
