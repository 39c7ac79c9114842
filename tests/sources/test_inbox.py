import os
import sys
import time
from pathlib import Path

import pytest

from spreadrisk.schemas.errors import InputError
from spreadrisk.schemas.settings.ingest import FileMapping, IngestSettings
from spreadrisk.sources.inbox import wait_until_written, waiting_files
from spreadrisk.sources.reading import companions, is_companion, mapping_for


def touch(path, modified=1000):
    path.parent.mkdir(exist_ok=True)
    path.write_text("x")
    os.utime(path, (modified, modified))
    return path


def test_files_wait_oldest_first(tmp_path):
    expected = [touch(tmp_path / "z.csv", 1), touch(tmp_path / "a.csv", 2), touch(tmp_path / "sub/b.csv", 2)]
    for name in (".hidden", ".git/config", "~$book.xlsx", "a.csv.part", "b.TMP", "c.crdownload"):
        touch(tmp_path / name)
    assert waiting_files(tmp_path) == expected
    assert waiting_files(tmp_path / "absent") == []


def test_only_a_fresh_file_is_waited_for(tmp_path, monkeypatch):
    pauses = []
    monkeypatch.setattr(time, "sleep", pauses.append)
    wait_until_written(touch(tmp_path / "old.csv"), IngestSettings(), "old.csv")
    assert pauses == []
    wait_until_written(touch(tmp_path / "ahead.csv", time.time() + 1000), IngestSettings(), "ahead.csv")
    assert pauses == [1.0]


def test_a_growing_file_is_refused(tmp_path, monkeypatch):
    path = touch(tmp_path / "a.csv", time.time())
    monkeypatch.setattr(time, "sleep", lambda _: path.write_text(path.read_text() + "x"))
    with pytest.raises(InputError, match="still being written"):
        wait_until_written(path, IngestSettings(settle_seconds=60), "a.csv")


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux shows who has a file open")
def test_a_file_that_a_stalled_writer_holds_is_refused(tmp_path):
    path = touch(tmp_path / "a.csv", time.time() - 10)
    with path.open("a"), pytest.raises(InputError, match="still being written"):
        wait_until_written(path, IngestSettings(), "a.csv")
    with path.open():
        wait_until_written(path, IngestSettings(), "a.csv")


def test_the_first_matching_mapping_wins():
    mappings = [FileMapping(pattern="desk/*.csv"), FileMapping(pattern="cds_*.csv"), FileMapping(pattern="*.csv")]
    assert mapping_for(Path("inbox/desk/cds_1.csv"), mappings) is mappings[0]
    assert mapping_for(Path("inbox/CDS_1.CSV"), mappings) is mappings[1]
    assert mapping_for(Path("inbox/a.xlsx"), mappings) == FileMapping()


def test_a_description_is_a_companion_only_beside_its_spreads(tmp_path):
    description = touch(tmp_path / "Description.csv")
    assert not is_companion(description)
    spreads = touch(tmp_path / "SpreadData.csv")
    assert is_companion(description)
    assert not is_companion(spreads)
    assert (companions(spreads), companions(description)) == ([description], [])
