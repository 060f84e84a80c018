"""What a program can rely on, as a set of lines. To record a release, run this in its checkout:

python tests/release/surface.py > tests/release/COMMIT.txt
"""

import contextlib
import inspect
import io
import json
import tempfile
from pathlib import Path

import windlayout as wl
from windlayout.cli import main, windlayout

SMALL = "--radius 600 --evaluations 200"
JSON_COMMANDS = {
    "optimize": "optimize --case iea37-16 --evaluations 200 --out run.h5",
    "optimize --runs": f"optimize {SMALL} --turbines 3 --runs 2 --out runs",
    "evaluate RUN": "evaluate run.h5",
    "evaluate LAYOUT": "evaluate layout.csv --radius 100",
    "resume": "resume run.h5",
    "compare": "compare run.h5 runs/turbines3-seed1.h5",
    "sweep": f"sweep {SMALL} --turbines 2:3",
    "benchmark functions": "benchmark functions --functions F1 --methods dpcro-sl,pso --runs 2 "
    "--evaluations 500",
    "benchmark iea37": "benchmark iea37 --runs 1 --evaluations 200 --effort quick",
}


def parameters(name, function):
    """Position matters only where a caller may rely on it."""
    for at, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.kind in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL):
            yield f"{name}({parameter.kind.description})"
            continue
        place = "keyword" if parameter.kind is parameter.KEYWORD_ONLY else f"argument {at}"
        default = parameter.default
        shown = default.__name__ if callable(default) else repr(default)
        yield f"{name}({parameter.name}): {place}, default {shown}"


def required(name, function):
    listed = inspect.signature(function).parameters.values()
    variadic = (inspect.Parameter.VAR_KEYWORD, inspect.Parameter.VAR_POSITIONAL)
    names = [p.name for p in listed if p.default is p.empty and p.kind not in variadic]
    return f"{name} requires {names}"


def attributes(name, value):
    for attribute in dir(value):
        if not attribute.startswith("_"):
            yield f"{name}.{attribute}"
            if inspect.isfunction(method := inspect.getattr_static(value, attribute)):
                yield from parameters(f"{name}.{attribute}", method)
                yield required(f"{name}.{attribute}", method)


def library():
    for name in wl.__all__:
        yield name
        value = getattr(wl, name)
        if callable(value) and value is not wl.InputError:
            yield from parameters(name, value)
            yield required(name, value)
            yield from attributes(name, value)
    updates = []
    run = wl.optimize(wl.load_case("iea37-16"), evaluations=200, progress=updates.append)
    returned = {part: getattr(run, part) for part in ("energy", "feasibility", "history")}
    returned |= {"settings": run.settings, "reference": run.reference, "progress": updates[0]}
    returned |= {"run": run, "violation": run.problem.check(2 * run.xy_m).violations[0]}
    for name, value in returned.items():
        yield from attributes(name, value)
    result = wl.minimize(lambda x: x @ x, [(-1, 1)], evaluations=200, seed=1)
    yield from (f"minimize gives {key}" for key in result)


def commands(group=windlayout, path="windlayout"):
    yield path
    for parameter in group.params:
        takes = "nothing" if getattr(parameter, "is_flag", False) else "a value"
        takes = "values" if parameter.multiple or parameter.nargs == -1 else takes
        for flag in parameter.opts:
            yield f"{path} {flag if flag.startswith('-') else 'ARGUMENT'} takes {takes}"
    for name, command in getattr(group, "commands", {}).items():
        yield from commands(command, f"{path} {name}")


def keys(value, path):
    if isinstance(value, dict):
        for key, inner in value.items():
            yield f"{path}.{key}"
            yield from keys(inner, f"{path}.{key}")
    elif isinstance(value, list):
        for inner in value:
            yield from keys(inner, f"{path}[]")


def json_keys():
    Path("layout.csv").write_text("x,y\n0,0\n0,200\n")
    for name, line in JSON_COMMANDS.items():
        with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.suppress(SystemExit):
            main([*line.split(), "--json"])
        yield from keys(json.loads(out.getvalue()), f"{name} --json: ")


def surface():
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        return {*library(), *commands(), *json_keys()}


if __name__ == "__main__":
    print("\n".join(sorted(surface())))  # noqa: T201
