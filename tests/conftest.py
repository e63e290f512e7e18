import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def schools():
    """The folder of real schools."""
    folder = os.environ.get("ROOSTER_SCHOOLS")
    if not folder:
        pytest.skip("set ROOSTER_SCHOOLS to the folder of real schools")
    return Path(folder)
