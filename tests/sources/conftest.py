import openpyxl
import pytest

from spreadrisk.schemas.errors import InputError
from spreadrisk.schemas.settings.ingest import FileMapping, IngestSettings
from spreadrisk.sources.reading import read_file


class Files:
    """Writes made-up files and reads them back."""

    def __init__(self, folder):
        self.folder = folder

    def write(self, content, file="file.csv"):
        """`content` is text, bytes, or a workbook as {sheet: rows}."""
        path = self.folder / file
        if isinstance(content, dict):
            book = openpyxl.Workbook()
            book.remove(book.active)
            for title, rows in content.items():
                sheet = book.create_sheet(title)
                for row in rows:
                    sheet.append(row)
            book.save(path)
        elif content is not None:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def read(self, content, file="file.csv", limits=None, **mapping):
        return read_file(self.write(content, file), FileMapping(**mapping), IngestSettings(**limits or {}), file)

    def rows(self, content, names, file="file.csv", **mapping):
        """The named columns of the first table, from a file that has no bad rows."""
        parsed = self.read(content, file, **mapping)
        assert parsed.quarantine.empty, parsed.quarantine["reason"].tolist()
        return self.values(next(iter(parsed.tables.values())), names)

    def refusal(self, content, file="file.csv", limits=None, **mapping):
        with pytest.raises(InputError) as caught:
            self.read(content, file, limits, **mapping)
        assert caught.value.__cause__ is None, "refused by accident"
        return str(caught.value)

    @staticmethod
    def values(frame, columns):
        """Rows as tuples, with dates as text and nulls as None."""
        frame = frame[columns.split()]
        frame = frame.assign(**{name: frame[name].dt.strftime("%Y-%m-%d") for name in frame.select_dtypes("datetime")})
        return list(frame.astype(object).where(frame.notna(), None).itertuples(index=False, name=None))


@pytest.fixture(scope="session")
def new_files(tmp_path_factory):
    return lambda: Files(tmp_path_factory.mktemp("files"))


@pytest.fixture
def files(new_files):
    return new_files()
