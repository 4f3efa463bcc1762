import json

import pytest

from mcs_sim.cli import main


@pytest.fixture
def save(tmp_path):
    """Write text, bytes or a JSON value to a file, and give its path."""

    def write(content, name="users.csv", encoding="utf-8"):
        if not isinstance(content, str | bytes):
            content = json.dumps(content)
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return write


@pytest.fixture
def select(capsys):
    """Run the select command, and give its exit code, standard output and standard error."""

    def run(*arguments, radius=100, budget=100, strategy="greedy"):
        options = ["--radius", radius, "--budget", budget]
        options += ["--strategy", strategy] if strategy else []
        with pytest.raises(SystemExit) as stop:
            main(["select", *map(str, [*arguments, *options])])
        return stop.value.code, *capsys.readouterr()

    return run
