"""What was understood of the inputs, before any search."""

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import shapely

from windlayout.constraints.site import Site
from windlayout.domain.energy import lone_turbine_mwh
from windlayout.domain.grid import WindGrid
from windlayout.domain.rose import WindRose
from windlayout.domain.turbine import Turbine
from windlayout.domain.wakes import Wake
from windlayout.inputs.assembly import locating
from windlayout.inputs.formats.wind.measured import MeasuredWind
from windlayout.outputs.document import Document, Picture, Section, Text, facts_table
from windlayout.outputs.sections import inputs
from windlayout.problem import Problem, constraints_of
from windlayout.support.facts import Fact
from windlayout.support.wording import counted

_SECTORS = 12


class Inspection(NamedTuple):
    """A part that was not given is None. The wind is sheared to `turbine` in any case."""

    title: str
    site: Site | None
    turbine: Turbine
    wake: Wake | None
    """None where the turbine is only the default that stands in."""
    rose: WindRose | None
    grid: WindGrid | None
    measured: MeasuredWind | None
    problem: Problem | None
    """Where there is a site, for its constraints, turbulence, neighbours, losses and costs."""
    turbulence: float | None
    notices: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def _usable(self) -> Site | None:
        """The site, less the areas that constraints forbid."""
        return constraints_of(self.problem).site if self.problem else self.site

    def facts(self) -> Iterator[Fact]:
        yield from self.site_facts()
        yield from self.turbine_facts()
        if self.wake:
            yield Fact("Wake model", self.wake.title)
        yield from self.wind_facts()
        if self.problem:
            yield from inputs.further_facts(self.problem)
        elif self.turbulence:
            yield Fact("Turbulence intensity", f"{self.turbulence:.1%}")
        if self.rose and self.wake:
            lone_mwh = lone_turbine_mwh(self.turbine, self.rose)
            yield Fact("Gross AEP", f"{lone_mwh:,.0f} MWh", f"of one turbine{self._where}")

    @property
    def _where(self) -> str:
        return ", on average over the site" if self.grid else ""

    def site_facts(self) -> Iterator[Fact]:
        if self.site:
            yield from inputs.site_input_facts(self.site)
            yield inputs.usable_area_fact(self._usable or self.site)

    def turbine_facts(self) -> Iterator[Fact]:
        if self.wake:
            thrust = f"{'with' if self.turbine.ct_curve else 'without'} a thrust curve"
            yield Fact("Turbine", inputs.turbine_text(self.turbine), thrust)

    def wind_facts(self) -> Iterator[Fact]:
        if rose := self.rose:
            direction_deg, share = _prevailing(rose)
            hub_m = self.turbine.hub_height_m
            yield Fact("Wind", inputs.rose_text(rose, self.grid))
            yield inputs.mean_speed_fact(rose, hub_m, rose.mean_speed_ms, self._where)
            often = f"±15°, {share:.0%} of the time"
            yield Fact("Prevailing wind", f"from {direction_deg:g}°", often)
        if self.measured:
            yield from _measurement_facts(self.measured)

    def document(self) -> Document:
        preface = [Text("What windlayout understood of the inputs", "small")]
        preface += [Text(warning, "warning") for warning in self.warnings]
        table = facts_table(self.facts(), is_wide=not self.site)
        shown = Section("Inputs", lambda: [table, *self._pictures()])
        notes = Section("Assumptions", lambda: [Text(note, "bullet") for note in self.notices])
        return Document(self.title, preface, [shown, notes])

    def _pictures(self) -> Iterator[Picture]:
        from windlayout.outputs.figures import charts, input_maps  # matplotlib is slow to import.

        site = self.site
        problem = self.problem
        if site:
            yield input_maps.allowed_area(site, problem)
        if site and self.grid:
            yield input_maps.gridded(site, self.grid, "Mean wind speed over the site")
        if site and problem and problem.seabed:
            yield input_maps.gridded(site, problem.seabed, "Depth over the site")
        if problem:
            yield from input_maps.among_neighbours(problem, constraints_of(problem).farm.kept_m)
        if self.rose:
            yield charts.rose_picture(self.rose)
        if self.wake:
            yield charts.power_picture(self.turbine, self.wake)
        if (coverage := self.measured and self.measured.coverage) and coverage.by_month:
            draw = partial(charts.draw_coverage, by_month=coverage.by_month)
            yield Picture("Data coverage", draw, is_wide=True)

    def json(self) -> dict[str, Any]:
        dwellings = (self.problem.noise or self.problem.flicker) if self.problem else None
        return {
            "mean_speed_ms": self.rose and self.rose.mean_speed_ms,
            "usable_area_km2": self._usable and self._usable.usable_area_km2,
            "site": self.site and _site_json(self.site),
            "turbine": self.wake and _turbine_json(self.turbine, self.wake),
            "wind": self.rose and self._wind_json(self.rose),
            "turbulence": self.turbulence,
            "neighbours": len(self.problem.conditions.neighbours_m) if self.problem else 0,
            "kept": len(constraints_of(self.problem).farm.kept_m) if self.problem else 0,
            "dwellings": len(dwellings.xy_m) if dwellings else 0,
            "warnings": self.warnings,
            "notices": self.notices,
        }

    def _wind_json(self, rose: WindRose) -> dict[str, Any]:
        measured = self.measured or MeasuredWind(rose)
        coverage = measured.coverage
        return {
            "name": rose.name,
            "hub_height_m": self.turbine.hub_height_m,
            "height_m": measured.height_m,
            "measured_shear": measured.measured_shear,
            "columns": dict(measured.columns),
            "coverage": coverage and coverage._asdict() | {"by_month": dict(coverage.by_month)},
            "directions": len(rose.directions_deg),
            "grid_nodes": self.grid and self.grid.known.shape,
            "prevailing_deg": _prevailing(rose)[0],
            "sector_frequency": rose.resampled(_SECTORS).direction_frequency.tolist(),
        }


def _prevailing(rose: WindRose) -> tuple[float, float]:
    shares = rose.resampled(_SECTORS).direction_frequency
    return float(shares.argmax() * 360 / _SECTORS), float(shares.max())


def _measurement_facts(wind: MeasuredWind) -> Iterator[Fact]:
    if wind.height_m:
        shear = wind.measured_shear
        between = "" if shear is None else f"shear exponent {shear:.3f} between its heights"
        yield Fact("Measured at", f"{wind.height_m:g} m", between)
    if wind.columns:
        used = ", ".join(f"{role} {label!r}" for role, label in wind.columns.items())
        yield Fact("Columns used", used)
    if coverage := wind.coverage:
        valid = f"{counted(coverage.samples, 'valid sample')} in {counted(coverage.rows, 'row')}"
        if coverage.share is None or coverage.step_s is None:
            yield Fact("Data coverage", valid, "no dates")
        else:
            period = f"{coverage.share:.1%} of {coverage.first} to {coverage.last}"
            yield Fact("Data coverage", period, f"{valid}, every {coverage.step_s / 60:.3g} min")


def _site_json(site: Site) -> dict[str, Any]:
    centre = locating.centre_lon_lat(site)
    return {
        "area_km2": site.area_km2,
        "parcels": int(shapely.get_num_geometries(site.outline)),
        "setback_m": site.setback_m,
        "exclusions": [{"name": zone.name, "buffer_m": zone.buffer_m} for zone in site.exclusions],
        "crs": locating.user_crs(site),
        "centre_lon_lat": None if centre is None else centre.tolist(),
    }


def _turbine_json(turbine: Turbine, wake: Wake) -> dict[str, Any]:
    return {
        "name": turbine.name,
        "rated_power_kw": turbine.rated_power_w / 1e3,
        "rotor_diameter_m": turbine.rotor_diameter_m,
        "hub_height_m": turbine.hub_height_m,
        "air_density_kg_m3": turbine.air_density_kg_m3,
        "has_ct_curve": turbine.ct_curve is not None,
        "wake": wake.name,
    }
