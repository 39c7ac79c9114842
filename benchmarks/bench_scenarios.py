"""Speed of the long-horizon scenarios on a synthetic market.

The peer is the tests' plain twin: the same model in NumPy, across all paths at once, with SciPy's quantile functions.
"""

from datetime import date

import pandas as pd
from measure import Row, best_seconds, timed
from scenario_markets import PARAMETERS, plain_paths, seeded, synthetic_files

from spreadrisk.models.ar_egarch.generator import Generator
from spreadrisk.risk.scenarios.history import monthly_history
from spreadrisk.risk.scenarios.run import run_scenarios
from spreadrisk.schemas.settings.scenario import ScenarioSettings

PATHS, MONTHS, AS_OF = 10_000, 360, date(2020, 12, 31)


def rows():
    settings = ScenarioSettings()
    files = {name: rows.rename(columns={"date": "month"}) for name, rows in synthetic_files(241).items()}
    rates = files.pop("rates.csv").reset_index(drop=True)
    history, _ = monthly_history(pd.concat(files.values(), ignore_index=True), rates, AS_OF, settings)
    run_scenarios(history, ScenarioSettings(paths=100), 1, AS_OF)  # Compiles the kernels.

    generator = Generator.from_parameters(PARAMETERS, settings)
    (ours,) = best_seconds(lambda: list(generator.blocks(MONTHS, PATHS, seeded(0))))
    plain_paths(MONTHS, 10, seeded(0))
    plain, _ = timed(plain_paths, MONTHS, PATHS, seeded(0))
    what = f"{PATHS:,} joint paths of {MONTHS // 12} years, synthetic"
    yield Row(what, ours, peer="NumPy with SciPy's quantile functions", theirs=plain, at_least=5)
    yield Row("A month-end on 241 months, with every study", timed(run_scenarios, history, settings, 1, AS_OF)[0])
