"""The formats of a document. Each library is imported only when its format is asked for."""

from collections.abc import Callable

from ..document import Document
from .html import render_html


def _pdf(document: Document) -> bytes:
    from .pdf import render_pdf

    return render_pdf(document)


def _workbook(document: Document) -> bytes:
    from .workbook import render_workbook

    return render_workbook(document)


RENDERERS: dict[str, Callable[[Document], bytes]] = {"html": render_html, "pdf": _pdf, "xlsx": _workbook}
LABELS = {"html": "Page", "pdf": "PDF", "xlsx": "Workbook", "zip": "Archive"}
