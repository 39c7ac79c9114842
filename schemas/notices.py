"""A notice: how pure code says that it had to work around something."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Notice:
    kind: str
    severity: Literal["info", "warning", "error"]
    message: str
    portfolio: str = ""
    name: str = ""
