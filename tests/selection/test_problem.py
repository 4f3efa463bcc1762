import math
import pickle

import numpy as np
import pytest
import shapely
from hypothesis import given

import mcs_sim as mcs
from tests.selection.instances import SHAPES, picks, ragged_shape, seeds
from tests.support import paper_problem

GOOD = {
    "region": mcs.Region.square(12),
    "positions": [(2, 2), (9, 9)],
    "bids": [1, 2],
    "radius": 1,
    "budget": 5,
}


def problem_with(**changes):
    return mcs.Problem(**GOOD | changes)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"bids": [1, -2]}, r"bids\[1\] is -2"),
        ({"bids": [math.nan, 2]}, r"bids\[0\] is nan"),
        ({"bids": [1, math.inf]}, r"bids\[1\] is inf"),
        ({"bids": -3}, "bids must be 0 or more, not -3"),
        ({"bids": ["cheap", 2]}, "bids must be an array of numbers.*cheap"),
        ({"bids": [1, 2, 3]}, "2 positions but 3 bids"),
        ({"budget": -5}, "budget must be 0 or more, not -5"),
        ({"budget": math.nan}, "budget must be a number, not nan"),
        ({"budget": "5"}, "budget must be a number, not '5'"),
        ({"radius": -1}, "radius must be above 0, not -1"),
        ({"radius": 0}, "radius must be above 0, not 0"),
        ({"radius": math.nan}, "radius must be a number, not nan"),
        ({"radius": math.inf}, "radius must be finite, not inf"),
        ({"radius": 1e-300}, "radius must be between .* not 1e-300"),
        ({"positions": [(2, 2), (math.nan, 9)]}, r"positions\[1\] is \(nan, 9.0\)"),
        ({"positions": [2, 9]}, r"positions must be \(x, y\) pairs.* not \(2,\)"),
        ({"positions": [(2, 2), (9,)]}, "positions must be an array of numbers"),
        ({"region": SHAPES["square"]}, "region must be a Region, not a Polygon"),
        ({"ids": ["a"]}, "2 positions but 1 ids"),
        ({"pixel": -1}, "pixel must be above 0, not -1"),
        ({"pixel": 1e-4}, "pixel=0.0001 .* past the limit"),
        ({"pixel": 100}, "pixel=100 is so large"),
        ({"pixel": 1, "targets": [(1, 1)]}, "pixel or targets, not both"),
        ({"weights": [1]}, "weights needs targets"),
        ({"targets": []}, "nothing to cover"),
        ({"targets": [(1, 1)], "weights": [0]}, "nothing to cover"),
        ({"targets": [(1, 1)], "weights": [-1]}, r"weights\[0\] is -1"),
        ({"targets": [(1, 1)], "weights": [1, 2]}, "1 targets but 2 weights"),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(mcs.InputError, match=message):
        problem_with(**changes)


@pytest.mark.parametrize(
    "name", ["positions", "bids", "ids", "targets", "weights", "candidates", "in_reach"]
)
def test_arrays_are_read_only(name):
    with pytest.raises(ValueError, match="read-only"):
        getattr(problem_with(pixel=1), name)[0] = 0


def test_the_callers_arrays_are_copied():
    positions, bids = np.ones((2, 2)), np.ones(2)
    problem = problem_with(positions=positions, bids=bids)
    positions[:] = bids[:] = 7
    assert problem.positions.max() == problem.bids.max() == 1


def test_the_budget_allows_for_rounding_and_no_more():
    problem = problem_with(budget=0.3)
    assert problem.fits(np.array([0.1 + 0.2, 0.3 + 1e-8])).tolist() == [True, False]


def test_candidates_are_affordable_and_reach_in():
    positions = [(6, 6), (6, 6), (12.9, 6), (13, 6), (12.8, 12.8)]
    assert problem_with(positions=positions, bids=[5, 5.1, 1, 1, 1]).candidates.tolist() == [0, 2]


@given(seeds)
def test_in_reach_is_being_nearer_than_the_radius(seed):
    rng = np.random.default_rng(seed)
    shape, positions, radius = ragged_shape(rng), rng.uniform(-2, 10, (99, 2)), rng.uniform(0.01, 2)
    problem = problem_with(region=mcs.Region(shape), positions=positions, bids=1, radius=radius)
    assert (problem.in_reach == (shape.distance(shapely.points(positions)) < radius)).all()


def test_a_used_problem_survives_pickling():
    problem = paper_problem(0)
    users = picks(problem, "mia")
    assert picks(pickle.loads(pickle.dumps(problem)), "mia") == users
