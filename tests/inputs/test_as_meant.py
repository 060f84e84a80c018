"""Rasters, prices and limits that were once misread, each with its right value."""

import shlex
import shutil
from pathlib import Path

import pytest
from conftest import write

import windlayout as wl

FILES = Path(__file__).parent / "faults" / "limits"
SITE = "--boundary site.csv --crs EPSG:32632 --turbine-type turbine.yaml"
ORIGIN = "production origin.csv --radius 900 --turbine-type turbine.yaml --wind"
ONE = "production one.csv --wind"
EVALUATE = "evaluate --project site.toml"
PLAIN = "production plain.csv --project site.toml --wind wind.csv --prices"
MAPPED = f"{EVALUATE} plain.csv --wind mast.tab --wind-map"
FLICKER = f"{EVALUATE} plain.csv --flicker-limit 100h,100min --flicker-reach 10D --dwellings"
FEET = "evaluate one_ft.csv --boundary site_ft.csv --crs EPSG:2276 --terrain feet.tif"
OSM = "evaluate G11-layout.csv --dwellings G11-area.osm --sound-power 105 --noise-limit 40"
ARC = f"evaluate arc.csv {SITE} --dwellings house.csv"
GAP = {"violators": [1]}

FIELD = {
    "G1": (f"{ONE} wind.csv --prices G1-prices.csv", {"revenue": 4020}, "'DAM Zonal LBMP'"),
    "G2": (
        f"{ONE} wind.csv --prices G2-prices.csv --columns 'price=Spot (EUR/kWh)'",
        {"revenue": 4020},
    ),
    "G3": (f"{ONE} wind.csv --prices G3-prices.csv", {"revenue": 4020}),
    "G4": (f"{ONE} G4-wind.csv --prices G4-prices.csv", {"revenue": 4020}),
    "G5": (f"{ONE} wind.csv --prices G5-prices.csv", {"revenue": 4020}),
    "G6": ("evaluate G6-layout.csv", {"turbine_numbers": [2, 4, 5, 1]}, "T04 and T05"),
    "G7": ("evaluate G7-schedule.csv --wind rose.csv", {"aep_mwh": 10_186}),
    "G8": (
        "evaluate G8-layout.csv --terrain G8-dem.tif --max-slope 15",
        {"slope_deg": [3, 3], "feasible": True},
    ),
    "G9": (
        "evaluate G9-layout.csv --wind rose.csv --wind-map G9_wind-speed_110m.tif",
        {"aep_mwh": 14_903},
    ),
    "G10": ("evaluate G10-layout.csv --terrain G10-dem.tif", {"slope_deg": [10]}, "taken as feet"),
    "G11": (OSM, {"feasible": False}, "'bus_stop', and 1 point whose 'landuse' is 'farmland'"),
    "G11, filtered": (f"{OSM} --dwellings-where building=*", {"feasible": True, "warnings": []}),
    "G12": (
        "evaluate G12-layout.csv --boundary G12-site.geojson --exclude G12-extract.osm@500 "
        "--exclude-where landuse=residential",
        {"violators": [1]},
        "only a part of way 2",
    ),
    "G13": (f"{ONE} wind-utc.csv --prices G13-prices.csv", {"revenue": 4020}),
    "G14": ("evaluate G14-layout.csv --terrain N50E010.hgt.gz", {"elevation_m": [700]}),
    "G15": (
        "evaluate G15-layout.csv --crs EPSG:27700 --terrain G15-tile0.asc --terrain G15-tile1.asc",
        {"elevation_m": [110, 130]},
    ),
}
STANDARDS = {
    "K4": (f"{ARC} --flicker-limit 30h,30min", {"feasible": True}, "89.2 h a year and 50 min"),
    "K4, with its reach": (
        f"{ARC} --flicker-limit 30h,30min --flicker-reach 1700",
        {"flicker_hours": [89.2], "feasible": False, "warnings": []},
    ),
    "K6": (f"{ORIGIN} wind_title_zone.txt --prices prices_far_utc.csv", {"revenue": 12_022}),
    "K7": (f"{ORIGIN} wind_utc.csv --prices prices_date_hour.csv", {"revenue": 12_022}),
    "K8a": (f"{ORIGIN} wind_utc.csv --prices prices_cet.csv", {"revenue": 10_661}),
    "K8b": (f"{ORIGIN} wind_utc.csv --prices prices_von_bis.csv", {"revenue": 10_661}),
    "K9a": (f"{ORIGIN} wind_local.csv --prices prices_hour_1_24.csv", {"revenue": 12_022}),
    "K9b": (f"{ORIGIN} wind_local.csv --prices prices_hour_ending.csv", {"revenue": 12_022}),
    "K10a": (
        f"evaluate one.csv {SITE} --depth depth_sidecar.tif --max-depth 40",
        {"depth_m": [46], "feasible": False},
    ),
    "K10b": (f"evaluate one.csv {SITE} --terrain gap_sidecar.tif", GAP, "site has no data"),
    "K10b, by a mask": (f"evaluate one.csv {SITE} --terrain gap_msk.tif", GAP, "site has no data"),
    "K11": (f"evaluate row.csv {SITE} --terrain rotated.tif", {"slope_deg": [14] * 9}),
    "K12": (
        f"evaluate on_seam.csv {SITE} --terrain fine.tif --max-slope 15",
        {"slope_deg": [17], "feasible": False},
    ),
    "K13": (FEET, {"elevation_m": [457.2], "slope_deg": [6]}, "--terrain-unit"),
    "K13, in metres": (f"{FEET} --terrain-unit m", {"elevation_m": [1500], "warnings": []}),
    "K14": (f"{ORIGIN} wind_utc.csv --prices prices_cents.csv", {"revenue": 10_661}),
    "K15": (
        "evaluate mixed.csv --boundary site.csv --crs EPSG:32632 --types quiet=turbine.yaml@98dB "
        "--types loud=turbine.yaml@108dB --dwellings house.csv --noise-limit 40",
        {"violators": [2]},
    ),
    "K19": (f"{ARC} --noise-limit 40 --sound-power 106.5 --ground-factor 0", {"noise_db": [42.3]}),
    "K23": ("evaluate plant.yaml", {"turbine_numbers": [12, 31, 7]}),
}
STRESS = {
    "R1, flat": (f"{MAPPED} R1-flat.asc", {"aep_mwh": 71_624, "warnings": []}),
    "R1, a spike": (f"{MAPPED} R1-spike.asc", {"aep_mwh": 71_624, "warnings": []}),
    "R1, 255": (f"{MAPPED} R1-255.asc", {"aep_mwh": 71_624}, "such as 255 m/s"),
    "R1, a flat grid": (f"{EVALUATE} plain.csv --wind R1-flat.wrg", {"aep_mwh": 60_233}),
    "R1, a stray node": (f"{EVALUATE} plain.csv --wind R1-spike.wrg", {"aep_mwh": 60_233}),
    "R2": (f"{EVALUATE} R2-layout.csv", {}, "unknown type 'V162-6.2'"),
    "R5": (f"{EVALUATE} R5-hubs.csv", {}, "'120/140', '1200', '14O'", "91.5 m"),
    **{
        f"R6, {name}": (f"{PLAIN} R6-{name}.csv", {"revenue": 35_721})
        for name in ("cents", "hours-1-24", "hours-00-01", "brackets", "hour-ending", "euro-sign")
    },
    "R6, as written plainly": (f"{PLAIN} prices.csv", {"revenue": 35_721}),
    "R6, -9999": (f"{PLAIN} R6-9999.csv", {"revenue": 35_628}, "taken as a gap"),
    "R7, unused": (f"{FLICKER} R7-unused.csv", {}, '--columns "flicker limit=max shadow hours"'),
    "R7, named": (
        f"{FLICKER} R7-unused.csv --columns 'flicker limit=max shadow hours'",
        {"warnings": []},
        "limit of 8 h a year",
    ),
    "R7, minutes a year": (f"{FLICKER} R7-min-per-year.csv", {}, "limit of 8 h a year"),
    "R7, hours a day": (f"{FLICKER} R7-h-per-day.csv", {}, "limit of 30 min a day"),
    "R11, a mast": (
        f"{EVALUATE} R11-mast.csv --types 'tall mast=turbine.wtg@140'",
        {"turbine_numbers": [1, 2]},
    ),
    "R11, holes": (f"{MAPPED} R11-holes.asc", {}, "R11-holes.asc: has no data for 12.0%"),
    "R11, thousands": (
        f"{EVALUATE} plain.csv --terrain R11-terrain-thousands.csv",
        {"warnings": []},
        "930 to 1,069 m high",
    ),
    "R11, units": (f"{EVALUATE} R11-units-row.csv", {"turbine_numbers": [1, 2]}, "120.5 m"),
}
CASES = {"field": FIELD, "standards": STANDARDS, "stress": STRESS}


@pytest.mark.parametrize(("folder", "name"), [(key, name) for key in CASES for name in CASES[key]])
def test_the_right_value(cli, folder, name, monkeypatch):
    monkeypatch.chdir(FILES / folder)
    command, expected, *texts = CASES[folder][name]
    found = cli("", *shlex.split(command), "--json").json
    violations = found.get("violations", [])
    found["violators"] = [number for one in violations for number in one["turbines"]]
    for key, value in expected.items():
        assert found[key] == pytest.approx(value, rel=1e-3), key
    said = " ".join([*found["notices"], *found["warnings"], *(v["message"] for v in violations)])
    assert [text for text in texts if text not in said] == []


@pytest.mark.parametrize("name", ["k.xlsx", "k.geojson", "k.kml", "k.gpkg", "k.shp"])
def test_an_export_with_a_kept_type_scores_the_same(cli, name):
    shutil.copytree(FILES / "stress", ".", dirs_exist_ok=True)
    kept = "--keep R2-built.csv@iea37-10mw --evaluations 50 --out k.h5 --json"
    run = cli(f"optimize --project site.toml --turbines 3 {kept}").json
    assert cli(f"export k.h5 --out {name}").status == 0
    assert cli(f"{EVALUATE} {name} --json").json["aep_mwh"] == pytest.approx(run["aep_mwh"], 1e-4)


def osm(*ways, relation=""):
    """A square of the nodes 1 to 4, and a fifth beside it."""
    places = [(9.998, 49.998), (10.002, 49.998), (10.002, 50.002), (9.998, 50.002), (9.99, 50)]
    text = "".join(f'<node id="{n}" lon="{x}" lat="{y}"/>' for n, (x, y) in enumerate(places, 1))
    for number, (nodes, use) in enumerate(ways, 1):
        parts = "".join(f'<nd ref="{node}"/>' for node in nodes)
        text += f'<way id="{number}">{parts}<tag k="landuse" v="{use}"/></way>'
    return write("map.osm", f'<?xml version="1.0"?>\n<osm version="0.6">{text}{relation}</osm>')


def with_exclusions(path, **options):
    site = FILES / "field" / "G12-site.geojson"
    return wl.load_problem(boundary=site, turbines=1, exclude=[path], **options)


RELATION = (
    '<relation id="7"><member type="way" ref="90" role="outer"/>'
    '<tag k="type" v="multipolygon"/><tag k="landuse" v="forest"/></relation>'
)


@pytest.mark.parametrize(
    ("way", "relation", "cut"),
    [
        (("15491", "forest"), "", "way 2"),
        (("91549", "forest"), "", "way 2"),
        (("1541", "forest"), RELATION, "relation 7"),
        (("15491", "meadow"), "", None),
    ],
)
def test_an_outline_that_an_extract_has_cut_gets_a_warning_if_it_counts(way, relation, cut):
    path = osm(("12341", "forest"), way, relation=relation)
    problem = with_exclusions(path, exclude_where=["landuse=forest"])
    assert problem.site.usable_area_km2 < problem.site.area_km2 - 0.12
    assert [f"only a part of {cut}" in line for line in problem.warnings] == [True] * bool(cut)


@pytest.mark.parametrize(
    "broken",
    ["null", '{"type": "Polygon", "coordinates": [[[10, 50], [null, 50], [10, 51]]]}'],
)
def test_a_broken_feature_costs_only_itself_and_gets_a_warning(broken):
    ring = "[[10, 50], [10.002, 50], [10.002, 50.002], [10, 50]]"
    shapes = f'{{"type": "Polygon", "coordinates": [{ring}]}}', broken
    features = ", ".join(f'{{"type": "Feature", "geometry": {shape}}}' for shape in shapes)
    path = write("zones.geojson", f'{{"type": "FeatureCollection", "features": [{features}]}}')
    problem = with_exclusions(path)
    assert len(problem.site.exclusions) == 1
    assert "that should be excluded may be allowed" in problem.warnings[0]


def test_dwellings_in_a_table_are_chosen_by_a_field_and_a_typo_keeps_them_all():
    path = write("houses.csv", "x,y,use\n900,0,home\n0,900,barn\n-900,0,Home\n")
    options = {"radius_m": 500, "turbines": 1, "sound_power": 104, "noise_limit_db": 40}
    chosen, typo = (
        wl.load_problem(**options, dwellings=path, dwellings_where=[where])
        for where in ("use=home", "use=hoem")
    )
    assert (chosen.noise.xy_m[:, 0].tolist(), chosen.warnings) == ([900, -900], ())
    assert (len(typo.noise.xy_m), "so all of it counts" in typo.warnings[0]) == (3, True)


def test_a_turbine_on_the_substation_gets_a_warning(cli):
    write("two.csv", "x,y\n0,0\n500,0\n")
    found = cli("evaluate two.csv --radius 900 --substation 3,4 --cables 5:400 --json").json
    assert ["turbine 1 stands 5 m from a substation" in line for line in found["warnings"]] == [
        True
    ]
