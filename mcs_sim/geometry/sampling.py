"""Points in a region: at random, evenly spread, or as pixels."""

import math
from collections.abc import Callable
from weakref import WeakKeyDictionary

import numpy as np
import shapely

from mcs_sim.checks import Floats
from mcs_sim.errors import InputError
from mcs_sim.geometry.region import Region

MAX_PIXELS = 10_000_000

# Below this share of its bounding box, a region is sampled by triangles and not by rejection.
_THIN = 0.02

# Steps of the additive sequence that fills a square most evenly: powers of 1 / plastic number.
_EVEN_STEPS = np.array([0.7548776662466927, 0.5698402909980532])

_even_cache: WeakKeyDictionary[Region, dict[int, Floats]] = WeakKeyDictionary()


def random_points(region: Region, count: int, rng: np.random.Generator) -> Floats:
    """Uniform points. A larger ``count`` from the same generator begins with the same ones."""
    return _fill(region, count, lambda _, size: rng.random((size, 2)))


def even_points(region: Region, count: int) -> Floats:
    """Fixed, evenly spread points, for averaging over the region. Do not write to them."""
    known = _even_cache.setdefault(region, {})
    if count not in known:
        known[count] = _fill(region, count, _even_sequence)
    return known[count]


def pixel_centres(region: Region, pixel: float) -> Floats:
    """The centres, within the region, of a grid laid from its bounding box's lowest corner."""
    left, bottom, right, top = region.bounds
    columns, rows = (math.ceil(side / pixel - 1e-9) for side in (right - left, top - bottom))
    if columns * rows > MAX_PIXELS:
        raise InputError(
            f"pixel={pixel:g} lays {columns * rows:,} pixels over the region's bounding box, "
            f"past the limit of {MAX_PIXELS:,}. Use larger pixels, or the exact model."
        )
    x, y = np.meshgrid(
        left + (np.arange(columns) + 0.5) * pixel, bottom + (np.arange(rows) + 0.5) * pixel
    )
    shapely.prepare(region.shape)
    inside = shapely.intersects_xy(region.shape, x, y)
    if not inside.any():
        raise InputError(f"pixel={pixel:g} is so large that no pixel's centre is in the region.")
    return np.column_stack([x[inside], y[inside]])


def _even_sequence(first: int, size: int) -> Floats:
    return (0.5 + np.arange(first, first + size)[:, None] * _EVEN_STEPS) % 1


def _fill(region: Region, count: int, unit_points: Callable[[int, int], Floats]) -> Floats:
    low, high = np.reshape(region.bounds, (2, 2))
    share = region.area / np.prod(high - low)
    if share < _THIN:
        return _map_onto_triangles(region, unit_points(0, count))
    shapely.prepare(region.shape)
    found, drawn = np.empty((0, 2)), 0
    while len(found) < count:
        size = min(int((count - len(found)) / share * 1.1) + 16, 1_000_000)
        points = low + unit_points(drawn, size) * (high - low)
        found = np.concatenate([found, points[shapely.contains_xy(region.shape, *points.T)]])
        drawn += size
    return found[:count]


def _map_onto_triangles(region: Region, unit: Floats) -> Floats:
    triangles = shapely.get_parts(shapely.constrained_delaunay_triangles(region.shape))
    areas = shapely.area(triangles)
    ends = areas.cumsum()
    chosen = ends.searchsorted(unit[:, 0] * ends[-1])
    apex, left, right, _ = (
        shapely.get_coordinates(triangles).reshape(-1, 4, 2)[chosen].swapaxes(0, 1)
    )
    down = np.sqrt((ends[chosen] - unit[:, 0] * ends[-1]) / areas[chosen])[:, None]
    return apex + down * (left - apex + unit[:, 1:] * (right - left))
