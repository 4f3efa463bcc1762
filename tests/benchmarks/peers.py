"""What a researcher would write, or install, without this package."""

import numpy as np
import shapely
import simpy


def shapely_coverage(side, positions):
    union = shapely.union_all(shapely.buffer(shapely.points(positions), 1, quad_segs=16))
    return union.intersection(shapely.box(0, 0, side, side)).area / side**2


def shapely_mia(case):
    """MIA with a union each step, and one vectorised difference for the candidates."""
    positions, bids = case.positions, case.bids
    disks = shapely.buffer(shapely.points(positions), 1, quad_segs=16)
    corners = case.side * np.array([(0, 0), (1, 0), (1, 1), (0, 1)])

    def utility(area, users):
        points = positions[users]
        spread = np.linalg.norm(points - points.mean(axis=0), axis=1).mean()
        gap = np.linalg.norm(points[:, None] - corners, axis=2).min(axis=0).max()
        return area * spread / max(gap, 1)

    chosen = _independent_set(positions)
    if bids[chosen].sum() > case.budget:
        while bids[chosen].sum() > case.budget:
            area = shapely.union_all(disks[chosen]).area
            now = utility(area, chosen)
            # The members do not overlap, so each loses its whole disk.
            after = [utility(area - disks[u].area, [v for v in chosen if v != u]) for u in chosen]
            del chosen[np.argmin((now - np.array(after)) / bids[chosen])]
        return chosen
    while True:
        room = case.budget - bids[chosen].sum()
        outsiders = [user for user in np.flatnonzero(bids <= room) if user not in chosen]
        if not outsiders:
            return chosen
        union = shapely.union_all(disks[chosen])
        gains = shapely.area(shapely.difference(disks[outsiders], union))
        after = [
            utility(union.area + g, [*chosen, u]) for u, g in zip(outsiders, gains, strict=True)
        ]
        worths = (np.array(after) - utility(union.area, chosen)) / bids[outsiders]
        if worths.max() <= 0:
            return chosen
        chosen.append(outsiders[worths.argmax()])


def _independent_set(positions):
    overlaps = np.linalg.norm(positions[:, None] - positions, axis=2) < 2
    np.fill_diagonal(overlaps, False)
    scan = overlaps.sum(axis=1).argsort(kind="stable")
    taken = np.zeros(len(positions), bool)

    def take_the_free(users):
        for user in users:
            taken[user] |= not (overlaps[user] & taken).any()

    take_the_free(scan)
    size = 0
    while size < (size := taken.sum()):
        for member in range(len(positions)):
            if taken[member]:
                heirs = scan[(overlaps[member] & (overlaps[:, taken].sum(axis=1) == 1))[scan]]
                apart = np.triu(~overlaps[np.ix_(heirs, heirs)], 1).any(axis=1)
                if apart.any():
                    taken[member] = False
                    take_the_free(heirs[apart.argmax() :])
    return list(np.flatnonzero(taken))


def submodlib_greedy(case):
    """Cost-sensitive lazy greedy on pixels of a fifth of the radius."""
    from submodlib import SetCoverFunction

    pixel = 0.2
    width = int(np.ceil(case.side / pixel))
    offsets = np.stack(np.meshgrid(*[np.arange(-5, 6)] * 2), axis=-1).reshape(-1, 2)
    cells = (case.positions // pixel).astype(int)[:, None] + offsets
    inside = np.square((cells + 0.5) * pixel - case.positions[:, None]).sum(axis=2) <= 1
    numbers = cells[..., 0] * width + cells[..., 1]
    pixels = [set(own[held].tolist()) for own, held in zip(numbers, inside, strict=True)]
    picks = SetCoverFunction(len(pixels), pixels, width * width).maximize(
        case.budget,
        optimizer="LazyGreedy",
        stopIfZeroGain=True,
        show_progress=False,
        costs=case.bids.tolist(),
        costSensitiveGreedy=True,
    )
    return [user for user, _ in picks]


def bare_simpy(tasks, bids):
    """One process and one timeout for each bid, and nothing else."""
    env, rng, received = simpy.Environment(), np.random.default_rng(0), []

    def bid(delay):
        yield env.timeout(delay)
        received.append(delay)

    def requester():
        for _ in range(tasks):
            for delay in rng.uniform(1, 30, bids).tolist():
                env.process(bid(delay))
            yield env.timeout(600)

    env.process(requester())
    env.run()
    return len(received)
