"""The Federal Reserve's H.15 release, from its Data Download Program."""

import re

from .. import panel
from ..draft import Draft
from ..sheet import Sheet
from . import fred_catalogue as catalogue
from .treasury import par_curve_draft

_TREASURY = re.compile(r"riflgfc([my])(\d\d)n(b|wf|m)")
_MOODYS = re.compile(r"rimlp(aaa|baa)rn(b|wf|m)")
_FRED_PREFIXES = {"b": "D", "wf": "W", "m": ""}


def matches(sheet: Sheet) -> bool:
    return bool(_fred_ids(sheet))


def read(sheet: Sheet) -> list[Draft]:
    """Daily Treasury yields are a curve. Averages are not known on their dates, so they are series."""
    panel.open_panel(sheet)
    ids = _fred_ids(sheet)
    tenors = {column: tenor for column, name in ids.items() if (tenor := catalogue.treasury_tenor(name))}
    series = {n: entry for n, name in ids.items() if n not in tenors and (entry := catalogue.fred_series(name))}
    drafts = [par_curve_draft(sheet, tenors)] if tenors else []
    return drafts + ([panel.series_draft(sheet, series)] if series else [])


def _fred_ids(sheet: Sheet) -> dict[int, str]:
    ids = {}
    for column, heading in enumerate(sheet.keys):
        match = _TREASURY.fullmatch(heading)
        if match:
            months = "" if match[1] == "y" else "M" if match[3] == "m" else "MO"
            ids[column] = f"{_FRED_PREFIXES[match[3]]}GS{int(match[2])}{months}"
            continue
        match = _MOODYS.fullmatch(heading)
        if match:
            ids[column] = _FRED_PREFIXES[match[2]] + match[1].upper()
    return ids
