"""The wind speed across the farm, from the same wake definitions as the energy."""

import io
from functools import partial

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from PIL import Image

from windlayout.domain.energy import energy_at_stake, wind_frame
from windlayout.evaluation import Evaluation, fleet_in
from windlayout.outputs.figures import maps
from windlayout.outputs.figures.layout_map import marker_size_pt
from windlayout.outputs.figures.style import INK
from windlayout.support.arrays import Floats, grid_points

_COLOURS = "Blues_r"
_LOWEST_SHARE = 0.55
_HIGHEST_ON_GRID = 1.1
_GRID_PIXELS = 100
_LEVELS = 45
_FAINT_DEFICIT = 0.002
_MOST_DIRECTIONS = 36


class WakeField:
    """The wakes at the speed where they cost this farm the most energy.

    On a wind grid that speed is the mean over our turbines, and the free wind varies about it.
    """

    def __init__(self, evaluation: Evaluation) -> None:
        self.problem = evaluation.problem
        self.xy_m = evaluation.xy_m
        self._conditions = fleet_in(evaluation).conditions
        rose = self.problem.rose
        self.window = maps.map_window(self.problem.site, self.xy_m)
        self.free_ms = float(rose.speeds_ms[energy_at_stake(self.problem.turbine, rose).argmax()])
        self._flows: dict[float, tuple[Floats, Floats]] = {}
        self.directions_deg = rose.directions_deg
        if len(rose.directions_deg) > _MOST_DIRECTIONS:
            rose = rose.resampled(_MOST_DIRECTIONS)
            self.directions_deg = rose.directions_deg
        self.shares = rose.direction_frequency
        self.prevailing = int(self.shares.argmax())

    def _speed_ups(self, direction_deg: float, points_m: Floats) -> Floats:
        """The free speed at these points, over `free_ms`."""
        if (grid := self.problem.grid) is None:
            return np.ones(len(points_m))
        sector = round((direction_deg - grid.first_sector_deg) * grid.sectors / 360) % grid.sectors
        at_turbines_ms = grid.scale_at(self.xy_m, sector).mean()
        return np.asarray(grid.scale_at(points_m, sector) / max(at_turbines_ms, 1e-9))

    @property
    def highest_share(self) -> float:
        """The top of the colour scale, over `free_ms`."""
        return _HIGHEST_ON_GRID if self.problem.grid else 1.0

    def _flow(self, direction_deg: float) -> tuple[Floats, Floats]:
        """The speed and the turbulence at our turbines, and then at the neighbours."""
        if direction_deg not in self._flows:
            from windlayout.kernels.exact import flow_at_turbines  # numba is slow to import.

            everyone_m = self._conditions.everyone(self.xy_m)[0]
            wind = direction_deg, self.free_ms, self._speed_ups(direction_deg, everyone_m)
            self._flows[direction_deg] = flow_at_turbines(self._conditions, self.xy_m, *wind)
        return self._flows[direction_deg]

    def speed_shares(self, direction_deg: float, pixels: int) -> Floats:
        """Waked over free speed on the map's window, north row first, at our hub height.

        Wakes are summed on a grid that lies along the wind, where each fills a narrow strip. Their
        images below the ground are too faint to show.
        """
        problem = self.problem
        west, east, south, north = self.window
        step_m = max(east - west, north - south) / pixels
        centre_m = np.array([west + east, south + north]) / 2
        reach = int(np.hypot(east - west, north - south) / 2 / step_m) + 2
        grid_m = (np.arange(-reach, reach + 1) * step_m).astype(np.float32)
        terms = np.zeros((len(grid_m), len(grid_m)), np.float32)
        wake = problem.wake
        superposition = problem.wake.superposition
        xy_m, types = self._conditions.everyone(self.xy_m)
        frame_m = wind_frame(xy_m - centre_m, direction_deg)
        own = *self._flow(direction_deg), self.free_ms * self._speed_ups(direction_deg, xy_m)
        for turbine, along_m, across_m, waked_ms, turbulence, free_ms in zip(
            types, *(part.tolist() for part in (*frame_m, *own)), strict=True
        ):
            ct = turbine.thrust_coefficient(np.array(waked_ms)).astype(np.float32)
            source = ct, turbine.rotor_diameter_m, 0.0, turbulence
            columns = slice(grid_m.searchsorted(along_m, "right"), None)
            behind_m = grid_m[columns] - along_m
            aside_m = grid_m - across_m
            if not len(behind_m):
                continue
            probed_m = np.append(behind_m[:: len(behind_m) // 6 + 1], behind_m[-1])[:, None]
            strongest = wake.deficit(probed_m, aside_m, *source).max(axis=0)
            if not len(visible := np.flatnonzero(strongest > _FAINT_DEFICIT)):
                continue
            rows = slice(visible[0], visible[-1] + 1)
            above_m = turbine.hub_height_m - problem.turbine.hub_height_m
            offset_m = np.hypot(aside_m[rows, None], above_m)
            speeds = self._conditions.speed_factor(turbine), waked_ms / max(free_ms, 1e-9), 1.0
            terms[rows, columns] += superposition.term(
                wake.deficit(behind_m, offset_m, *source), *speeds
            )

        size = round((east - west) / step_m), round((north - south) / step_m)
        corners_m = np.array([[west, north], [east, north], [west, south]]) - centre_m
        # Pillow counts from a pixel's corner, and the grid's points are the pixels' centres.
        at = np.array(wind_frame(corners_m, direction_deg)) / step_m + reach + 0.5
        matrix = np.column_stack([(at[:, 1:] - at[:, :1]) / size, at[:, 0]]).ravel().tolist()
        lost = Image.fromarray(np.asarray(superposition.lost_ms(terms), np.float32))
        left = 1 - np.asarray(
            lost.transform(size, Image.Transform.AFFINE, matrix, Image.Resampling.BILINEAR)
        )
        return left * self._background(direction_deg, size) if problem.grid else left

    def _background(self, direction_deg: float, size: tuple[int, int]) -> Floats:
        west, east, south, north = self.window
        ends = (west, east), (north, south)
        centres_m = [np.linspace(*both, 2 * _GRID_PIXELS + 1)[1::2] for both in ends]
        factors = self._speed_ups(direction_deg, grid_points(centres_m)).reshape(_GRID_PIXELS, -1)
        coarse = Image.fromarray(np.ascontiguousarray(factors.T, np.float32))
        return np.asarray(coarse.resize(size, Image.Resampling.BILINEAR))

    def png(self, direction_deg: float, pixels: int) -> bytes:
        """The field alone, in few colours so that many directions fit in one page."""
        shares = self.speed_shares(direction_deg, pixels) - _LOWEST_SHARE
        shares /= self.highest_share - _LOWEST_SHARE
        image = Image.fromarray(np.round(np.clip(shares, 0, 1) * _LEVELS).astype(np.uint8))
        palette = matplotlib.colormaps[_COLOURS](np.linspace(0, 1, _LEVELS + 1), bytes=True)
        image.putpalette(palette[:, :3].tobytes())
        buffer = io.BytesIO()
        image.save(buffer, "png")
        return buffer.getvalue()

    def caption(self, direction_deg: float) -> str:
        power = partial(self._conditions.power_w, self.xy_m)
        free_w = power(self.free_ms * self._speed_ups(direction_deg, self.xy_m), is_free=True).sum()
        waked_w = power(self._flow(direction_deg)[0][: len(self.xy_m)]).sum()
        loss = 1 - waked_w / free_w if free_w else 0
        speed = f"{self.free_ms:.1f} m/s{' on average' if self.problem.grid else ''}"
        return f"Wind from {direction_deg:g}° at {speed}: wake loss {loss:z.1%}"

    def draw_frame(self, axes: Axes) -> None:
        """Everything but the field."""
        maps.draw_site(axes, self.problem.site, self.window, filled=False)
        size_pt = min(5, 0.7 * marker_size_pt(axes, self.xy_m))
        x_m, y_m = self.xy_m.T
        axes.scatter(x_m, y_m, s=size_pt**2, c=INK, ec="white", lw=0.3, zorder=4)
        maps.draw_points(axes, self._conditions.neighbours_m, size_pt, "neighbour", maps.NEIGHBOUR)
        scale = ScalarMappable(
            Normalize(_LOWEST_SHARE * self.free_ms, self.highest_share * self.free_ms), _COLOURS
        )
        bar = axes.inset_axes(maps.BAR_BOX)
        axes.figure.colorbar(
            scale, cax=bar, label="Wind speed (m/s)", extend="both" if self.problem.grid else "min"
        )

    def draw(self, axes: Axes, direction_deg: float | None = None) -> None:
        if direction_deg is None:
            direction_deg = float(self.directions_deg[self.prevailing])
        self.draw_frame(axes)
        field_ms = self.free_ms * self.speed_shares(direction_deg, 700)
        axes.imshow(
            field_ms,
            _COLOURS,
            vmin=_LOWEST_SHARE * self.free_ms,
            vmax=self.highest_share * self.free_ms,
            extent=self.window,
            zorder=0,
        )
        axes.set_title(self.caption(direction_deg))
