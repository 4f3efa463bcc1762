"""Files as their publishers saved them, with answers that were computed independently."""

import json

import pytest

import mcs_sim as mcs
from tests.inputs.samples import read


@pytest.mark.parametrize(
    ("name", "area", "radius", "in_reach", "coverage"),
    [
        ("downtown", 7_194_057, 150, 360, 0.9421),
        ("city", 177_473_848, 300, 1403, 0.5907),
        ("sewershed", 49_338_507, 300, 1031, 0.9119),
    ],
)
def test_washington(shared, recwarn, name, area, radius, in_reach, coverage):
    users = mcs.read_users(shared / "data/dc_intersections.geojson")
    region = mcs.read_region(shared / f"data/dc_{name}.geojson")
    problem = mcs.Problem(region, users, 1, radius, 1)
    assert region.area == pytest.approx(area, rel=1e-6)
    assert (len(users), problem.in_reach.sum()) == (1403, in_reach)
    assert mcs.evaluate(problem, range(1403)).coverage == pytest.approx(coverage, abs=5e-5)
    assert any("repaired" in str(notice.message) for notice in recwarn) == (name == "sewershed")


def test_dublin(shared):
    users, notices = read(shared / "data/dublin_stops.txt")
    assert (len(users), users.ids[0][:4], notices) == (4243, "8220", "")


def test_cologne(shared):
    users, notices = read(shared / "data/cologne_chargers.csv")
    positions = users.positions_in(users.bounding_region(100))
    assert (len(users), len(set(map(tuple, positions)))) == (292, 203)
    assert "middle: line 224." in notices


def test_guangdong(shared):
    users, _ = read(shared / "data/guangdong_tasks.csv")
    assert (len(users), users.costs.sum()) == (835, 57_707.5)


@pytest.mark.parametrize(
    ("size", "budget", "covered"), [(324, 1, 5461), (324, 3, 11_604), (818, 2, 13_306)]
)
def test_maximal_covering_benchmarks(shared, select, size, budget, covered):
    path = shared / f"data/sjc{size}.txt"
    assert len(read(path)[0]) == size
    _, out, _ = select(
        path, "--weight", 3, "--json", radius=800, budget=budget, strategy="optimal_coverage"
    )
    total = read(path, weight=3)[0].weights.sum()
    assert json.loads(out)["coverage"] * total == pytest.approx(covered)
