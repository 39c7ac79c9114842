"""The kinds of report, by name. Each reads stored results and makes a document; a new kind is one line here."""

from collections.abc import Callable
from datetime import date

from ...reports.document import Document
from ...schemas.workspace import Workspace
from .backtest import backtest_report
from .capital import capital_report
from .quality import quality_report
from .scenarios import scenarios_report
from .stress import stress_report
from .systemic import systemic_report
from .validation import validation_report
from .var_change import var_change_report

KINDS: dict[str, Callable[[Workspace, date | None], Document]] = {
    "backtest": backtest_report,
    "capital": capital_report,
    "data-quality": quality_report,
    "scenarios": scenarios_report,
    "stress": stress_report,
    "validation": validation_report,
    "var-change": var_change_report,
    "systemic": systemic_report,
}
