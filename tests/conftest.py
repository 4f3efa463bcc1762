import json
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of reference cases and real files, which is not part of the project."""
    folder = os.environ.get("MCS_SIM_TEST_DATA")
    if not folder:
        pytest.skip("MCS_SIM_TEST_DATA does not name the folder of reference data")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def paper_instances(shared):
    return json.loads((shared / "cases/paper_instances.json").read_text())
