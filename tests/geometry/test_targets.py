import numpy as np
import pytest
from hypothesis import given

import mcs_sim as mcs
from tests import oracles
from tests.selection.instances import SHAPES, ragged_shape, seeds

SQUARE = mcs.Region.square(8)


@given(seeds)
def test_matches_brute_force(seed):
    rng = np.random.default_rng(seed)
    targets, centres = rng.integers(-4, 21, (150, 2)) / 2, rng.integers(-4, 21, (20, 2)) / 2
    radius, weights = rng.choice([0.5, 1, 2.5, 30]), rng.integers(0, 5, 150) / 3
    problem = mcs.Problem(SQUARE, centres, 1, radius, 1, targets=targets, weights=weights)
    members = set(rng.permutation(20)[:10])
    shares = oracles.target_shares(problem, list(members))
    score, cover = mcs.evaluate(problem, members), problem.cover(members)
    assert score.coverage == pytest.approx(shares.sum())
    assert score.entropy == pytest.approx(oracles.entropy(shares))
    for user in range(20):
        change = oracles.target_shares(problem, list(members ^ {user})).sum() - shares.sum()
        assert cover.gain(user) - cover.loss(user) == pytest.approx(change)


def test_a_target_on_the_rim_is_covered():
    targets = [(0.4, 0.5), (0.4, 0.500001)]
    problem = mcs.Problem(SQUARE, [(0.1, 0.1)], 1, 0.5, 1, targets=targets)
    assert mcs.evaluate(problem, [0]).coverage == 0.5


def test_a_user_who_holds_a_target_outside_the_region_takes_part():
    problem = mcs.Problem(SQUARE, [(20, 20), (30, 30)], 1, 1, 1, targets=[(20, 21)])
    assert problem.candidates.tolist() == [0]


def test_pixels_are_the_cells_whose_centres_are_in_the_region():
    problem = mcs.Problem(mcs.Region(SHAPES["ell"]), [], [], 1, 1, pixel=1)
    cells = {(x + 0.5, y + 0.5) for x in range(8) for y in range(8) if min(x, y) < 3}
    assert set(map(tuple, problem.targets)) == cells


def test_pixel_counting_converges_to_the_exact_value():
    def error(seed, pixel):
        rng = np.random.default_rng(seed)
        layout = mcs.Region(ragged_shape(rng)), rng.uniform(0, 8, (25, 2)), 1, 1, 1
        exact, counted = (
            mcs.evaluate(mcs.Problem(*layout, pixel=p), range(25)) for p in (None, pixel)
        )
        return abs(counted.coverage - exact.coverage), abs(counted.entropy - exact.entropy)

    coarse, medium, fine = (np.mean([error(s, p) for s in range(4)], 0) for p in (0.5, 0.1, 0.02))
    assert (medium < coarse / 2).all()
    assert (fine < medium / 2).all()
    assert (fine < 1e-3).all()
