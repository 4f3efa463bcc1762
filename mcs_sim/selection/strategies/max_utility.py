"""The most utility that a local search finds."""

import numpy as np

from mcs_sim import checks
from mcs_sim.checks import Ints
from mcs_sim.selection.annealing import Annealer
from mcs_sim.selection.problem import Problem
from mcs_sim.selection.scores import evaluate
from mcs_sim.selection.strategies.greedy import greedy
from mcs_sim.selection.strategies.mia import mia


def max_utility(problem: Problem, rng: np.random.Generator, *, effort: float = 1.0) -> Ints:
    """Anneals for the most utility; never below mia or greedy."""
    effort = checks.positive("effort", effort)
    candidates = problem.candidates
    sets = [mia(problem, rng), greedy(problem, rng)]
    if len(candidates) > 1:
        annealer = Annealer(problem, rng, balanced=True)
        centres = problem.positions[candidates]
        corners = [np.hypot(*(centres - at).T).argmin() for at in problem.region.corners]
        start = np.union1d(candidates.searchsorted(sets[1]), corners)
        steps = int(effort * min(1200 * len(candidates), 2_000_000))
        sets.append(candidates[annealer.improve(start, steps)[1]])
    return max(sets, key=lambda users: evaluate(problem, users).utility)
