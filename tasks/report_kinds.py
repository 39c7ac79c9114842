"""The kinds of report, by name. Each reads stored results and makes a document; a new kind is one line here."""

from collections.abc import Callable
from datetime import date

from ..reports.document import Document
from ..schemas.workspace import Workspace
from .report_backtest import backtest_report
from .report_capital import capital_report
from .report_quality import quality_report
from .report_scenarios import scenarios_report
from .report_stress import stress_report
from .report_systemic import systemic_report
from .report_validation import validation_report
from .report_var_change import var_change_report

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
