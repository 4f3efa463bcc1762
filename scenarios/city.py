"""A day in a city of 100,000 phones, where each of four requesters watches its own district."""

import numpy as np
import shapely
from numpy.typing import NDArray

import mcs_sim as mcs

Array = NDArray[np.float64]
HOUR = 3600
DISTRICTS = {"south-west": (0, 0), "south-east": (1, 0), "north-west": (0, 1), "north-east": (1, 1)}


def pollution(x: Array, y: Array, t: float) -> Array:
    """Fine particles in µg/m³: plumes a few kilometres wide that drift east."""
    return 20 + 8 * np.sin((x - t / 10) / 700) * np.cos(y / 900) + 4 * np.sin((x + y) / 2500)


def scenario(phones: int = 100_000, budget: float = 2500) -> mcs.Scenario:
    # The city grows with its phones, at about 350 to the square kilometre.
    reach = 30 * phones**0.5
    city = shapely.Point(0, 0).buffer(reach)

    def district(east: int, north: int) -> mcs.Region:
        corners = reach * np.array([east - 1, north - 1, east, north])
        return mcs.Region(city & shapely.box(*corners))

    return mcs.Scenario(
        region=mcs.Region(city),
        duration=24 * HOUR,
        field=pollution,
        phones=mcs.Phones(
            phones,
            radius=120,
            cost=mcs.Uniform(1, 6),
            reliability=0.95,
            bid_delay=mcs.Exponential(20),
            reading_delay=mcs.Exponential(120),
            online=mcs.Exponential(4 * HOUR),
            offline=mcs.Exponential(HOUR),
            noise=1,
        ),
        requesters=[
            mcs.Requester(name, mcs.Every(2 * HOUR), budget, deadline=900, region=district(*side))
            for name, side in DISTRICTS.items()
        ],
        strategies=["mia", "greedy", "parrand", "rand"],
        replications=3,
    )
