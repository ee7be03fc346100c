"""The whole command, and reading, against what pandas alone needs."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import families
import pandas as pd
from measuring import Line, process, timed

import sparewise as sw

_QUANTILES = """import sys
import pandas as pd
from scipy import stats
parts = pd.read_csv(sys.argv[1])
demand = parts["installed"] * parts["duty"] * 2160 / parts["mtbf"]
parts["quantity"] = stats.poisson.ppf(0.9 ** (1 / len(parts)), demand)
parts.to_csv(sys.argv[2], index=False)"""


def _solving(count: int, folder: Path) -> list[object]:
    """Writes parts.csv there, and gives the arguments that solve a table under its limits."""
    ship = families.ship(count, 1)
    ship.parts.to_csv(folder / "parts.csv", index=False)
    names = ("mission", "min_support", "budget", "max_volume", "max_weight")
    flags = [f"--{name.replace('_', '-')}={getattr(ship, name)}" for name in names]
    return ["-m", "sparewise", "solve", *flags]


def _solve(
    arguments: list[object], parts: Path, repeats: int, out: str = "plan.csv"
) -> tuple[float, float]:
    plan = parts.with_name(out)
    seconds, memory, output = process(*arguments, parts, "--out", plan, repeats=repeats)
    if "\nOptimal" not in output:
        raise RuntimeError(output)
    return seconds, memory


def _against_the_script(count: int, repeats: int, most: float, most_memory: float) -> Line:
    with tempfile.TemporaryDirectory() as name:
        parts = Path(name, "parts.csv")
        seconds, memory = _solve(_solving(count, Path(name)), parts, repeats)
        script, _, _ = process("-c", _QUANTILES, parts, Path(name, "plain.csv"), repeats=repeats)
    return Line(
        f"The command on {count:,} parts, CSV in and out ({seconds:.1f} s), against a script of"
        " Poisson quantiles",
        f"{seconds / script:.1f}× the time, {memory:.2f} GB",
        f"{most:g}×, {most_memory:g} GB",
        seconds <= most * script and memory <= most_memory,
    )


def _reading(count: int, repeats: int) -> Iterator[Line]:
    with tempfile.TemporaryDirectory() as name:
        parts, workbook = Path(name, "parts.csv"), Path(name, "parts.xlsx")
        arguments = _solving(count, Path(name))
        reading, _ = timed(lambda: sw.load(parts, mission=2160), 3)
        plain, _ = timed(lambda: pd.read_csv(parts, dtype=str), 3)
        work = f"Reading and checking those rows ({reading:.2f} s), against `read_csv` as text"
        yield Line(work, f"{reading / plain:.1f}× the time", "5×", reading <= 5 * plain)
        sw.save(pd.read_csv(parts), workbook)
        (text, _), (seconds, _) = (_solve(arguments, path, repeats) for path in (parts, workbook))
        work = f"The command on those rows in a workbook ({seconds:.1f} s), against CSV"
        yield Line(work, f"{seconds / text:.1f}× the time", "2×", seconds <= 2 * text)
        seconds, _ = _solve(arguments, parts, repeats, "plan.xlsx")
        work = f"The command writing a workbook ({seconds:.1f} s), against CSV"
        yield Line(work, f"{seconds / text:.1f}× the time", "2×", seconds <= 2 * text)


def whole(quick: bool) -> Iterator[Line]:
    count, repeats = (10_000, 1) if quick else (100_000, 3)
    yield _against_the_script(count, repeats, 1.5, 1)
    yield from _reading(count, repeats)
    yield _against_the_script(10 * count, 1, 1.5, 1.5)


def reports(quick: bool) -> Iterator[Line]:
    """On a synthetic list of the size of RAF's: 5,000 parts with 72 months."""
    requests = {
        "90% support": "--min-support=0.9",
        "1% of run-outs": "--max-run-outs=1% --min-part-support=0.9 --objective=min-cost",
    }
    with tempfile.TemporaryDirectory() as name:
        parts, repeats = Path(name, "parts.csv"), 1 if quick else 3
        families.with_usage(families.parts(5000, 1), 72, 1).to_csv(parts, index=False)
        both = [f"--out={Path(name, 'plan')}.{suffix}" for suffix in ("html", "xlsx")]
        for request, flags in requests.items():
            command = ("-m", "sparewise", "solve", parts, "--mission=2160", *flags.split())
            alone, _, _ = process(*command, repeats=repeats)
            seconds, _, _ = process(*command, *both, repeats=repeats)
            yield Line(
                f"The command on 5,000 parts from usage, for {request}, with a report and a"
                f" workbook ({seconds:.1f} s), against the command alone",
                f"{seconds / alone:.1f}× the time",
                "2×",
                seconds <= 2 * alone,
            )


def small(quick: bool) -> Iterator[Line]:
    ours, _, _ = process("-m", "sparewise", "--help", repeats=5)
    theirs, _, _ = process("-c", "import pandas", repeats=5)
    work = f"`sparewise --help` ({ours:.2f} s), against importing pandas"
    yield Line(work, f"{ours / theirs:.2f}× the time", "1×", ours <= theirs)

    frigate = sw.example("frigate").files[0]
    solving, _, _ = process("-m", "sparewise", "solve", frigate, repeats=1 if quick else 5)
    importing, _, _ = process("-c", "import pandas, scipy.stats", repeats=1 if quick else 5)
    work = "The frigate's command, against importing pandas and `scipy.stats`"
    yield Line(work, f"{solving / importing:.2f}× the time", "1×", solving <= importing)
    _, fewer, _ = process("-m", "sparewise", "simulate", frigate, "--runs", 1000)
    seconds, memory, _ = process("-m", "sparewise", "simulate", frigate, "--runs", 10_000)
    yield Line(
        f"Simulating the frigate 10,000 times, against solving it ({solving:.1f} s), as commands",
        f"{seconds / solving:.1f}× the time; {memory / fewer:.2f}× the memory of 1,000 runs",
        "10×; no growth",
        seconds <= 10 * solving and memory <= 1.1 * fewer,
    )
