"""What a program can rely on, as a set of lines. To record a release, run this in its checkout:

python tests/release/surface.py > tests/release/COMMIT.txt
"""

import contextlib
import inspect
import io
import json
import tempfile
from itertools import product
from pathlib import Path

import windlayout as wl
from windlayout.cli import main, windlayout
from windlayout.inputs.options.catalog import OPTIONS, TABLES

SMALL = "--radius 600 --evaluations 200"
FOUR = "--radius 900 --turbines 4"
RULES = f"{FOUR} --rows 1 --dwellings house.csv --noise-limit 45 --sound-power 104"
COSTS = f"{FOUR} --substation 10,20 --costs offshore --depth depth.csv"
JSON_COMMANDS = {
    "optimize": "optimize --case iea37-16 --evaluations 200 --out run.h5",
    "optimize --runs": f"optimize {SMALL} --turbines 3 --runs 2 --out runs",
    "evaluate RUN": "evaluate run.h5",
    "evaluate LAYOUT": "evaluate layout.csv --radius 100",
    "optimize with rules": f"optimize {RULES} --evaluations 50 --out rules.h5",
    "optimize with costs": f"optimize {COSTS} --evaluations 50 --out costs.h5",
    "evaluate with costs": "evaluate costs.h5 --wake all",
    "evaluate too loud": "evaluate rules.h5 --noise-limit 20",
    "inspect": "inspect --project demo/farm.toml",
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
    priced = wl.load_problem(radius_m=900, turbines=2, substation=(10, 20), costs="onshore")
    pair_m = [[0, 300], [400, -300]]
    returned |= {"net_yield": run.net_yield, "problem": priced}
    returned |= {"network": priced.route(pair_m), "cost": priced.cost(pair_m)}
    for name, value in returned.items():
        yield from attributes(name, value)
    result = wl.minimize(lambda x: x @ x, [(-1, 1)], evaluations=200, seed=1)
    yield from (f"minimize gives {key}" for key in result)


def commands(group=windlayout, path="windlayout"):
    yield path
    for parameter in group.params:
        takes = "nothing" if getattr(parameter, "is_flag", False) else "a value"
        also = ["values"] if parameter.multiple or parameter.nargs == -1 else []
        for flag, what in product(parameter.opts, [takes, *also]):
            yield f"{path} {flag if flag.startswith('-') else 'ARGUMENT'} takes {what}"
    for name, command in getattr(group, "commands", {}).items():
        yield from commands(command, f"{path} {name}")


def project_keys():
    keys = [option.key for option in OPTIONS.values() if option.in_project]
    return [f"project key {key}" for key in (*keys, *TABLES)]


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
    Path("house.csv").write_text("x,y\n0,1500\n")
    Path("depth.csv").write_text("x,y,depth\n-2e3,-2e3,20\n2e3,-2e3,30\n-2e3,2e3,25\n2e3,2e3,35\n")
    with contextlib.redirect_stdout(io.StringIO()), contextlib.suppress(SystemExit):
        main(["init", "demo"])
    for name, line in JSON_COMMANDS.items():
        with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.suppress(SystemExit):
            main([*line.split(), "--json"])
        yield from keys(json.loads(out.getvalue()), f"{name} --json: ")


def surface():
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        return {*library(), *commands(), *project_keys(), *json_keys()}


if __name__ == "__main__":
    print("\n".join(sorted(surface())))  # noqa: T201
