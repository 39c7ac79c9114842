"""How a flow ended, in the few facts that a person or a scheduler needs."""

from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Summary:
    run_id: int | None
    first: date | None
    last: date | None
    computed: dict[str, int] = field(default_factory=dict)
    """How many dates each stage computed. The others were up to date."""
    reports: tuple[Path, ...] = ()
    problems: tuple[str, ...] = ()
    """The named files and portfolios that were not done."""
    remarks: tuple[str, ...] = ()
    headlines: tuple[str, ...] = ()
    """Each portfolio's official VaR and zone on the last date."""
    doubted_quotes: tuple[str, ...] = ()
    """The changes of unit, which are said first."""
    warnings: tuple[str, ...] = ()
    """Other doubts about the inputs."""

    @property
    def status(self) -> str:
        return "partial" if self.problems else "completed"

    def lines(self) -> list[str]:
        if self.run_id is None:
            return list(self.remarks)
        span = f"{self.last}" if self.first == self.last else f"{self.first} to {self.last}"
        by_count: dict[int, list[str]] = {}
        for stage, count in self.computed.items():
            by_count.setdefault(count, []).append(stage)
        work = "; ".join(f"{count:,} for {', '.join(stages)}" for count, stages in by_count.items())
        return [
            *(f"Warning: {doubt}" for doubt in self.doubted_quotes),
            f"Run {self.run_id}, {span}: {self.status}.",
            f"Dates computed: {work}." if work else "Nothing needed computing.",
            *(f"Warning: {warning}" for warning in self.warnings),
            *self.headlines,
            *self.remarks,
            *(f"Report: {path}" for path in self.reports),
        ]


def describe_failure(row: dict[str, Any]) -> str:
    when = (
        f"On {row['last']}" if row["dates"] == 1 else f"On {row['dates']:,} dates from {row['first']} to {row['last']}"
    )
    return f"{when}: {row['message']}"
