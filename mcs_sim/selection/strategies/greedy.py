"""Budgeted maximum coverage: Khuller, Moss and Naor, Information Processing Letters 70, 1999."""

import numpy as np

from mcs_sim.checks import Floats, Ints
from mcs_sim.geometry.compiled import kernel
from mcs_sim.geometry.cover import CoverState, marginal, marginals, toggle
from mcs_sim.geometry.heap import heapify, pop, sift_down
from mcs_sim.selection.problem import Problem
from mcs_sim.selection.value import per_cost


def greedy(problem: Problem, rng: np.random.Generator) -> Ints:
    """Most coverage per cost first, or the best single user."""
    layout, bids = problem._pool
    state = layout.empty_state()
    alone = marginals(state, np.arange(len(bids)))
    covered = _buy_lazily(state, bids, problem._limit, alone, np.empty((len(bids), 2)))
    if alone.max(initial=0.0) > covered * (1 + 1e-9):
        return problem.candidates[[alone.argmax()]]
    return problem.candidates[state.chosen]


@kernel
def _buy_lazily(state: CoverState, bids: Floats, room: float, alone: Floats, heap: Floats) -> float:
    """Gains only fall as the set grows, so a user who is still on top once refreshed is best."""
    size, covered = len(bids), 0.0
    for user in range(size):
        heap[user, 0], heap[user, 1] = per_cost(alone[user], bids[user]), -user
    heapify(heap, size)
    while size:
        user = int(-heap[0, 1])
        gain = marginal(state, user) if bids[user] <= room else 0.0
        if gain > 0:
            heap[0, 0] = per_cost(gain, bids[user])
            sift_down(heap, size, 0)
            if heap[0, 1] != -user:
                continue
            toggle(state, user)
            covered, room = covered + gain, room - bids[user]
        size = pop(heap, size)
    return covered
