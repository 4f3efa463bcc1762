"""A scenario with its own strategies, data file and module, and ways to disturb its runs."""

import time

# Once `control/pause` exists, every call from the fifteenth on names its process and waits.
SCENARIO = """
import os, time
from dataclasses import dataclass
from pathlib import Path
import numpy as np
import mcs_sim as mcs
from neighbour import slope

COSTS = np.loadtxt(Path(__file__).with_name("costs.txt"))


def cheapest_first(problem, rng):
    control = Path(os.environ.get("CONTROL", "nowhere"))
    if control.is_dir():
        with open(control / "calls", "a") as calls:
            calls.write(".")
        if (control / "calls").stat().st_size >= 15:
            if (control / "raise").exists():
                raise KeyError("the user's fault")
            if (control / "pause").exists():
                (control / f"{os.getpid()}.pid").touch()
                while (control / "pause").exists():
                    time.sleep(0.02)
    order = problem.bids.argsort()
    return order[problem.bids[order].cumsum() <= problem.budget]


@dataclass
class Wary:
    failed: tuple = ()

    def __call__(self, problem, rng):
        return rng.permutation(np.flatnonzero(~np.isin(problem.ids, self.failed)))[:2]

    def learn(self, outcome):
        self.failed += tuple(outcome.problem.ids[outcome.users[~outcome.delivered]])


def scenario(budget: float = 20, radius: float = 1):
    return mcs.Scenario(
        region=mcs.Region.square(10),
        duration=3000,
        field=lambda x, y, t: slope(x),
        phones=mcs.Phones(len(COSTS), radius, cost=COSTS, reliability=0.8, noise=0.1),
        requesters=[mcs.Requester("=roads", mcs.Every(1000), budget)],
        strategies=["mia", cheapest_first, Wary()],
        replications=6,
    )
"""

SWEEP = ("--set", "budget=15,30")
RUNS, CALLS = 36, 36  # in that sweep: runs in all, and calls of cheapest_first


def write_scenario(folder):
    folder.mkdir()
    (folder / "costs.txt").write_text("\n".join(str(1 + n % 5) for n in range(40)))
    (folder / "neighbour.py").write_text("def slope(x):\n    return 2 * x\n")
    (folder / "mine.py").write_text(SCENARIO)
    return folder / "mine.py"


def tables(folder):
    return {name: (folder / f"{name}.csv").read_bytes() for name in ("tasks", "runs", "summary")}


def wait_for(condition, seconds=180):
    end = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < end, "it did not happen in time"
        time.sleep(0.02)
    return value
