"""A document as a workbook: its words and charts on the first sheet, and a sheet of real numbers for each table."""

import io
import math
import re
from datetime import datetime
from functools import cache
from typing import Any

import pandas as pd
import xlsxwriter

from ... import __version__
from ..charts import BLUE, png
from ..document import COLOURS, SYMBOLS, SYNTHETIC, TONES, Callout, Chart, Document, Field, Table

_FRONT_WIDTH, _WIDEST_COLUMN, _LONGEST_SHEET_NAME = 150, 70, 31  # Characters.
_LINE_PT = 15
HEADER_ROW = 3
"""Of each table's sheet, counting from 0. The caption, the date and the note stand above it."""


def render_workbook(document: Document) -> bytes:
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        created = datetime.combine(document.as_of, datetime.min.time())  # The same figures give the same file.
        book.set_properties({"title": document.title, "created": created, "comments": f"spreadrisk {__version__}"})
        _Writer(book, document).write()
    return buffer.getvalue()


class _Writer:
    def __init__(self, book: Any, document: Document) -> None:
        self._book, self._document = book, document
        self._front, self._row = book.add_worksheet("Report"), 0
        self._style = cache(lambda **properties: book.add_format({"valign": "top", **properties}))

    def write(self) -> None:
        document = self._document
        self._front.set_column(0, 0, _FRONT_WIDTH)
        self._front.hide_gridlines(2)
        self._line(document.title, bold=True, font_size=18)
        for words in (document.owner, self._dateline()):
            self._line(words)
        if document.revisions:
            self._callout(document.revisions)
        for section in document.sections:
            self._row += 1
            self._line(section.title, bold=True, font_size=14, bottom=2)
            for block in section.blocks:
                if isinstance(block, Table):
                    self._table(block)
                elif isinstance(block, Chart):
                    self._chart(block)
                elif isinstance(block, Callout):
                    self._callout(block)
                else:
                    self._line(block.text)

    def _dateline(self) -> str:
        document = self._document
        return f"{document.dateline}. {document.edition} {SYNTHETIC if document.synthetic else ''}".strip()

    def _line(self, words: str, **properties: Any) -> None:
        if words:
            lines = math.ceil(len(words) / _FRONT_WIDTH) * properties.get("font_size", 11) / 11
            self._front.set_row(self._row, _LINE_PT * lines + 2)
            self._text(self._front, self._row, 0, words, self._style(text_wrap=True, **properties))
            self._row += 1

    def _callout(self, block: Callout) -> None:
        self._line(f"{SYMBOLS[block.tone]} {block.headline}", bold=True, font_color=COLOURS[block.tone])
        for point in block.points:
            self._line(point, indent=2)

    def _chart(self, block: Chart) -> None:
        self._line(block.caption, bold=True)
        picture = {"image_data": io.BytesIO(png(block.figure)), "description": block.caption}
        self._front.insert_image(self._row, 0, "chart.png", picture)
        self._row += math.ceil(72 * block.figure.get_figheight() / _LINE_PT) + 1

    def _table(self, table: Table) -> None:
        number = len(self._book.worksheets())
        name = " ".join([str(number), *re.findall(r"[\w&%.-]+", table.caption, re.ASCII)])[:_LONGEST_SHEET_NAME].strip()
        link = self._style(font_color=BLUE, underline=1)
        self._front.write_url(self._row, 0, f"internal:'{name}'!A1", link, f"Table {number}: {table.caption}")
        self._row += 1

        sheet = self._book.add_worksheet(name)
        self._text(sheet, 0, 0, table.caption, self._style(bold=True, font_size=13))
        self._text(sheet, 1, 0, self._dateline(), self._style())
        self._text(sheet, 2, 0, table.note, self._style(italic=True))
        for column, field in enumerate(table.fields):
            header = self._style(bold=True, bottom=1, text_wrap=True, align="right" if field.numeric else "left")
            self._text(sheet, HEADER_ROW, column, field.header, header)
            for row, values in enumerate(table.rows, start=HEADER_ROW + 1):
                self._cell(sheet, row, column, field, values[column])
            texts = [*field.header.split(), *(field.text(values[column]) for values in table.rows)]
            sheet.set_column(column, column, min(max([8, *map(len, texts)]) + 4, _WIDEST_COLUMN))
        sheet.freeze_panes(HEADER_ROW + 1, 0)
        sheet.autofilter(HEADER_ROW, 0, HEADER_ROW + len(table.rows), len(table.fields) - 1)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(HEADER_ROW)

    def _cell(self, sheet: Any, row: int, column: int, field: Field, value: Any) -> None:
        if value is None or pd.isna(value):
            return
        if field.kind == "date" and value.year >= 1900:  # Excel has no earlier dates.
            day = datetime(value.year, value.month, value.day)
            sheet.write_datetime(row, column, day, self._style(num_format="yyyy-mm-dd", align="left"))
        elif field.numeric and math.isfinite(value):
            sheet.write_number(row, column, float(value), self._style(num_format=_number_format(field)))
        elif field.kind == "verdict":
            self._text(sheet, row, column, str(value), self._style(font_color=COLOURS[TONES.get(value, "neutral")]))
        else:
            self._text(sheet, row, column, field.text(value), self._style(text_wrap=True))

    def _text(self, sheet: Any, row: int, column: int, text: str, style: Any) -> None:
        """Always text, never a formula or a link. XlsxWriter would copy <r>...</r> into the file as markup."""
        if text.startswith("<r>") and text.endswith("</r>"):
            sheet.write_rich_string(row, column, text[:1], self._style(), text[1:], style)
        elif text:
            sheet.write_string(row, column, text, style)


def _number_format(field: Field) -> str:
    decimals = "." + "0" * field.decimals if field.decimals else ""
    formats = {"percent": f"0{decimals}%", "number": f"#,##0{decimals}", "p_value": '[<0.001]"< 0.001";0.000'}
    return formats.get(field.kind, "#,##0")
