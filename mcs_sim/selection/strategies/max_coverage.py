"""The most coverage that a local search finds."""

import numpy as np

from mcs_sim import checks
from mcs_sim.checks import Ints
from mcs_sim.selection.annealing import Annealer
from mcs_sim.selection.problem import Problem
from mcs_sim.selection.scores import evaluate
from mcs_sim.selection.strategies.greedy import greedy
from mcs_sim.selection.strategies.mia import mia


def max_coverage(problem: Problem, rng: np.random.Generator, *, effort: float = 1.0) -> Ints:
    """Anneals for the most coverage; at least mia and greedy."""
    effort = checks.positive("effort", effort)
    candidates = problem.candidates
    sets = [mia(problem, rng), greedy(problem, rng)]
    if len(candidates) > 1:
        annealer = Annealer(problem, rng, balanced=False)
        start = candidates.searchsorted(sets[1])
        steps = int(effort * min(1200 * len(candidates), 2_000_000))
        sets.append(candidates[annealer.improve(start, steps)[1]])
    return max(sets, key=lambda users: evaluate(problem, users).coverage)
