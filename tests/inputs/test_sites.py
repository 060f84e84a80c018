import json
import zipfile
from pathlib import Path

import numpy as np
import pyogrio
import pyproj
import pytest
import shapely
from conftest import write

import windlayout as wl
from windlayout.support import limits

SHELL = [(3.0, 52.0), (3.05, 52.0), (3.05, 52.03), (3.0, 52.03)]
HOLE = [(3.02, 52.01), (3.03, 52.01), (3.03, 52.02), (3.02, 52.02)]
PARCELS = [shapely.Polygon(SHELL, [HOLE]), shapely.box(3.07, 52.0, 3.08, 52.01)]
TRUE_AREA_M2 = sum(
    pyproj.Geod(ellps="WGS84").geometry_area_perimeter(p)[0]
    for p in shapely.orient_polygons(PARCELS)
)


def reprojected(geometries, crs):
    transformer = pyproj.Transformer.from_crs("EPSG:4326", crs, always_xy=True)
    return shapely.transform(geometries, lambda xy: np.column_stack(transformer.transform(*xy.T)))


def gis_file(name, geometries, crs="EPSG:4326", **options):
    shapes = reprojected(geometries, crs)
    options |= {"driver": "KML"} if name.endswith(".kml") else {}
    pyogrio.raw.write(
        name, shapely.to_wkb(shapes), [], [], geometry_type=shapes[0].geom_type, crs=crs, **options
    )
    return name


def load(boundary, **options):
    return wl.load_problem(boundary=boundary, turbines=6, **options)


@pytest.mark.parametrize(
    ("name", "crs"),
    [
        ("a.geojson", "EPSG:4326"),
        ("a.geojson", "EPSG:32631"),
        ("a.shp", "EPSG:4326"),
        ("a.shp", "EPSG:25831"),
        ("a.gpkg", "EPSG:3857"),
        ("a.gpkg", "+proj=utm +zone=31 +datum=WGS84 +units=us-ft"),
        ("a.kml", "EPSG:4326"),
    ],
)
def test_every_format_gives_true_metres_and_returns_the_users_coordinates(name, crs):
    problem = load(gis_file(name, PARCELS, crs))
    assert problem.site.outline.area == pytest.approx(TRUE_AREA_M2, rel=1.5e-3)
    run = wl.optimize(problem, evaluations=500)
    table = write("layout.csv", wl.export(run, "csv"))
    assert shapely.contains_xy(
        shapely.union_all(reprojected(PARCELS, crs)), *wl.load_layout(table).T
    ).all()
    np.testing.assert_allclose(wl.load_layout(table, problem), run.xy_m, atol=1e-6)


def test_zipped_files_and_several_layers():
    gis_file("a.shp", PARCELS)
    gis_file("doc.kml", PARCELS)
    for name, members in (("a.zip", Path().glob("a.*")), ("b.kmz", ["doc.kml"])):
        members = list(members)
        with zipfile.ZipFile(name, "w") as archive:
            for member in members:
                archive.write(member)
    for index, parcel in enumerate(PARCELS):
        gis_file("c.gpkg", [parcel], layer=f"parcel{index}")
    for name in ("a.zip", "b.kmz", "c.gpkg"):
        assert load(name).site.outline.area == pytest.approx(TRUE_AREA_M2, rel=1e-3)


def test_north_is_true_north_far_from_a_utm_meridian():
    outline = load(write("a.csv", "lat,lon\n70,5.9\n70.1,5.9\n70,6\n")).site.outline
    corners_m = shapely.get_coordinates(outline)
    assert corners_m[corners_m[:, 1].argmax(), 0] == pytest.approx(corners_m[:, 0].min(), abs=15)


def test_a_site_across_the_180th_meridian():
    text = "lon,lat\n179.99,-17\n-179.99,-17\n-179.99,-17.02\n179.99,-17.02\n"
    assert load(write("a.csv", text)).site.outline.area == pytest.approx(2129 * 2213, rel=2e-3)


def test_crs_applies_where_a_file_has_none():
    table = write("a.csv", "x,y\n" + "".join(f"{x},{y}\n" for x, y in SHELL))
    with pytest.raises(wl.InputError, match="--crs EPSG:4326"):
        load(table)
    assert load(table, crs="EPSG:4326").site.outline.area > 1e7


def test_a_vertex_table_with_parcels():
    text = "parcel,x,y\nA,0,0\n,1000,0\n,0,1000\nB,2000,0\nB,3000,0\nB,2000,500\n"
    assert load(write("a.csv", text)).site.outline.area == 750_000


def test_a_self_crossing_outline_is_repaired_with_its_place():
    problem = load(write("a.csv", "x,y\n0,0\n2000,2000\n2000,0\n0,2000\n"))
    assert problem.site.outline.area == 2e6
    assert "self-intersection at (1000 1000)" in problem.notices[0]


def test_exclusions_in_other_systems_and_their_buffers():
    site = gis_file("a.geojson", PARCELS)
    wreck = gis_file("wreck.shp", [shapely.Point(3.01, 52.005)], "EPSG:32631")
    cable = gis_file("cable.kml", [shapely.LineString([(3.04, 51.9), (3.04, 52.1)])])
    problem = load(site, exclude=[wreck, f"{cable}@2D"])
    xy_m = wl.load_layout(write("l.csv", "lon,lat\n3.01,52.005\n3.04,52.02\n"), problem)
    assert [round(v.metres) for v in problem.check(xy_m).violations] == [260, 130]
    assert load(site, exclude=[wreck], exclude_buffer=50).site.exclusions[0].buffer_m == 50
    far = gis_file("far.shp", [shapely.Point(4, 53)])
    assert "wholly outside" in " ".join(load(site, exclude=[far]).notices)
    with pytest.raises(wl.InputError, match="site has no coordinate system"):
        wl.load_problem(radius_m=900, turbines=2, exclude=[cable])


def test_a_table_of_exclusions_is_an_outline_unless_its_rows_are_labelled():
    def excluded(text):
        return wl.load_problem(radius_m=2000, turbines=2, exclude=[write("zones.csv", text)])

    assert "one outline" in excluded("x,y\n0,0\n500,0\n0,500\n").notices[0]
    (zone,) = excluded("zone,x,y\na,0,0\nb,500,0\nc,0,500\n").site.exclusions
    assert (zone.geometry.geom_type, zone.buffer_m) == ("MultiPoint", 130)


def test_a_shapefile_without_its_index_is_refused():
    Path(gis_file("a.shp", PARCELS)).with_suffix(".shx").unlink()
    with pytest.raises(wl.InputError, match="shx file is missing"):
        load("a.shp")


def polygon(ring):
    return json.dumps({"type": "Polygon", "coordinates": [ring]})


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.geojson", "{", "not valid JSON"),
        ("a.geojson", "[]", "structure of a GeoJSON"),
        ("a.geojson", "[" * 100_000, "nested deeper"),
        ("a.geojson", '{"type": "FeatureCollection", "features": []}', "no shapes"),
        ("a.geojson", '{"type": "Point", "coordinates": [3, 52]}', "no polygon"),
        ("a.geojson", polygon([[0, 0], [1e3, float("nan")], [1e3, 1e3], [0, 0]]), "finite"),
        ("a.geojson", polygon([[0, 0], [1e3, 0], [2e3, 0], [0, 0]]), "encloses no area"),
        ("a.geojson", polygon([[i, i % 2] for i in range(limits.MAX_VERTICES + 1)]), "vertices"),
        ("a.csv", "x,y\n0,0\n900,900\n", "at least 3"),
        ("a.shp", "<OGRVRTDataSource/>", "not a .shp file"),
        ("a.gpkg", "SQLite format 3 and no more", "cannot be read as GIS data"),
        ("a.kml", '<!DOCTYPE a [<!ENTITY x "y">]><kml>&x;</kml>', "XML entities"),
        ("a.kml", "<kml><NetworkLink/></kml>", "not followed"),
    ],
    ids=range(13),
)
def test_bad_sites_are_refused(name, text, cause):
    with pytest.raises(wl.InputError, match=cause):
        load(write(name, text))
