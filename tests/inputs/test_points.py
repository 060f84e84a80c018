"""What a file of points says of each point is used, or gets a warning."""

import json

import numpy as np
import pytest
import shapely
from conftest import write
from hypothesis import given, settings
from hypothesis import strategies as st
from pyogrio.raw import write as write_gis

import windlayout as wl
from windlayout.support import limits
from windlayout.support.notices import InputWarning

CIRCLE = {"radius_m": 900, "turbines": 4}
NOISE = {"sound_power": 104, "noise_limit_db": 40}


def table(heading, cells, name="points.csv"):
    rows = "".join(f"{300 * at},{600 - 50 * at},{cell}\n" for at, cell in enumerate(cells))
    return write(name, f"x,y,{heading}\n{rows}")


def as_geojson(heading, cells):
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": [300 * at, 600 - 50 * at]},
            "properties": {heading: cell},
        }
        for at, cell in enumerate(cells)
    ]
    return write("points.geojson", json.dumps({"type": "FeatureCollection", "features": features}))


def loaded(use, path, **options):
    """How many points count, and the warnings."""
    if use == "layout":
        problem, lines = wl.load_problem(**CIRCLE), []
        count = len(wl.load_layout(path, problem, lines.append, **options))
        return count, [line for line in lines if isinstance(line, InputWarning)]
    more = {"dwellings": NOISE, "substation": {"cables": "4:400"}}.get(use, {})
    problem = wl.load_problem(**CIRCLE, **{use: path}, **more, **options)
    places = {
        "keep": lambda: problem.kept.xy_m,
        "neighbours": lambda: np.vstack([group.xy_m for group in problem.neighbours]),
        "dwellings": lambda: problem.noise.xy_m,
        "substation": lambda: problem.cabling.substations_m,
    }
    return len(places[use]()), problem.warnings


STATUSES = [
    ("status", "operating", "Decommissioned"),
    ("Betriebsstatus", "In Betrieb", "Endgültig stillgelegt"),
    ("Development Status (short)", "Operational", "Application Refused"),
    ("year of dismantling", "", "2014"),
    ("d_year", "-9999", "2009"),
    ("Date of decommissioning", "2190-01-01", "31.12.2019"),
    ("Stilllegung", "n/a", "42175"),
    ("in operation", "yes", "no"),
    ("remarks", "none", "dismantled in 2020"),
]
KINDS = [
    ("type", "WTG", "OSS"),
    ("kind", "turbine", "met mast"),
    ("Technology Type", "Wind Onshore", "Solar Photovoltaics"),
    ("name", "T1", "North OSS 2"),
    ("category", "turbine", "jetty"),
    ("what", "a", "substation"),
]
SIZES = [
    ("hub height", "110", "70"),
    ("Rotordurchmesser (m)", "130", "82"),
    ("t_cap", "3350", "600"),
    ("rated power [MW]", "3.35", "6"),
    ("turbine model", "A", "B"),
]


@settings(max_examples=150)
@given(
    st.sampled_from(["layout", "keep", "neighbours", "dwellings", "substation"]),
    st.sampled_from([table, as_geojson]),
    st.sampled_from([str, str.upper, str.title]),
    st.integers(0, 2),
    st.data(),
)
def test_no_column_that_could_matter_is_lost(use, form, case, odd_row, data):
    of_turbines = use in ("layout", "keep", "neighbours")
    heading, usual, odd = data.draw(st.sampled_from(STATUSES + (KINDS + SIZES) * of_turbines))
    path = form(case(heading), [case(odd if at == odd_row else usual) for at in range(3)])
    count, warnings = loaded(use, path)
    if use == "neighbours" and (heading, usual, odd) in SIZES:
        assert warnings or len(wl.load_problem(**CIRCLE, neighbours=path).neighbours) == 2
    elif use == "layout" and (heading, usual, odd) in SIZES:
        figures = wl.load_layout(path, wl.load_problem(**CIRCLE)).layout.figures
        is_apart = figures[odd_row] != figures[odd_row - 1]
        assert is_apart or any(repr(case(heading)) in warning for warning in warnings)
    elif use == "keep" and (heading, usual, odd) in SIZES:
        placed = wl.load_problem(**CIRCLE, keep=path).other_types
        odd_place = [[300 * odd_row, 600 - 50 * odd_row]]
        is_apart = odd_place in [one.xy_m.tolist() for one in placed]
        assert is_apart or any(repr(case(heading)) in warning for warning in warnings)
    else:
        assert warnings or count == 2


@pytest.mark.parametrize("use", ["layout", "keep", "neighbours"])
@pytest.mark.parametrize(("heading", "usual", "odd"), STATUSES[:-1] + KINDS[:3])
def test_plain_words_are_acted_on_and_a_clean_file_is_left_in_peace(use, heading, usual, odd):
    assert loaded(use, table(heading, [usual, odd, usual])) == (2, [] if use == "layout" else ())
    assert loaded(use, table(heading, [usual] * 3)) == (3, [] if use == "layout" else ())


@pytest.mark.parametrize(
    "status", ["planned", "Vorübergehend stillgelegt", "to be dismantled", "7"]
)
def test_a_neighbour_of_unclear_status_counts_with_a_warning(status):
    path = table("status", ["operating", status])
    count, warnings = loaded("neighbours", path)
    assert count == 2
    assert "--columns status=none" in warnings[0]
    assert loaded("neighbours", path, columns="status=none") == (2, ())


def test_each_use_takes_its_own_kind_from_one_file():
    path = table("kind", ["turbine", "substation", "turbine"])
    assert [loaded(use, path)[0] for use in ("keep", "substation", "dwellings")] == [2, 1, 3]
    assert "may be no dwelling" in loaded("dwellings", path)[1][0]


def test_a_turbine_named_after_its_substation_stays():
    assert loaded("keep", table("substation", ["OSS1", "OSS1", "OSS2"])) == (3, ())
    assert loaded("keep", table("name", ["OSS1-T01", "OSS1-T02", "OSS2-T03"])) == (3, ())


def test_a_bad_row_costs_a_register_that_row_and_stops_a_layout():
    path = write("points.csv", "x,y\n0,0\n300,n/a\n600,0\n0,600,5\n")
    for use in ("neighbours", "dwellings"):
        count, warnings = loaded(use, path)
        assert count == 2
        assert "2 rows without usable coordinates (line 3 has '300', 'n/a')" in warnings[0]
    with pytest.raises(wl.InputError, match="line 5"):
        loaded("layout", path)
    with pytest.raises(wl.InputError, match="line 2"):
        loaded("neighbours", write("points.csv", "x,y\na,b\nc,d\n1,2\n"))


def test_columns_names_them_in_any_table():
    site = write("site.csv", "Eck;R;H\n1;0;0\n2;900;0\n3;900;900\n4;0;900\n")
    curve = write("curve.csv", "3,0,0.8\n8,900,0.8\n12,3000,0.5\n25,3000,0.1\n")
    wind = write("wind.csv", "Woher,Tempo [km/h],Anteil\n90,36,1\n")
    near = write("near.csv", "R,H,NH,Lage\n-900,0,80,\n-900,500,95,abgebaut\n")
    names = ["x=R,y=H,hub height=NH,status=Lage", "speed=1,power [kW]=2,ct=3"]
    names += ["direction to=Woher,speed=Tempo,frequency=Anteil"]
    problem = wl.load_problem(
        boundary=site,
        turbine_type=curve,
        rotor_diameter_m=120,
        hub_height_m=100,
        wind=wind,
        directions=4,
        neighbours=near,
        turbines=1,
        columns=names,
    )
    assert problem.site.usable_area_km2 == pytest.approx(0.81)
    assert (problem.turbine.rated_power_w, problem.turbine.ct_curve(12.0)) == (3e6, 0.5)
    assert problem.rose.direction_frequency.tolist() == [0, 0, 0, 1]
    assert problem.rose.mean_speed_ms == pytest.approx(10)
    assert [(len(n.xy_m), n.turbine.hub_height_m) for n in problem.neighbours] == [(1, 80)]
    assert all("--neighbours" in line or "rotor diameter" in line for line in problem.warnings)


def test_columns_chooses_between_two_and_tells_of_a_name_that_fits_nothing():
    path = write("layout.csv", "x,y,easting,northing\n1,2,30,40\n")
    with pytest.raises(wl.InputError, match="--columns chooses"):
        wl.load_layout(path)
    assert wl.load_layout(path, columns="x=easting,y=northing").tolist() == [[30, 40]]
    assert "'x=Ost' fits no file" in wl.load_problem(**CIRCLE, columns="x=Ost").warnings[0]
    with pytest.raises(wl.InputError, match="must be like"):
        wl.load_problem(**CIRCLE, columns="x,y")


@pytest.mark.parametrize("suffix", ["csv", "geojson", "gpkg"])
def test_a_national_register_is_cut_to_the_site(suffix, monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNCUT_FEATURES", 1000)
    lon_lat = np.random.default_rng(1).uniform([11, 47], [15, 51], (6000, 2))
    lon_lat[:2] = [[7.98, 52.2], [7.97, 52.2]]
    statuses = np.array(["operating", "removed"] + ["unknown"] * 5998, dtype=object)
    path = f"register.{suffix}"
    if suffix == "csv":
        rows = (
            f"{lon:.6f},{lat:.6f},{s}\n" for (lon, lat), s in zip(lon_lat, statuses, strict=True)
        )
        write(path, "lon,lat,status\n" + "".join(rows) + "0,0,\n52.1,999,\n")
    else:
        points = shapely.to_wkb(shapely.points(lon_lat))
        write_gis(path, points, [statuses], ["status"], geometry_type="Point", crs="EPSG:4326")
    site = write("site.csv", "lon,lat\n8,52.2\n8.02,52.2\n8.02,52.21\n")
    problem = wl.load_problem(boundary=site, turbines=1, neighbours=path)
    assert [len(group.xy_m) for group in problem.neighbours] == [1]
    assert any("left out 5,998 turbines over 100 km" in line for line in problem.notices)
    assert ["2 rows whose coordinates" in line for line in problem.warnings] == [True] * (
        suffix == "csv"
    )


def test_of_a_dense_register_the_nearest_count_with_a_warning():
    xy_m = np.random.default_rng(1).uniform(-1e5, 1e5, (7000, 2))
    np.savetxt("register.csv", xy_m, delimiter=",", header="x,y")
    problem = wl.load_problem(**CIRCLE, neighbours="register.csv")
    reach_m = np.sort(np.hypot(*xy_m.T))[199]
    assert np.hypot(*problem.neighbours[0].xy_m.T).max() == pytest.approx(reach_m)
    assert "only the turbines within" in problem.warnings[0]
