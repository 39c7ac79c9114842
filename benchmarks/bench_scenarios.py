"""Speed of the long-horizon scenarios on a synthetic market, in CPU time on one thread.

Run with `python benchmarks/bench_scenarios.py`. The peer is the tests' plain twin: the same model in NumPy, across all
paths at once, with SciPy's quantile functions.
"""

import sys
import time
from datetime import date
from pathlib import Path

import pandas as pd
from threadpoolctl import threadpool_limits

from spreadrisk.models.ar_egarch.generator import Generator
from spreadrisk.risk.scenario_history import monthly_history
from spreadrisk.risk.scenario_run import run_scenarios
from spreadrisk.schemas.scenario_settings import ScenarioSettings

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))
from scenario_markets import PARAMETERS, plain_paths, seeded, synthetic_files

PATHS, MONTHS, AS_OF = 10_000, 360, date(2020, 12, 31)


def seconds(work):
    start = time.process_time()
    work()
    return time.process_time() - start


def main():
    settings = ScenarioSettings()
    files = {name: rows.rename(columns={"date": "month"}) for name, rows in synthetic_files(241).items()}
    rates = files.pop("rates.csv").reset_index(drop=True)
    history, _ = monthly_history(pd.concat(files.values(), ignore_index=True), rates, AS_OF, settings)
    run_scenarios(history, ScenarioSettings(paths=100), 1, AS_OF)  # Compiles the kernels.

    generator = Generator.from_parameters(PARAMETERS, settings)
    own = seconds(lambda: list(generator.blocks(MONTHS, PATHS, seeded(0))))
    plain = seconds(lambda: plain_paths(MONTHS, PATHS, seeded(0)))
    print(f"{PATHS:,} joint paths of {MONTHS} months: {own:.2f} s; plain {plain:.1f} s; {plain / own:.1f} times faster")
    whole = seconds(lambda: run_scenarios(history, settings, 1, AS_OF))
    print(f"A month-end on 241 months, every check included: {whole:.1f} s")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
