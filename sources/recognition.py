"""Finding a grid's header row and its layout."""

from typing import Protocol

from .draft import Draft
from .grid import Grid
from .layouts import native, positions
from .sheet import NothingToRead, Reading, Sheet


class Layout(Protocol):
    def matches(self, sheet: Sheet) -> bool: ...

    def read(self, sheet: Sheet) -> list[Draft]: ...


LAYOUTS: dict[str, Layout] = {
    "positions": positions,
    "native": native,
}


def recognise(grid: Grid, reading: Reading) -> tuple[str, Sheet]:
    for header, cells in enumerate(grid.top):
        if any(cells):
            sheet = Sheet(grid, header, reading)
            for name, layout in LAYOUTS.items():
                if layout.matches(sheet):
                    return name, sheet
    raise NothingToRead(f"{grid.label}: the layout is not recognised.")
