"""One small table of users, and ways to check that a file was read as that table."""

import csv
import io
import warnings

import numpy as np
import pyproj

import mcs_sim as mcs

HEADER = ["id", "name", "lat", "lon", "cost"]
ROWS = [
    ["007", "Bäckerei Süd", 50.93125, 6.95125, 2.5],
    ["7", "Dom, Nordportal", 50.94175, 6.95825, 1250.75],
    ["12", "Café", 50.93625, 6.97175, 3],
]
IDS = [row[0] for row in ROWS]
DEGREES = [(row[3], row[2]) for row in ROWS]
COSTS = [row[4] for row in ROWS]
BOX = (6.94, 50.92, 6.98, 50.95)
ELLIPSOID = pyproj.Geod(ellps="WGS84")


def as_csv(rows=ROWS, header=HEADER, **dialect):
    text = io.StringIO()
    csv.writer(text, **{"lineterminator": "\n", **dialect}).writerows(filter(None, [header, *rows]))
    return text.getvalue()


def collection(geometries, properties=None, **members):
    properties = properties or [{}] * len(geometries)
    features = [
        {"type": "Feature", "properties": own, "geometry": getattr(g, "__geo_interface__", g)}
        for g, own in zip(geometries, properties, strict=True)
    ]
    return {"type": "FeatureCollection", **members, "features": features}


def as_geojson(points=DEGREES, **members):
    geometries = [{"type": "Point", "coordinates": list(point)} for point in points]
    return collection(geometries, [{"id": row[0], "cost": row[4]} for row in ROWS], **members)


def projected(points, crs):
    to_crs = pyproj.Transformer.from_crs(4326, crs, always_xy=True)
    return np.column_stack(to_crs.transform(*np.transpose(points))).tolist()


def read(source, **options):
    """The users, and the text of all the notices."""
    with warnings.catch_warnings(record=True) as notices:
        warnings.simplefilter("always", mcs.Notice)
        users = mcs.read_users(source, **options)
    return users, "\n".join(str(notice.message) for notice in notices)


def assert_at(users, degrees=DEGREES, box=BOX):
    region = mcs.read_region(box)
    np.testing.assert_allclose(
        users.positions_in(region), projected(degrees, region.crs), atol=0.02
    )


def assert_is_the_sample(source, **options):
    """Check the ids, costs and positions, and give the notices."""
    users, notices = read(source, **options)
    assert users.ids.tolist() == IDS
    assert users.costs.tolist() == COSTS
    assert_at(users)
    return notices
