import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real_data():
    """The folder of real market data, which is licensed and so lives outside the project."""
    folder = os.environ.get("SPREADRISK_REAL_DATA")
    if not folder:
        pytest.skip("SPREADRISK_REAL_DATA is not set")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def reference_data(real_data):
    """Published reference values, in the folder `reference` beside the real data."""
    return real_data.parent / "reference"
