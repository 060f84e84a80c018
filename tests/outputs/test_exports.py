import json
import re
import zipfile
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pyogrio
import pytest
import yaml
from conftest import write

import windlayout as wl
from windlayout.outputs.exporting import FORMATS

HOSTILE = "=1+1 <script>alert(1)</script> 50% & $x_1$ #{~^\\} | [a](b)\n# c"


def test_the_table_has_the_shape_of_the_papers(case_run):
    rows = [line.split() for line in wl.export(case_run).splitlines() if line]
    assert [row[0] for row in rows] == list("ixyixy")
    assert rows[3][1:] == [str(number) for number in range(9, 17)]
    assert {len(cell.split(".")[1]) for row in rows if row[0] != "i" for cell in row[1:]} == {1}


@pytest.fixture(scope="module")
def packed_run():
    return wl.optimize(wl.load_problem(radius_m=700, turbines=28), evaluations=20_000)


@pytest.mark.parametrize("which", ["case_run", "example_run", "packed_run"])
@pytest.mark.parametrize("kind", ["table", "markdown"])
def test_rounded_layouts_are_still_feasible(request, which, kind):
    run = request.getfixturevalue(which)
    printed_m = wl.load_layout(write("table.txt", wl.export(run, kind)), run.problem)
    assert run.problem.check(printed_m).feasible
    assert np.abs(printed_m - run.xy_m).max() < 0.5


@pytest.mark.parametrize("which", ["case_run", "example_run"])
@pytest.mark.parametrize(
    ("kind", "name"), [("csv", "a.csv"), ("iea37", "a.yaml"), ("geojson", "a.geojson")]
)
def test_full_precision_formats_read_back(request, which, kind, name):
    run = request.getfixturevalue(which)
    np.testing.assert_allclose(
        wl.load_layout(write(name, wl.export(run, kind)), run.problem), run.xy_m, 0, 1e-7
    )


def test_csv_header_and_geojson_degrees(example_run):
    assert wl.export(example_run, "csv").startswith("turbine,x,y\n1,4.")
    longitude, latitude = json.loads(wl.export(example_run, "geojson"))["features"][0]["geometry"][
        "coordinates"
    ]
    assert (round(longitude), round(latitude)) == (5, 55)


def test_names_stay_text_in_every_export(case_run):
    site = replace(case_run.problem.site, crs="EPSG:32631")
    run = replace(case_run, problem=replace(case_run.problem, name=HOSTILE, site=site))
    texts = {kind: wl.export(run, kind) for kind in FORMATS}
    assert "<script>" not in ElementTree.fromstring(texts["kml"]).findtext("*/{*}name")
    assert (texts["table"], texts["csv"]) == (wl.export(case_run), wl.export(case_run, "csv"))
    assert yaml.safe_load(texts["iea37"])["title"] == HOSTILE
    assert yaml.safe_load(texts["windio"])["name"] == HOSTILE
    assert json.loads(texts["geojson"])["name"] == HOSTILE
    assert "<" not in texts["geojson"]
    assert r"\=1\+1 &lt;script&gt;alert(1)&lt;/script&gt; 50\% &amp; \$x\_1\$" in texts["markdown"]
    assert r"\| \[a\](b) \# c" in texts["markdown"]
    assert (
        r"50\% \& \$x\_1\$ \#\{\textasciitilde{}\textasciicircum{}\textbackslash{}\}"
        in texts["latex"]
    )


def test_an_iea37_export_says_when_the_official_calculator_cannot_read_it(case_run, example_run):
    notices = [[], []]
    for run, collected in zip((case_run, example_run), notices, strict=True):
        wl.export(run, "iea37", collected.append)
    assert (notices[0], "official calculator" in notices[1][0]) == ([], True)


def test_a_drawing_has_its_layers_in_metres_and_is_read_again(cli):
    write("site.csv", "lon,lat\n8,52\n8.02,52\n8.02,52.01\n8,52.01\n")
    write("two.csv", 'lon,lat,name\n8.005,52.005,"Süd ""1"" {x}"\n8.015,52.005,B\n')
    run = cli("evaluate two.csv --boundary site.csv --out run.h5 --json").json
    assert "UTM zone 32N" in cli("export run.h5 --out farm.dxf").err
    meta, _, _, columns = pyogrio.raw.read("farm.dxf")
    fields = dict(zip(meta["fields"], columns, strict=True))
    assert {*fields["Layer"]} == {"turbine", "turbine label", "boundary"}
    assert list(filter(None, fields["Text"])) == ["Süd _1_ _x_", "B"]
    assert re.search(rb"INSUNITS\s+70\s+6\s", Path("farm.dxf").read_bytes())
    again = cli("evaluate farm.dxf --boundary farm.dxf --crs EPSG:32632 --json").json
    assert (again["aep_mwh"], again["feasible"]) == (pytest.approx(run["aep_mwh"], 2e-3), True)


def test_shapefiles_are_written_together_or_not_at_all(cli, run_file):
    write("farm-boundary.dbf", "mine")
    assert cli("export run.h5 --out farm.shp").status == 2
    assert not Path("farm.shp").exists()
    assert cli("export run.h5 --out farm.shp --force").status == 0
    np.testing.assert_array_equal(wl.load_layout("farm.shp"), wl.load_run("run.h5").xy_m)
    assert cli("export run.h5 --out all.zip").status == 0
    assert {"farm.shp", "farm-boundary.shx"} < {*zipfile.ZipFile("all.zip").namelist()}


@pytest.mark.parametrize(
    "options", ["farm.dwg", "farm.KMZ", "farm.pdf", "farm.yaml", "farm.shp --format csv"]
)
def test_no_text_table_is_written_under_the_name_of_another_format(cli, run_file, options):
    assert cli(f"export run.h5 --out {options}").status == 2
    assert not list(Path().glob("farm*"))
