import numpy as np
import pytest
from hypothesis import given, settings

import mcs_sim as mcs
from tests.selection.instances import awkward_problem, seeds
from tests.support import paper_problem


@settings(max_examples=40)
@given(seeds)
def test_follows_any_sequence_of_changes(seed):
    problem, members = awkward_problem(seed), set()
    cover = problem.cover()
    for user in np.random.default_rng(seed).integers(0, len(problem.bids), 40):
        foretold = cover.total + cover.gain(user) - cover.loss(user)
        (cover.remove if user in members else cover.add)(user)
        members ^= {user}
        coverage = pytest.approx(mcs.evaluate(problem, members).coverage, abs=1e-9)
        assert (foretold, cover.total) == (coverage, coverage)
        assert cover.users.tolist() == sorted(members)


def test_members_gain_nothing_and_outsiders_lose_nothing():
    cover = paper_problem(0).cover([1, 2])
    total = cover.total
    cover.add([2, 1])
    assert (cover.gain(1), cover.loss(3), cover.total) == (0, 0, total)


def test_an_array_gives_what_its_users_give_one_by_one():
    cover = paper_problem(0).cover(range(40))
    assert cover.gain([70, 3, 50]).tolist() == [cover.gain(user) for user in (70, 3, 50)]
    assert cover.loss([70, 3, 5]).tolist() == [cover.loss(user) for user in (70, 3, 5)]


def test_symmetric_users_gain_exactly_the_same():
    ring = [(6, 6), (7, 6), (6, 7), (5, 6), (6, 5)]
    cover = mcs.Problem(mcs.Region.square(12), ring, 1, 1, 1).cover([0])
    assert len(set(cover.gain([1, 2, 3, 4]))) == 1


@pytest.mark.parametrize("model", [{}, {"pixel": 0.5}], ids=["exact", "pixels"])
def test_two_covers_of_one_problem_are_independent(model):
    problem = paper_problem(0, **model)
    empty = problem.cover()
    gains = empty.gain(range(80)).tolist()
    problem.cover(range(80))
    assert empty.gain(range(80)).tolist() == gains


def test_a_refused_change_changes_nothing():
    cover = paper_problem(0).cover([1])
    with pytest.raises(mcs.InputError, match="User 2 is not in the set"):
        cover.remove([1, 2])
    with pytest.raises(mcs.InputError, match="User 80 is not one of the 80 bidders"):
        cover.add([3, 80])
    assert cover.users.tolist() == [1]
