"""A date that has been run, rebuilt from the inputs and settings of the run that wrote its forecasts."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from ...models.registry import MODELS
from ...risk.market.as_of import Market
from ...risk.market.history import History
from ...risk.portfolio.book import Book
from ...risk.var.var_change import Day, Key
from ...schemas.errors import InputError
from ...schemas.settings.root import Settings
from ...schemas.tables.daily import FORECASTS
from ...warehouse import runs, views
from ...warehouse.connection import Warehouse
from ...warehouse.queries import as_of as queries
from ..engine.stage_inputs import StageInputs


@dataclass(frozen=True)
class StoredDay:
    forecasts: dict[tuple[str, Key], dict[Any, Any]]
    """The rows of `forecasts`, by model and then by portfolio, horizon and level."""
    inputs: StageInputs
    """What their run could read."""
    other_models: set[str]
    """Those whose forecasts another stage than `simulate` made."""

    def history(self) -> History:
        return self.inputs.history([self.inputs.last])

    def day(self, history: History | None = None) -> Day:
        """The date's book. Pass a changed `history` to value other positions on it."""
        return Day(Book(Market(history or self.history(), self.inputs.last, self.inputs.settings)))


def load_day(warehouse: Warehouse, as_of: date, upto: int = views.LATEST) -> StoredDay:
    """The date as it stood after run `upto`."""
    with warehouse.reading() as connection:
        stored = queries.result_rows(connection, FORECASTS, as_of, as_of, upto).to_dict("records")
        rows = [row for row in stored if row["model"] in MODELS]
        record = runs.run_record(connection, int(rows[0]["run_id"])) if rows else None
    if record is None:
        raise InputError(
            f"No forecast is stored for {as_of}. If it is a trading day, run `spreadrisk run --as-of {as_of}`."
        )
    settings = Settings.model_validate_json(record["settings"])
    return StoredDay(
        {(row["model"], (row["portfolio"], row["horizon_days"], row["level"])): row for row in rows},
        StageInputs(warehouse, settings, record["last_load_id"], record["run_id"], as_of, as_of),
        {row["model"] for row in stored} - set(MODELS),
    )
