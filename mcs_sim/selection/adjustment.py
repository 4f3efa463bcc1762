"""Greedy steps on utility per cost: add, or remove, whoever has the most (ν after − ν) ÷ bid.

The movers sit in a tree of boxes over position, bid and change of coverage. The bounds in
`spread` give a ceiling for a whole box, so a step opens few boxes and computes ν for the few
movers that can still win. A stored change of coverage is a ceiling too: as the set grows gains
only fall, and as it shrinks losses only rise.
"""

import math
from typing import NamedTuple

import numpy as np

from mcs_sim.checks import Flags, Floats, Ints
from mcs_sim.geometry.box_tree import BoxTree, build_tree, fit, is_leaf, nearby_order, square_range
from mcs_sim.geometry.compiled import inner, kernel
from mcs_sim.geometry.cover import CoverState, marginal, marginals, toggle, toggle_all
from mcs_sim.geometry.layout import Layout
from mcs_sim.geometry.neighbours import Grid, gather
from mcs_sim.selection.spread import (
    ANCHOR_X,
    ANCHOR_Y,
    COUNT,
    CURVATURE,
    DISTANCE,
    SLOPE_X,
    SLOPE_Y,
    Spread,
    anchor_at_centroid,
    corner_gap,
    enter,
    leave,
    spread_of,
    summed_distance,
)
from mcs_sim.selection.value import per_cost

# Utilities this close, relatively, are equal: rounding must not break a tie.
_TIE = 1e-12

# The columns of a box: the low ends, then the high ends.
_LEFT, _BOTTOM, _BID, _CHANGE, _RIGHT, _TOP, _HIGH_BID, _HIGH_CHANGE = range(8)


class _Movers(NamedTuple):
    sign: float  # +1 where they would join, −1 where they would leave
    tree: BoxTree
    users: Ints  # by row of the tree
    stale: Flags  # by user: whether a neighbour has moved since the change was computed
    shortlist: Floats  # scratch: row, ceiling, floor
    stack: Floats  # scratch: node, ceiling


def add_while_gainful(layout: Layout, bids: Floats, limit: float, members: Ints) -> Ints:
    """Add the best affordable outsider until none is affordable or none raises ν."""
    affordable = bids[members].sum() + bids <= limit
    affordable[members] = False
    return _adjust(layout, bids, limit, members, np.flatnonzero(affordable), 1.0)


def remove_until_affordable(layout: Layout, bids: Floats, limit: float, members: Ints) -> Ints:
    """Remove the member who loses the least ν per cost, until the bids fit ``limit``."""
    everyone = np.arange(len(members))
    return members[_adjust(layout.subset(members), bids[members], limit, everyone, everyone, -1.0)]


def _adjust(
    layout: Layout, bids: Floats, limit: float, members: Ints, users: Ints, sign: float
) -> Ints:
    if len(users) == 0:
        return members
    cover, spread = layout.empty_state(), spread_of(layout, members)
    amount = float(toggle_all(cover, members).sum())
    rows = np.column_stack([spread.points[users], bids[users], sign * marginals(cover, users)])
    order = nearby_order(_comparable(rows))
    tree = build_tree(np.tile(rows[order], 2))
    stale, near = np.zeros(len(bids), bool), np.empty(len(bids) + 1, np.int64)
    movers = _Movers(sign, tree, users[order], stale, np.empty((len(users), 3)), np.empty((64, 2)))
    room = limit - float(bids[members].sum())
    _take_steps(cover, spread, layout.grid, movers, amount, room, near)
    return np.flatnonzero(cover.chosen)


def _comparable(rows: Floats) -> Floats:
    """Scale the columns so that a unit of each moves a mover's worth about equally."""
    scales = np.abs(rows).max(axis=0)
    scaled = rows / np.where(scales > 0, scales, 1.0)
    scaled[:, _BID] = np.log(scaled[:, _BID] + 1e-6) / 2
    return scaled


@kernel
def _take_steps(
    cover: CoverState,
    spread: Spread,
    grid: Grid,
    movers: _Movers,
    amount: float,
    room: float,
    near: Ints,
) -> None:
    """``amount`` is what the set covers, and ``room`` what is left of the budget."""
    items, sums = movers.tree.items, spread.sums
    while movers.sign > 0 or (room < 0 and sums[COUNT] > 0):
        utility = amount * sums[DISTANCE] / sums[COUNT] / corner_gap(spread, -1, -1)
        most = room if movers.sign > 0 else math.inf
        listed, floor = _shortlist(cover, spread, movers, amount, utility, most)
        row = _winner(spread, movers, amount, utility, listed, floor)
        if row < 0:
            return
        user = movers.users[row]
        amount, room = amount + items[row, _CHANGE], room - movers.sign * items[row, _BID]
        toggle(cover, user)
        if movers.sign > 0:
            enter(spread, user)
        else:
            leave(spread, user)
        anchor_at_centroid(spread.packed, sums, spread.radius)
        for place in range(gather(grid, cover.centres, user, 4.000001 * cover.radius**2, near)):
            movers.stale[near[place]] = True
        for axis in range(_RIGHT):
            items[row, axis], items[row, _RIGHT + axis] = math.inf, -math.inf
        _refit(movers.tree, row)


@inner
def _shortlist(
    cover: CoverState, spread: Spread, movers: _Movers, amount: float, utility: float, most: float
) -> tuple[int, float]:
    """List the movers who may win. Return their count, and a worth that the winner reaches."""
    tree, stack, sign = movers.tree, movers.stack, movers.sign
    listed, floor, height = 0, 0.0 if sign > 0 else -math.inf, 1
    stack[0, 0], stack[0, 1] = 1, math.inf
    while height:
        height -= 1
        node = int(stack[height, 0])
        if not stack[height, 1] >= floor:
            continue
        if not is_leaf(tree, node):
            left = _ceiling(spread, tree.boxes, 2 * node, sign, amount, utility, most)
            right = _ceiling(spread, tree.boxes, 2 * node + 1, sign, amount, utility, most)
            last = int(left > right)  # the more promising child goes on top
            stack[height + last, 0], stack[height + last, 1] = 2 * node, left
            stack[height + 1 - last, 0], stack[height + 1 - last, 1] = 2 * node + 1, right
            height += 2
            continue
        for row in range(tree.ranges[node, 0], tree.ranges[node, 1]):
            if not _ceiling(spread, tree.items, row, sign, amount, utility, most) >= floor:
                continue
            user = movers.users[row]
            if movers.stale[user]:
                movers.stale[user] = False
                change = sign * marginal(cover, user)
                tree.items[row, _CHANGE] = tree.items[row, _HIGH_CHANGE] = change
                _refit(tree, row)
            after = amount + tree.items[row, _CHANGE]
            low, high = _utility_after(spread, user, sign, after, False)
            slack, bid = 2 * _TIE * max(utility, high), tree.items[row, _BID]
            low, high = per_cost(low - utility - slack, bid), per_cost(high - utility + slack, bid)
            if high >= floor:
                entry = movers.shortlist[listed]
                entry[0], entry[1], entry[2] = row, high, low
                listed, floor = listed + 1, max(floor, low)
    return listed, floor


@inner
def _winner(
    spread: Spread, movers: _Movers, amount: float, utility: float, listed: int, floor: float
) -> int:
    """The best row by worth, then by coverage per cost, then by index; −1 if nobody gains."""
    items, shortlist = movers.tree.items, movers.shortlist
    rivals = 0
    for place in range(listed):
        rivals += shortlist[place, 1] >= floor
    best, best_worth, best_slack, best_value = -1, 0.0, 0.0, 0.0
    for place in range(listed):
        row, ceiling, worth = int(shortlist[place, 0]), shortlist[place, 1], shortlist[place, 2]
        if ceiling < floor:
            continue
        user, bid, change = movers.users[row], items[row, _BID], items[row, _CHANGE]
        slack = 0.0
        if worth != ceiling and (rivals > 1 or (movers.sign > 0 and worth <= 0)):
            after = _utility_after(spread, user, movers.sign, amount + change, True)[0]
            noise = _TIE * max(utility, after)
            worth = per_cost(after - utility if abs(after - utility) > noise else 0.0, bid)
            slack = noise / bid if bid > 0 else 0.0
        if movers.sign > 0 and worth <= 0:
            continue
        value = per_cost(change, bid)
        if best >= 0 and (worth == best_worth or abs(worth - best_worth) <= max(slack, best_slack)):
            better = value > best_value or (value == best_value and user < movers.users[best])
        else:
            better = best < 0 or worth > best_worth
        if better:
            best, best_worth, best_slack, best_value = row, worth, slack, value
    return best


@inner
def _utility_after(
    spread: Spread, user: int, sign: float, amount: float, exactly: bool
) -> tuple[float, float]:
    """Bounds on ν once ``user`` has moved. They meet, at O(k) cost, if ``exactly``."""
    sums = spread.sums
    count = sums[COUNT] + sign
    if count < 2:
        return 0.0, 0.0
    dx, dy = spread.points[user, 0] - sums[ANCHOR_X], spread.points[user, 1] - sums[ANCHOR_Y]
    own = sign * math.sqrt(dx * dx + dy * dy) * sums[COUNT] / count
    dx, dy = sign * dx / count, sign * dy / count
    if exactly:
        x, y = sums[ANCHOR_X] + dx, sums[ANCHOR_Y] + dy
        low = high = summed_distance(spread.packed, int(sums[COUNT]), x, y)
    else:
        low = sums[DISTANCE] + sums[SLOPE_X] * dx + sums[SLOPE_Y] * dy
        high = low + min(sums[CURVATURE] * (dx * dx + dy * dy), 2 * abs(own))
    gap = corner_gap(spread, user if sign > 0 else -1, -1 if sign > 0 else user)
    scale = max(amount, 0.0) / count / gap
    return scale * (low + own), scale * (high + own)


@inner
def _ceiling(
    spread: Spread, boxes: Floats, row: int, sign: float, amount: float, utility: float, most: float
) -> float:
    """A worth that no mover in the box exceeds; NaN if it has none who bids at most ``most``."""
    if boxes[row, _BID] > min(most, boxes[row, _HIGH_BID]):
        return math.nan
    sums, corners = spread.sums, spread.corners
    x, y, count = sums[ANCHOR_X], sums[ANCHOR_Y], max(sums[COUNT] + sign, 1.0)
    near, far = square_range(boxes, row, x, y)
    slope_x, slope_y = sign * sums[SLOPE_X], sign * sums[SLOPE_Y]
    tilt = slope_x * (boxes[row, _RIGHT if slope_x > 0 else _LEFT] - x)
    tilt += slope_y * (boxes[row, _TOP if slope_y > 0 else _BOTTOM] - y)
    own = sign * math.sqrt(far if sign > 0 else near) * sums[COUNT]
    distance = sums[DISTANCE] + (tilt + own + sums[CURVATURE] * far / count) / count

    gap = spread.radius * spread.radius
    for corner in range(len(corners)):
        least = corners[corner, 2]
        if sign > 0 and least > gap:
            least = min(least, square_range(boxes, row, corners[corner, 0], corners[corner, 1])[0])
        gap = max(gap, least)

    covered = max(amount + boxes[row, _HIGH_CHANGE], 0.0)
    after = covered * max(distance, 0.0) / count / math.sqrt(gap)
    rise = after - utility + 4 * _TIE * max(utility, after)
    return per_cost(rise, boxes[row, _BID if rise > 0 else _HIGH_BID])


@inner
def _refit(tree: BoxTree, row: int) -> None:
    node = 1
    while not is_leaf(tree, node):
        node = 2 * node + (row >= tree.ranges[2 * node, 1])
    while node:
        fit(tree, node)
        node //= 2
