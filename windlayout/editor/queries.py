"""The requests that change nothing. Each function takes the workspace and the request's JSON."""

from collections.abc import Callable
from typing import NamedTuple

from windlayout.editor import asked, comparing, rasters, saved, shapes, views
from windlayout.editor.stored_design import Json
from windlayout.editor.workspace import Workspace
from windlayout.inputs.options.plain_words import with_field_names
from windlayout.run import Run
from windlayout.support.errors import InputError, require_choice
from windlayout.support.writing import file_stem

_WAIT_S = 0.8


def _state(workspace: Workspace, request: Json) -> Json:
    return workspace.state(asked.field(request, "after", int, type(None)), _WAIT_S)


def _zone(workspace: Workspace, request: Json) -> Json:
    key = asked.text(request, "key")
    for zone in workspace.stage.site.exclusions:
        if shapes.zone_id(zone) == key:
            return views.zone(zone)
    raise InputError("there is no such exclusion zone")


def _estimate(workspace: Workspace, request: Json) -> Json:
    """The gain, what curtailment takes of it, and the violations, with turbines at a place."""
    stage, design = workspace.designed()
    scorer = stage.scorer
    numbers = asked.turbines(request, may_be_new=True)
    to_m = asked.place(stage.site, request)
    trial = design.placed(numbers, to_m)
    if numbers[1:] or scorer.fleet(design).is_mixed:  # The surrogate moves one of the main type.
        before = scorer.evaluation(design).energy
        after = scorer.problem(design).energy(trial.layout) if before.curtailed else None
        aep_mwh = after.aep_mwh if after else scorer.problem(design).aep(trial.layout)
        gain_mwh = aep_mwh - before.aep_mwh
        cost_mwh = after.waked_mwh - before.waked_mwh - gain_mwh if after else 0.0
    else:
        number = next(iter(numbers), None)
        cost_mwh = stage.placer.costs(scorer, design, number).at_mwh(to_m)
        gain_mwh = float(stage.placer.gains_mwh(design, number, to_m[None])[0]) - cost_mwh
    figures = {"gain_mwh": gain_mwh, "curtailment_mwh": cost_mwh}
    return figures | views.violations(scorer.checks(design, trial))


def _why(workspace: Workspace, request: Json) -> Json:
    """The worst that one turbine would newly do at a place, under each constraint."""
    stage, design = workspace.designed()
    numbers = asked.turbines(request, may_be_new=True)[:1]
    trial = design.with_lock(numbers, False) if numbers else design
    trial = trial.placed(numbers, asked.place(stage.site, request))
    number = numbers[0] if numbers else trial.layout.numbers[-1]
    known = {one.message for one in stage.scorer.evaluation(design).feasibility.violations}
    checks = stage.scorer.checks(design, trial, skips_slow=False)
    reasons = []
    for check in checks:
        own = [v for v in check.violations if number in v.turbines or v.message not in known]
        reasons += [max(own, key=lambda violation: violation.amount).message] if own else []
    return {"reasons": reasons}


def _placement(workspace: Workspace, request: Json) -> Json:
    stage, design = workspace.designed()
    number = next(iter(asked.turbines(request, may_be_new=True)), None)
    found = stage.placer.map(stage.scorer, design, number)
    shown = views.placement(found, stage.area.bounds, design.called(number) if number else None)
    if stage.scorer.fleet(design).is_mixed:
        shown["caption"] += " Gains are as if all were of the main type."
    return shown


def _layer(workspace: Workspace, request: Json) -> Json:
    name = asked.text(request, "name")
    stage = workspace.stage
    layers = rasters.input_layers(stage.problem) if stage.problem else {}
    if name not in layers:
        stage, design = workspace.designed()
        layers = rasters.contour_layers(stage.scorer.evaluation(design))
    if name not in layers:
        raise InputError("there is no such layer")
    return layers[name](stage.view)


def _limits(workspace: Workspace, _: Json) -> Json:
    stage, design = workspace.designed()
    return {"lines": rasters.limit_lines(stage.scorer.evaluation(design), stage.view)}


def _wakes(workspace: Workspace, request: Json) -> Json:
    if not 0 <= (direction_deg := asked.field(request, "direction_deg", float, int)) <= 360:
        raise InputError("a wind direction is from 0 to 360")
    stage, design = workspace.designed()
    return rasters.wake_raster(stage.scorer.evaluation(design), float(direction_deg))


def _details(workspace: Workspace, _: Json) -> Json:
    stage, design = workspace.designed()
    evaluation = stage.scorer.evaluation(design)
    return views.details(evaluation, saved.caution(design, evaluation))


QUERIES: dict[str, Callable[[Workspace, Json], Json]] = {
    "state": _state,
    "scene": lambda workspace, _: views.scene(workspace.stage, workspace.project.shelf.stem),
    "zone": _zone,
    "estimate": _estimate,
    "why": _why,
    "placement": _placement,
    "layer": _layer,
    "limits": _limits,
    "wakes": _wakes,
    "details": _details,
    "comparison": lambda workspace, _: comparing.comparison(
        workspace.entries(True), workspace.stage
    ),
}


class Download(NamedTuple):
    name: str
    content: bytes
    notes: list[str]
    reservations: list[str]


def download(workspace: Workspace, request: Json) -> Download:
    kind = require_choice("format", request.get("format"), saved.formats_for(workspace.stage.site))
    stem = workspace.file_stem
    if kind in saved.TABLES:
        entries = workspace.entries(with_runs=False)
        runs = {one.title: one.run for one in entries if isinstance(one.run, Run)}
        reservations = [
            f"{one.title} is left out: {one.run}" for one in entries if one.title not in runs
        ]
        reservations += [
            f"{t}: {line}" for t, run in runs.items() for line in saved.reservations(run)
        ]
        stem = stem.removesuffix(workspace.shown.scenario)
    else:
        runs = {stem: workspace.run()}
        reservations = saved.reservations(runs[stem])
    notes: list[str] = []
    content = saved.content(list(runs.values()), list(runs), kind, notes.append)
    name = (file_stem(stem) or "farm") + saved.ending_of(kind)
    return Download(name, content, list(map(with_field_names, notes)), reservations)
