"""A daily model's fit as rows of the warehouse, and back.

DuckDB bounds a row group by its rows and not by its bytes, and rewrites a table's last group as rows are added. With a
large matrix in each row, every night would rewrite all the earlier ones in memory. So a long array is cut into pieces.
"""

from collections.abc import Iterator
from datetime import date

import numpy as np
import pandas as pd

from ...models.interface import Estimate, Fit
from ...models.window import Floats

LONGEST_WHOLE = 32_768  # The correlations of 256 factors.
_PIECE = 128  # A full row group of such pieces holds 126 MB.


def array_rows(fit: Fit) -> Iterator[tuple[str, Floats]]:
    """A piece is named after its array and its first element's place, so that pieces sort in their order."""
    for name, elements in fit.arrays.items():
        if elements.size <= LONGEST_WHOLE:
            yield name, elements
        else:
            yield from ((f"{name}[{at:08}]", elements[at : at + _PIECE]) for at in range(0, elements.size, _PIECE))


def stored_fit(estimates: pd.DataFrame, arrays: pd.DataFrame, day: date, model: str) -> Fit:
    """From rows of `calibrations` and `calibration_arrays` in the order of their keys."""
    estimates, arrays = (_rows_of(rows, day, model) for rows in (estimates, arrays))
    pieces: dict[str, list[Floats]] = {}
    for name, elements in zip(arrays["array_name"].tolist(), arrays["elements"].tolist(), strict=True):
        pieces.setdefault(name.partition("[")[0], []).append(np.asarray(elements))
    return Fit(
        tuple(map(Estimate, *(estimates[column].tolist() for column in Estimate._fields))),
        {name: np.concatenate(parts) for name, parts in pieces.items()},
    )


def _rows_of(rows: pd.DataFrame, day: date, model: str) -> pd.DataFrame:
    days, wanted = rows["as_of"].to_numpy(), np.datetime64(day)
    of_day = rows.iloc[days.searchsorted(wanted) : days.searchsorted(wanted, "right")]
    return of_day[of_day["model"] == model]
