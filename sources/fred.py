"""Downloading public series from FRED into the inbox."""

import re
import time
from pathlib import Path

import httpx

from ..schemas.errors import InputError, TransientError
from ..schemas.workspace import replacing

FRED_CSV_URL = "https://fred.stlouisfed.org/graph/fredgraph.csv"
DEFAULT_SERIES = (
    *("AAA", "BAA", "DAAA", "DBAA", "M1333AUSM156NNBR", "LTGOVTBD", "GS20"),
    *("BAMLC0A0CM", "BAMLC0A1CAAA", "BAMLC0A2CAA", "BAMLC0A3CA", "BAMLC0A4CBBB"),
    *("BAMLH0A0HYM2", "BAMLH0A1HYBB", "BAMLH0A2HYB", "BAMLH0A3HYC", "BAMLCC0A0CMTRIV", "BAMLHYH0A0HYM2TRIV"),
    *("DGS1MO", "DGS3MO", "DGS6MO", "DGS1", "DGS2", "DGS3", "DGS5", "DGS7", "DGS10", "DGS20", "DGS30", "SP500"),
)
FIRST_PAUSE_SECONDS = 0.5
_LONGEST_PAUSE_SECONDS = 30.0
_MAX_BYTES = 50_000_000  # A century of daily values is under 1 MB.
_PASSING_STATUSES = (408, 425, 429)


def fetch_series(
    series_id: str, inbox: Path, base_url: str = FRED_CSV_URL, timeout_seconds: float = 30, retries: int = 3
) -> Path:
    """Save a series in `inbox`, whole or not at all, and return its file.

    The file is named after the series and its last date, so that a download never replaces a longer history that is
    waiting to be loaded. Each of the 1 + `retries` attempts has `timeout_seconds`.
    """
    series_id = series_id.strip().upper()
    if not re.fullmatch(r"[A-Z0-9_]{1,64}", series_id):
        raise InputError(f"{series_id!r} is not a FRED series id. Use one such as BAMLC0A0CM.")
    for attempt in range(retries + 1):
        if attempt:
            time.sleep(min(FIRST_PAUSE_SECONDS * 2 ** (attempt - 1), _LONGEST_PAUSE_SECONDS))
        try:
            body = _download(series_id, base_url, timeout_seconds)
            return _save(body, inbox / f"{series_id}_{_last_date(series_id, body)}.csv")
        except TransientError as error:
            failure = error
    raise TransientError(f"{series_id}: no download in {retries + 1} attempts ({failure}). Try again later.")


def _download(series_id: str, base_url: str, timeout_seconds: float) -> bytes:
    deadline = time.monotonic() + timeout_seconds  # The timeouts of httpx are for each read, which a trickle evades.
    body = bytearray()
    try:
        address = httpx.URL(base_url).copy_merge_params({"id": series_id})
        with httpx.stream("GET", address, timeout=timeout_seconds, follow_redirects=True) as response:
            if response.is_server_error or response.status_code in _PASSING_STATUSES:
                raise TransientError(f"HTTP {response.status_code}")
            if not response.is_success:
                raise InputError(f"{series_id}: {base_url} answered HTTP {response.status_code}. Check the series id.")
            for block in response.iter_bytes():
                body += block
                if time.monotonic() > deadline:
                    raise TransientError(f"not complete after {timeout_seconds:g} s")
                if len(body) > _MAX_BYTES:
                    raise InputError(f"{series_id}: {base_url} sent far more than one series. Check the address.")
    except (httpx.InvalidURL, httpx.UnsupportedProtocol):
        raise InputError(f"{base_url!r} is not a web address. Give one that starts with https://.") from None
    except httpx.HTTPError as error:
        raise TransientError(str(error) or type(error).__name__) from None
    return bytes(body)


def _last_date(series_id: str, body: bytes) -> str:
    """The series' last date, which also shows that `body` is that series."""
    lines = body.decode("utf-8-sig", "replace").strip().splitlines()
    if not lines or lines[0].upper().replace('"', "").partition(",")[2] != series_id:
        raise InputError(f"{series_id}: the answer is not that series as CSV, and was not saved. Check the series id.")
    last = re.fullmatch(r"(\d{4}-\d\d-\d\d),.*", lines[-1])
    if last is None:
        raise TransientError("the answer is empty or cut short")
    return last[1]


def _save(body: bytes, path: Path) -> Path:
    try:
        with replacing(path) as partial:
            partial.write_bytes(body)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({error.strerror}). Check the folder and its free space."
        ) from None
    return path
