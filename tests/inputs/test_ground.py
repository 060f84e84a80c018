"""No forbidden ground passes, whatever the format or the coordinate system."""

import json
import zipfile
from pathlib import Path

import numpy as np
import pyogrio
import pyproj
import pytest
import shapely
import yaml
from conftest import write

import windlayout as wl

UTM, DEGREES = "EPSG:32632", "EPSG:4326"
ORIGIN = np.array([420_000, 6_000_000])


def moved(geometry, source, target):
    transformer = pyproj.Transformer.from_crs(source, target, always_xy=True)
    return shapely.transform(geometry, lambda xy: np.column_stack(transformer.transform(*xy.T)))


def load(boundary, **options):
    return wl.load_problem(boundary=boundary, turbines=1, **options)


def rings(geometry):
    parts = shapely.get_rings(geometry) if geometry.area else [geometry]
    return [shapely.get_coordinates(part).tolist() for part in parts]


def by_gdal(suffix):
    def writer(stem, shapes, crs):
        names = []
        for kind in dict.fromkeys(shape.geom_type for shape in shapes):
            names.append(f"{stem}-{kind}{suffix}")
            Path(names[-1]).unlink(missing_ok=True)
            wkb = shapely.to_wkb([shape for shape in shapes if shape.geom_type == kind])
            pyogrio.raw.write(names[-1], wkb, [], [], geometry_type=kind, crs=crs)
        return names

    return writer


def zipped(stem, shapes, crs):
    names = by_gdal(".shp")(stem, shapes, crs)
    for name in names:
        with zipfile.ZipFile(f"{name}.zip", "w") as archive:
            for suffix in (".shp", ".shx", ".dbf", ".prj"):
                archive.write(Path(name).with_suffix(suffix))
    return [f"{name}.zip" for name in names]


def kml(stem, shapes, crs, names=None):
    def element(tag, ring):
        return (
            f"<{tag}><coordinates>{' '.join(f'{x},{y},0' for x, y in ring)}</coordinates></{tag}>"
        )

    marks = ""
    for shape, name in zip(shapes, names or [""] * len(shapes), strict=True):
        shell, *holes = rings(moved(shape, crs, DEGREES))
        body = element(shape.geom_type, shell)
        if shape.area:
            inner = "".join(element("LinearRing", hole) for hole in holes)
            body = f"<outerBoundaryIs>{element('LinearRing', shell)}</outerBoundaryIs>"
            body = f"<Polygon>{body}<innerBoundaryIs>{inner}</innerBoundaryIs></Polygon>"
        marks += f"<Placemark><name>{name}</name>{body}</Placemark>"
    return [write(f"{stem}.kml", f"<kml><Document>{marks}</Document></kml>")]


def table(stem, shapes, crs):
    rows = [
        f"{part},{at},{x},{y}\n"
        for part, shape in enumerate(shapes)
        for at, ring in enumerate(rings(shape))
        for x, y in ring
    ]
    return [write(f"{stem}.csv", "parcel,ring,x,y\n" + "".join(rows))]


def dxf(stem, shapes, crs):
    text = "0\nSECTION\n2\nENTITIES\n"
    for ring in (ring for shape in shapes for ring in rings(shape)):
        kind = "POINT\n8\n0" if len(ring) == 1 else f"LWPOLYLINE\n8\n0\n90\n{len(ring)}"
        text += f"0\n{kind}\n" + "".join(f"10\n{x}\n20\n{y}\n" for x, y in ring)
    return [write(f"{stem}.dxf", text + "0\nENDSEC\n0\nEOF\n")]


def osm(stem, shapes, crs):
    nodes, ways = [], []
    for shape in shapes:
        for ring in rings(moved(shape, crs, DEGREES)):
            tag = '<tag k="landuse" v="forest"/>' if shape.area else '<tag k="power" v="line"/>'
            ids = [len(nodes) + 1 + ring.index(point) for point in ring]
            own = tag if len(ring) == 1 else ""
            nodes += [
                f'<node id="{len(nodes) + 1 + at}" lon="{x}" lat="{y}">{own}</node>'
                for at, (x, y) in enumerate(ring)
            ]
            refs = "".join(f'<nd ref="{number}"/>' for number in ids)
            ways += [f'<way id="{len(ways) + 1}">{refs}{tag}</way>'] * (len(ring) > 1)
    return [write(f"{stem}.osm", f'<osm version="0.6">{"".join(nodes + ways)}</osm>')]


def windio(stem, shapes, crs):
    if not all(shape.area for shape in shapes):
        return table(stem, shapes, crs)
    outlines = [np.transpose(ring).tolist() for shape in shapes for ring in rings(shape)]
    polygons = [{"x": x, "y": y, "crs": crs} for x, y in outlines]
    return [write(f"{stem}.yaml", yaml.safe_dump({"boundaries": {"polygons": polygons}}))]


WRITERS = [
    *map(by_gdal, (".geojson", ".shp", ".gpkg", ".fgb")),
    zipped,
    kml,
    table,
    dxf,
    osm,
    windio,
]


def blob(rng, centre, radius_m):
    angles = (np.arange(7) + rng.uniform(0, 0.8, 7)) * 2 * np.pi / 7
    radii_m = radius_m * rng.uniform(0.7, 1, 7)
    return shapely.Polygon(
        ORIGIN + centre + radii_m[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])
    )


def test_every_format_and_system_gives_the_same_allowed_ground():
    rng = np.random.default_rng(1)
    holes = [blob(rng, [x_m, rng.uniform(-300, 300)], 350).exterior for x_m in (-500, 500)]
    parcels = [shapely.Polygon(blob(rng, [0, 0], 2500).exterior, holes), blob(rng, [4000, 0], 1200)]
    zones = [
        blob(rng, rng.uniform(-2000, 2000, 2), 600),
        shapely.LineString(ORIGIN + rng.uniform(-3000, 5000, (2, 2))),
        shapely.Point(ORIGIN + rng.uniform(-1500, 1500, 2)),
    ]
    buffers = [zones[0], *shapely.buffer(zones[1:], 130, quad_segs=64)]
    truth = shapely.union_all(parcels) - shapely.union_all(buffers)
    for writer in WRITERS:
        for crs in (UTM, DEGREES):
            (boundary,) = writer("site", moved(parcels, UTM, crs), crs)
            site = load(
                boundary, exclude=writer("zones", moved(zones, UTM, crs), crs), crs=crs
            ).site
            ground = moved(site.usable_ground, site.crs, UTM)
            assert ground.symmetric_difference(truth).area < 5e-4 * truth.area, (writer, crs)
            assert truth.buffer(0.5).contains(ground), (writer, crs)


def box(west, south, east, north):
    return shapely.box(*(ORIGIN + [west, south]), *(ORIGIN + [east, north]))


def geojson(path, shapes, crs=UTM, **fields):
    features = [
        {
            "type": "Feature",
            "geometry": shape.__geo_interface__,
            "properties": {k: v[at] for k, v in fields.items()},
        }
        for at, shape in enumerate(shapes)
    ]
    named = {"crs": {"properties": {"name": crs}}} if crs != DEGREES else {}
    return write(path, json.dumps({"type": "FeatureCollection", "features": features} | named))


@pytest.mark.parametrize(
    ("options", "area_km2", "warning"),
    [
        ({}, 16 + 4 - 1, "1 polygon inside another"),
        ({"boundary_where": ["kind=lease"]}, 20, ""),
        ({"boundary_where": "KIND = Le*"}, 20, ""),
        ({"boundary_where": ["kind!=bog", "number=2"]}, 4, ""),
        ({"boundary_where": ["number=1", "number=2"]}, 20, ""),
        ({"exclude_where": ["kind=bog"]}, 19, ""),
        ({"exclude_where": ["kind=bog"], "exclude": ["a.geojson"]}, 19, ""),
        (
            {
                "boundary_where": ["kind=lease"],
                "exclude_where": ["number=3"],
                "exclude": ["a.geojson@500"],
            },
            20 - 3 - np.pi / 4,
            "",
        ),
    ],
)
def test_features_are_chosen_by_their_fields(options, area_km2, warning):
    shapes = [box(0, 0, 4000, 4000), box(5000, 0, 7000, 2000), box(1000, 1000, 2000, 2000)]
    path = geojson("a.geojson", shapes, kind=["lease", "lease", "bog"], number=[1, 2.0, 3])
    problem = load(path, **options)
    assert problem.site.usable_area_km2 == pytest.approx(area_km2, rel=1e-3)
    assert warning in problem.warnings[0] if warning else not problem.warnings


def test_a_choice_that_matches_nothing_opens_no_ground():
    site = geojson("site.geojson", [box(0, 0, 4000, 4000)], name=["lease"])
    zones = geojson("zones.geojson", [box(0, 0, 1000, 1000)], kind=["bog"])
    problem = load(site, exclude=[zones], exclude_where=["kind=bgo"])
    assert problem.site.usable_area_km2 == pytest.approx(15)
    assert "its kind is 'bog', so all of it is excluded" in problem.warnings[0]
    for where, cause in (
        ("name=x", "its name is 'lease'"),
        ("nme=x", "it has 'name'"),
        ("x", "FIELD=VALUE"),
    ):
        with pytest.raises(wl.InputError, match=cause):
            load(site, boundary_where=[where])


def test_polygons_that_overlap_are_warned_of_and_a_named_exclusion_is_kept_out():
    shapes = [box(0, 0, 4000, 4000), box(3000, 0, 5000, 1000)]
    assert "overlap" in load(geojson("a.geojson", shapes)).warnings[0]
    problem = load(kml("b", shapes, UTM, ["Lease", "No-go area"])[0])
    assert (problem.site.usable_area_km2, len(problem.warnings)) == (pytest.approx(15, 1e-3), 1)
    assert (
        load(geojson("c.geojson", [shapes[0], shapes[0], box(4000, 0, 5000, 900)])).warnings == ()
    )


def test_closed_lines_in_pieces_and_as_ring_roads():
    site, corners = (
        geojson("site.geojson", [box(0, 0, 4000, 4000)]),
        rings(box(1000, 1000, 3000, 3000))[0],
    )
    pieces = geojson("fence.geojson", [shapely.LineString(corners[at : at + 2]) for at in range(4)])
    as_area, as_road = (
        load(site, exclude=[pieces], closed_lines=kind) for kind in ("areas", "lines")
    )
    assert (as_area.site.usable_area_km2, as_area.warnings) == (pytest.approx(12), ())
    assert (as_road.check([ORIGIN + 2000]).exclusion_margin_m, as_road.warnings) == (870, ())
    assert load(pieces).site.usable_area_km2 == 4


@pytest.mark.parametrize("longitude", [-70, 0.01, 179.99])
@pytest.mark.parametrize("turn", [0, 360])
def test_a_world_wide_file_excludes_just_what_is_at_the_site(longitude, turn):
    def square(west, east):
        corners = [(west, 50), (east, 50), (east, 50.04), (west, 50.04)]
        return shapely.Polygon(
            [((x + 180) % 360 - 180 if not turn else x % 360, y) for x, y in corners]
        )

    far = [
        shapely.box(x, y, x + 9, y + 9) for x in range(-170, 170, 30) for y in (-80, -55, -5, 70)
    ]
    site = geojson("site.geojson", [square(longitude - 0.05, longitude + 0.05)], DEGREES)
    world = geojson("world.geojson", [square(longitude - 0.025, longitude + 3), *far], DEGREES)
    if turn:
        write(
            world,
            world.read_text().replace(
                '"features"', '"crs": {"properties": {"name": "EPSG:4326"}}, "features"'
            ),
        )
    problem = load(site, exclude=[world])
    assert problem.site.usable_area_km2 / problem.site.area_km2 == pytest.approx(0.25, abs=1e-3)


def test_a_long_line_of_unknown_course_is_kept_clear_both_ways():
    site = geojson("site.geojson", [shapely.box(4.5, 55, 4.6, 55.05)], DEGREES)
    problem = load(
        site, exclude=kml("cable", [shapely.LineString([(3.55, 55.02), (5.55, 55.02)])], DEGREES)
    )
    ((lon, lat),) = pyproj.Geod(ellps="WGS84").npts(3.55, 55.02, 5.55, 55.02, 1)
    xy_m = wl.load_layout(write("l.csv", f"lon,lat\n4.55,55.02\n{lon},{lat}\n"), problem)
    assert [violation.metres for violation in problem.check(xy_m).violations] == pytest.approx(
        [130, 130], abs=1
    )


SQUARES = [
    (0, 0),
    (1000, 0),
    (1000, 1000),
    (0, 1000),
    (3000, 0),
    (4000, 0),
    (4000, 1000),
    (3000, 1000),
]


def rows(before):
    return "".join(f"{cells}{x},{y}\n" for cells, (x, y) in zip(before, SQUARES, strict=True))


@pytest.mark.parametrize(
    "text",
    [
        "Lot,x,y\n" + rows(["7,"] * 4 + ["9,"] * 4),
        "Owner,x,y\n" + rows(["A,", ",", ",", ",", "B,", ",", ",", ","]),
        "Corner,x,y\n" + rows([f"P{n}," for n in (1, 2, 3, 4) * 2]),
        "x,y\n" + rows([""] * 4 + ["\n"] + [""] * 3),
        "x,y\n" + rows([""] * 4 + ["0,0\n"] + [""] * 3),
        rows(["west,"] * 4 + ["east,"] * 4),
        "parcel,depth,x,y\n" + rows(["a,30,"] * 3 + ["A,31,"] + ["b,31,"] * 4),
    ],
    ids=range(7),
)
def test_ways_to_tell_two_parcels_apart(text):
    assert load(write("a.csv", text)).site.usable_area_km2 == 2


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Lat,Long", "41°1'12\"S,70°27'0\"W"),
        ("Latitude (WGS84),Longitude (WGS84)", "S 41 01.2,W 070 27.0"),
        ("lat_dd,lon_dd", "41.02S,70.45 W"),
        ("Latitude South,Longitude West", "41.02,-70.45"),
        ("Lat (°S),Lon (°W)", "41:01:12,70:27"),
        ("Lat deg,Lat min,N/S,Lon deg,Lon min,E/W", "41,1.2,S,70,27,W"),
        ("Latitude (decimal degrees),Longitude (E/W)", "-41.02,-70.45"),
        ("x,y,lat,lon", "378085,5458010,-41.02,-70.45"),
        ("Easting (WGS 84 / UTM zone 19S) [m],Northing (WGS 84 / UTM zone 19S) [m]", "{},{}"),
        ("X_UTM19G,Y_UTM19G", "{},{}"),
        ("x,y,EPSG", "{},{},32719"),
    ],
)
def test_ways_to_write_one_place(heading, cells):
    problem = load(geojson("a.geojson", [shapely.box(-70.5, -41.05, -70.4, -41)], DEGREES))
    in_utm = moved(shapely.Point(-70.45, -41.02), DEGREES, "EPSG:32719").coords[0]
    xy_m = wl.load_layout(write("l.csv", f"{heading}\n{cells.format(*in_utm)}\n"), problem)
    expected = moved(shapely.Point(-70.45, -41.02), DEGREES, problem.site.crs)
    np.testing.assert_allclose(xy_m, expected.coords, atol=0.01)


@pytest.mark.parametrize("unit", ["", " [ft]", " (US ft)", " [m]"])
def test_a_system_in_feet(unit):
    corners = np.array([(0, 0), (5000, 0), (5000, 5000)]) + [2e6, 7e6]
    corners *= 1200 / 3937 if unit == " [m]" else 1
    text = f"x{unit},y{unit}\n" + "".join(f"{x},{y}\n" for x, y in corners)
    problem = load(write("a.csv", text), crs="EPSG:2276")
    xy_m = wl.load_layout(write("l.csv", "x,y\n2005000,7000000\n"), problem)
    assert problem.check(xy_m).boundary_margin_m == pytest.approx(0, abs=0.01)


def test_what_lies_far_from_the_site_is_warned_of(cli):
    site = geojson("site.geojson", [box(0, 0, 4000, 4000)])
    swapped = write("l.csv", "zone,x,y\na,6001000,421000\n")
    assert "within 50 km" in load(site, exclude=[swapped]).warnings[0]
    assert "km from the site" in cli(f"evaluate l.csv --boundary {site} --json").json["warnings"][0]


@pytest.mark.parametrize(
    ("labels", "area_km2", "warning"),
    [
        ("Süd. Süd Su\u0308d SÜD", 3, None),
        ("Marsk Marsh Marsh Marsh", 3.5, "line 2 alone is labelled 'marsk'"),
        ("Marsh Marsh Bog Marsh", 3.5, "line 4 alone is labelled 'bog'"),
        ("Zone1 Zone1 Zone1 Zone2", 3.5, None),
        ("Marsh Marsh Marsh House", 3.5, None),
    ],
)
def test_a_slip_in_a_label_opens_no_ground_in_silence(labels, area_km2, warning):
    corners = ["500,500", "1500,500", "1500,1500", "500,1500"]
    rows = map(",".join, zip(labels.split(), corners, strict=True))
    problem = load(
        write("site.csv", "x,y\n0,0\n2000,0\n2000,2000\n0,2000"),
        exclude=write("zones.csv", "\n".join(["zone,x,y", *rows])),
        exclude_buffer=1,
    )
    assert problem.site.usable_area_km2 == pytest.approx(area_km2, abs=1e-3)
    assert [warning in line for line in problem.warnings] == [True] * bool(warning)


def test_two_outlines_run_together_are_warned_of():
    rows = ["0,0", "3000,0", "3000,2000", "0,2500", "0,-5000", "2000,-5000", "1000,-3000"]
    (warning,) = load(write("site.csv", "\n".join(["x,y", *rows]))).warnings
    assert "several outlines" in warning


def test_named_rows_of_an_exclusion_may_be_points():
    path = write("houses.csv", "name,x,y\nFarm,0,0\nMill,500,0\nInn,0,500\n")
    assert (
        "may be separate points"
        in wl.load_problem(radius_m=900, turbines=1, exclude=[path]).warnings[0]
    )


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.dwg", b"AC1027\x00", "DWG drawing; save it as DXF"),
        ("a.dbf", b"\x03 1 2", "give its .shp"),
        ("a.xml", b"<FeatureCollection><a/><b/></FeatureCollection>", "XML with the root"),
        ("a.json", b'{"spatialReference": {}, "features": []}', "Esri JSON"),
        (
            "a.geojson",
            b'{"type": "Point", "coordinates": [3, null]}',
            "feature 1: a coordinate is null",
        ),
        (
            "a.kml",
            b"<kml><Placemark><Point><coordinates>a</coordinates></Point></Placemark></kml>",
            "unreadable",
        ),
    ],
)
def test_other_files_are_refused_by_name(name, content, cause):
    with pytest.raises(wl.InputError, match=cause):
        load(write(name, content))
