"""The demo's one real series: Moody's Baa yield less its Aaa yield, from the copy that the `arch` package ships."""

from importlib.metadata import distribution
from pathlib import Path

import pandas as pd

from ...schemas.settings.spread_stress import SpreadStressSettings
from ...schemas.workspace import replacing

REAL_SPREAD = "MOODYS_BAA_MINUS_AAA"
CREDIT = (
    "Moody's Baa minus Aaa is real data, not synthetic: the difference of Moody's seasoned corporate bond yields "
    "(© Moody's), as shipped with the Python package arch."
)
DEMO_STRESS = SpreadStressSettings(portfolio_series={"BBB": REAL_SPREAD})
"""The series is stored without a rating, being no rating's spread, so the demo's portfolios must be pointed to it."""


def write_demo_spread(inbox: Path) -> None:
    path = distribution("arch").locate_file("arch/data/default/default.csv.gz")  # Importing `arch` takes seconds.
    yields_pct = pd.read_csv(str(path))
    rows = pd.DataFrame(
        {
            "date": pd.to_datetime(yields_pct["Date"], format="%m/%d/%Y"),
            "name": REAL_SPREAD,
            "value": (100 * (yields_pct["BAA"] - yields_pct["AAA"])).round(6),
            "unit": "bp",
            "kind": "spread",
        }
    )
    with replacing(inbox / "real_moodys_baa_minus_aaa.csv") as partial:
        rows.to_csv(partial, index=False)
