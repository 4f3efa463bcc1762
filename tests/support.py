"""Instances and commands that many tests need."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np

import mcs_sim as mcs

ROOT = Path(__file__).parents[1]


def paper_problem(seed, users=80, budget=100, max_cost=6, side=12, **model):
    """An instance as in the paper: unit disks inside a square, costs uniform from 1."""
    rng = np.random.default_rng(seed)
    positions, bids = rng.uniform(1, side - 1, (users, 2)), rng.uniform(1, max_cost, users)
    return mcs.Problem(mcs.Region.square(side), positions, bids, 1, budget, **model)


def reference_problem(case):
    """The problem of an entry in the reference instances."""
    region = mcs.Region.square(case["side"])
    return mcs.Problem(region, case["positions"], case["bids"], case["radius"], case["budget"])


def environment(**variables):
    """The environment in which a child process imports this checkout."""
    return {**os.environ, "PYTHONPATH": str(ROOT), "COLUMNS": "80", **variables}


def command(*arguments):
    return [sys.executable, "-m", "mcs_sim", *map(str, arguments)]


def run_command(*arguments, cwd=None, **variables):
    """Run the command line in a process of its own."""
    return subprocess.run(
        command(*arguments),
        cwd=cwd,
        env=environment(**variables),
        capture_output=True,
        encoding="utf-8",
        timeout=600,
    )
