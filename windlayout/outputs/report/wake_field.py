"""The wind speed across the farm, from the same wake definitions as the energy."""

import io

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from PIL import Image
from scipy.ndimage import map_coordinates

from windlayout.domain.energy import waked_speeds_ms, wind_frame
from windlayout.outputs.report.maps import draw_site, map_window, marker_size_pt
from windlayout.outputs.report.style import INK
from windlayout.run import Run
from windlayout.support.arrays import Floats

_COLOURS = "Blues_r"
_LOWEST_SHARE = 0.55
_LEVELS = 45
_FAINT_DEFICIT = 0.002
_MOST_DIRECTIONS = 36


class WakeField:
    """At the wind speed where wakes cost this farm the most energy."""

    def __init__(self, run: Run) -> None:
        self.run, rose, power = run, run.problem.rose, run.problem.turbine.power_curve
        at_stake = rose.frequency.sum(axis=0) * (
            power(rose.speeds_ms) - power(0.9 * rose.speeds_ms)
        )
        self.free_ms = float(rose.speeds_ms[at_stake.argmax()])
        self.directions_deg = rose.directions_deg
        if len(rose.directions_deg) > _MOST_DIRECTIONS:
            rose = rose.resampled(_MOST_DIRECTIONS)
            self.directions_deg = rose.directions_deg
        self.shares = rose.direction_frequency
        self.prevailing = int(self.shares.argmax())

    def turbine_speeds_ms(self, direction_deg: float) -> Floats:
        problem, free_ms = self.run.problem, np.array([self.free_ms])
        return waked_speeds_ms(
            self.run.xy_m, problem.turbine, problem.wake, direction_deg, free_ms
        )[:, 0]

    def speed_shares(self, direction_deg: float, pixels: int) -> Floats:
        """Waked over free speed on the map's window, north row first.

        Wakes are summed on a grid that lies along the wind, where each fills a narrow strip.
        """
        problem = self.run.problem
        west, east, south, north = map_window(problem.site)
        step_m = max(east - west, north - south) / pixels
        centre_m = np.array([west + east, south + north]) / 2
        reach = int(np.hypot(east - west, north - south) / 2 / step_m) + 2
        grid_m = (np.arange(-reach, reach + 1) * step_m).astype(np.float32)
        squares = np.zeros((len(grid_m), len(grid_m)), np.float32)
        cts = problem.turbine.thrust_coefficient(self.turbine_speeds_ms(direction_deg))
        diameter_m = problem.turbine.rotor_diameter_m
        probe_m = np.linspace(step_m, 2 * reach * step_m, 20)[:, None], np.arange(reach) * step_m
        visible = problem.wake.deficit(*probe_m, cts.max(), diameter_m) > _FAINT_DEFICIT
        half_m = (visible.sum(axis=1).max() + 1) * step_m
        for along_m, across_m, ct in zip(
            *wind_frame(self.run.xy_m - centre_m, direction_deg), cts, strict=True
        ):
            rows = slice(*grid_m.searchsorted([across_m - half_m, across_m + half_m]))
            columns = slice(grid_m.searchsorted(along_m, "right"), None)
            behind_m, aside_m = (
                grid_m[columns] - float(along_m),
                grid_m[rows, None] - float(across_m),
            )
            squares[rows, columns] += problem.wake.deficit(behind_m, aside_m, ct, diameter_m) ** 2

        def pixel_centres_m(low_m: float, high_m: float) -> Floats:
            count = round(abs(high_m - low_m) / step_m)
            return low_m + (np.arange(count) + 0.5) * (high_m - low_m) / count

        points_m = np.stack(
            np.meshgrid(pixel_centres_m(west, east), pixel_centres_m(north, south)), -1
        )
        along_m, across_m = wind_frame(points_m - centre_m, direction_deg)
        at = [across_m / step_m + reach, along_m / step_m + reach]
        return np.asarray(1 - map_coordinates(np.sqrt(squares), at, order=1))

    def png(self, direction_deg: float, pixels: int) -> bytes:
        """The field alone, in few colours so that many directions fit in one page."""
        shares = (self.speed_shares(direction_deg, pixels) - _LOWEST_SHARE) / (1 - _LOWEST_SHARE)
        image = Image.fromarray(np.round(np.clip(shares, 0, 1) * _LEVELS).astype(np.uint8))
        palette = matplotlib.colormaps[_COLOURS](np.linspace(0, 1, _LEVELS + 1), bytes=True)
        image.putpalette(palette[:, :3].tobytes())
        buffer = io.BytesIO()
        image.save(buffer, "png")
        return buffer.getvalue()

    def caption(self, direction_deg: float) -> str:
        power = self.run.problem.turbine.power_curve
        free_w = float(power(np.array(self.free_ms))) * len(self.run.xy_m)
        loss = 1 - power(self.turbine_speeds_ms(direction_deg)).sum() / free_w if free_w else 0
        return f"Wind from {direction_deg:g}° at {self.free_ms:.1f} m/s: wake loss {loss:z.1%}"

    def draw_frame(self, axes: Axes) -> None:
        """Everything but the field."""
        draw_site(axes, self.run.problem.site, filled=False)
        size_pt = min(5, 0.7 * marker_size_pt(axes, self.run.xy_m))
        x_m, y_m = self.run.xy_m.T
        axes.scatter(x_m, y_m, s=size_pt**2, c=INK, ec="white", lw=0.3, zorder=4)
        scale = ScalarMappable(Normalize(_LOWEST_SHARE * self.free_ms, self.free_ms), _COLOURS)
        bar = axes.inset_axes((1.025, 0.15, 0.025, 0.7))
        axes.figure.colorbar(scale, cax=bar, label="Wind speed (m/s)", extend="min")

    def draw(self, axes: Axes, direction_deg: float | None = None) -> None:
        if direction_deg is None:
            direction_deg = float(self.directions_deg[self.prevailing])
        self.draw_frame(axes)
        field_ms = self.free_ms * self.speed_shares(direction_deg, 700)
        axes.imshow(
            field_ms,
            _COLOURS,
            vmin=_LOWEST_SHARE * self.free_ms,
            vmax=self.free_ms,
            extent=map_window(self.run.problem.site),
            zorder=0,
        )
        axes.set_title(self.caption(direction_deg))
