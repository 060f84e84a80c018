"""Every table reader on every way that people save and type a table."""

import gzip
import io
import re

import numpy as np
import openpyxl
import pytest
from conftest import write
from hypothesis import given
from hypothesis import strategies as st

import windlayout as wl
from windlayout.inputs.formats.tables.numbers import parse_number
from windlayout.support import limits


def workbook(text):
    book = openpyxl.Workbook()
    book.active.append(["A cover sheet"])
    sheet = book.create_sheet("Data")
    for line in text.splitlines():
        sheet.append([float(c) if re.fullmatch(r"[-\d.]+", c) else c for c in line.split(",")])
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def continental(text):
    return text.replace(",", ";").replace(".", ",")


FORMS = {
    "plain": lambda t: t,
    "byte-order mark": lambda t: t.encode("utf-8-sig"),
    "UTF-16": lambda t: t.replace(",", "\t").encode("utf-16"),
    "UTF-16 unmarked": lambda t: t.encode("utf-16-be"),
    "Windows-1252": lambda t: f"Messung Süd, 2019\n{t}".encode("cp1252"),
    "Windows newlines": lambda t: t.replace("\n", "\r\n"),
    "old Mac newlines": lambda t: t.replace("\n", "\r"),
    "decimal commas": continental,
    "declared separator": lambda t: "sep=;\n" + continental(t),
    "quoted decimal commas": lambda t: re.sub(r"([^;\n]+)", r'"\1"', continental(t)).replace(
        ";", ","
    ),
    "upper case": str.upper,
    "title rows": lambda t: f"Project 7,,\nRevision,2,2026\n\n{t}",
    "comments": lambda t: f"# made today\n{t}# the end\n",
    "blank rows": lambda t: t.replace("\n", "\n,,\n\n"),
    "trailing columns": lambda t: t.replace("\n", ",,,\n"),
    "leading column": lambda t: "".join(f",{line}\n" for line in t.splitlines()),
    "padded": lambda t: t.replace(",", " , "),
    "aligned": lambda t: t.replace(",", "    "),
    "typographic minus": lambda t: t.replace("-", "−"),
    "repeated header": lambda t: t + t.splitlines()[0],
    "total row": lambda t: t + "Total,,1\n",
    "code fence": lambda t: f"```csv\n{t}```\n",
    "gzip": lambda t: gzip.compress(t.encode()),
    "xlsx": workbook,
}


def rose_of(path):
    return wl.load_problem(radius_m=900, turbines=2, wind=path, directions=4).rose


def curve_of(path):
    options = {"rotor_diameter_m": 100, "hub_height_m": 90}
    return wl.load_problem(
        radius_m=900, turbines=2, turbine_type=path, **options
    ).turbine.power_curve


READERS = {
    "layout": (
        "id,Easting (m),Northing (m)\nA,-1.5,2.25\nB,300,4\n",
        wl.load_layout,
        [[-1.5, 2.25], [300, 4]],
    ),
    "boundary": (
        "x,y\n0,0\n1000.5,0\n1000.5,-1000\n",
        lambda path: wl.load_problem(boundary=path, turbines=2).site.outline.area,
        500_250,
    ),
    "rose": (
        "wind direction,wind speed,frequency\n90,12.5,0.5\n0,8,0.125\n90,8,0.375\n",
        lambda path: rose_of(path).frequency @ rose_of(path).speeds_ms,
        [1, 9.25, 0, 0],
    ),
    "Weibull": (
        "direction,frequency,A,k\n0,25,9.5,2\n90,75,9.5,2\n",
        lambda path: [*rose_of(path).direction_frequency, round(rose_of(path).mean_speed_ms, 2)],
        [0.25, 0.75, 0, 0, 8.42],
    ),
    "series": (
        "time,ws,wd\nt1,7.25,0\nt2,-999,10\nt3,9,180\n",
        lambda path: rose_of(path).frequency @ rose_of(path).speeds_ms,
        [3.625, 0, 4.5, 0],
    ),
    "power curve": (
        "Wind speed [m/s],Power [MW]\n3,0\n11.5,2.5\n25,2.5\n",
        lambda path: curve_of(path)(np.array([7.25, 20, 26])),
        [1.25e6, 2.5e6, 0],
    ),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("reader", READERS)
def test_every_reader_on_every_form(reader, form):
    text, read, expected = READERS[reader]
    np.testing.assert_allclose(read(write("table.csv", FORMS[form](text))), expected, atol=1e-9)


@pytest.mark.parametrize(
    "text",
    [
        "1500 -2\n30 4.5\n",
        "1,1500,-2\n2,30,4.5\n",
        "WT1;1500;-2\nWT2;30;4,5\n",
        "y,x\n-2,1500\n4.5,30\n",
        "x_km,y [km]\n1.5,-0.002\n0.03,0.0045\n",
        "x,y\nkm,m\n1.5,-2\n0.03,4.5\n",
        "x,y\n-,-\n\uff11\uff15\uff10\uff10,-2\n30,4.5\n",
        "id,x,y\n[-],[-],[m]\nA,1500,-2\nB,30,4.5\n",
        "# x y\n1.5e3 -2\n30 4.5\n",
        'x,y\n"1,500.0",-2\n30,4.5\n',
        "x;y\n1.500;-2\n30;4,5\n",
        "x;y\n1 500;-2\n30;4,5\n",
        "| x | y |\n|---|---|\n| 1500 | -2 |\n| 30 | 4.5 |\n",
        "i 1 2\nx 1500 30\ny -2 4.5\n",
    ],
)
def test_shapes_of_a_layout(text):
    np.testing.assert_allclose(wl.load_layout(write("layout.txt", text)), [[1500, -2], [30, 4.5]])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        ("x,y\n", "no rows"),
        ("hello there\n", "no table of numbers"),
        ("x,y\n1,2\n3,oops\n5,6\n", "line 3, y: 'oops' is not a finite number"),
        ("x,y\n1,2\n3,nan\n", "line 3, y"),
        ("x,y\n1,2\n3\n", "line 3, y: the value is missing"),
        ("x,y\n1,5,2,5\n", "4 values under 2 headings"),
        ('x,y\n"1,234",5\n', "line 2: 1,234 could have a decimal mark or a thousands separator"),
        ("x,easting,y\n1,2,3\n", "more than one x column"),
        ("x [furlong],y\n1,2\n", "unit of column"),
        ("a,b\n1,2\n", "no x column"),
        ("5,6,7\n9,10,11\n", "no header"),
        (b"\x00\x01\x02" + bytes(range(256)), "not a text file"),
        (b"PK\x03\x04 cut short", "damaged archive"),
        (b"\xd0\xcf\x11\xe0 old", "save it as .xlsx"),
    ],
)
def test_bad_tables_name_the_file_and_the_cause(content, cause):
    with pytest.raises(wl.InputError, match=rf"^bad\.csv: .*{cause}"):
        wl.load_layout(write("bad.csv", content))


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_numbers_read_back_in_either_notation(number):
    assert parse_number(repr(number)) == number
    assert parse_number(repr(number).replace(".", ","), ",") == number


@given(
    st.sampled_from(list(READERS)),
    st.integers(0, 60),
    st.integers(0, 9),
    st.text('01,;.\n"e- x\t', max_size=4),
)
def test_a_mangled_table_is_read_or_refused_but_never_crashes(reader, at, cut, insert):
    text, read, _ = READERS[reader]
    path = write("table.csv", text[:at] + insert + text[at + cut :])
    try:
        values = read(path)
    except wl.InputError as error:
        assert re.fullmatch(r"table\.csv: \S.* .+", str(error))  # noqa: PT017
    else:
        assert np.isfinite(values).all()


def test_a_gzip_bomb_is_refused():
    with pytest.raises(wl.InputError, match="more than the limit"):
        wl.load_layout(
            write("bomb.csv.gz", gzip.compress(b"1" * 2**20) * (limits.MAX_FILE_BYTES // 2**20 + 1))
        )
