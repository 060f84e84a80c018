"""Every option of a problem, a search and its output. See `option` for what follows from each."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from windlayout.inputs.options.declaration import Kind, declared, option
from windlayout.support.files import PathLike

Length = float | str
"""Metres, or a text such as "4D" for rotor diameters."""

CASES = "iea37-16, iea37-36, iea37-64, iea37-cs3 or iea37-cs4"


@dataclass(frozen=True, kw_only=True)
class ProjectOptions:
    GROUP = "Project"

    project: PathLike | None = option(
        Kind.PATH,
        "FILE.toml",
        "A file whose keys are these options; `windlayout init` writes one. Options override it.",
        in_project=False,
    )
    name: str | None = option(Kind.TEXT, "TEXT", "The farm's name in reports.")
    strict: bool | None = option(Kind.SWITCH, "", "Make any warning an error.")


@dataclass(frozen=True, kw_only=True)
class SiteOptions:
    GROUP = "Site"

    case: str | None = option(Kind.CHOICE, "NAME", f"A benchmark: {CASES}.", one_of="site")
    radius_m: float | None = option(Kind.NUMBER, "M", "A circular site.", one_of="site")
    boundary: PathLike | None = option(
        Kind.PATH,
        "FILE",
        "A site in GeoJSON, shapefile, GeoPackage, KML, DXF or a table.",
        one_of="site",
    )
    boundary_where: Sequence[str] = option(
        Kind.TEXTS, "FIELD=VALUE", "The features that are the boundary; also != and *; repeatable."
    )
    system: PathLike | None = option(Kind.PATH, "FILE", "A whole windIO plant.", one_of="site")
    exclude: Sequence[PathLike] = option(
        Kind.PATHS, "FILE[@LENGTH]", "Shapes to keep out of or away from; repeatable."
    )
    exclude_where: Sequence[str] = option(
        Kind.TEXTS, "FIELD=VALUE", "The features to exclude, of the --exclude and boundary files."
    )
    closed_lines: str | None = option(
        Kind.CHOICE, "KIND", "What excluded closed lines are: areas (the default) or lines."
    )
    exclude_buffer: Length | None = option(
        Kind.LENGTH, "LENGTH", "From excluded points and lines.  [default: 1D]"
    )
    setback: Length | None = option(Kind.LENGTH, "LENGTH", "Distance to keep from the boundary.")
    crs: str | None = option(
        Kind.TEXT, "CRS", "Coordinate system of files that name none, e.g. EPSG:32631."
    )


@dataclass(frozen=True, kw_only=True)
class TurbineOptions:
    GROUP = "Turbine"

    turbines: int | None = option(Kind.COUNT, "N", "How many turbines to place.")
    min_spacing: Length | None = option(
        Kind.LENGTH, "LENGTH", "Between turbines; 5Dx3D is an ellipse.  [default: 2D]"
    )
    turbine_type: PathLike | None = option(
        Kind.PATH,
        "NAME|FILE",
        "iea37-3.35mw (the default), iea37-10mw, or a .wtg, FLORIS, windIO or power-curve file.",
    )
    turbine_mode: str | int | None = option(
        Kind.TEXT, "NAME|N", "Which of the file's operating modes.  [default: the first]"
    )
    rated_power: float | str | None = option(
        Kind.NUMBER_OR_TEXT, "POWER", "Of a normalized power curve, e.g. 4200kW or 4.2MW."
    )
    rotor_diameter_m: float | None = option(
        Kind.NUMBER, "M", "Supplies or overrides the turbine's."
    )
    hub_height_m: float | None = option(Kind.NUMBER, "M", "Supplies or overrides the turbine's.")
    air_density_kg_m3: float | None = option(
        Kind.NUMBER, "KG/M3", "At the site.  [default: that of the turbine's curves]"
    )


@dataclass(frozen=True, kw_only=True)
class RuleOptions:
    GROUP = "Rules"

    spacing_direction_deg: float | None = option(
        Kind.NUMBER, "DEG", "Of the ellipse's long axis.  [default: that of the most energy]"
    )
    keep: PathLike | None = option(
        Kind.PATH, "LAYOUT", "Turbines of ours that stay. --turbines counts them too."
    )
    rows: int | None = option(Kind.COUNT, "1|2", "Stand on parallel lines, or on one grid.")
    row_direction_deg: float | None = option(Kind.NUMBER, "DEG", "Fixes the first direction.")
    lane_width: Length | None = option(Kind.LENGTH, "LENGTH", "The least distance between rows.")
    row_tolerance: Length | None = option(
        Kind.LENGTH, "LENGTH", "How far a turbine may stand from its place.  [default: 0]"
    )
    dwellings: PathLike | None = option(
        Kind.PATH, "FILE", "Where noise is limited: points, which may have a limit field."
    )
    noise_limit_db: float | None = option(
        Kind.NUMBER, "DB", "In dB(A), at dwellings without their own."
    )
    sound_power: float | PathLike | Sequence[float] | None = option(
        Kind.NUMBERS_OR_PATH, "DB|FILE", "Of one turbine, in dB(A): a total, or octave bands."
    )
    ground_factor: float | None = option(
        Kind.NUMBER, "G", "For noise: 0 is hard ground, and 1 porous.  [default: 0.5]"
    )


@dataclass(frozen=True, kw_only=True)
class WindOptions:
    GROUP = "Wind"

    wind: PathLike | None = option(
        Kind.PATH,
        "FILE",
        "A .tab, .lib, .wrg or .rsf, rose table, sector Weibull, mast export or NetCDF.  "
        "[default: the IEA37 rose]",
    )
    wind_columns: str | Sequence[str] | None = option(
        Kind.NAMES, "SPEED,DIRECTION", "By name or number; or U,V.  [default: nearest the hub]"
    )
    wind_unit: str | float | None = option(
        Kind.NUMBER_OR_TEXT, "UNIT[,UNIT]", "m/s, km/h, knots, mph or a factor to m/s; deg or rad."
    )
    wind_north: str | None = option(
        Kind.CHOICE, "NORTH", "true or grid.  [default: grid for windIO and .wrg, else true]"
    )
    wind_height_m: float | None = option(
        Kind.NUMBER, "M", "Height of the wind data, if the file has none."
    )
    shear: float | str | None = option(
        Kind.NUMBER_OR_TEXT,
        "ALPHA",
        "Power-law exponent up to hub height, or measured.  [default: 0.14]",
    )
    roughness_m: float | None = option(
        Kind.NUMBER, "M", "The site's roughness length, for a .lib: 0 at sea, 0.03 on farmland."
    )
    calms: float | str | None = option(
        Kind.NUMBER_OR_TEXT, "SHARE", "The part of the year that a rose leaves out, e.g. 0 or 6%."
    )
    directions: int | None = option(
        Kind.COUNT, "N", "Spread the rose over N bins.  [default: 360 for your wind]"
    )


@dataclass(frozen=True, kw_only=True)
class WakeOptions:
    GROUP = "Wakes"

    wake: str | None = option(
        Kind.CHOICE,
        "MODEL",
        "iea37, bastankhah, jensen, park2, niayifar or turbopark.  [default: with a Ct curve, "
        "niayifar given --turbulence and bastankhah without; else iea37]",
    )
    turbulence: float | str | None = option(
        Kind.NUMBER_OR_TEXT, "I", "Ambient intensity, e.g. 0.07 or 7%; or measured, from --wind."
    )
    wake_expansion: float | None = option(
        Kind.NUMBER,
        "K",
        "Wake growth.  [default: 0.0324555; jensen 0.05; park2 0.06; turbopark's A 0.04]",
    )
    wake_ceps: float | None = option(
        Kind.NUMBER, "C", "Initial width factor of bastankhah and niayifar.  [default: 0.2]"
    )
    neighbours: Sequence[PathLike] = option(
        Kind.PATHS,
        "FILE[@TURBINE]",
        "Other people's turbines; add @HEIGHT for their hub, @105dB for their sound power. "
        "Repeatable.  [default type: ours]",
    )


@dataclass(frozen=True, kw_only=True)
class LossOptions:
    GROUP = "Losses"

    losses: float | str | Mapping[str, float | str] | None = option(
        Kind.SHARES, "SHARE", "Beside wakes, e.g. 10%. A project file can list them under [losses]."
    )


@dataclass(frozen=True, kw_only=True)
class CostOptions:
    GROUP = "Cables, depth and cost"

    substation: Sequence[Any] | PathLike = option(
        Kind.PLACES, "FILE|X,Y", "Route the cables to here; repeatable."
    )
    cables: str | None = option(
        Kind.CABLES,
        "N:PRICE,...",
        "Turbines carried (or 51MVA) and price per m: 3:440,5:525,7:655; or none.",
    )
    cable_exclude: Sequence[PathLike] = option(
        Kind.PATHS, "FILE[@LENGTH]", "Shapes that cables, and so turbines, keep out of; repeatable."
    )
    depth: PathLike | None = option(
        Kind.PATH, "FILE", "The sea bed, in ESRI ASCII, NetCDF, an x-y-z table or windIO."
    )
    min_depth_m: float | None = option(Kind.NUMBER, "M", "Keep out of shallower water.")
    max_depth_m: float | None = option(Kind.NUMBER, "M", "Keep out of deeper water.")
    costs: str | Mapping[str, Any] | None = option(
        Kind.FIGURES,
        "NAME",
        "offshore or onshore. A project file can replace figures under [costs].",
    )


@dataclass(frozen=True, kw_only=True)
class ProblemOptions(
    CostOptions,
    LossOptions,
    WakeOptions,
    WindOptions,
    RuleOptions,
    TurbineOptions,
    SiteOptions,
    ProjectOptions,
):
    """The keywords of `load_problem`."""


@dataclass(frozen=True, kw_only=True)
class SearchOptions:
    """What decides the layout that a problem gets: the keys of a --settings file."""

    GROUP = "Search"

    seed: int | None = option(Kind.COUNT, "N", "The same seed gives the same layout.  [default: 1]")
    objective: str | None = option(
        Kind.CHOICE, "NAME", "energy (the default), or cost for the lowest cost of energy."
    )
    effort: str | None = option(
        Kind.CHOICE,
        "LEVEL",
        "A count of work: quick, normal (the default) or thorough.",
        one_of="work",
    )
    time_limit_s: float | None = option(
        Kind.NUMBER, "S", "Search for S seconds; with --effort or --evaluations, for at most that."
    )
    method: str | None = option(
        Kind.CHOICE, "NAME", "default, or paper for the algorithm as published."
    )
    evaluations: int | None = option(
        Kind.COUNT, "N", "The budget in evaluations.  [default for paper: 300000]", one_of="work"
    )
    variant: str | None = option(
        Kind.CHOICE, "NAME", "cro, cro-sl, pcro-sl or dpcro-sl (the default)."
    )
    substrates: str | None = option(
        Kind.NAMES,
        "A,B,...",
        "From de/best/1, de/best/2, de/rand/2, de/current-to-best/1, de/current-to-pbest/1, "
        "firefly, two-point, blx, gaussian, cauchy.",
    )
    metric: str | None = option(
        Kind.CHOICE,
        "NAME[:STAT]",
        "What moves the probabilities: success, fitness or improvement; by mean, best or worst.",
    )


@dataclass(frozen=True, kw_only=True)
class RunOptions:
    GROUP = "Search"

    settings: PathLike | None = option(
        Kind.PATH, "FILE.toml", "Search and reef settings; options override them."
    )
    initial: PathLike | None = option(
        Kind.PATH, "LAYOUT", "Improve this layout; a feasible one never worsens."
    )
    workers: int | None = option(
        Kind.COUNT, "N", "Cores to use; the result does not depend on it.  [default: all]"
    )
    runs: int | None = option(Kind.COUNT, "N", "Run N seeds, from --seed upward, and keep each.")
    # Project files are passed around, and a scheduler can run code on whoever connects to it.
    scheduler: str | None = option(
        Kind.TEXT, "ADDRESS", "Run on this Dask cluster.", in_project=False
    )


@dataclass(frozen=True, kw_only=True)
class OutputOptions:
    GROUP = "Output"

    out: PathLike | None = option(
        Kind.PATH,
        "RUN.h5",
        "The run file; with --runs, a folder.  [default: a new one in reports/]",
    )
    force: bool | None = option(Kind.SWITCH, "", "Replace files that exist.", in_project=False)
    json: bool | None = option(Kind.SWITCH, "", "Print one JSON object.", in_project=False)


PROBLEM = declared(
    ProjectOptions,
    SiteOptions,
    TurbineOptions,
    RuleOptions,
    WindOptions,
    WakeOptions,
    LossOptions,
    CostOptions,
)
SEARCH = declared(SearchOptions)
OPTIONS = PROBLEM | SEARCH | declared(RunOptions, OutputOptions)
TABLES = ("reef", "uncertainty")
"""Of a project file, for what does not fit a flag."""
