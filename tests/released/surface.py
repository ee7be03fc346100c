"""All that a user's program can rely on, as one fact a line.

To pin a release, run this under it: python tests/released/surface.py > tests/released/VERSION.txt
"""

import csv
import dataclasses
import inspect
import json
import tempfile
from pathlib import Path

import openpyxl
import typer
from typer.testing import CliRunner

import sparewise as sw
from sparewise.cli.commands import app

DATA = Path(__file__).parents[1] / "data"
FLEET = DATA / "v0.1" / "scenario.toml"
CLASSES, DEPOT, RECORDS = (DATA / "v0.2" / name for name in ("classes", "depot", "records"))


def arguments(name, function):
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.kind == parameter.VAR_KEYWORD:
            yield f"{name} takes any keyword"
        elif parameter.kind == parameter.VAR_POSITIONAL:
            yield f"{name} takes any number of arguments"
        else:
            yield f"{name} takes {parameter.name}"
            if parameter.kind != parameter.KEYWORD_ONLY:
                yield f"{name} takes {parameter.name} in place {place}"
            if parameter.default is parameter.empty:
                yield f"{name} requires {parameter.name}"
            else:
                yield f"{name} defaults {parameter.name} to {parameter.default!r}"


def names():
    for module in (sw, sw.paper, sw.plot):
        for name in module.__all__:
            thing, full = getattr(module, name), f"{module.__name__}.{name}"
            yield f"{full} exists"
            if inspect.ismodule(thing):
                continue
            yield f"{full} is defined in {thing.__module__}"
            if inspect.isclass(thing):
                yield from (f"{full} is a {base.__name__}" for base in thing.__mro__[1:])
            if inspect.isfunction(thing) or thing in (sw.Scenario, sw.Comparison):
                yield from arguments(full, thing)


def attributes():
    scenario = sw.example("paper")
    plan = sw.solve(scenario)
    evaluation, simulation = sw.evaluate(scenario, [0, 0, 0]), sw.simulate(plan, runs=10)
    try:
        sw.solve(scenario.replace(budget=1))
    except sw.InfeasibleError as error:
        cause = error.causes[0]
    inner = (evaluation.violations[0], plan.exact, simulation.support, cause)
    check, backtest = sw.check(scenario.files[1]), sw.backtest(sw.load(RECORDS))
    inner += (check.doubts[0], check.doubts[0].choices[0], backtest.kits, backtest.poisson)
    inner += (sw.evaluate(sw.load(DEPOT), DEPOT / "plan.csv").exact,)
    later = (check, backtest, sw.explain(plan, plan.parts["part"][0]))
    for thing in (scenario, plan, evaluation, simulation, sw.compare(plan), *later, *inner):
        kind = type(thing).__name__
        for name in (name for name in dir(thing) if not name.startswith("_")):
            yield f"{kind}.{name} exists"
            if inspect.ismethod(member := getattr(thing, name)):
                yield from arguments(f"{kind}.{name}", member)
        if dataclasses.is_dataclass(thing):
            for place, field in enumerate(dataclasses.fields(thing)):
                yield f"{kind}.{field.name} is field {place}"


def commands():
    group = typer.main.get_command(app)
    plain = sw.Scenario(sw.example("paper").files[1], mission=1)
    for name, command in {"": group, **group.commands}.items():
        for parameter in command.params:
            for flag in parameter.opts:
                yield f"command {name} takes {flag}" + (" repeatedly" if parameter.multiple else "")
            if parameter.required:
                yield f"command {name} requires {parameter.opts[0]}"
    for parameter in group.commands["tables"].params:
        if parameter.name != "parts" and hasattr(plain, parameter.name):
            yield f"setting {parameter.name} defaults to {getattr(plain, parameter.name)!r}"


def keys(data, path):
    """Our own keys: those of `settings` are the user's, and so is the name of their file."""
    if isinstance(data, list):
        for entry in data[:1]:
            yield from keys(entry, f"{path}[]")
    elif isinstance(data, dict):
        for key, value in data.items():
            if str(DATA) in key:
                continue
            yield f"{path}.{key}"
            if key != "settings":
                yield from keys(value, f"{path}.{key}")


def headers(name, table, workbook):
    """Of a CSV, and of each sheet but the summary, which is a page to read and not a table."""
    with table.open(encoding="utf-8-sig", newline="") as file:
        yield from (f"{name} writes a CSV with {header}" for header in next(csv.reader(file)))
    for sheet in openpyxl.load_workbook(workbook):
        yield f"{name} writes the sheet {sheet.title}"
        if sheet.title != "Summary":
            yield from (f"{name} heads {sheet.title} with {c.value}" for c in sheet[1] if c.value)


def outcomes():
    paper = sw.example("paper").files[0]
    with tempfile.TemporaryDirectory() as folder:
        bad = Path(folder, "bad.csv")
        bad.write_text("part,mtbf,cost\na,100,1\nb,x,1\n")
        skipping = [bad, "--mission=9", "--min-support=0.9", "--on-bad-row=skip"]
        runs = {
            "ship": ["solve", paper, "--method=equivalent-rate"],
            "fleet": ["solve", FLEET],
            "skipping": ["solve", *skipping],
            "evaluate": ["evaluate", FLEET, "--stock", FLEET.with_name("plan.csv"), "--budget=1"],
            "tables": ["tables", FLEET],
            "simulate": ["simulate", FLEET, "--runs=10"],
            "frontier": ["frontier", FLEET, "--points=2"],
            "sweep": ["sweep", paper, "--vary=budget=1,1e6"],
            "no plan": ["solve", paper, "--budget=1"],
            "bad input": ["solve", bad],
            "out of time": ["solve", paper, "--time-limit=1e-9"],
        }
        runs |= {
            "classes": ["solve", CLASSES],
            "records": ["solve", RECORDS],
            "depot": ["solve", DEPOT],
            "depot tables": ["tables", DEPOT],
            "depot simulate": ["simulate", DEPOT, "--stock", DEPOT / "plan.csv", "--runs=10"],
            "compare": ["compare", FLEET, "--stock", FLEET.with_name("plan.csv")],
            "explain": ["explain", paper, sw.example("paper").parts["part"][0]],
            "backtest": ["backtest", RECORDS],
            "fit": ["fit", RECORDS / "lives.csv"],
        }
        for name, words in runs.items():
            saved = [] if name == "explain" else [Path(folder, name + s) for s in (".csv", ".xlsx")]
            words += ["--json", *(f"--out={path}" for path in saved)]
            result = CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)
            yield f"{name} exits with {result.exit_code}"
            yield from keys(json.loads(result.stdout), f"{name} prints ")
            if saved and result.exit_code == 0:
                yield from headers(name, *saved)


def surface():
    return {*names(), *attributes(), *commands(), *outcomes()}


if __name__ == "__main__":
    print(*sorted(surface()), sep="\n")
