"""What every command does around its job: load, show progress, write, and end with a status."""

import os
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

import pandas as pd
import typer

import sparewise as sw
from sparewise.cli.flags import settings_from
from sparewise.explaining.request import understood
from sparewise.formats import destinations, plain
from sparewise.formats.display import Section, printable, summary_of
from sparewise.reading.headers import recognition
from sparewise.scenario import inputs_of
from sparewise.writing import files
from sparewise_model.pacing import Progress, heard_by

BAD_INPUT, NO_PLAN, OUT_OF_TIME, INTERRUPTED = 2, 3, 4, 130
_QUIET_SECONDS = 2.0  # work shorter than this shows no progress
_REDRAW_SECONDS, _LOG_SECONDS = 0.5, 10.0  # between lines, in a terminal and in a log
_MOST_ROWS = 200  # of a table, on the screen


def say(message: str) -> None:
    print(printable(message), file=sys.stderr, flush=True)


@contextmanager
def statuses(as_json: bool = False) -> Iterator[None]:
    """Turns our errors into a message and an exit status."""
    try:
        yield
    except sw.SparewiseError as error:
        status, said = BAD_INPUT, {"status": "error", "message": str(error)}
        if isinstance(error, sw.InfeasibleError):
            causes: Any = list(map(asdict, error.causes))
            status, said = NO_PLAN, {"status": "infeasible", "causes": causes}
        elif isinstance(error, sw.TimeLimitError):
            status, said = OUT_OF_TIME, said | {"status": "time_limit"}
        say(str(error))
        if as_json:
            print(plain.to_json(said))
        raise typer.Exit(status) from None
    except KeyboardInterrupt:
        say("Interrupted.")
        raise typer.Exit(INTERRUPTED) from None


@contextmanager
def working(first: str) -> Iterator[Progress]:
    """After a quiet start, says now and then where things stand."""
    latest, done, began = [first], threading.Event(), time.monotonic()
    live = sys.stderr is not None and sys.stderr.isatty()

    def watch() -> None:
        wait, width = _QUIET_SECONDS, 0
        while not done.wait(wait):
            line = f"{time.monotonic() - began:.0f} s  {printable(latest[0])}"
            shown = f"\r{line:<{width}}" if live else f"{line}\n"
            print(shown, end="", file=sys.stderr, flush=True)
            wait, width = _REDRAW_SECONDS if live else _LOG_SECONDS, len(line)
        if live and width:
            print(f"\r{'':<{width}}\r", end="", file=sys.stderr, flush=True)

    def hear(line: str) -> None:
        latest[0] = line

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield hear
    finally:
        done.set()
        watcher.join()


def run(
    job: Callable[["sw.Scenario", Progress], Any],
    source: Path,
    flags: dict[str, Any],
    out: Sequence[Path] | None,
    as_json: bool,
    *stocks: str | None,
) -> None:
    """Load `source` with the flags, do the job, and deliver its result.

    `stocks` are the files or headers that the job reads allowances from.
    """
    with statuses(as_json):
        settings, inputs = settings_from(flags), [source, *map(Path, filter(None, stocks))]
        check(out, inputs)
        # A header such as Qty is not in doubt once it is named as the allowance.
        for stock in (stock for stock in stocks if stock and not recognition.recognise(stock)):
            settings["ignore"] = [*settings.get("ignore", ()), stock]
        with working(f"Reading {source.name}") as progress, heard_by(progress):
            scenario = sw.load(source, **settings)
        check(out, scenario.files)
        say_how_read(scenario.reading)
        with working("Working") as progress:
            try:
                result = job(scenario, progress)
            except (sw.InfeasibleError, sw.TimeLimitError):
                say(understood(inputs_of(scenario)))
                _warn(scenario.warnings)
                raise
        if not isinstance(result, sw.Evaluation) or as_json:
            say(understood(inputs_of(scenario)))
        deliver(result, out, as_json)
    if _part_of(result, "stopped") == "interrupted":
        raise typer.Exit(INTERRUPTED)


def check(out: Sequence[Path] | None, inputs: Sequence[Path]) -> None:
    """Refuses a destination that cannot be written, before any work is spent on it."""
    for path in out or ():
        destinations.check(path, files.SUFFIXES, inputs)


def say_how_read(lines: Sequence[str]) -> None:
    for line in lines:
        say(f"Read {line}")


def _part_of(result: Any, name: str) -> Any:
    return (
        result.attrs.get(name) if isinstance(result, pd.DataFrame) else getattr(result, name, None)
    )


def deliver(result: Any, out: Sequence[Path] | None, as_json: bool) -> None:
    """The quick files come first, and the result is printed whatever becomes of them."""
    # A summary has the warnings too, and one screen need not show them twice.
    if as_json or isinstance(result, pd.DataFrame) or not _one_screen():
        _warn(_part_of(result, "warnings") or ())
    left = sorted(out or (), key=lambda path: files.SUFFIXES.index(path.suffix.lower()))
    try:
        while left:
            with working(f"Writing {left[0].name}"):
                files.save(result, left[0])
            say(f"Wrote {left.pop(0)}")
    finally:
        if left:
            say(f"Not written: {', '.join(map(str, left))}")
        print(plain.to_json(result) if as_json else _text(result), flush=True)


def _one_screen() -> bool:
    try:
        return os.path.sameopenfile(sys.stdout.fileno(), sys.stderr.fileno())
    except (AttributeError, OSError, ValueError):
        return False


def _warn(warnings: Sequence[str]) -> None:
    for warning in warnings:
        say(f"Warning: {warning}")


def _text(result: Any) -> str:
    if isinstance(result, pd.DataFrame):
        frame = plain.printed(result).dropna(axis=1, how="all")
        more = "\nTo see every row, use --out or --json." if len(frame) > _MOST_ROWS else ""
        return Section.of(frame, _MOST_ROWS).text() + more
    return summary_of(result).text()
