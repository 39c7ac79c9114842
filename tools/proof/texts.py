"""Compares what two workspaces printed and wrote, apart from times of day and the checksums that follow from them."""

import difflib
import hashlib
import io
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path

import pyarrow.parquet

_TIME = re.compile(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d(:\d\d(\.\d+)?)?")
_PROGRESS = re.compile(r"^.* \[[#-]{10}\] .*\n", re.MULTILINE)
_CHECKSUM = re.compile(r"\b[0-9a-f]{64}\b")
_LISTS_OF_CHECKSUMS = ("manifest.json", "SHA256SUMS")
_PDF_PAGE = re.compile(rb"/Type\s*/Page\b")
_NOT_WRITTEN_FOR_USERS = (".spreadrisk", "warehouse.duckdb", "snapshot.duckdb")
_SHARED_STRINGS = "xl/sharedStrings.xml"
_STRING_CELL = re.compile(rb'(?<=t="s">)<v>(\d+)</v>')
_CONTEXT = 90


def written_texts(workspace: Path) -> dict[str, str]:
    """The text of each file of a workspace, and of each member of its packs and workbooks, by path."""
    files = {
        path.relative_to(workspace).as_posix(): path.read_bytes()
        for path in sorted(workspace.rglob("*"))
        if path.is_file() and not path.relative_to(workspace).parts[0].startswith(_NOT_WRITTEN_FOR_USERS)
    }
    return {member: text for name, content in files.items() for member, text in _texts(name, content, files)}


def _texts(name: str, content: bytes, files: dict[str, bytes]) -> Iterator[tuple[str, str]]:
    if name.startswith("inbox/"):
        yield name, hashlib.sha256(content).hexdigest()
    elif name.endswith((".zip", ".xlsx")):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = {member: archive.read(member) for member in archive.namelist()}
        for member, packed in _with_strings_in_cells(members).items():
            yield from _texts(f"{name}/{member}", packed, members)
    elif name.endswith(".pdf"):
        yield name, f"{len(_PDF_PAGE.findall(content))} pages"
    elif name.endswith(".parquet"):
        yield name, "\n".join(map(repr, pyarrow.parquet.read_table(io.BytesIO(content)).to_pylist()))
    elif name.endswith(".png"):
        yield name, hashlib.sha256(content).hexdigest()
    else:
        text = without_times(content.decode())
        if name.endswith(_LISTS_OF_CHECKSUMS):
            # Only a right checksum of a file beside it is masked, so those of the inputs are still compared.
            beside = {hashlib.sha256(other).hexdigest() for other in files.values()}
            text = _CHECKSUM.sub(lambda match: "<checksum>" if match[0] in beside else match[0], text)
            # The time inside a compressed file can also move its size by a byte.
            for other in (other for member, other in files.items() if member.endswith((".xlsx", ".pdf"))):
                text = text.replace(f'"bytes": {len(other)},', '"bytes": <size>,')
        yield name, text


def _with_strings_in_cells(members: dict[str, bytes]) -> dict[str, bytes]:
    """A workbook's cells refer to its distinct strings by number, which shifts if two times happen to be equal."""
    strings = re.findall(rb"<si>(.*?)</si>", members.get(_SHARED_STRINGS, b""), re.DOTALL)
    return {
        member: _STRING_CELL.sub(lambda cell: strings[int(cell[1])], packed) if member.startswith("xl/") else packed
        for member, packed in members.items()
        if member != _SHARED_STRINGS
    }


def without_times(text: str) -> str:
    """Progress bars go too: how many are drawn depends on the machine's speed."""
    return _TIME.sub("<time>", _PROGRESS.sub("", text))


def compare_texts(base: dict[str, str], new: dict[str, str]) -> list[str]:
    differences = [f"{name}: only in the base" for name in base if name not in new]
    differences += [f"{name}: only in the new" for name in new if name not in base]
    for name in base:
        if name in new and base[name] != new[name]:
            differences.append(f"{name}: {_first_difference(base[name], new[name])}")
    return differences


def _first_difference(base: str, new: str) -> str:
    unequal = (index for index, (old, now) in enumerate(zip(base, new, strict=False)) if old != now)
    same = base[: next(unequal, min(len(base), len(new)))]
    start = max(same.rfind("\n") + 1, len(same) - _CONTEXT)
    before, after = (text[start : len(same) + _CONTEXT].split("\n")[0] for text in (base, new))
    share = difflib.SequenceMatcher(None, base.split("\n"), new.split("\n")).quick_ratio()
    line = same.count("\n") + 1
    return f"differs from line {line:,} ({1 - share:.1%} of its lines)\n  base {before}\n  new  {after}"
