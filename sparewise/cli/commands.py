"""The commands. The heavy libraries load only when one runs."""

import re
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated, Any

import typer

import sparewise as sw
from sparewise.cli.flags import ByTopic, flag, pair, value_of, with_settings
from sparewise.cli.starting import spare_pyomo_scipy

app = typer.Typer(
    help="How many of each spare a ship should carry, with a proven optimality gap.\n\n"
    "To try it: sparewise example frigate, then sparewise solve frigate/scenario.toml",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)

Input = Annotated[
    Path, typer.Argument(metavar="INPUT", help="A scenario file (.toml), or a parts table.")
]
Out = Annotated[
    list[Path] | None,
    typer.Option("--out", metavar="FILE", help="Write .csv, .xlsx, .json or .html. Repeatable."),
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON alone on standard output.")]
Seed = Annotated[int, typer.Option(help="The same seed gives the same figures.")]
_STOCK = typer.Option(
    "--stock", metavar="COLUMN|FILE", help="A header of the parts table, or a saved allowance."
)


def _run(*arguments: Any) -> None:
    from sparewise.cli.terminal import run

    spare_pyomo_scipy()
    run(*arguments)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"sparewise {sw.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


@app.command(cls=ByTopic, epilog='parts.xlsx --mission "90 d" --min-support 0.9 --out plan.xlsx')
@with_settings
def solve(
    source: Input,
    out: Out = None,
    as_json: Json = False,
    write_model: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Export the full model as .lp or .mps.")
    ] = None,
    **flags: Any,
) -> None:
    """Find the best allowance, and prove how close to optimal it is."""

    def job(scenario: "sw.Scenario", progress: Any) -> Any:
        return sw.solve(scenario, write_model=write_model, progress=progress)

    _run(job, source, flags, out, as_json)


@app.command(cls=ByTopic, epilog="frigate/scenario.toml --stock current")
@with_settings
def evaluate(
    source: Input,
    stock: Annotated[str, _STOCK],
    out: Out = None,
    as_json: Json = False,
    **flags: Any,
) -> None:
    """Give the figures of an allowance that you already have."""
    _run(lambda scenario, _: sw.evaluate(scenario, stock), source, flags, out, as_json, stock)


@app.command(cls=ByTopic, epilog="frigate/scenario.toml 2-1001")
@with_settings
def explain(
    source: Input,
    part: Annotated[str, typer.Argument(metavar="PART", help="Its number or its name.")],
    ship: Annotated[str | None, typer.Option(metavar="NAME", help="In a fleet, its ship.")] = None,
    stock: Annotated[str | None, _STOCK] = None,
    as_json: Json = False,
    **flags: Any,
) -> None:
    """Say why a part has its quantity, and what one fewer or one more would do."""

    def job(scenario: "sw.Scenario", _: Any) -> Any:
        return sw.explain(scenario, part, ship=ship, stock=stock)

    _run(job, source, flags, None, as_json, stock)


@app.command(cls=ByTopic, epilog="frigate/scenario.toml --stock current --out changes.xlsx")
@with_settings
def compare(
    source: Input,
    stock: Annotated[list[str] | None, _STOCK] = None,
    out: Out = None,
    as_json: Json = False,
    **flags: Any,
) -> None:
    """Set the best plan beside other allowances: what to buy, and what could be landed."""

    def job(scenario: "sw.Scenario", progress: Any) -> Any:
        others = {name: sw.evaluate(scenario, name) for name in stock or ()}
        best = "best plan" if "plan" in others else "plan"
        return sw.compare({best: sw.solve(scenario, progress=progress), **others})

    _run(job, source, flags, out, as_json, *stock or ())


@app.command(cls=ByTopic, epilog="frigate/scenario.toml --out tables.csv")
@with_settings
def tables(source: Input, out: Out = None, as_json: Json = False, **flags: Any) -> None:
    """List each part's support and utilization by quantity."""
    _run(lambda scenario, _: sw.tables(scenario), source, flags, out, as_json)


@app.command(cls=ByTopic, epilog="frigate/scenario.toml --runs 2000")
@with_settings
def simulate(
    source: Input,
    stock: Annotated[str | None, _STOCK] = None,
    runs: Annotated[
        int, typer.Option(help="Missions, or stretches of service, to simulate.")
    ] = 10_000,
    seed: Seed = 0,
    out: Out = None,
    as_json: Json = False,
    **flags: Any,
) -> None:
    """Check the best plan, or your own allowance, by Monte Carlo."""

    def job(scenario: "sw.Scenario", progress: Any) -> Any:
        return sw.simulate(scenario, stock, runs=runs, seed=seed, progress=progress)

    _run(job, source, flags, out, as_json, stock)


@app.command(cls=ByTopic, epilog="frigate/scenario.toml --points 6 --out curve.html")
@with_settings
def frontier(
    source: Input,
    points: Annotated[int, typer.Option(help="Levels of support to solve.")] = 12,
    lift_space: Annotated[
        bool, typer.Option("--lift-space", help="Lift the caps on volume and weight too.")
    ] = False,
    out: Out = None,
    as_json: Json = False,
    **flags: Any,
) -> None:
    """Trace the cost curve: the best plan at each level of support, or of run-outs."""

    def job(scenario: "sw.Scenario", progress: Any) -> Any:
        return sw.frontier(scenario, points, lift_space=lift_space, progress=progress)

    _run(job, source, flags, out, as_json)


@app.command(
    cls=ByTopic, epilog="frigate/scenario.toml --vary min_support=0.8,0.9 --vary factors.life=0.8,1"
)
@with_settings
def sweep(
    source: Input,
    vary: Annotated[
        list[str],
        typer.Option(metavar="KEY=A,B,C", help="A setting, or a factor as factors.life=0.8,1."),
    ],
    jobs: Annotated[int, typer.Option(help="Processes to solve on.")] = 1,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Solve on this Dask cluster.")
    ] = None,
    out: Out = None,
    as_json: Json = False,
    **flags: Any,
) -> None:
    """Solve every combination of the values given."""
    grid: dict[str, list[str | None]] = {}
    from sparewise.cli.terminal import statuses

    with statuses(as_json):
        for key, values in (pair(text, "vary") for text in vary):
            if re.search(r"\d,0\d\d\b", values):
                raise sw.InputError(
                    f"--vary {key}: commas part the values, so write 2000 for 2,000."
                )
            grid.setdefault(key, []).extend(value_of(v.strip()) for v in values.split(","))
    # The scenario may lack what is varied, such as its mission, so it starts from the first case.
    if flags["mission"] is None and "mission" in grid:
        flags["mission"] = grid["mission"][0]

    def job(scenario: "sw.Scenario", progress: Any) -> Any:
        return sw.sweep(scenario, grid, jobs=jobs, scheduler=scheduler, progress=progress)

    _run(job, source, flags, out, as_json)


@app.command(cls=ByTopic, epilog='parts.xlsx --usage issues.csv --mission "3 mo" --out check.html')
@with_settings
def backtest(
    source: Input,
    stock: Annotated[str | None, _STOCK] = None,
    kit: Annotated[int, typer.Option(help="Parts in each random kit.")] = 20,
    seed: Seed = 0,
    out: Out = None,
    as_json: Json = False,
    **flags: Any,
) -> None:
    """Plan from the earlier usage, and check against the later and the usual rules."""

    def job(scenario: "sw.Scenario", progress: Any) -> Any:
        return sw.backtest(scenario, stock=stock, kit=kit, seed=seed, progress=progress)

    _run(job, source, flags, out, as_json, stock)


@app.command(cls=ByTopic, epilog="tender/lives.csv --out fits.html")
def fit(
    source: Annotated[Path, typer.Argument(metavar="FILE", help="Units: part, time and failed.")],
    distribution: Annotated[str, typer.Option(metavar="NAME", help="The life to fit.")] = "weibull",
    sheet: Annotated[str | None, typer.Option(help="The sheet that holds the lives.")] = None,
    encoding: Annotated[str | None, flag("encoding")] = None,
    decimal: Annotated[str | None, flag("decimal")] = None,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Fit a distribution to the lives of single units, with 95% intervals."""
    from sparewise.cli import terminal

    with terminal.statuses(as_json):
        terminal.check(out, [source])
        with terminal.working(f"Reading and fitting {source.name}"):
            fits = sw.fit(source, distribution, sheet=sheet, encoding=encoding, decimal=decimal)
        terminal.say_how_read(fits.attrs["reading"])
        terminal.deliver(fits, out, as_json)


@app.command("app", cls=ByTopic, epilog="parts.xlsx")
def page(
    source: Annotated[
        Path | None,
        typer.Argument(metavar="[INPUT]", help="A scenario or parts table to start from."),
    ] = None,
    folder: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where work is kept. Default: your own data folder."),
    ] = None,
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 is any that is free.")] = 0,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the address.")
    ] = False,
) -> None:
    """Open sparewise as a page in your browser. It is served to this computer alone."""
    from sparewise.cli.terminal import statuses

    with statuses():
        if not all(map(find_spec, ("nicegui", "platformdirs"))):
            raise sw.InputError(
                'The page needs the extra sparewise[app]. In a clone, say: pip install ".[app]"'
            )
        if source is not None and not source.exists():
            raise sw.InputError(f"{source} does not exist.")
        from sparewise.app.serving import serve

        with suppress(KeyboardInterrupt):
            serve(source and source.absolute(), folder, port, browser=not no_browser)


@app.command(cls=ByTopic, epilog="frigate")
def example(
    name: Annotated[str | None, typer.Argument(help="Leave it out to list them.")] = None,
    folder: Annotated[Path | None, typer.Argument(help="Default: the example's name.")] = None,
) -> None:
    """List the bundled scenarios, or copy one out."""
    from sparewise.cli.terminal import statuses
    from sparewise.reading.scenario_file import read_scenario
    from sparewise.scenario import examples

    with statuses():
        if name is None:
            for known, home in examples().items():
                print(f"{known:<9}  {read_scenario(home / 'scenario.toml')['name']}")
        else:
            folder = folder or Path(name)
            sw.example(name, folder)
            print(f"Copied to {folder}. Next: sparewise solve {folder / 'scenario.toml'}")
