"""A grid of solves, in this process or on any executor."""

import math
import multiprocessing
import pickle
import signal
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor, as_completed
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache
from itertools import islice, product
from typing import Any

import pandas as pd

from sparewise.figures import CONTINUOUS, VOYAGE, asked_in
from sparewise.findings import Finding, as_attrs, findings_of
from sparewise.preparing.case import Case
from sparewise.preparing.sense import overruled
from sparewise.reading.overrides import held, validated
from sparewise.scenario import Scenario, inputs_of
from sparewise.whatif.outcomes import Row, attempt, tidy
from sparewise_model.errors import InputError, SparewiseError

MOST_CASES = 100_000
_MOST_JOBS_ON_WINDOWS = 61  # it cannot wait for more processes at once
# A row has the `gap` that was proven, so the setting of that name needs another for its column.
_RENAMED = {"gap": "gap_asked"}
# How the names begin of the settings that leave the tables of demand as they are.
_LEAVE_DEMAND = (
    "min_",
    "max_",
    "budget",
    "objective",
    "groups",
    "criticality",
    "depot.budget",
    "depot.max_",
    "gap",
    "factors.cost",
)


def sweep(
    scenario: Scenario,
    vary: Mapping[str, Iterable[Any]] | None = None,
    *,
    executor: Executor | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: Callable[[str], None] | None = None,
    **more: Iterable[Any],
) -> pd.DataFrame:
    """A row for every combination of the values given, as in `sweep(s, budget=[1e6, 2e6])`.

    A key is any setting, or an entry of a table such as "factors.life". A case with no plan is a
    row whose `status` says why. Cases run on `executor`, on `jobs` new processes, on the Dask
    cluster at `scheduler`, or else here. Ctrl-C or a lost worker keeps the finished cases.

    Each key has a column of its name. That of "gap" is `gap_asked`, since `gap` is the one proven.
    """
    grid = _grid(scenario, {**(vary or {}), **more})
    cases = [dict(zip(grid, values, strict=True)) for values in product(*grid.values())]
    # Cases with the same demand run in a row, so that their tables are computed once.
    demand = [key for key in grid if not key.startswith(_LEAVE_DEMAND)]
    order = sorted(range(len(cases)), key=lambda at: [repr(cases[at][key]) for key in demand])
    rows: dict[int, Row] = {}
    doubts = _Doubts()
    stopped = None
    try:
        with _workers(executor, jobs, scheduler) as workers:
            for at, row in _run(scenario, {at: cases[at] for at in order}, workers):
                rows[at] = row
                doubts.add(row.pop("warnings", None))
                if progress:
                    progress(f"{len(rows)} of {len(cases)} cases")
                if row.get("stopped") == "interrupted":
                    raise KeyboardInterrupt
    except KeyboardInterrupt:
        stopped = "interrupted"
    mode = CONTINUOUS if "continuous" in grid.get("supply", [scenario.supply]) else VOYAGE
    asked = [*asked_in(inputs_of(scenario).settings.given()), *grid, *grid.get("objective", ())]
    varied = [_RENAMED.get(key, key) for key in grid]
    frame = tidy(
        (dict(zip(varied, case.values(), strict=True)) for case in cases),
        (rows.get(at, {"status": "interrupted"}) for at in range(len(cases))),
        mode,
    )
    warnings = [*overruled(inputs_of(scenario).settings, grid), *doubts.found()]
    frame.attrs = {
        "varied": varied,
        "leading": mode.leading(asked).name,
        "stopped": stopped,
        **as_attrs(warnings),
        "currency": scenario.currency,
    }
    return frame


def _grid(scenario: Scenario, vary: Mapping[str, Iterable[Any]]) -> dict[str, list[Any]]:
    """The values as the settings hold them. A mistake in one is found before any case is solved."""
    if not vary:
        raise InputError("A sweep needs something to vary, as in budget=[1e6, 2e6].")

    def checked(key: str, value: Any) -> Any:
        settings = validated(inputs_of(scenario).settings.given() | {key: value})
        return value if key == "ships" else held(settings, key)

    grid = {}
    for given, values in vary.items():
        name, dot, entry = given.partition(".")
        key = name.replace("-", "_") + dot + entry
        if (
            isinstance(values, str)
            or not isinstance(values, Iterable)
            or not (each := list(islice(values, MOST_CASES + 1)))
        ):
            raise InputError(f"{key} must be given a list of values to sweep.")
        grid[key] = each
    if math.prod(map(len, grid.values())) > MOST_CASES:
        raise InputError(f"A sweep is limited to {MOST_CASES:,} cases. Give fewer values.")
    return {key: [checked(key, value) for value in each] for key, each in grid.items()}


class _Doubts:
    """The warnings of the cases, which need not be those of the scenario that they vary."""

    def __init__(self) -> None:
        self._cases = 0
        self._count = Counter[Finding]()

    def add(self, warnings: Sequence[Finding] | None) -> None:
        if warnings is not None:
            self._cases += 1
            self._count.update(dict.fromkeys(warnings, 1))

    def found(self) -> list[Finding]:
        """Those of every case, and of the rest the first of each kind."""
        some: dict[tuple[str, str], Finding] = {}
        for each in (each for each, count in self._count.items() if count < self._cases):
            text = f"{each.text} Other cases differ in this."
            some.setdefault((each.code, each.place.source), replace(each, text=text))
        return [*(each for each, n in self._count.items() if n == self._cases), *some.values()]


class _Solver:
    """Solves variants of one scenario, keeping the latest tables."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._like: Case | None = None

    def __call__(self, changes: Mapping[str, Any]) -> Row:
        try:
            row, _, case = attempt(inputs_of(self._scenario, changes), self._like)
        except Exception as error:
            return _failed(error)
        self._like = case or self._like
        return row | {"warnings": None if case is None else case.assembly.warnings}


def _failed(error: BaseException) -> Row:
    """The message names no flag, since a report shows it too."""
    if isinstance(error, SparewiseError):
        return {"status": "error", "message": "\n".join(each.plain for each in findings_of(error))}
    return {"status": "error", "message": f"{type(error).__name__}: {error}"}


@lru_cache(maxsize=1)
def _unpacked(scenario: bytes) -> _Solver:
    return _Solver(pickle.loads(scenario))


def _on_worker(scenario: bytes, changes: Mapping[str, Any]) -> Row:
    return _unpacked(scenario)(changes)


def _run(
    scenario: Scenario, cases: Mapping[int, Mapping[str, Any]], workers: Executor | None
) -> Iterator[tuple[int, Row]]:
    if workers is None:
        solver = _Solver(scenario)
        yield from ((at, solver(changes)) for at, changes in cases.items())
        return
    packed, futures = pickle.dumps(scenario), {}
    try:
        for at, changes in cases.items():
            try:
                futures[workers.submit(_on_worker, packed, changes)] = at
            except Exception as error:  # the executor has broken down
                yield at, _failed(error)
        for future in as_completed(futures):
            try:
                yield futures[future], future.result()
            except Exception as error:
                yield futures[future], _failed(error)
    finally:
        for future in futures:
            future.cancel()


@contextmanager
def _workers(
    executor: Executor | None, jobs: int, scheduler: str | None
) -> Iterator[Executor | None]:
    """The executor that was asked for; None to solve in this process."""
    asked = [executor is not None, jobs > 1, scheduler is not None]
    if jobs < 1 or asked.count(True) > 1:
        raise InputError("Give at most one of executor, scheduler, and a number of jobs from 1.")
    if scheduler is not None:
        with _dask_client(scheduler) as client:
            yield client.get_executor(pure=False)
    elif jobs > 1:
        # A forked process hangs if HiGHS has run. Ctrl-C is for this process alone to act on.
        others = set(multiprocessing.active_children())
        spawn, deaf = multiprocessing.get_context("spawn"), (signal.SIGINT, signal.SIG_IGN)
        if sys.platform == "win32":
            jobs = min(jobs, _MOST_JOBS_ON_WINDOWS)
        with ProcessPoolExecutor(jobs, spawn, signal.signal, deaf) as pool:
            try:
                yield pool
            except BaseException:
                for worker in set(multiprocessing.active_children()) - others:
                    worker.terminate()
                raise
    elif hasattr(executor, "get_executor"):  # a Dask client, whose own futures are of another kind
        yield executor.get_executor(pure=False)  # type: ignore[union-attr]
    elif executor is None or hasattr(executor, "submit"):
        yield executor
    else:
        raise InputError("executor must be a concurrent.futures.Executor, or a Dask Client.")


def _dask_client(scheduler: str) -> Any:
    try:
        from distributed import Client

        return Client(scheduler, timeout=15, set_as_default=False)
    except ImportError:
        raise InputError(
            'A scheduler needs Dask: install sparewise with the extra "dask".'
        ) from None
    except (OSError, ValueError) as error:
        raise InputError(f"The Dask scheduler at {scheduler} cannot be reached: {error}") from None
