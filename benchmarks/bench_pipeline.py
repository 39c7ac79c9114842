"""The pipeline on a synthetic market of 125 names and 20 portfolios of CDS: a night with ten years stored against one
with a single year, and two workers against one. Times leave out the start of Python and Prefect."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from bench_scale import measure_case
from measure import LINEAR, WALL, Row

BACKFILL_DAYS = 200


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as scratch:
        (short,) = measure_case("cds-one-year", Path(scratch), 0)
        (night, one), (_, two) = (measure_case("cds", Path(scratch), BACKFILL_DAYS, workers) for workers in (1, 2))
    what = "A night with ten years stored"
    yield Row(what, night.seconds(), WALL, "One year stored", short.seconds(), at_most=LINEAR, as_cost=True)
    what = f"A backfill of {BACKFILL_DAYS} days on two workers"
    yield Row(what, two.seconds(), WALL, "One worker", one.seconds(), at_least=1.6)
    share = 100 * one.seconds("storage", "orchestration") / one.seconds()
    yield Row("Storage and orchestration in that backfill, on one worker", share, "%", at_most=25)
