import duckdb
import numpy as np
import pandas as pd
import pytest

from spreadrisk.warehouse import connection as connections
from spreadrisk.warehouse.connection import Warehouse
from spreadrisk.warehouse.rows import append

STEP = {"stage": "calibrate", "step_date": "2020-01-02", "as_of": "2020-01-02", "model": "mag"}


@pytest.mark.parametrize("megabytes", [128, 1], ids=["enough", "too little"])
def test_a_write_is_whole_and_in_the_file_whatever_memory_its_checkpoint_gets(tmp_path, monkeypatch, megabytes):
    monkeypatch.setattr(connections, "_CHECKPOINT_MB_A_THREAD", megabytes)
    warehouse, arrays = Warehouse(tmp_path / "warehouse.duckdb"), np.random.default_rng(0).random((3, 20, 30_000))
    for run_id, rows in enumerate(arrays):
        frame = pd.DataFrame({"array_name": [f"{row:02}" for row in range(len(rows))], "elements": list(rows)})
        with warehouse.writing() as connection:
            append(connection, "calibration_arrays", frame, run_id=run_id, **STEP)
        assert list(tmp_path.iterdir()) == [warehouse.path]
    with duckdb.connect(warehouse.path, read_only=True) as connection:
        stored = connection.sql(
            "SELECT elements FROM store.calibration_arrays ORDER BY run_id, array_name"
        ).fetchnumpy()
    np.testing.assert_array_equal(np.stack(stored["elements"]).reshape(arrays.shape), arrays)
