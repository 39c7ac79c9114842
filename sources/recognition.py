"""Finding a grid's header row and its layout."""

from dataclasses import dataclass
from typing import Protocol

from ..schemas.errors import InputError
from ..schemas.phrases import listed
from ..schemas.tables.inputs import INPUTS
from .cells.dates import is_spelt_date
from .cells.numbers import is_number
from .cells.vocabulary import key
from .draft import Draft
from .formats.grid import Grid
from .layouts import (
    bloomberg,
    bloomberg_indices,
    curves,
    datastream,
    default_rates,
    fed_scenarios,
    fred,
    fx,
    goyal_welch,
    h15,
    iboxx_indices,
    iboxx_matrix,
    iboxx_underlyings,
    markit,
    native,
    positions,
    transitions,
    treasury,
    web_export,
    wide,
)
from .sheet import NothingToRead, Reading, Sheet

# The search for a header gives up early in a very wide table, so that a refusal is quick.
_MAX_HEADER_CELLS = 5000
_MIN_HEADER_ROWS = 10


class Reader(Protocol):
    def matches(self, sheet: Sheet) -> bool:
        """Whether the sheet's header row is this layout's. Looks at the top of the grid only."""

    def read(self, sheet: Sheet) -> list[Draft]: ...


@dataclass(frozen=True)
class Layout:
    name: str
    reader: Reader
    tables: tuple[str, ...] = ()
    """The values of a mapping's `table` under which the layout is tried; empty for any."""


LAYOUTS = (  # The particular before the general: the first that matches is used.
    Layout("positions", positions, ("positions",)),
    Layout("Markit composites", markit, ("quotes",)),
    Layout("iBoxx indices", iboxx_indices, ("series",)),
    Layout("iBoxx spread matrix", iboxx_matrix, ("bonds",)),
    Layout("iBoxx underlyings", iboxx_underlyings, ("bonds",)),
    Layout("native", native),
    Layout("Datastream", datastream, ("quotes",)),
    Layout("Bloomberg CDS", bloomberg, ("quotes",)),
    Layout("Bloomberg indices", bloomberg_indices, ("series",)),
    Layout("Federal Reserve H.15", h15, ("rates", "series")),
    Layout("Federal Reserve scenario", fed_scenarios, ("series",)),
    Layout("Treasury par curve", treasury, ("rates",)),
    Layout("Goyal and Welch", goyal_welch, ("series",)),
    Layout("transition matrix", transitions, ("transitions",)),
    Layout("default rates", default_rates, ("default_rates",)),
    Layout("web export", web_export, ("quotes", "series", "fx_rates")),
    Layout("FRED", fred, ("series", "rates", "fx_rates")),
    Layout("exchange rates", fx, ("fx_rates",)),
    Layout("curves by tenor", curves, ("quotes", "rates")),
    Layout("wide table", wide, ("quotes", "series")),
)


def recognise(grid: Grid, reading: Reading) -> tuple[Layout, Sheet]:
    """The first row that is some layout's header."""
    wanted = reading.mapping.table
    layouts = [layout for layout in LAYOUTS if wanted is None or not layout.tables or wanted in layout.tables]
    candidates: list[Sheet] = []
    looked_at = 0
    for header, cells in enumerate(grid.top):
        looked_at += sum(map(bool, cells))
        if _is_data(cells) or (looked_at > _MAX_HEADER_CELLS and len(candidates) >= _MIN_HEADER_ROWS):
            break
        if any(cells):
            sheet = Sheet(grid, header, reading)
            candidates.append(sheet)
            for layout in layouts:
                if layout.reader.matches(sheet):
                    _check_mapped_columns(sheet, layout)
                    return layout, sheet
    raise _unrecognised(grid, candidates)


def _is_data(cells: list[str]) -> bool:
    """A header further down would head a second table, and to read that alone would pass over the first."""
    first = next(filter(None, cells), "")
    return is_spelt_date(first) and any(map(is_number, cells))


def _check_mapped_columns(sheet: Sheet, layout: Layout) -> None:
    """A sheet of CDS and a sheet of bonds share one mapping, of which each needs only a part."""
    grids = sheet.reading.grids if layout.reader is positions else ()
    present = {*map(key, sheet.headings), *(key(cell) for grid in grids for row in grid.top for cell in row)}
    for ours, theirs in sheet.mapping.columns.items():
        if key(theirs) not in present:
            remedy = (
                f'Our name comes first: write {theirs} = "{ours}" in columns'
                if key(ours) in present and any(theirs in table.names for table in INPUTS.values())
                else "Correct columns"
            )
            raise NothingToRead(
                f"{sheet.grid.label}: line {sheet.grid.lines[sheet.header]} has no column {theirs}. "
                f"{remedy} for this file in spreadrisk.toml."
            )


def _unrecognised(grid: Grid, candidates: list[Sheet]) -> InputError:
    if not candidates:
        return NothingToRead(f"{grid.label}: has no header above its data. Add a row of headings.")
    sheet = max(candidates, key=lambda candidate: sum(map(bool, candidate.headings)))
    headings = listed([heading[:40] for heading in sheet.headings if heading])
    return NothingToRead(
        f"{grid.label}: the layout is not recognised (line {grid.lines[sheet.header]}: {headings}). "
        f"{native.near_miss(sheet)}Correct the headings, or set table and columns for this file in spreadrisk.toml."
    )
