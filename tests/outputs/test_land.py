"""Parcels, the land schedule, and cables on the site's own land."""

import io
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import shapely
from conftest import write
from openpyxl import load_workbook
from plans import CORNER_M, CRS, on_map, patchwork, write_layer

import windlayout as wl

XY_M = CORNER_M + [[200, 200], [1500, 310], [2700, 250], [2750, 1700], [260, 1750], [3020, 900]]


def tables(evaluation, sheet):
    """Each as a list of rows by heading. An empty row ends a table."""
    found = [[]]
    for row in load_workbook(io.BytesIO(wl.export(evaluation, "xlsx")))[sheet].values:
        if row[1] is not None:
            found[-1].append(row)
        elif found[-1]:
            found.append([])
    return [[dict(zip(rows[0], row, strict=True)) for row in rows[1:]] for rows in found if rows]


def farm(lease=None, **options):
    Path("lease.gpkg").unlink(missing_ok=True)
    write_layer("lease.gpkg", "lease", on_map([lease or shapely.box(0, 0, 3000, 2000)]))
    return wl.load_problem(boundary="lease.gpkg", turbines=len(XY_M), **options)


def cables_to(x_m, y_m):
    return {"substation": CORNER_M + [x_m, y_m], "cables": "2:200"}


def test_the_sheet_agrees_with_shapely():
    shapes, names, owners = patchwork(25, 20, 3000, 2000)
    owners[0] = "=1+1"
    write_layer("parcels.gpkg", "parcels", shapes, Flurstück=names, Eigentümer=owners)
    farm(parcels="parcels.gpkg", **cables_to(1500, -200)).evaluate(XY_M).save("run.h5")
    Path("parcels.gpkg").unlink()
    run = wl.load_run("run.h5")
    by_parcel, by_owner = tables(run, "Land")
    cables = list(map(shapely.LineString, run.network.paths_m))
    discs = shapely.buffer(shapely.points(XY_M), 65, quad_segs=500)
    assert [row["parcel"] for row in by_parcel] == [*names, "(on no parcel)"]
    beyond = shapely.box(*CORNER_M - 900, *CORNER_M + 4000) - shapely.union_all(shapes)
    for row, shape in zip(by_parcel, [*shapes, beyond], strict=True):
        assert row["turbines"] == shapely.contains_xy(shape, *XY_M.T).sum()
        assert row["oversail (m²)"] == pytest.approx(shapely.area(discs & shape).sum(), abs=2)
        assert row["cable (m)"] == pytest.approx(sum((c & shape).length for c in cables), abs=0.06)
    assert (by_parcel[-1]["standing on it"], by_parcel[0]["owner"]) == ("6", "=1+1")
    for row in by_owner:
        own = [one for one in by_parcel if one["owner"] == row["owner"]]
        assert row["turbines"] == sum(one["turbines"] for one in own)
    assert sum(row["cable (m)"] for row in by_owner) == pytest.approx(run.network.length_m, abs=0.5)


def test_a_layer_and_fields_can_be_chosen(cli):
    shapes, names, owners = patchwork(3, 2, 3000, 2000)
    problem = farm()
    write_layer("lease.gpkg", "cadastre", shapes, name=owners, code=names, who=owners)
    with pytest.raises(wl.InputError, match="layers 'lease', 'cadastre'; choose one"):
        wl.load_problem(base=problem, parcels="lease.gpkg")
    options = {"parcels": "lease.gpkg@Cadastre", "columns": "parcel=code,owner=who"}
    problem = wl.load_problem(base=problem, **options)
    assert (problem.parcels.names, problem.parcels.owners) == ((*names,), (*owners,))
    assert not problem.warnings
    problem.evaluate(XY_M).save("run.h5")
    assert cli("evaluate run.h5 --json").json["turbine_parcels"][::5] == ["0/0", None]


def test_parcels_elsewhere_are_refused_and_overlaps_get_a_warning():
    write("far.csv", "parcel,x,y\na,0,0\na,900,0\na,0,900\n")
    with pytest.raises(wl.InputError, match=r"far\.csv: has no area near the site"):
        farm(parcels="far.csv")
    boxes = on_map([shapely.box(0, 0, 2000, 2000), shapely.box(1000, 0, 3000, 2000)])
    write_layer("twice.gpkg", "parcels", boxes, CRS)
    assert "its parcels overlap" in farm(parcels="twice.gpkg").warnings[0]


HOLE = shapely.box(0, 0, 3100, 2000) - shapely.box(500, 600, 2500, 1500)
BAY = shapely.box(0, 0, 3100, 2000) - shapely.box(500, 600, 2500, 2100)


@pytest.mark.parametrize(
    ("lease", "station_m", "least_m"),
    [(HOLE, (1500, 100), 0), (BAY, (1500, 100), 0), (BAY, (1500, -100), 100)],
)
def test_cables_keep_to_the_own_land_and_the_rest_gets_a_warning(lease, station_m, least_m):
    evaluation = farm(lease, **cables_to(*station_m)).evaluate(XY_M)
    land = on_map([lease])[0].buffer(1)
    outside_m = [(shapely.LineString(p) - land).length for p in evaluation.network.paths_m]
    feeders = np.count_nonzero(evaluation.network.to < 0)
    assert sum(outside_m) == pytest.approx(feeders * least_m, rel=0.05)
    warned = [line for line in evaluation.warnings if "outside the site" in line]
    assert [line.split()[0] for line in warned] == [f"{sum(outside_m):.0f}"] * bool(least_m)


def test_among_many_holes_the_links_take_detours():
    shapes = patchwork(16, 10, 3100, 2000)[0]
    is_leased = np.random.default_rng(3).random(len(shapes)) < 0.75
    is_leased[shapely.STRtree(shapes).query(shapely.points(XY_M), "intersects")[1]] = True
    land = shapely.union_all(shapes[is_leased])
    lease = shapely.transform(land, lambda xy: xy - CORNER_M)
    problem = farm(lease, **cables_to(1500, 330))
    at_sea = replace(problem, costs=wl.load_problem(base=problem, costs="offshore").costs)
    straight_m, detoured_m = (
        sum(
            (shapely.LineString(path_m) - land.buffer(1)).length
            for path_m in one.route(XY_M).paths_m
        )
        for one in (at_sea, problem)
    )
    assert straight_m > 1000
    assert detoured_m < 0.1 * straight_m


def test_at_sea_cables_take_the_short_way_with_a_warning():
    problem = farm(HOLE, **cables_to(1500, 100), costs="offshore")
    assert any("outside the site" in line for line in problem.evaluate(XY_M).warnings)
    assert not replace(problem, costs=None).evaluate(XY_M).warnings[len(problem.warnings) :]
