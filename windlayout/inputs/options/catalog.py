"""Every option of a problem, a search and its output. See `declaration` for what follows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from windlayout.inputs.options.declaration import Kind, declared, option
from windlayout.support.files import PathLike

Length = float | str
"""Metres, or a text such as "4D" for rotor diameters, "1.1H" for tip heights, or "0.5D+20"."""
Files = PathLike | Sequence[PathLike]

CASES = "iea37-16, iea37-36, iea37-64, iea37-cs3 or iea37-cs4"
CONSTRAINTS = "Constraints"
"""The heading in --help of the options of every constraint."""
_OF_WIND: dict[str, Any] = {"needs": ("wind", "system"), "suits": ("wind",), "describes": "wind"}
_OF_TURBINE: dict[str, Any] = {"suits": ("turbine_type",), "describes": "turbine_type"}


@dataclass(frozen=True, kw_only=True)
class ProjectOptions:
    GROUP = "Project"

    project: PathLike | None = option(Kind.PATH, "FILE.toml", in_project=False, is_common=True)
    """Read these options from a project file. `windlayout init` writes one. Options on the command
    line override it."""
    scenario: str | None = option(Kind.TEXT, "NAME", in_project=False)
    """Apply the table [scenarios.NAME] of the project file."""
    name: str | None = option(Kind.TEXT, "TEXT", label="Farm name", is_leading=True)
    """The farm's name in reports."""
    strict: bool | None = option(Kind.SWITCH, "", label="Refuse warnings")
    """Treat any warning as an error."""
    columns: Sequence[str] = option(Kind.TEXTS, "WHAT=HEADING,...", label="Table columns")
    """Say what a table's columns hold, where their headings are not understood, as in
    x=Ost,y=Nord. A HEADING may be a column's number, or none to leave a column out. Repeatable."""


@dataclass(frozen=True, kw_only=True)
class SiteOptions:
    GROUP = "Site"

    case: str | None = option(
        Kind.CHOICE,
        "NAME",
        one_of="site",
        is_common=True,
        label="IEA37 benchmark",
        choices=("iea37-16", "iea37-36", "iea37-64", "iea37-cs3", "iea37-cs4"),
    )
    """Use an IEA Wind Task 37 benchmark, such as iea37-16. The others are iea37-36, iea37-64,
    iea37-cs3 and iea37-cs4."""
    radius_m: float | None = option(
        Kind.NUMBER, "M", one_of="site", is_common=True, label="Radius of a circular site"
    )
    """Use a circular site of this radius in metres."""
    boundary: PathLike | None = option(
        Kind.PATH, "FILE", one_of="site", is_common=True, takes_drawing=True, is_leading=True
    )
    """Read the site boundary from a GIS file or a table. It takes GeoJSON, shapefile, GeoPackage,
    KML and DXF."""
    boundary_where: Sequence[str] = option(
        Kind.TEXTS,
        "FIELD=VALUE",
        needs=("boundary",),
        suits=("boundary",),
        label="Boundary features",
    )
    """Use only the matching features of the boundary file. You can also write != and *.
    Repeatable."""
    system: PathLike | None = option(Kind.PATH, "FILE", one_of="site", label="windIO plant")
    """Read the site, the wind and the turbine from a windIO plant."""
    exclude: Sequence[PathLike] = option(
        Kind.PATHS,
        "FILE[@LENGTH]",
        is_common=True,
        label="Exclusion zones",
        takes_drawing=True,
        is_leading=True,
    )
    """Add exclusion zones, with an optional buffer. Repeatable."""
    exclude_where: Sequence[str] = option(
        Kind.TEXTS, "FIELD=VALUE", suits=("boundary", "exclude"), label="Excluded features"
    )
    """Exclude only the matching features of the --exclude files and the boundary file.
    Repeatable."""
    exclusions: Sequence[str | Mapping[str, Any]] = option(
        Kind.RULES, "KEY=VALUE;...", label="Exclusion rules", is_leading=True
    )
    """Add a rule with its own features and buffer, as "file=plan.gpkg;layer=roads;buffer=1.1H". The
    other keys are where and name. A project file has these as [[exclusions]] tables. Repeatable."""
    closed_lines: str | None = option(Kind.CHOICE, "KIND", "areas", choices=("areas", "lines"))
    """Treat closed lines in exclusion files as areas, or as lines."""
    exclude_buffer: Length | None = option(
        Kind.LENGTH,
        "LENGTH",
        "1D",
        needs=("exclude", "exclusions", "exclude_where", "cable_exclude"),
        suits=("exclude",),
        label="Buffer of points and lines",
    )
    """The buffer around excluded points and lines."""
    setback: Length | None = option(Kind.LENGTH, "LENGTH", "0", is_leading=True)
    """The minimum distance from a turbine to the boundary."""
    parcels: PathLike | None = option(Kind.PATH, "FILE[@LAYER]", label="Land parcels")
    """Read parcels with their names and owners from a GIS file, for the workbook's land schedule.
    They do not limit the site."""
    crs: str | None = option(
        Kind.TEXT, "CRS", suits=("boundary", "system"), label="Coordinate system", is_leading=True
    )
    """The coordinate reference system of files that name none, such as EPSG:32631."""


@dataclass(frozen=True, kw_only=True)
class TurbineOptions:
    GROUP = "Turbine"

    turbines: int | None = option(
        Kind.COUNT, "N", one_of="count", is_common=True, label="Number of turbines", is_leading=True
    )
    """The number of turbines."""
    capacity: str | None = option(
        Kind.TEXT, "POWER", one_of="count", label="Farm capacity", is_leading=True
    )
    """Place as many turbines as stay within this rated power together, such as 1GW."""
    min_spacing: Length | None = option(
        Kind.LENGTH, "LENGTH", "2D", is_common=True, label="Minimum spacing", is_leading=True
    )
    """The minimum distance between turbines. Two lengths, such as 5Dx3D, make an ellipse."""
    turbine_type: PathLike | None = option(
        Kind.PATH,
        "NAME|FILE",
        "iea37-3.35mw",
        is_common=True,
        label="Turbine",
        choices=("generic", "iea37-3.35mw", "iea37-10mw"),
        is_leading=True,
    )
    """The turbine, with its power and thrust curves. Give a WAsP .wtg, FLORIS or windIO file, a
    table, the built-in iea37-10mw, or a name from --types. The word generic estimates both curves
    from --rated-power and --rotor-diameter."""
    types: Sequence[str] | Mapping[str, Any] = option(
        Kind.TYPES, "NAME=TURBINE", label="Further turbine types"
    )
    """Name a turbine type, which a layout's type column can then choose. Append @HEIGHT for its
    hub, then @DIAMETER for its rotor, and @105dB for its sound power. Repeatable."""
    turbine_mode: str | int | None = option(
        Kind.TEXT, "NAME|N", "the first", **_OF_TURBINE, label="Operating mode"
    )
    """The operating mode, where the turbine file has several."""
    rated_power: float | str | None = option(
        Kind.NUMBER_OR_TEXT, "POWER", **_OF_TURBINE, is_leading=True
    )
    """The rated power of a generic turbine or a normalized power curve, such as 4200kW or 4.2MW."""
    rotor_diameter_m: float | None = option(
        Kind.NUMBER, "M", "the turbine's", describes="turbine_type", is_leading=True
    )
    """The rotor diameter in metres."""
    hub_height_m: float | None = option(
        Kind.NUMBER, "M", "the turbine's", describes="turbine_type", is_leading=True
    )
    """The hub height in metres."""
    air_density_kg_m3: float | None = option(Kind.NUMBER, "KG/M3", "that of the turbine's curves")
    """The air density at the site, in kg/m³."""


@dataclass(frozen=True, kw_only=True)
class SpacingOptions:
    GROUP = CONSTRAINTS

    spacing_direction_deg: float | None = option(
        Kind.NUMBER,
        "DEG",
        "the main energy direction",
        needs=("min_spacing",),
        suits=("min_spacing",),
    )
    """The compass bearing of the spacing ellipse's long axis."""


@dataclass(frozen=True, kw_only=True)
class KeptOptions:
    GROUP = CONSTRAINTS

    keep: Files | None = option(Kind.PARTS, "LAYOUT[@TURBINE]", label="Existing turbines")
    """Keep these turbines where they are. They count toward --turbines. Name their type and append
    their sizes as for --neighbours. Repeatable."""


@dataclass(frozen=True, kw_only=True)
class RowOptions:
    GROUP = CONSTRAINTS

    rows: int | None = option(Kind.COUNT, "1|2", is_common=True, choices=("1", "2"))
    """Align the turbines: 1 for parallel rows, 2 for a regular grid."""
    row_direction_deg: float | None = option(Kind.NUMBER, "DEG", needs=("rows",))
    """The compass bearing of the rows. By default it is optimized."""
    lane_width: Length | None = option(Kind.LENGTH, "LENGTH", needs=("rows",))
    """The minimum distance between rows."""
    row_tolerance: Length | None = option(Kind.LENGTH, "LENGTH", "0", needs=("rows",))
    """How far a turbine may stand from its row or grid point."""


@dataclass(frozen=True, kw_only=True)
class DwellingOptions:
    GROUP = CONSTRAINTS

    dwellings: Files | None = option(Kind.PARTS, "FILE", takes_drawing=True, is_leading=True)
    """Limit the noise or the shadow flicker at these receptors. Fields named limit, night limit
    and flicker limit give each its own. Repeatable."""
    dwellings_where: Sequence[str] = option(
        Kind.TEXTS,
        "FIELD=VALUE",
        needs=("dwellings",),
        suits=("dwellings",),
        label="Dwelling features",
    )
    """Use only the matching features or rows of the --dwellings, such as building=house. You can
    also write != and *. Repeatable."""


@dataclass(frozen=True, kw_only=True)
class NoiseOptions:
    GROUP = CONSTRAINTS

    noise_limit_db: float | None = option(Kind.NUMBER, "DB", needs=("dwellings",), is_leading=True)
    """The noise limit in dB(A), for dwellings without their own."""
    sound_power: float | PathLike | Sequence[float] | None = option(
        Kind.NUMBERS_OR_PATH,
        "DB|FILE",
        needs=("dwellings",),
        describes="turbine_type",
        is_leading=True,
    )
    """The sound power level of one turbine in dB(A), as a total or as octave bands."""
    ground_factor: float | None = option(Kind.NUMBER, "G", "0.5", needs=("dwellings",))
    """The ground factor of ISO 9613-2, from 0 for hard ground to 1 for porous."""
    modes: Files | None = option(
        Kind.PARTS, "FILE", needs=("dwellings",), describes="turbine_type", label="Noise modes"
    )
    """Meet the noise limits by running turbines in these quieter modes. Give a table of mode, wind
    speed, power, Ct and sound power. Repeat it for a .wtg file and a table of its sound powers."""
    night_limit_db: float | None = option(
        Kind.NUMBER, "DB", needs=("dwellings",), label="Noise limit at night"
    )
    """A further noise limit in dB(A) for the night, for dwellings without their own."""
    night: str | None = option(
        Kind.TEXT, "START-END", "22-6", needs=("dwellings",), label="Hours of the night"
    )
    """The hours of the night on the local clock, such as 23-7 or 22:30-6."""


@dataclass(frozen=True, kw_only=True)
class FlickerOptions:
    GROUP = CONSTRAINTS

    flicker_limit: str | None = option(
        Kind.TEXT, "30h,30min", needs=("dwellings",), is_leading=True
    )
    """Limit the shadow flicker at the --dwellings: hours a year, minutes a day, or both."""
    flicker_reach: Length | None = option(Kind.LENGTH, "LENGTH", "10D", needs=("flicker_limit",))
    """How far from a turbine its shadow counts."""
    flicker_stop: bool | None = option(
        Kind.SWITCH, "", needs=("flicker_limit",), label="Stop turbines for flicker"
    )
    """Meet the flicker limits by stopping turbines for some minutes, where that costs less than
    moving them. --no-flicker-stop overrides a project or a run."""
    sunshine: float | str | None = option(
        Kind.NUMBER_OR_TEXT, "SHARE", "100%", needs=("flicker_stop",)
    )
    """The share of those minutes in which the sun shines, so that the turbine really stops."""


@dataclass(frozen=True, kw_only=True)
class TurbulenceOptions:
    GROUP = CONSTRAINTS

    turbulence_class: str | None = option(
        Kind.CHOICE, "A+|A|B|C", choices=("A+", "A", "B", "C"), is_leading=True
    )
    """Keep each turbine's effective turbulence intensity within this class of IEC 61400-1. The word
    none lifts the limit."""


@dataclass(frozen=True, kw_only=True)
class TerrainOptions:
    GROUP = CONSTRAINTS

    terrain: Files | None = option(Kind.PARTS, "FILE", is_leading=True)
    """The elevation of the ground, as GeoTIFF, ESRI ASCII, SRTM .hgt, NetCDF or an x-y-z table.
    Repeat it for several tiles, or write a * in the name."""
    terrain_unit: str | None = option(
        Kind.CHOICE,
        "m|ft",
        "what the file says",
        needs=("terrain",),
        describes="terrain",
        choices=("m", "ft"),
    )
    """The unit of the elevations in the --terrain file."""
    max_slope_deg: float | None = option(
        Kind.NUMBER, "DEG", needs=("terrain",), label="Maximum slope", is_leading=True
    )
    """The steepest slope of the --terrain on which a turbine may stand."""


@dataclass(frozen=True, kw_only=True)
class WindOptions:
    GROUP = "Wind"

    wind: Files | None = option(
        Kind.PARTS, "FILE", "the IEA37 rose", is_common=True, label="Wind data", is_leading=True
    )
    """The wind climate, as a rose, a time series or a grid. It takes WAsP .tab, .lib, .wrg and .rsf
    files, tables, mast exports and NetCDF. Repeat it for the consecutive files of one series."""
    wind_map: PathLike | None = option(
        Kind.PATH, "FILE[@HEIGHT]", needs=("wind", "system"), suits=("wind",)
    )
    """Scale the --wind from place to place by this raster of mean wind speed, such as one from the
    Global Wind Atlas."""
    mast: str | Sequence[float] | None = option(
        Kind.PLACE,
        "X,Y",
        needs=("terrain", "wind_map"),
        suits=("wind",),
        describes="wind",
        label="Place of the mast",
        is_leading=True,
    )
    """Where the --wind was measured. A flow model then takes it over the hills of the --terrain, or
    a --wind-map gives only the change from there."""
    wind_columns: str | Sequence[str] | None = option(
        Kind.NAMES, "SPEED,DIRECTION", "those nearest the hub", **_OF_WIND
    )
    """The columns to use, by name or number. U,V also works."""
    wind_unit: str | float | None = option(Kind.NUMBER_OR_TEXT, "UNIT[,UNIT]", **_OF_WIND)
    """The units of the wind file. Speeds are m/s, km/h, knots, mph or a factor to m/s. Directions
    are deg or rad."""
    wind_north: str | None = option(
        Kind.CHOICE,
        "NORTH",
        "grid for windIO and .wrg, else true",
        **_OF_WIND,
        label="North of the wind data",
        choices=("true", "grid"),
    )
    """Whether directions are measured from true north or from grid north."""
    wind_height_m: float | None = option(
        Kind.NUMBER, "M", "the file's", **_OF_WIND, label="Height of the wind data", is_leading=True
    )
    """The height of the wind data in metres."""
    shear: float | str | None = option(
        Kind.NUMBER_OR_TEXT,
        "ALPHA",
        "0.14",
        suits=("wind",),
        label="Shear exponent",
        is_leading=True,
    )
    """The wind shear exponent, which takes the wind to hub height. The word measured takes it from
    a mast with several heights."""
    roughness_m: float | None = option(Kind.NUMBER, "M", **_OF_WIND, label="Roughness length")
    """The site's roughness length in metres, for a .lib file or the flow model: 0 at sea, 0.03 on
    farmland."""
    calms: float | str | None = option(Kind.NUMBER_OR_TEXT, "SHARE", **_OF_WIND)
    """The share of the year that a rose leaves out as calm, such as 0 or 6%."""
    directions: int | None = option(
        Kind.COUNT, "N", "360 for your own wind", label="Direction bins"
    )
    """The number of wind direction bins."""


@dataclass(frozen=True, kw_only=True)
class WakeOptions:
    GROUP = "Wakes"

    wake: str | None = option(
        Kind.CHOICE,
        "MODEL",
        label="Wake model",
        choices=("niayifar", "turbopark", "park2", "jensen", "bastankhah", "iea37"),
        is_leading=True,
    )
    """The wake model: iea37, bastankhah, jensen, park2, niayifar or turbopark. If the turbine has a
    thrust curve, the default is niayifar with --turbulence and bastankhah without. Otherwise it is
    iea37."""
    turbulence: float | str | None = option(
        Kind.NUMBER_OR_TEXT, "I", is_common=True, label="Turbulence intensity", is_leading=True
    )
    """The ambient turbulence intensity, such as 7%. The word measured takes it from the --wind
    file."""
    wake_expansion: float | None = option(
        Kind.NUMBER, "K", suits=("wake", "turbine_type"), describes="wake"
    )
    """The wake expansion rate. By default it is 0.0324555, but 0.05 for jensen, 0.06 for park2, and
    0.04 for turbopark, where it is the parameter A."""
    wake_ceps: float | None = option(
        Kind.NUMBER,
        "C",
        "0.2",
        suits=("wake", "turbine_type"),
        describes="wake",
        label="Initial wake width factor",
    )
    """The initial wake width factor of bastankhah and niayifar."""
    neighbours: Sequence[PathLike] = option(
        Kind.PATHS, "FILE[@TURBINE]", label="Neighbouring farms", is_leading=True
    )
    """Add the turbines of neighbouring farms. They are of your own type unless you name one. Append
    @HEIGHT for their hub height, and @105dB for their sound power. Repeatable."""


@dataclass(frozen=True, kw_only=True)
class LossOptions:
    GROUP = "Losses"

    losses: float | str | Mapping[str, float | str] | None = option(
        Kind.SHARES, "SHARE", label="Other losses", is_leading=True
    )
    """All losses other than wakes, such as 10%. A project file can list them under [losses]."""
    export_limit: str | None = option(Kind.TEXT, "POWER")
    """The most that the grid connection takes, such as 300MW. The rest is curtailed."""


@dataclass(frozen=True, kw_only=True)
class CostOptions:
    GROUP = "Cables, depth and cost"

    substation: Sequence[Any] | PathLike = option(Kind.PLACES, "FILE|X,Y", is_leading=True)
    """Route the array cables to this substation. Repeatable."""
    cables: str | None = option(
        Kind.CABLES,
        "N:PRICE,...",
        needs=("substation", "system"),
        describes="turbine_type",
        label="Cable types",
    )
    """The cable types, each as the turbines it carries and its price per metre: 3:440,5:525,7:655.
    A rating such as 51MVA:458 also works. The word none turns routing off."""
    cable_exclude: Sequence[PathLike] = option(
        Kind.PATHS,
        "FILE[@LENGTH]",
        needs=("substation", "system"),
        label="Exclusion zones for cables",
        takes_drawing=True,
    )
    """Add exclusion zones for both cables and turbines. Repeatable."""
    depth: Files | None = option(Kind.PARTS, "FILE", label="Water depth", is_leading=True)
    """The bathymetry, as GeoTIFF, ESRI ASCII, NetCDF, an x-y-z table or windIO. Repeat it for
    several tiles, or write a * in the name."""
    depth_unit: str | None = option(
        Kind.CHOICE,
        "m|ft",
        "what the file says",
        needs=("depth",),
        describes="depth",
        choices=("m", "ft"),
    )
    """The unit of the values in the --depth file."""
    depth_sign: str | None = option(
        Kind.CHOICE,
        "KIND",
        "what the file says",
        needs=("depth", "system"),
        describes="depth",
        label="Sign of the depths",
        choices=("depth", "elevation"),
    )
    """What its values are: depth if they are positive under water, or elevation if negative."""
    min_depth_m: float | None = option(
        Kind.NUMBER, "M", needs=("depth", "system"), label="Minimum depth"
    )
    """The minimum water depth in metres."""
    max_depth_m: float | None = option(
        Kind.NUMBER, "M", needs=("depth", "system"), label="Maximum depth"
    )
    """The maximum water depth in metres."""
    costs: str | Mapping[str, Any] | None = option(
        Kind.FIGURES, "NAME", label="Cost model", choices=("offshore", "onshore"), is_leading=True
    )
    """Compute the levelized cost of energy (LCOE), from the offshore or the onshore defaults. A
    project file can replace figures under [costs]."""


@dataclass(frozen=True, kw_only=True)
class ProblemOptions(
    CostOptions,
    LossOptions,
    WakeOptions,
    WindOptions,
    TerrainOptions,
    TurbulenceOptions,
    FlickerOptions,
    NoiseOptions,
    DwellingOptions,
    RowOptions,
    KeptOptions,
    SpacingOptions,
    TurbineOptions,
    SiteOptions,
    ProjectOptions,
):
    """The keywords of `load_problem`."""


@dataclass(frozen=True, kw_only=True)
class SearchOptions:
    """What decides the layout that a problem gets: the keys of a --settings file."""

    GROUP = "Search"

    seed: int | None = option(Kind.COUNT, "N", "1", is_common=True)
    """The random seed, which makes a run repeatable."""
    objective: str | None = option(Kind.CHOICE, "NAME", "energy")
    """What to optimize: energy for the highest AEP, or cost for the lowest LCOE."""
    effort: str | None = option(Kind.CHOICE, "LEVEL", "normal", one_of="work", is_common=True)
    """How long to search: quick, normal or thorough."""
    time_limit_s: float | None = option(Kind.NUMBER, "S", is_common=True)
    """Search for this many seconds. With --effort or --evaluations it is only an upper limit."""
    method: str | None = option(Kind.CHOICE, "NAME", "default")
    """The search method: default, or paper for the algorithm as it was published."""
    evaluations: int | None = option(Kind.COUNT, "N", one_of="work")
    """The search budget as a number of AEP evaluations. The paper's method uses 3,000,000 at normal
    effort."""
    variant: str | None = option(Kind.CHOICE, "NAME", "dpcro-sl")
    """The variant of coral reef optimization: cro, cro-sl, pcro-sl or dpcro-sl."""
    substrates: str | None = option(Kind.NAMES, "A,B,...")
    """The search operators to use. Choose from de/best/1, de/best/2, de/rand/2,
    de/current-to-best/1, de/current-to-pbest/1, firefly, two-point, blx, gaussian and cauchy."""
    metric: str | None = option(Kind.CHOICE, "NAME[:STAT]")
    """How DPCRO-SL scores its operators when it updates their probabilities. NAME is success,
    fitness or improvement. STAT is mean, best or worst."""


@dataclass(frozen=True, kw_only=True)
class RunOptions:
    GROUP = "Search"

    settings: PathLike | None = option(Kind.PATH, "FILE.toml")
    """Read search settings from a file. Options on the command line override it."""
    initial: PathLike | None = option(Kind.PATH, "LAYOUT", is_common=True)
    """Start from this layout. If it is feasible, the result is never worse."""
    workers: int | None = option(Kind.COUNT, "N", "all")
    """The number of processor cores to use. The result does not depend on it."""
    runs: int | None = option(Kind.COUNT, "N")
    """Run this many seeds, from --seed upward, and keep every run."""
    # Project files are passed around, and a scheduler can run code on whoever connects to it.
    scheduler: str | None = option(Kind.TEXT, "ADDRESS", in_project=False)
    """Run on the Dask cluster at this address."""


@dataclass(frozen=True, kw_only=True)
class OutputOptions:
    GROUP = "Output"

    out: PathLike | None = option(Kind.PATH, "RUN.h5", is_common=True)
    """The run file, or with --runs a folder. By default it is a new one in reports/."""
    force: bool | None = option(Kind.SWITCH, "", in_project=False)
    """Replace existing files."""
    json: bool | None = option(Kind.SWITCH, "", in_project=False, is_common=True)
    """Print the results as JSON."""


@dataclass(frozen=True, kw_only=True)
class ProductionOptions:
    GROUP = "Production"

    prices: Files | None = option(Kind.PARTS, "FILE", in_project=False, is_common=True)
    """A table of times and electricity prices. Repeat it for consecutive files."""
    price_area: Sequence[str] = option(Kind.TEXTS, "NAME", in_project=False, is_common=True)
    """The area to use, where the --prices have several. It may be a heading, or a name in the rows.
    Repeatable."""
    clock: Sequence[str] = option(
        Kind.TEXTS, "SERIES=ZONE[,MARK]", in_project=False, is_common=True
    )
    """Say how time stamps are meant, as in wind=UTC or prices=Europe/Berlin,end. SERIES is wind or
    prices, or site for the clock of the night modes. A ZONE such as UTC+1 has no summer time. MARK
    is start, middle or end, for the part of its step that a stamp marks. Repeatable."""
    plot: PathLike | None = option(Kind.PATH, "FILE.png", in_project=False, is_common=True)
    """Plot the months, the hours of the day and the duration curve, as PNG or SVG."""


@dataclass(frozen=True, kw_only=True)
class DesignOptions:
    """Keys that the editor writes into a project file. They are no flags."""

    GROUP = "Map"

    layout: PathLike | None = option(Kind.PATH, "LAYOUT")
    """The layout that `edit` opens and `evaluate` scores. No search starts from it."""
    layers: Sequence[PathLike] = option(
        Kind.PATHS, "FILE", label="Reference layers", is_leading=True
    )
    """Show any GIS file on the map, such as woods or tracks. It changes no result."""


@dataclass(frozen=True, kw_only=True)
class EditorOptions:
    GROUP = "Editor"

    port: int | None = option(Kind.COUNT, "N", "8737, or any free one", in_project=False)
    """The port to listen on. 0 takes any free port."""
    no_browser: bool | None = option(Kind.SWITCH, "", in_project=False, is_common=True)
    """Only print the address, and open no browser."""
    # A project file from someone else must not tell a host of their choice where you are looking.
    tiles: str | None = option(Kind.TEXT, "URL", in_project=False, is_common=True)
    """Show a background map from this XYZ tile address. Its server learns where the site is."""


PROBLEM = declared(*reversed(ProblemOptions.__bases__))
SEARCH = declared(SearchOptions)
OPTIONS = PROBLEM | SEARCH | declared(RunOptions, OutputOptions)
KEYS = OPTIONS | declared(DesignOptions)
FLAGS = OPTIONS | declared(ProductionOptions, EditorOptions)
TABLES = ("reef", "uncertainty")
"""The tables of a project file, for what does not fit a flag."""
EDITS = ("lifted_zones", "released_turbines")
"""The keys under which the editor lists what it has taken out of the user's files."""
