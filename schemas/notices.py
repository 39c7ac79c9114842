"""A notice: how pure code says that it had to work around something."""

from dataclasses import dataclass
from typing import Literal

Severity = Literal["info", "warning", "error"]
"""An error means that a named portfolio or series was not done: the run is partial."""


@dataclass(frozen=True)
class Notice:
    kind: str
    severity: Severity
    message: str
    portfolio: str = ""
    name: str = ""
