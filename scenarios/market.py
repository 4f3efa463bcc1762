"""A month of tasks with bidders who react: paying the bids against a truthful auction.

`greedy` pays each winner their bid. `proportional_share` pays the highest bid with which they
would still have won. Under both, winners raise their bids, and losers lower them or leave.
"""

import mcs_sim as mcs

HOUR = 3600
DAY = 24 * HOUR


def scenario(phones: int = 300, budget: float = 120, patience: int = 30) -> mcs.Scenario:
    return mcs.Scenario(
        region=mcs.Region.square(2000),
        duration=30 * DAY,
        phones=mcs.Phones(
            phones,
            radius=150,
            cost=mcs.Uniform(1, 6),
            online=mcs.Exponential(12 * HOUR),
            offline=mcs.Exponential(6 * HOUR),
            bidding=mcs.Reactive(raise_by=0.1, lower_by=0.1, patience=patience),
        ),
        requesters=[mcs.Requester("air quality", mcs.Every(6 * HOUR), budget)],
        strategies=["greedy", "proportional_share", "rand"],
        replications=10,
    )
