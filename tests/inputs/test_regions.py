"""Regions from every kind of source. Areas are checked against geodesic ones."""

import gzip
import json
import math
import zipfile

import numpy as np
import pyogrio.raw
import pytest
import shapely

import mcs_sim as mcs
from mcs_sim.inputs.projection import reproject
from tests.inputs.samples import BOX, ELLIPSOID, collection, projected

DISTRICT = shapely.box(*BOX) - shapely.box(6.95, 50.93, 6.96, 50.94)


def true_area(shape):
    return ELLIPSOID.geometry_area_perimeter(shapely.orient_polygons(shape.segmentize(0.01)))[0]


def in_crs(shape, crs):
    return shapely.transform(shape, lambda points: np.array(projected(points, crs)))


def assert_is(region, shape=DISTRICT):
    assert region.area == pytest.approx(true_area(shape), rel=1e-4)
    assert region.shape.contains(in_crs(shape.representative_point(), region.crs))


def write_layer(path, shape, crs, **options):
    wkb = shapely.to_wkb([in_crs(shape, crs)])
    pyogrio.raw.write(path, wkb, [], [], geometry_type="Polygon", crs=f"EPSG:{crs}", **options)


@pytest.mark.parametrize(
    "content",
    [
        collection([DISTRICT]),
        collection([DISTRICT])["features"][0],
        shapely.force_3d(DISTRICT).__geo_interface__,
        json.dumps(DISTRICT.__geo_interface__).replace("6.94, 50.95]", "6.94, 50.95, 1, 2]"),
        shapely.GeometryCollection([DISTRICT]).__geo_interface__,
        json.dumps(collection([DISTRICT])).encode("utf-16"),
        # The second byte of this name's first character is a backslash.
        json.dumps(collection([DISTRICT], [{"name": "表参道ヒルズ"}]), ensure_ascii=False).encode(
            "cp932"
        ),
        gzip.compress(DISTRICT.wkt.encode()),
        f"SRID=3857;{in_crs(shapely.MultiPolygon([DISTRICT]), 3857).wkt}",
        f'WKT,name\n"{DISTRICT.wkt}",Süd\n'.encode("cp1252"),
    ],
    ids=range(10),
)
def test_forms_of_a_file(save, content):
    assert_is(mcs.read_region(save(content, "region")))


def test_a_region_needs_no_file():
    assert_is(mcs.read_region(DISTRICT.wkt))
    assert_is(mcs.read_region(DISTRICT))
    for box in (BOX, "6.94,50.92,6.98,50.95", "[6.94, 50.92, 6.98, 50.95]"):
        assert_is(mcs.read_region(box), shapely.box(*BOX))


def test_overlapping_features_are_united(save):
    west, east = shapely.box(6.94, 50.92, 6.97, 50.95), shapely.box(6.95, 50.92, 6.98, 50.95)
    with pytest.warns(mcs.Notice, match="left out 2 features"):
        region = mcs.read_region(save(collection([west, None, east, shapely.Point(7, 51)])))
    assert_is(region, shapely.box(*BOX))


def test_a_boundary_drawn_as_a_line_is_filled(save):
    with pytest.warns(mcs.Notice, match="enclose"):
        assert_is(mcs.read_region(save(collection([DISTRICT.boundary]))))


def test_both_halves_of_a_bow_tie_are_kept():
    with pytest.warns(mcs.Notice, match="repaired"):
        assert mcs.read_region("POLYGON ((0 0, 4 4, 4 0, 0 4, 0 0))").area == 8


@pytest.mark.parametrize(
    ("crs", "box"), [(3857, BOX), (31467, BOX), (2248, (-77.1, 38.8, -77, 38.9))]
)
def test_projected_input_gets_its_true_area(save, crs, box):
    shape = shapely.box(*box)
    member = {"type": "name", "properties": {"name": f"EPSG:{crs}"}}
    assert_is(mcs.read_region(save(collection([in_crs(shape, crs)], crs=member))), shape)
    assert_is(mcs.read_region(in_crs(shape, crs).wkt, crs=crs), shape)


def test_a_crs_meant_for_the_users_leaves_a_region_in_degrees_alone(save):
    assert_is(mcs.read_region(save(collection([DISTRICT])), crs="EPSG:25832"))


@pytest.mark.parametrize(
    "source",
    [
        "179.9,-17,-179.9,-16.9",
        shapely.box(179.9, -17, 180.1, -16.9),
        "POLYGON ((179.9 -17, -179.9 -17, -179.9 -16.9, 179.9 -16.9, 179.9 -17))",
        shapely.box(179.9, -17, 180, -16.9) | shapely.box(-180, -17, -179.9, -16.9),
    ],
)
@pytest.mark.filterwarnings("error")
def test_across_the_180th_meridian(source):
    region = mcs.read_region(source)
    assert region.area == pytest.approx(true_area(shapely.box(0, -17, 0.2, -16.9)), rel=1e-4)
    assert region.shape.geom_type == "Polygon"


def test_around_a_pole():
    radius = ELLIPSOID.inv(0, 90, 0, 89)[2]
    assert mcs.read_region((-180, 89, 180, 90)).area == pytest.approx(math.pi * radius**2, 1e-3)
    square = "POLYGON ((0 -89, 90 -89, 180 -89, -90 -89, 0 -89))"
    assert mcs.read_region(square).area == pytest.approx(2 * radius**2, rel=1e-3)


def test_planar_regions_keep_their_unit(save):
    for source, crs in [("0,0,12,12", None), ("500,500,512,512", None), ((1, 1, 13, 13), "plane")]:
        region = mcs.read_region(source, crs=crs)
        assert (region.area, region.crs) == (144, None)
    with pytest.warns(mcs.Notice, match="give --crs"):
        assert mcs.read_region(save(collection([in_crs(DISTRICT, 25832)]))).crs is None


def test_a_shapefile_also_zipped(tmp_path):
    write_layer(tmp_path / "district.shp", DISTRICT, 25832)
    assert_is(mcs.read_region(tmp_path / "district.shp"))
    with zipfile.ZipFile(tmp_path / "download.zip", "w") as archive:
        for part in tmp_path.glob("district.*"):
            archive.write(part, f"data/{part.name}")
            archive.writestr(f"__MACOSX/data/._{part.name}", "")
    assert_is(mcs.read_region(tmp_path / "download.zip"))
    (tmp_path / "district.shx").unlink()
    with pytest.raises(mcs.InputError, match=r"\.shx"):
        mcs.read_region(tmp_path / "district.shp")


def test_a_geopackage_of_several_layers_asks_which(tmp_path):
    path = tmp_path / "city.gpkg"
    write_layer(path, shapely.box(*BOX), 4326, layer="city")
    write_layer(path, DISTRICT, 3857, layer="district")
    with pytest.raises(mcs.InputError, match=r"city, district.*--layer"):
        mcs.read_region(path)
    assert_is(mcs.read_region(path, layer="district"))


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("7,51,6,52", "WEST,SOUTH,EAST,NORTH"),
        ("7,51,8", "WEST,SOUTH,EAST,NORTH"),
        ("39.8,116.3,39.9,116.4", "swapped"),
        ("-130,20,-60,55", "too far for one projection"),
        ("-180,-90,180,90", "too far for one projection"),
        ("POLYGON ((0 0, 1 0, 1 1", "not valid WKT"),
        ("POLYGON ((0 0, 1 x, 1 1, 0 0))", "not valid WKT"),
        ('{"type": "Point", "coordinates": [7, 51]}', "only Point"),
        ('{"type": "Polygon", "coordinates": [[7, 51]]}', "feature 1"),
        ('{"type": "FeatureCollection", "features": []}', "no polygon"),
        ('{"type": "Topology"}', "TopoJSON"),
    ],
)
def test_an_unusable_region_is_refused_with_its_cause(source, cause):
    with pytest.raises(mcs.InputError, match=cause):
        mcs.read_region(source)


def test_a_district_moves_into_the_plane_of_its_city():
    city, district, plain = (mcs.read_region(s) for s in ((6, 50, 8, 52), DISTRICT, "0,0,9,9"))
    moved = reproject(district, city)
    assert moved.crs == city.crs
    assert_is(moved)
    assert reproject(moved, city) is moved
    assert reproject(plain, city) is plain
    with pytest.raises(mcs.InputError, match="plain plane"):
        reproject(district, plain)
