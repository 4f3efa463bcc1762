"""Table 1 of Wang, Sun and Ding, Sensors 19(10):2371, 2019. See docs/paper.md."""

import mcs_sim as mcs

SIDE, RADIUS = 12, 1

# The paper's three cases. Each varies one parameter and leaves the others at their defaults.
sweep = [
    *({"users": users} for users in (40, 80, 120, 160, 200)),
    *({"budget": budget} for budget in (40, 80, 120, 160, 200)),
    *({"max_cost": max_cost} for max_cost in (2, 4, 6, 8, 10)),
]


def scenario(users: int = 80, budget: float = 100, max_cost: float = 6) -> mcs.Scenario:
    return mcs.Scenario(
        region=mcs.Region.square(SIDE),
        duration=1,
        phones=mcs.Phones(
            lambda region, rng: rng.uniform(RADIUS, SIDE - RADIUS, (users, 2)),
            radius=RADIUS,
            cost=mcs.Uniform(1, max_cost),
        ),
        requesters=[mcs.Requester("requester", arrivals=[0], budget=budget)],
        strategies=["mia", "parrand", "rand", "greedy"],
        replications=40,
    )
