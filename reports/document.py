"""A report as data: sections of blocks, with numbers kept as numbers. Renderers turn it into a file."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, Literal

import pandas as pd
from matplotlib.figure import Figure

from ..schemas.phrases import listed as listed

Kind = Literal["text", "code", "verdict", "date", "count", "amount", "percent", "number", "p_value"]
Tone = Literal["good", "caution", "bad", "neutral"]

TONES: dict[str, Tone] = {
    "green": "good",
    "pass": "good",
    "amber": "caution",
    "warning": "caution",
    "red": "bad",
    "reject": "bad",
    "error": "bad",
    "refused": "bad",
    "failed": "bad",
}
SYMBOLS: dict[Tone, str] = {"good": "●", "caution": "▲", "bad": "■", "neutral": "○"}
"""Colour is never the only signal."""
COLOURS: dict[Tone, str] = {"good": "#17663a", "caution": "#8a5a00", "bad": "#b3261e", "neutral": "#55606e"}
TYPED = r"`(?:spreadrisk [^`]*|-*[a-z][a-z_.-]*)`"
"""In prose, a command, option or view between backticks is set in a fixed-width font."""
SYNTHETIC = "SYNTHETIC DATA: these figures describe no real market or portfolio"


@dataclass(frozen=True)
class Field:
    """A table's column. A `percent` is given as a fraction."""

    header: str
    kind: Kind = "text"
    decimals: int = 2

    @property
    def numeric(self) -> bool:
        return self.kind in ("count", "amount", "percent", "number", "p_value")

    def text(self, value: Any) -> str:
        if value is None or pd.isna(value):
            return "\N{EN DASH}"
        if self.kind == "date":
            return f"{value:%Y-%m-%d}"
        if not self.numeric:
            return str(value)
        if self.kind == "p_value":
            return "< 0.001" if value < 0.001 else f"{value:.3f}"
        pattern = {"percent": f"z.{self.decimals}%", "number": f"z,.{self.decimals}f"}.get(self.kind, "z,.0f")
        return format(value, pattern).replace("-", "\N{MINUS SIGN}")


@dataclass(frozen=True)
class Table:
    caption: str
    fields: Sequence[Field]
    rows: Sequence[Sequence[Any]]
    note: str = ""
    folded: bool = False
    """On screen, shown only when the reader opens it."""


@dataclass(frozen=True)
class Chart:
    caption: str
    figure: Figure


@dataclass(frozen=True)
class Paragraph:
    text: str


@dataclass(frozen=True)
class Callout:
    tone: Tone
    headline: str
    points: Sequence[str] = ()


Block = Table | Chart | Paragraph | Callout


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Document:
    title: str
    as_of: date
    owner: str
    synthetic: bool
    sections: Sequence[Section]
    edition: str = ""
    """Which figures these are: as reported, or restated. Publishing fills it in."""
    revisions: Callout | None = None
    """What has changed since the date was first reported, if anything has."""

    @property
    def dateline(self) -> str:
        return f"As of {self.as_of.day} {self.as_of:%B %Y}"


def table_of(
    caption: str, frame: pd.DataFrame, fields: dict[str, Field], note: str = "", *, folded: bool = False
) -> Table:
    """A table of some of a frame's columns."""
    rows = list(frame.reindex(columns=list(fields)).itertuples(index=False, name=None))
    return Table(caption, list(fields.values()), rows, note, folded)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
