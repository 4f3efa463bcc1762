import math

import pytest
import shapely

import mcs_sim as mcs
from tests.support import paper_problem, reference_problem

SQUARE = mcs.Region.square(12)


def score_of(positions, region=SQUARE):
    return mcs.evaluate(mcs.Problem(region, positions, 2, 1, 1), range(len(positions)))


def test_match_the_reference_instances(paper_instances):
    assert paper_instances
    for case in paper_instances:
        score = mcs.evaluate(reference_problem(case), case["best_users"])
        for name in ("coverage", "balance_loss", "utility"):
            assert getattr(score, name) == pytest.approx(case[name], abs=1e-9)


def test_four_users_in_a_square():
    coverage = 4 * math.pi / 144
    scores = score_of([(2, 2), (2, 10), (10, 2), (10, 10)]).as_dict()
    assert scores.pop("largest_gap") == pytest.approx(4 * math.sqrt(2), rel=0.01)
    assert scores == pytest.approx(
        {
            "coverage": coverage,
            "balance_loss": 0.5,
            "utility": 2 * coverage,
            "entropy": -coverage * math.log2(coverage),
            "cost": 8,
        }
    )


def test_the_corner_distance_is_at_least_the_radius():
    assert score_of(SQUARE.corners).balance_loss == pytest.approx(1 / math.sqrt(72))


def test_given_corners_are_the_ones_measured_to():
    region = mcs.Region(shapely.box(0, 0, 12, 12), corners=[(6, 6)])
    assert score_of([(6, 2), (6, 3)], region).balance_loss == pytest.approx(3 / 0.5)


@pytest.mark.parametrize("count", [1, 2, 7])
def test_one_position_has_infinite_loss_and_no_utility(count):
    score = score_of([(3.1, 4.7)] * count)
    assert (score.balance_loss, score.utility) == (math.inf, 0)
    assert score.coverage == pytest.approx(math.pi / 144)


@pytest.mark.parametrize("model", [{}, {"pixel": 1}], ids=["exact", "pixels"])
def test_the_empty_set(model):
    assert mcs.evaluate(paper_problem(0, **model), []).as_dict() == {
        "coverage": 0,
        "balance_loss": math.inf,
        "utility": 0,
        "entropy": 0,
        "largest_gap": math.inf,
        "cost": 0,
    }


def test_a_user_out_of_reach_adds_only_cost():
    inside = [(2, 2), (9, 5)]
    assert score_of([*inside, (13, 12)]).as_dict() == score_of(inside).as_dict() | {"cost": 6}


def test_the_order_of_the_users_changes_no_digit():
    problem = paper_problem(0)
    forwards, backwards = mcs.evaluate(problem, range(40)), mcs.evaluate(problem, range(40)[::-1])
    assert forwards.as_dict() == backwards.as_dict()


@pytest.mark.parametrize(
    ("users", "message"),
    [
        ([1, 1], "User 1 is listed twice"),
        ([80], "User 80 is not one of the 80"),
        ([-1], "User -1 is not one of the 80"),
        ([0.5], "whole-number indices"),
        ([True, False], "boolean mask"),
        (None, "not None"),
    ],
)
def test_bad_users(users, message):
    with pytest.raises(mcs.InputError, match=message):
        mcs.evaluate(paper_problem(0), users)
