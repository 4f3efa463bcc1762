"""What holds in every campaign."""

from dataclasses import replace

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mcs_sim as mcs
from tests.campaign.building import campaign, play, tasks_of

delays = st.sampled_from([0, 10, mcs.Uniform(0, 40), mcs.Exponential(25)])


@st.composite
def requesters(draw, name):
    window = draw(st.sampled_from([0, 10, 30]))
    arrivals = draw(st.sampled_from([mcs.Every(20), mcs.Poisson(0.04), [0, 0, 10, 50]]))
    budget = draw(st.sampled_from([0, 3, 12, 1000]))
    deadline = window + draw(st.sampled_from([0, 10, 70]))
    return mcs.Requester(
        name, arrivals, budget, window, deadline, pixel=draw(st.sampled_from([None, 1]))
    )


@st.composite
def campaigns(draw):
    spells = draw(st.sampled_from([None, 35, mcs.Exponential(50)]))
    return campaign(
        draw(st.sampled_from([0, 1, 8, 25])),
        duration=200,
        requesters=[draw(requesters(name)) for name in "ab"[: draw(st.integers(1, 2))]],
        strategies=[draw(st.sampled_from(["mia", "greedy", "parrand", "proportional_share"]))],
        seed=draw(st.integers(0, 1000)),
        field=lambda x, y, t: x + t,
        cost=draw(st.sampled_from([0, 1, mcs.Uniform(0.5, 4)])),
        markup=draw(st.sampled_from([0, mcs.Uniform(0, 1)])),
        reliability=draw(st.sampled_from([1, 0.7, mcs.Uniform(0, 1)])),
        bid_delay=draw(delays),
        reading_delay=draw(delays),
        online=spells,
        offline=spells,
        battery=draw(st.sampled_from([1000, mcs.Uniform(0, 7)])),
        noise=0.5,
        bidding=draw(st.sampled_from([None, mcs.Reactive(patience=3)])),
    )


@given(campaigns())
def test_money_is_conserved_and_no_task_overspends(scenario):
    tasks, run, events = play(scenario)
    assert (tasks["spent"] <= tasks["budget"] * (1 + 1e-9)).all()
    assert tasks["spent"].sum() == pytest.approx(run["earnings"])
    paid, read = (events[events["event"] == name] for name in ("paid", "reading"))
    assert paid["value"].sum() == pytest.approx(run["earnings"])
    pairs = [sorted(zip(rows["task"], rows["phone"], strict=True)) for rows in (paid, read)]
    assert pairs[0] == pairs[1]


@given(campaigns())
def test_no_phone_serves_two_tasks_at_once(scenario):
    serving, recruits = {}, 0
    tasks, _, events = play(scenario)
    for row in events.itertuples():
        if row.event == "recruited":
            assert row.phone not in serving
            serving[row.phone], recruits = row.task, recruits + 1
        elif row.event == "reading":
            assert serving.pop(row.phone) == row.task
        elif row.event == "closed":
            serving = {phone: task for phone, task in serving.items() if task != row.task}
    assert not serving
    assert recruits == tasks["selected"].sum()


@given(campaigns())
def test_batteries_pay_in_full_for_each_step_and_never_go_negative(scenario):
    _, run, events = play(scenario)
    steps = events[events["event"].isin(["sensed", "sent"])]
    assert (steps["value"] >= 0).all()
    assert run["energy"] == pytest.approx(len(steps))


@given(campaigns())
def test_every_task_closes_by_its_deadline(scenario):
    tasks, _, events = play(scenario)
    opened, closed = (events[events["event"] == name] for name in ("published", "closed"))
    assert sorted(closed["task"]) == list(opened["task"]) == list(tasks["task"])
    deadlines = tasks["requester"].map({each.name: each.deadline for each in scenario.requesters})
    ends = closed.sort_values("task")["time"].to_numpy()
    assert (ends <= tasks["published_at"] + deadlines + 1e-6).all()
    assert (tasks["delivered"] <= tasks["selected"]).all()
    assert (tasks["coverage"] <= tasks["planned_coverage"] + 1e-12).all()


@settings(max_examples=20)
@given(campaigns())
def test_a_seed_reproduces_and_another_strategy_changes_nothing(scenario):
    alone = tasks_of(scenario)
    beside = tasks_of(replace(scenario, strategies=["rand", *scenario.strategies]))
    beside = beside[beside["strategy"] != "rand"].reset_index(drop=True)
    pd.testing.assert_frame_equal(alone, beside, check_exact=True, check_dtype=False)


@settings(max_examples=20)
@given(campaigns())
def test_tracing_changes_nothing(scenario):
    columns = ["spent", "coverage", "bids", "delivered"]
    assert play(scenario)[0][columns].to_dict() == tasks_of(scenario)[columns].to_dict()
