"""Stage `validate`: the data-quality checks on quotes."""

from datetime import date

import numpy as np

from ..risk.history import history_start
from ..risk.panel import Panel
from ..risk.quality import check_quotes
from ..schemas.results import FINDINGS
from ..schemas.settings import Settings
from .output import Output
from .stage_inputs import StageInputs


def read(inputs: StageInputs, days: list[date]) -> Panel:
    return inputs.panel(history_start(days[0], inputs.settings.market), days[-1], recoveries=False)


def compute(panel: Panel, settings: Settings, days: list[date]) -> Output:
    output = Output()
    if panel.factors:
        wanted = np.isin(panel.days, np.array(days, dtype="datetime64[D]"))
        for finding in check_quotes(panel, wanted, settings.quality):
            output.add(FINDINGS, finding.date, [finding])
    return output
