import pytest

from tests.experiment.sweeping import write_scenario


@pytest.fixture
def scenario_file(tmp_path):
    return write_scenario(tmp_path / "own")
