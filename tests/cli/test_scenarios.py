"""The scenarios that come with the project."""

import numpy as np
import pandas as pd
import pytest

import mcs_sim as mcs
from tests.support import ROOT

SCENARIOS = ROOT / "scenarios"


def means(folder):
    return mcs.load_results(folder).summary.pivot(index="strategy", columns="metric", values="mean")


def test_in_traffic_each_strategy_is_best_at_its_own_aim(cli):
    assert cli(SCENARIOS / "traffic.py", "--replications", 1, "--out", "out").code == 0
    table = means("out")
    assert table["utility"].idxmax() == "max_utility"
    assert table["map_error"].idxmin() == "min_error"
    assert table["coverage"].idxmax() == "greedy"


@pytest.mark.parametrize(
    ("region", "radius", "reach"), [("downtown", 150, 360), ("city", 300, 1403)]
)
def test_traffic_runs_on_washington(cli, shared, region, radius, reach):
    settings = {
        "users": shared / "data/dc_intersections.geojson",
        "region": shared / f"data/dc_{region}.geojson",
        "radius": radius,
    }
    flags = [part for name, value in settings.items() for part in ("--set", f"{name}={value}")]
    done = cli(
        SCENARIOS / "traffic.py", *flags, "--replications", 1, "--strategies", "mia", "--out", "out"
    )
    assert done.code == 0
    assert "has no costs" in done.err
    assert 0.5 * reach < means("out").loc["mia", "bids"] < reach


def test_the_paper_agrees_with_the_independent_implementation(shared):
    axes = ["users", "budget", "max_cost", "strategy"]
    ours = mcs.run(SCENARIOS / "paper.py").runs.groupby(axes)
    theirs = pd.read_csv(shared / "cases/paper_means.csv").set_index(axes).sort_index()
    assert list(ours.groups) == list(theirs.index)
    for metric in ("coverage", "balance_loss", "utility"):
        error = np.sqrt(ours[metric].var() / 40 + theirs[f"{metric}_std"] ** 2 / 200)
        assert ((ours[metric].mean() - theirs[f"{metric}_mean"]).abs() < 4 * error).all()


def test_in_the_market_prices_rise_and_phones_leave():
    tasks = mcs.run(SCENARIOS / "market.py", replications=1, strategies=["greedy"]).tasks
    first, last = tasks.iloc[0], tasks.iloc[-1]
    assert first["payment_ratio"] == 1 < last["payment_ratio"]
    assert last["active_phones"] < first["active_phones"] == 300


def test_each_district_of_the_city_hears_its_own_quarter():
    options = {"parameters": {"phones": 4000, "budget": 100}, "strategies": ["rand"]}
    tasks = mcs.run(SCENARIOS / "city.py", replications=1, **options).tasks
    assert tasks.groupby("requester")["bids"].mean().between(650, 950).tolist() == [True] * 4
