"""A document as a PDF, set by Typst: landscape A4, with contents, page numbers and a sign-off block."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import typst

from ... import __version__
from ..charts import svg
from ..document import COLOURS, SYMBOLS, SYNTHETIC, TYPED, Block, Callout, Chart, Document, Table
from .pdf_tables import CODE_SCALE, FONTS, PADDING_PT, breakable, fitted

_TEMPLATE = Path(__file__).with_name("templates") / "report.typ"
_MARGIN_PT = 42.0
_WIDTH_PT, _TALLEST_CHART_PT = 841.89 - 2 * _MARGIN_PT, 430.0
_LONGEST_WORD = 80


def render_pdf(document: Document) -> bytes:
    report = {
        "title": _prose(document.title),
        "owner": _prose(document.owner),
        "dateline": document.dateline,
        "edition": document.edition,
        "revisions": document.revisions and _callout(document.revisions),
        "synthetic": SYNTHETIC if document.synthetic else "",
        "footer": f"{document.dateline}. {document.edition} spreadrisk {__version__}",
        "typed": TYPED,
        "colours": COLOURS,
        "margin_pt": _MARGIN_PT,
        "padding_pt": PADDING_PT,
        "code_scale": CODE_SCALE,
        "sections": [
            {"title": _prose(section.title), "blocks": [item for block in section.blocks for item in _items(block)]}
            for section in document.sections
        ],
    }
    fonts = typst.Fonts(include_system_fonts=False, include_embedded_fonts=True, font_paths=[str(FONTS)])
    inputs = {"report": json.dumps(report)}
    return typst.compile(str(_TEMPLATE), font_paths=fonts, ignore_system_fonts=True, sys_inputs=inputs, format="pdf")


def _items(block: Block) -> Iterator[dict[str, Any]]:
    if isinstance(block, Table):
        yield from fitted(block, _WIDTH_PT)
    elif isinstance(block, Chart):
        width = min(_WIDTH_PT, _TALLEST_CHART_PT * block.figure.get_figwidth() / block.figure.get_figheight())
        yield {"kind": "chart", "caption": _prose(block.caption), "svg": svg(block.figure).decode(), "width_pt": width}
    elif isinstance(block, Callout):
        yield _callout(block)
    else:
        yield {"kind": "paragraph", "text": _prose(block.text)}


def _callout(block: Callout) -> dict[str, Any]:
    headline = f"{SYMBOLS[block.tone]} {_prose(block.headline)}"
    return {"kind": "callout", "tone": block.tone, "headline": headline, "points": list(map(_prose, block.points))}


def _prose(text: str) -> str:
    return breakable(text, _LONGEST_WORD)
