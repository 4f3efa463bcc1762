import numpy as np
import pytest
import shapely

import mcs_sim as mcs
from mcs_sim.geometry.sampling import even_points, random_points
from tests.selection.instances import SHAPES

COUNT = 4000
SAMPLERS = {
    "even": even_points,
    "random": lambda region, count: random_points(region, count, np.random.default_rng(0)),
}
THIN = shapely.LineString([(0, 0), (3, 6), (8, 8)]).buffer(0.01)


@pytest.mark.parametrize("sampler", SAMPLERS)
@pytest.mark.parametrize(
    "shape", [SHAPES["holes"], SHAPES["sliver"], THIN], ids=["holes", "sliver", "thin"]
)
def test_points_fill_the_region_uniformly(sampler, shape):
    points = SAMPLERS[sampler](mcs.Region(shape), COUNT)
    assert shapely.dwithin(shape, shapely.points(points), 1e-9).sum() == COUNT
    for edge in (2, 4, 6):
        share = (shape & shapely.box(-1, -1, edge, 9)).area / shape.area
        error = np.sqrt(share * (1 - share) / COUNT)
        assert (points[:, 0] < edge).mean() == pytest.approx(share, abs=4 * error)


@pytest.mark.parametrize("sampler", SAMPLERS)
@pytest.mark.parametrize("shape", [SHAPES["holes"], THIN], ids=["holes", "thin"])
def test_more_points_begin_with_the_same_ones(sampler, shape):
    few, many = (SAMPLERS[sampler](mcs.Region(shape), count) for count in (50, 500))
    assert (many[:50] == few).all()
