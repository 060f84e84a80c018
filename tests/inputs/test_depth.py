"""Depth files of every kind give the same sea bed."""

import numpy as np
import pyproj
import pytest
import xarray
import yaml
from conftest import write

import windlayout as wl

WEST, SOUTH = 500_000, 6_000_000
X_M, Y_M = WEST + np.arange(-1000, 4001, 250.0), SOUTH + np.arange(-1000, 3001, 250.0)
PROBES_M = np.array([[100, 100], [2900, 300], [1234, 1900]]) + [WEST, SOUTH]
TO_METRES = pyproj.Transformer.from_crs(4326, 32631, always_xy=True)


def depth_m(x_m, y_m):
    return 20 + (x_m - WEST) / 200 + (y_m - SOUTH) / 1000


def load(depth, **options):
    corners = [(0, 0), (3000, 0), (3000, 2000), (0, 2000)]
    lease = write("lease.csv", "x,y\n" + "".join(f"{WEST + x},{SOUTH + y}\n" for x, y in corners))
    return wl.load_problem(boundary=lease, crs="EPSG:32631", turbines=5, depth=depth, **options)


def esri(values=None, origin="xllcorner 498875\nyllcorner 5998875"):
    values = depth_m(*np.meshgrid(X_M, Y_M[::-1])) if values is None else values
    body = "\n".join(" ".join(f"{v:g}" for v in row) for row in values)
    head = f"ncols {len(X_M)}\nnrows {len(Y_M)}\n{origin}\ncellsize 250\nNODATA_value -99\n"
    return write("depth.asc", head + body)


def in_degrees():
    lon, lat = np.arange(2.9, 3.15, 1 / 240), np.arange(54.1, 54.25, 1 / 240)
    return lon, lat, -depth_m(*TO_METRES.transform(*np.meshgrid(lon, lat)))


def gebco(flipped=False):
    lon, lat, elevation = in_degrees()
    data = xarray.Dataset({"elevation": (("lat", "lon"), elevation)}, {"lon": lon, "lat": lat})
    (data.isel(lat=slice(None, None, -1)).transpose() if flipped else data).to_netcdf("gebco.nc")
    return "gebco.nc"


def table(header, x, y, z):
    rows = "".join(
        f"{a:.7f} {b:.7f} {c:.4f}\n" for a, b, c in zip(*map(np.ravel, (x, y, z)), strict=True)
    )
    return write("depth.xyz", header + rows)


def scattered():
    x_m, y_m = (np.random.default_rng(1).uniform(-800, 3800, (400, 2)) + [WEST, SOUTH]).T
    return table("Easting Northing Depth[ft]\n", x_m, y_m, depth_m(x_m, y_m) / 0.3048)


def windio():
    x_m, y_m = (m.ravel() for m in np.meshgrid(X_M, Y_M))
    places = {"x": x_m.tolist(), "y": y_m.tolist()}
    entry = {"coordinates": places, "depth": depth_m(x_m, y_m).tolist()}
    return write("site.yaml", yaml.safe_dump({"bathymetry": entry}))


FILES = {
    "esri": (esri, "depths"),
    "esri by centres": (lambda: esri(origin="XLLCENTER 499000\nYLLCENTER 5999000"), "depths"),
    "gebco": (gebco, "elevations"),
    "gebco from the north": (lambda: gebco(flipped=True), "elevations"),
    "xyz in degrees": (
        lambda: table("", *np.meshgrid(*in_degrees()[:2]), in_degrees()[2]),
        "elevations",
    ),
    "scattered feet": (scattered, "depths"),
    "windio": (windio, "depths"),
}


@pytest.mark.parametrize("name", FILES)
def test_the_depth_at_each_place(name):
    make, kind = FILES[name]
    problem = load(make())
    np.testing.assert_allclose(problem.seabed.at(PROBES_M), depth_m(*PROBES_M.T), atol=0.01)
    assert any(f"taken as {kind}" in line for line in problem.notices)
    assert (problem.warnings, problem.site.exclusions) == ((), ())


def test_limits_keep_turbines_out_and_are_named():
    problem = load(esri(), min_depth_m=24, max_depth_m=30)
    assert problem.site.usable_area_km2 == pytest.approx(2.4, abs=0.12)
    found_m = depth_m(*wl.optimize(problem, evaluations=100).xy_m.T)
    assert 24 <= found_m.min() < found_m.max() <= 30
    assert [
        v.message.partition("exclusion ")[2] for v in problem.check(PROBES_M[:2]).violations
    ] == [
        "water deeper than 30 m",
        "water shallower than 24 m",
    ]
    assert wl.load_problem(base=problem, max_depth_m=40).check(PROBES_M[1:]).feasible


@pytest.mark.parametrize(("value", "said"), [(-99, "has no data"), ([-3, -4], "is dry")])
def test_gaps_and_land_are_a_warning_and_no_ground(value, said):
    values = depth_m(*np.meshgrid(X_M, Y_M[::-1]))
    values[7:10, 8:10] = value
    problem = load(esri(values))
    assert f"6.2% of the site {said}" in problem.warnings[0]
    assert not problem.check([[WEST + 1100, SOUTH + 1000]]).feasible


def test_a_file_that_is_elsewhere_or_cut_short_is_refused():
    with pytest.raises(wl.InputError, match="no data on the site"):
        load(esri(origin="xllcorner 0\nyllcorner 0"))
    with pytest.raises(wl.InputError, match="336 values for 21 × 17 cells"):
        load(esri(np.ones((16, 21))))
    with pytest.raises(wl.InputError, match="need a --depth file"):
        load(None, max_depth_m=30)


def test_the_740_10_sea_bed_and_its_faulty_original(shared):
    folder = shared / "reference" / "iea-740-10"
    plant = folder / "ROWP_Irregular_System.yaml"
    right = wl.load_problem(system=plant, depth=folder / "depth.asc")
    assert right.warnings == ()
    assert right.seabed.at(wl.load_layout(plant)).mean() == pytest.approx(34, abs=0.5)
    assert "exactly 70" in wl.load_problem(system=plant, depth=folder / "Bathymetry.nc").warnings[0]
    implied = wl.load_problem(system=plant, costs="offshore")
    assert (implied.seabed, "is not used" in implied.warnings[0]) == (None, True)
    with pytest.raises(wl.InputError, match=r"bathymetry is not used.*much of it is exactly 70"):
        wl.load_problem(system=plant, max_depth_m=35)
