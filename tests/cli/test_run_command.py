"""The main command, as a user meets it."""

import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from mcs_sim.selection.registry import BUILT_IN
from tests.support import ROOT, environment

SMALL = """
import mcs_sim as mcs

def scenario(budget: float = 20, name: str = "mine"):
    print("building")
    return mcs.Scenario(
        mcs.Region.square(10), 1000, mcs.Phones(60, 1, cost=mcs.Uniform(1, 6)),
        [mcs.Requester("a", mcs.Every(500), budget)], {name: "greedy", "rand": "rand"}, 6,
    )

if __name__ == "__main__":
    raise SystemExit("the main guard ran")
"""


@pytest.fixture
def small(tmp_path):
    (tmp_path / "small.py").write_text(SMALL)
    return "small.py"


def test_the_table_fits_and_matches_the_summary(cli, small):
    done = cli(small)
    assert done.code == 0
    assert max(map(len, done.out.splitlines())) <= 80
    row = pd.read_csv("results/small/001/summary.csv").query("metric == 'coverage'").iloc[0]
    assert f"{row['mean']:.3f}±{row['ci_high'] - row['mean']:.3f}" in done.out
    assert "mine leads in coverage" in done.out
    assert "significant" in done.out
    assert "\x1b" not in done.out + done.err


def test_folders_are_numbered_and_resume_takes_the_latest(cli, small):
    for more in ((), (), ("--resume", "--replications", 7)):
        assert cli(small, *more).code == 0
    assert [len(pd.read_csv(p / "runs.csv")) for p in sorted(Path("results/small").iterdir())] == [
        12,
        14,
    ]


def test_json_is_strict_and_alone_on_standard_output(cli, small):
    done = cli(small, "--json", "--set", "budget=0,20")
    rows = json.loads(done.out, parse_constant=pytest.fail)["summary"]
    losses = [row["mean"] for row in rows if row["metric"] == "balance_loss"]
    assert [loss is None for loss in losses] == [True, True, False, False]


def test_one_replication_and_left_out_tasks_are_said(cli, small):
    assert "no interval" in " ".join(cli(small, "--replications", 1).out.split())
    assert "Tasks left out of balance loss" in cli(small, "--set", "budget=0").out


@pytest.mark.parametrize("name", ["<b>x</b> $a_b$ [/red] & 50%", "[k=3] :car:"])
def test_names_are_printed_literally(cli, small, name):
    out = cli(small, "--set", f"name='{name}'").out
    assert any(line.startswith(f"{name}  ") for line in out.splitlines())
    assert max(map(len, out.splitlines())) <= 80


def test_a_name_cannot_drive_the_terminal(cli, small):
    assert "a\\x1bc" in cli(small, "--set", "name=a\x1bc").out


def test_two_settings_of_one_strategy_are_compared(cli, small):
    names = ["max_utility:effort=0.001", "max_utility:effort=0.01", "mine"]
    done = cli(small, "--strategies", ",".join(names), "--replications", 2, "--json")
    assert list(dict.fromkeys(row["strategy"] for row in json.loads(done.out)["summary"])) == names


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--strategies", "gredy"], "Did you mean 'greedy'?"),
        (["--strategies", "max_utility:efort=1"], "Did you mean 'effort'?"),
        (["--set", "budget=-4"], "budget must be 0 or more, not -4"),
        (["--set", "budget=nan"], "budget must be a number, not nan"),
        (["--set", "budgit=4"], "Known: budget, name"),
        (["--set", "budget"], "NAME=VALUE"),
        (["--set", "budget=1", "--set", "budget=2"], "twice"),
        (["--replications", "0"], "replications must be"),
        (["--out", "small.py"], "Cannot use small.py"),
    ],
)
def test_bad_options_exit_with_2_and_write_nothing(cli, small, arguments, message):
    done = cli(small, *arguments)
    assert (done.code, done.out) == (2, "")
    assert message in done.err
    assert not Path("results").exists()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (None, "Cannot read the scenario file bad.py: No such file"),
        ("x = 1", "must define `scenario`"),
        ("def scenario(): pass", "returned nothing"),
        ("def scenario(size): pass", "--set size=VALUE"),
        ("def scenario(:", "not valid Python"),
        ("def scenario():\n    return 1 / 0", "line 2, in scenario\n    return 1 / 0"),
        ("import mcs_sim\nmcs_sim.Region.square(-3)", "side must be above 0, not -3"),
    ],
)
def test_a_bad_scenario_file_is_explained(cli, text, message):
    if text:
        Path("bad.py").write_text(text)
    done = cli("bad.py")
    assert done.code == 2
    assert message in done.err
    assert "Traceback" not in done.err


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_scenario_saved_on_windows_runs(cli, encoding):
    Path("saved.py").write_text(SMALL, encoding, newline="\r\n")
    assert cli("saved.py").code == 0


def test_strategies_lists_each_on_a_line(cli):
    assert [line.split()[0] for line in cli("strategies").out.splitlines()] == list(BUILT_IN)


@pytest.mark.parametrize("command", [[], ["select"], ["report"], ["strategies"]])
def test_help_imports_nothing_heavy(command):
    line = [sys.executable, "-X", "importtime", "-m", "mcs_sim", *command, "--help"]
    done = subprocess.run(line, env=environment(), cwd=ROOT, capture_output=True, text=True)
    assert "Usage: mcs-sim" in done.stdout
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numba", "pandas", "scipy", "matplotlib"}
