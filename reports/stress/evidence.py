"""The stress report's evidence: what each series' history shows before any model."""

from itertools import product

import numpy as np
import pandas as pd

from ..document import Block, Chart, Field, Table, table_of
from .charts import evidence_panels, floats
from .data import OneYearData, titled
from .methods import BP, SERIES


def evidence_blocks(year: OneYearData) -> list[Block]:
    evidence = titled(year.evidence)
    naive = year.at(year.stresses[year.stresses["method"] == "sqrt_time"], year.settings.level)
    tests = evidence.assign(
        signed=[floats(stored)[0] for stored in evidence["autocorrelations"]],
        absolute=[floats(stored)[0] for stored in evidence["magnitude_autocorrelations"]],
    ).merge(naive[["name", "stress_bp"]], on="name", how="left")
    fields = SERIES | {
        "months": Field("Monthly changes", "count"),
        "level_slope": Field("Slope of size on level", "number", 3),
        "level_p_value": Field("p-value", "p_value"),
        "signed": Field("Autocorrelation of changes", "number"),
        "absolute": Field("Of their sizes", "number"),
        "shapiro_wilk": Field("Shapiro-Wilk", "number", 3),
        "normal_p_value": Field("p-value", "p_value"),
        "stress_bp": BP("Naive stress (bp)"),
    }
    note = (
        f"The naive stress is a monthly percentile of at most the last {year.settings.window_years} years, times the "
        "square root of 12. It holds only if changes are alike at every level, independent and normal; a small p-value "
        "rejects the first or the last."
    )
    blocks: list[Block] = [table_of("Monthly changes over the whole history", tests, fields, note)]
    for row in evidence.to_dict("records"):
        title, moves = row["series"], year.moves[year.moves["name"] == row["name"]]
        arrays = (floats(row[column]) for column in ("spreads_bp", "autocorrelations", "magnitude_autocorrelations"))
        monthly = moves["months"] == 1
        blocks += [
            Chart(f"{title}: history and monthly changes", evidence_panels(row["data_date"], *arrays)),
            _moves(f"{title}: the worst moves that do not overlap", moves[~monthly]),
            _moves(f"{title}: the largest monthly moves", moves[monthly], folded=True),
        ]
    return blocks


def _moves(caption: str, moves: pd.DataFrame, *, folded: bool = False) -> Table:
    """A row for each length and rank, with rises and falls of the spread and of the yield side by side."""
    wide = moves[["months", "rank"]].drop_duplicates().sort_values(["months", "rank"])
    fields = {"months": Field("Months", "count"), "rank": Field("Rank", "count")}
    for measure, direction in product(np.unique(moves["measure"]), ("up", "down")):
        selected, label = (
            moves[(moves["measure"] == measure) & (moves["direction"] == direction)],
            f"{measure} {direction}",
        )
        names = {"move_bp": label, "end_date": f"{label} end"}
        wide = wide.merge(selected[["months", "rank", *names]].rename(columns=names), on=["months", "rank"], how="left")
        fields |= {label: BP(f"{label.capitalize()} (bp)"), f"{label} end": Field("Ending", "date")}
    note = "" if (moves["measure"] == "yield").any() else "No corporate yield is loaded for this spread."
    return table_of(caption, wide, fields, note, folded=folded)
