"""Instances, timing and the rows of the benchmark's table."""

import statistics
import time
import tracemalloc
from dataclasses import dataclass

import numpy as np

import mcs_sim as mcs


@dataclass
class Row:
    work: str
    ours: str
    beside: str
    ratio: str
    bar: str
    met: bool | None  # None where the row could not be measured
    quality: str


@dataclass
class Instance:
    """The paper's instance, grown at the same density."""

    side: float
    positions: np.ndarray
    bids: np.ndarray
    budget: float

    def problem(self):
        return mcs.Problem(mcs.Region.square(self.side), self.positions, self.bids, 1, self.budget)

    def solve(self, strategy):
        return mcs.select(self.problem(), strategy).users

    def score(self, users):
        return mcs.evaluate(self.problem(), users)


def instance(users, seed=0, budget_share=0.5):
    rng, side = np.random.default_rng(seed), 12 * (users / 200) ** 0.5
    positions = rng.uniform(1, side - 1, (users, 2))
    return Instance(side, positions, rng.uniform(1, 6, users), users * budget_share)


def medians(*works, rounds=5):
    """The median processor seconds of each work, and its answer.

    The works take turns, so that a slow spell of the machine falls on all. Each turn calls its
    work for at least 30 ms, after a first call that warms it.
    """
    answers, times = [work() for work in works], [[] for _ in works]
    for _ in range(rounds):
        for work, own in zip(works, times, strict=True):
            started, calls = time.process_time(), 0
            while not calls or time.process_time() - started < 0.03:
                work()
                calls += 1
            own.append((time.process_time() - started) / calls)
    return [statistics.median(own) for own in times], answers


def peak_bytes(work):
    """The most that the work holds at once. Kernels allocate nothing, so this sees everything."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def duration(seconds):
    return f"{seconds * 1e3:.3g} ms" if seconds < 1 else f"{seconds:.3g} s"


def faster(work, ours, peer, bar, quality, sound=True):
    ratio = peer / ours
    times = duration(ours), duration(peer)
    return Row(work, *times, f"{ratio:.0f}× as fast", f"≥ {bar}", ratio >= bar and sound, quality)


def no_slower(work, ours, base, bar, quality, sound=True):
    ratio = ours / base
    times = duration(ours), duration(base)
    return Row(work, *times, f"{ratio:.2f}× the time", f"≤ {bar}", ratio <= bar and sound, quality)


def skipped(work, reason):
    return Row(work, "", "", "", "", None, reason)
