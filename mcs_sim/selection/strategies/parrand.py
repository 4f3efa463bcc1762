"""The paper's partition-based random baseline, ParRand."""

from collections.abc import Iterator

import numpy as np

from mcs_sim.checks import Ints
from mcs_sim.selection.problem import Problem

# Users who still share a cell a billionth of the region wide are at one position.
_FINEST_ROUND = 30


def parrand(problem: Problem, rng: np.random.Generator) -> Ints:
    """A random user from each cell of ever finer grids."""
    order = np.empty(0, np.int64)
    for picks in _rounds(problem, rng):
        order = np.concatenate([order, picks])
        if not problem.fits(problem.bids[order].sum()):
            break
    return order[problem.fits(problem.bids[order].cumsum())]


def _rounds(problem: Problem, rng: np.random.Generator) -> Iterator[Ints]:
    """Round i's picks: one from each occupied cell of 4^i, in random order."""
    low, high = np.reshape(problem.region.bounds, (2, 2))
    waiting = problem.candidates
    for level in range(1, _FINEST_ROUND + 1):
        waiting, side = waiting[rng.permutation(len(waiting))], 2**level
        places = (problem.positions[waiting] - low) / (high - low) * side
        column, row = places.clip(0, side - 1).astype(np.int64).T
        cells = row * side + column
        firsts = np.unique(cells, return_index=True)[1]
        if level == _FINEST_ROUND or len(firsts) == len(waiting):
            break
        yield rng.permutation(waiting[firsts])
        waiting = np.delete(waiting, firsts)

    # Finer grids part nobody, so a user's place in their cell's queue is their round.
    by_cell = cells.argsort(kind="stable")
    turn = np.arange(len(cells)) - cells[by_cell].searchsorted(cells[by_cell])
    yield waiting[by_cell[np.lexsort((rng.random(len(cells)), turn))]]
