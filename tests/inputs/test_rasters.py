"""Bathymetry as GeoTIFF and other rasters, and the sign of its values."""

from pathlib import Path

import numpy as np
import pytest
import rasterio
import xarray
from conftest import write
from rasterio.transform import Affine, from_origin

import windlayout as wl

SITE = "x,y\n500500,5900500\n504500,5900500\n504500,5904500\n500500,5904500\n"
PLACES_M = np.array([[501_300, 5_901_100], [503_900, 5_904_000]])
NORTH_UP = from_origin(499_000, 5_906_000, 100, 100)


def depth_m(x, y):
    return 20 + (x - 500_000) / 500 + (y - 5_900_000) / 1000


def raster(values=depth_m, transform=NORTH_UP, side=80, name="depth.tif", tags=(), **profile):
    x, y = transform * np.meshgrid(np.arange(side) + 0.5, np.arange(side) + 0.5)
    profile = {"driver": "GTiff", "crs": "EPSG:32631", "dtype": "float32", "count": 1} | profile
    with rasterio.open(name, "w", width=side, height=side, transform=transform, **profile) as file:
        for band in range(file.count):
            file.write(values(x, y).astype(profile["dtype"]), band + 1)
        for key, value in dict(tags).items():
            setattr(file, key, [value])
    return name


def load(path, **options):
    site = write("site.csv", SITE)
    return wl.load_problem(boundary=site, crs="EPSG:32631", turbines=1, depth=path, **options)


FORMS = {
    "plain": raster,
    "elevations, compressed": lambda: raster(lambda x, y: -depth_m(x, y), compress="deflate"),
    "BigTIFF under another name": lambda: raster(name="depth.dat", BIGTIFF="YES"),
    "scaled integers": lambda: raster(
        lambda x, y: (depth_m(x, y) * 100).round(), dtype="int16", tags={"scales": 0.01}
    ),
    "feet": lambda: raster(lambda x, y: depth_m(x, y) / 0.3048, tags={"units": "ft"}),
    "south up": lambda: raster(transform=Affine(100, 0, 499_000, 0, 100, 5_899_000)),
    "a world file": lambda: raster(crs=None, PROFILE="BASELINE", TFW="YES"),
    "Surfer": lambda: raster(driver="GSBG", name="depth.grd"),
    "very fine": lambda: raster(transform=from_origin(499_000, 5_906_000, 3, 3), side=2400),
    "rotated": lambda: raster(
        transform=from_origin(496_000, 5_906_000, 10, 10) * Affine.rotation(-20), side=1100
    ),
}


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
@pytest.mark.parametrize("form", FORMS)
def test_the_depth_at_each_place(form):
    problem = load(FORMS[form]())
    assert problem.seabed.at(PLACES_M) == pytest.approx(depth_m(*PLACES_M.T), abs=0.02)
    assert problem.warnings == ()


def test_no_data_is_left_out():
    path = raster(lambda x, y: np.where(x > 503_500, -88, depth_m(x, y)), nodata=-88)
    assert load(path).site.usable_area_km2 == pytest.approx(12)


def test_a_geotiff_from_0_to_360_across_its_seam():
    world = from_origin(0, 90, 0.25, 0.125)
    path = raster(
        lambda lon, lat: -30 - np.sin(np.radians(lon)) * 500, world, 1440, crs="EPSG:4326"
    )
    site = write("site.csv", "lon,lat\n-0.3,54\n0.3,54\n0.3,54.1\n-0.3,54.1\n")
    problem = wl.load_problem(boundary=site, turbines=1, depth=path)
    xy_m = wl.load_layout(write("two.csv", "lon,lat\n0,54.05\n-0.1,54.05\n"), problem)
    assert problem.seabed.at(xy_m) == pytest.approx([30, 29.13], abs=0.02)
    assert problem.warnings == ()


def test_what_holds_no_depths_is_refused():
    whole = Path(raster()).read_bytes()
    with pytest.raises(wl.InputError, match="damaged or incomplete raster"):
        load(write("cut.tif", whole[: len(whole) // 3]))
    with pytest.raises(wl.InputError, match="picture in colours"):
        load(raster(dtype="uint8", count=3))
    with pytest.warns(rasterio.errors.NotGeoreferencedWarning):
        unplaced = raster(transform=Affine.identity(), crs=None)
    with pytest.raises(wl.InputError, match="does not say where it lies"):
        load(unplaced)


def test_a_prj_that_is_not_understood_gives_way_to_crs():
    path = raster(driver="AAIGrid", name="depth.asc")
    write("depth.prj", "surveyed in 2019")
    assert "depth.prj is not understood" in load(path).warnings[0]


def coast_m(x, y):
    """Elevations, with sea on the western quarter of the site."""
    return (x - 501_500) / 50 + 0 * y


def coast_netcdf(sign, name, **attributes):
    x, y = np.arange(499e3, 506e3, 100), np.arange(5899e3, 5906e3, 100)
    values = sign * coast_m(x, y[:, None])
    xarray.Dataset({name: (("y", "x"), values, attributes)}, {"x": x, "y": y}).to_netcdf("coast.nc")
    return "coast.nc"


STATED = {
    "by name": lambda: coast_netcdf(1, "elevation"),
    "up": lambda: coast_netcdf(1, "z", positive="up"),
    "down": lambda: coast_netcdf(-1, "elevation", positive="down"),
    "standard name": lambda: coast_netcdf(-1, "v", standard_name="sea_floor_depth_below_geoid"),
    "a height datum": lambda: raster(coast_m, crs="EPSG:32631+5714"),
    "a depth datum": lambda: raster(lambda x, y: -coast_m(x, y), crs="EPSG:32631+5715"),
    "a band's name": lambda: raster(coast_m, tags={"descriptions": "Elevation"}),
}


@pytest.mark.parametrize("form", STATED)
def test_a_stated_sign_is_followed_on_a_coast(form):
    problem = load(STATED[form]())
    assert problem.seabed.at(np.array([[501_000, 5_902_000]])) == pytest.approx([10])
    assert ["of the site is dry" in line for line in problem.warnings] == [True]


def test_the_option_overrides_the_file():
    problem = load(coast_netcdf(1, "z", positive="up"), depth_sign="depth")
    assert problem.seabed.at(np.array([[502_000, 5_902_000]])) == pytest.approx([10])
    with pytest.raises(wl.InputError, match="--depth-sign describes"):
        wl.load_problem(radius_m=900, turbines=1, depth_sign="depth")
