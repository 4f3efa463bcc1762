"""Simulated annealing with a soft budget, on utility or on coverage."""

import math

import numpy as np
from scipy.spatial import KDTree

from mcs_sim.checks import Floats, Ints
from mcs_sim.geometry.cover import marginals, toggle_all
from mcs_sim.selection import moves
from mcs_sim.selection.moves import AMOUNT, BEST, COST, PRICE, TEMPERATURE, Pool, Rules, Walk
from mcs_sim.selection.problem import Problem
from mcs_sim.selection.spread import COUNT, DISTANCE, spread_of

_CHUNK = 2**13
_HOT, _COLD = 0.1, 0.005
_GIVE, _PACE, _OVER, _TAX, _TAIL = 10.0, 0.1, 0.5, 1.0, 0.05
_NEAR, _MENU = 12, (3, 1, 3, 2, 1)


class Annealer:
    """Improves sets of one problem's candidates, given by their places in `candidates`."""

    def __init__(self, problem: Problem, rng: np.random.Generator, *, balanced: bool) -> None:
        self._layout, bids = problem._pool
        self._rng, self._balanced = rng, balanced
        shares = np.zeros(len(bids)) if problem.fits(bids.sum()) else bids / problem._limit
        alone = marginals(self._layout.empty_state(), np.arange(len(bids)))
        centres = self._layout.centres
        ranks = list(range(2, min(int(_NEAR) + 1, len(bids)) + 1)) or [1]
        nearest = KDTree(centres).query(centres, ranks)[1]
        self._pool = Pool(shares, alone, nearest, self._layout.grid)

    def improve(self, start: Ints, steps: int, heat: float = 1.0) -> tuple[float, Ints]:
        """The best value and set within the budget that ``steps`` steps from ``start`` visit."""
        self._begin(start)
        gauges, size = self._walk.gauges, max(len(start), 1)
        value = self._value
        unit = value / size
        gauges[PRICE] = value / 2
        hot = max(_HOT * heat, _COLD)
        gauges[TEMPERATURE] = unit * hot
        menu = np.repeat(np.arange(5), _MENU)
        pace = max(_PACE / len(self._pool.bids), 20 / max(steps, 100))
        rules = Rules(
            self._balanced,
            menu,
            (_COLD / hot) ** (1 / max(steps, 1)),
            math.inf,
            _GIVE / size,
            math.exp(pace * (1 - _OVER)),
            math.exp(-pace * _OVER),
            value * 1e-4,
            _TAX,
        )
        self._run(rules, steps)
        if self._best is None:
            return -math.inf, start[:0]
        price = gauges[PRICE]
        self._begin(np.flatnonzero(self._best))
        self._walk.gauges[PRICE] = price
        tail = int(steps * _TAIL) + 1
        self._run(rules._replace(most=1.0, fall=1e-2 ** (1 / tail)), tail)
        return self._walk.gauges[BEST], np.flatnonzero(self._best)

    def settle(self, start: Ints) -> Ints:
        """Add and drop single users until neither helps."""
        self._begin(start)
        rules = Rules(self._balanced, np.array([moves.FLIP]), 1.0, 1.0, 1.0, 1.0, 1.0, 0.0, 0.0)
        count = len(self._pool.bids)
        draws = np.zeros((count, 4))
        draws[:, 2] = (np.arange(count) + 0.5) / count
        for _ in range(10):
            if not sum(self._step(rules, draws[i : i + _CHUNK]) for i in range(0, count, _CHUNK)):
                break
        return np.flatnonzero(self._cover.chosen)

    def _begin(self, users: Ints) -> None:
        count = len(self._pool.bids)
        self._cover, self._spread = self._layout.empty_state(), spread_of(self._layout, users)
        gauges = np.zeros(5)
        gauges[AMOUNT] = self._value = toggle_all(self._cover, users).sum()
        gauges[COST] = self._pool.bids[users].sum()
        if self._balanced:
            sums = self._spread.sums
            gap = max(math.sqrt(self._spread.corners[:, 2].max()), self._layout.radius)
            self._value *= sums[DISTANCE] / max(sums[COUNT], 1) / gap
        fits = gauges[COST] <= 1
        gauges[BEST] = self._value if fits else -math.inf
        self._best = self._cover.chosen.copy() if fits else None
        journal, near = np.empty(2 * _CHUNK, np.int64), np.empty(count + 1, np.int64)
        self._walk = Walk(gauges, np.full(count, moves.UNKNOWN), journal, near)

    def _run(self, rules: Rules, steps: int) -> None:
        for done in range(0, steps, _CHUNK):
            self._step(rules, self._rng.random((min(_CHUNK, steps - done), 4)))

    def _step(self, rules: Rules, draws: Floats) -> int:
        record, end = moves.take_steps(
            self._cover, self._spread, self._pool, rules, self._walk, draws
        )
        if record >= 0:
            self._best = self._cover.chosen.copy()
            np.logical_xor.at(self._best, self._walk.journal[record:end], True)
        return end
