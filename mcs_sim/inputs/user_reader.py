"""Users from a file."""

from typing import Any

import numpy as np

from mcs_sim.inputs.coordinates import Coordinates, Kind
from mcs_sim.inputs.geojson import json_table
from mcs_sim.inputs.source import load
from mcs_sim.inputs.table import as_text
from mcs_sim.inputs.text import decode
from mcs_sim.inputs.users import Users


def read_users(source: Any, *, cost: str = "cost", id: str = "id") -> Users:
    """Read users from a GeoJSON file of points in longitude and latitude."""
    table = json_table(decode(load(source, None, "--sheet"), None))
    numbers, rows = zip(*table.rows(), strict=True)
    columns = dict(zip(table.header, zip(*rows, strict=True), strict=True))
    values = np.array(columns["geometry"], dtype=float)
    places = Coordinates(table.name, values, Kind.DEGREES, (), "feature", np.array(numbers))
    ids = np.array([as_text(cell) for cell in columns.get(id, numbers)], dtype=object)
    return Users(places, ids, np.array(columns[cost], float) if cost in columns else None, None)
