"""A file of any supported format to grids. The format is told from the content, never from the extension."""

import gzip
import io
import zipfile
import zlib
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...schemas.errors import InputError
from ...schemas.settings.ingest import FileMapping, IngestSettings
from .delimited import delimited_grid
from .grid import MEGABYTE, Cells, Grid, check_size
from .workbooks import workbook_grids

_TABLE_SUFFIXES = {
    "",
    ".csv",
    ".tsv",
    ".txt",
    ".dat",
    ".xlsx",
    ".xlsm",
    ".xlsb",
    ".xls",
    ".ods",
    ".parquet",
    ".gz",
    ".zip",
}
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_MAX_NESTING = 3  # A workbook in a gz in a zip.
_BLOCK_BYTES = 1 << 24


@dataclass
class Contents:
    """The grids of one file, gathered as it is unpacked."""

    mapping: FileMapping
    limits: IngestSettings
    grids: list[Grid] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    unpacked_bytes: int = 0

    def add_file(self, path: Path, label: str) -> None:
        try:
            size = path.stat().st_size
            if size > self.limits.max_file_mb * MEGABYTE:
                raise InputError(
                    f"{label}: is {size / MEGABYTE:,.0f} MB, over the limit of {self.limits.max_file_mb:,} MB. "
                    "Split it, or raise max_file_mb in spreadrisk.toml."
                )
            if not path.is_file():
                raise InputError(f"{label}: is not a file. Name the files to read.")
            data = path.read_bytes()
        except OSError as error:
            raise InputError(f"{label}: cannot be opened ({error.strerror}). Check its name and permissions.") from None
        self._add(data, label, path.name, depth=0)

    def _add(self, data: bytes, label: str, name: str, depth: int) -> None:
        if depth > _MAX_NESTING:
            raise InputError(f"{label}: is an archive within archives. Unpack it first.")
        if data.startswith(b"\x1f\x8b"):
            inner = name[:-3] if name.lower().endswith(".gz") else name
            self._add(self._gunzipped(data, label), label, inner, depth + 1)
        elif data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            self._add_zip(data, label, name, depth)
        elif data.startswith(b"\xd0\xcf\x11\xe0"):
            self._add_workbook(data, label, name)
        elif data.startswith(b"PAR1"):
            self._add_parquet(data, label, name)
        else:
            self.grids.append(delimited_grid(data, label, name, self.mapping.encoding, self.limits))

    def _gunzipped(self, data: bytes, label: str) -> bytes:
        try:
            with gzip.open(io.BytesIO(data)) as stream:  # Measured first, so that a refusal takes no memory.
                while block := stream.read(_BLOCK_BYTES):
                    self._count(len(block), label)
            return gzip.decompress(data)
        except (EOFError, OSError, zlib.error) as error:
            raise _damaged(label, error) from None

    def _add_zip(self, data: bytes, label: str, name: str, depth: int) -> None:
        try:
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                self._count(sum(member.file_size for member in archive.infolist()), label)
                if _WORKBOOK_PARTS & set(archive.namelist()):
                    self._add_workbook(data, label, name)
                    return
                for member in archive.infolist():
                    inner = PurePosixPath(member.filename)
                    if member.is_dir() or any(part.startswith((".", "__MACOSX", "~$")) for part in inner.parts):
                        continue
                    if inner.suffix.lower() in _TABLE_SUFFIXES:
                        self._add(archive.read(member), f"{label}[{inner}]", inner.name, depth + 1)
                    else:
                        self.notes.append(f"{label}[{inner}]: not read, as it is not a table.")
        except (zipfile.BadZipFile, EOFError, RuntimeError, zlib.error) as error:
            raise _damaged(label, error) from None

    def _add_workbook(self, data: bytes, label: str, name: str) -> None:
        grids, notes = workbook_grids(data, label, name, self.mapping.sheet, self.limits)
        self.grids += grids
        self.notes += notes

    def _add_parquet(self, data: bytes, label: str, name: str) -> None:
        import pyarrow.parquet  # Slow to import, and seldom needed.

        try:
            file = pyarrow.parquet.ParquetFile(pa.BufferReader(data))
            about = file.metadata
            check_size(label, about.num_rows, about.num_columns, self.limits)
            self._count(sum(about.row_group(n).total_byte_size for n in range(about.num_row_groups)), label)
            table = file.read()
        except (pa.ArrowException, OSError) as error:
            raise _damaged(label, error) from None
        columns = [
            pa.chunked_array([[heading.strip()], *_as_text(values).chunks], pa.string())
            for heading, values in zip(table.column_names, table.columns, strict=True)
        ]
        self.grids.append(Grid(label, name, columns, np.arange(1, table.num_rows + 2), facts={"format": "Parquet"}))

    def _count(self, size: int, label: str) -> None:
        self.unpacked_bytes += size
        if self.unpacked_bytes > self.limits.max_unpacked_mb * MEGABYTE:
            raise InputError(
                f"{label}: unpacks to more than the limit of {self.limits.max_unpacked_mb:,} MB. "
                "Split it, or raise max_unpacked_mb in spreadrisk.toml."
            )


def _as_text(values: Cells) -> Cells:
    if pa.types.is_nested(values.type):
        return pa.chunked_array([pa.repeat("(nested)", len(values))])
    return pc.utf8_trim_whitespace(values.cast(pa.string())).fill_null("")


def _damaged(label: str, error: Exception) -> InputError:
    return InputError(f"{label}: is cut short, damaged or protected by a password ({error}). Send it again.")
