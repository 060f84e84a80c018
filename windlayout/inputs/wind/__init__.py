"""Wind climates from the files that engineers have."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from windlayout.domain.rose import WindRose
from windlayout.inputs.wind.binning import MeasuredWind
from windlayout.inputs.wind.tab import read_tab
from windlayout.inputs.wind.tables import read_wind_table
from windlayout.inputs.wind.yaml_wind import read_yaml_wind
from windlayout.support.errors import Notify, require_number, require_positive
from windlayout.support.files import PathLike, about, naming, suffix_of

READERS: dict[str, Callable[[PathLike, float, Notify], MeasuredWind]] = {
    ".tab": read_tab,
    ".yaml": read_yaml_wind,
    ".yml": read_yaml_wind,
}
DEFAULT_SHEAR = 0.14
"""The power-law exponent of IEC 61400-3 for offshore sites."""


def read_wind(
    path: PathLike, hub_height_m: float, height_m: float | None, shear: float | None, notify: Notify
) -> WindRose:
    """The rose at hub height. `height_m` and `shear` override what the file says."""
    notify = about(path, notify)
    with naming(path):
        wind = READERS.get(suffix_of(path), read_wind_table)(path, hub_height_m, notify)
        rose = at_hub_height(wind, hub_height_m, height_m, shear, notify)
        return replace(rose, name=Path(path).name)


def at_hub_height(
    wind: MeasuredWind,
    hub_height_m: float,
    height_m: float | None,
    shear: float | None,
    notify: Notify,
) -> WindRose:
    height_m = wind.height_m if height_m is None else height_m
    if height_m is None:
        unused = "; --shear needs --wind-height" if shear is not None else ""
        notify(f"gives no height, so its wind is taken to be at hub height{unused}")
        return wind.rose
    require_positive("the height of the wind data", height_m, 5000)
    if height_m == hub_height_m:
        return wind.rose
    shear = wind.shear if shear is None else shear
    source = "the default; set it with --shear" if shear is None else "as given"
    exponent = DEFAULT_SHEAR if shear is None else require_number("the shear", shear, -0.5, 1)
    notify(
        f"sheared from {height_m:g} m to the hub at {hub_height_m:g} m with exponent "
        f"{exponent:g} ({source})"
    )
    return replace(wind.rose, speeds_ms=wind.rose.speeds_ms * (hub_height_m / height_m) ** exponent)
