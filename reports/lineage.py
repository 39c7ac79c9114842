"""The closing section of every report: which runs and files its figures come from."""

import json
from dataclasses import dataclass

import pandas as pd

from .document import Block, Field, Paragraph, Section, table_of

_MOST_LOADS = 200


@dataclass(frozen=True)
class Lineage:
    runs: pd.DataFrame
    """The runs that wrote the report's figures, oldest first."""
    loads: pd.DataFrame
    """The loads that those runs could see, oldest first."""


def lineage_section(lineage: Lineage) -> Section:
    runs, loads = lineage.runs, lineage.loads
    run_fields = {
        "run_id": Field("Run", "count"),
        "flow": Field("Flow"),
        "date_from": Field("From", "date"),
        "as_of": Field("To", "date"),
        "started": Field("Started (UTC)"),
        "started_by": Field("By"),
        "seed": Field("Seed", "code"),
        "last_load_id": Field("Saw loads up to", "count"),
    }
    load_fields = {
        "load_id": Field("Load", "count"),
        "file": Field("File"),
        "status": Field("Status"),
        "rows_read": Field("Read", "count"),
        "rows_stored": Field("Stored", "count"),
        "rows_quarantined": Field("Quarantined", "count"),
        "duplicates": Field("Duplicates", "count"),
        "sha256": Field("SHA-256", "code"),
    }
    earlier = (
        f"The view `loads` lists the {len(loads) - _MOST_LOADS:,} earlier ones." if len(loads) > _MOST_LOADS else ""
    )
    started = [f"{stamp:%Y-%m-%d %H:%M}" for stamp in runs["started_at"]]
    blocks: list[Block] = [
        table_of("Runs behind these figures", runs.assign(started=started), run_fields, folded=len(runs) > 6),
        table_of("Inputs", loads.tail(_MOST_LOADS), load_fields, earlier, folded=len(loads) > 8),
    ]
    if len(runs):
        latest = runs.iloc[-1]
        versions = ", ".join(f"{name} {number}" for name, number in json.loads(latest["versions"]).items())
        blocks.append(
            Paragraph(
                f"Run {latest['run_id']} used {versions}. The view `runs` holds its settings, and "
                f"`spreadrisk verify {latest['run_id']}` recomputes it."
            )
        )
    return Section("Lineage", blocks)
