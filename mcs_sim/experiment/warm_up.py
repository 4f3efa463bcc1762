"""Before the runs: compile the kernels once for all workers, and guess what a run costs."""

import warnings
from collections.abc import Iterable
from functools import cache

import numpy as np

from mcs_sim.campaign.arrivals import expected_count
from mcs_sim.campaign.field import rebuild_map
from mcs_sim.campaign.scenario import Scenario
from mcs_sim.geometry.region import Region
from mcs_sim.selection.problem import Problem
from mcs_sim.selection.scores import evaluate
from mcs_sim.selection.strategy import select

_BUILT_IN = "mcs_sim.selection.strategies."


def warm_up(scenarios: Iterable[Scenario]) -> None:
    """Run the scenarios' built-in strategies on a toy problem. The user's own are not called."""
    rules = (strategy._rule for scenario in scenarios for strategy in scenario.strategies)
    modules = dict.fromkeys(getattr(rule, "__module__", None) or "" for rule in rules)
    names = [module.removeprefix(_BUILT_IN) for module in modules if module.startswith(_BUILT_IN)]
    for name in ("rand", *names):
        _compile(name)


def least_seconds(scenario: Scenario) -> float:
    """About the least that one run can take, whatever its strategy."""
    tasks = sum(expected_count(each.arrivals, scenario.duration) for each in scenario.requesters)
    where = scenario.phones.positions
    phones = 0 if callable(where) else where if isinstance(where, int) else len(where)
    return (tasks + 1) * (1e-3 + 1e-7 * phones)


@cache
def _compile(strategy: str) -> None:
    positions = np.random.default_rng(0).uniform(0, 6, (12, 2))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for budget in (2.5, 100):
            pixel = 1 if strategy == "optimal_coverage" else None
            problem = Problem(Region.square(6), positions, 1, 1, budget, pixel=pixel)
            evaluate(problem, select(problem, strategy).users).as_dict()
    rebuild_map(positions, np.ones(len(positions)), 1, positions)
