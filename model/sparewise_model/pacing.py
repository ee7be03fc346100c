"""Long work: where it may be ended, what it says meanwhile, and how it shares the cores.

A caller sets the terms with `checked_by` and `heard_by`. They hold for all that it calls within, on
its own thread, so the formulas in between need not pass them on.
"""

import os
from collections.abc import Callable, Iterator, Sequence, Sized
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar, copy_context
from typing import Literal, TypeVar

Phase = Literal["preparing", "searching", "improving", "diagnosing", "checking"]


class Stage(str):
    """A line of progress, to be shown, with the `phase` that it is in, to be acted on.

    It is a `str` because that is what users' callbacks are given. There is a plan from "improving"
    on, and in "diagnosing" it is proven that there is none.
    """

    phase: Phase

    def __new__(cls, line: str, phase: Phase = "preparing") -> "Stage":
        stage = super().__new__(cls, line)
        stage.phase = phase
        return stage


Progress = Callable[[Stage], None]
_Value = TypeVar("_Value")
_Batch = TypeVar("_Batch", bound=Sized)

_CHECK: ContextVar[Callable[[], None] | None] = ContextVar("check", default=None)
_PROGRESS: ContextVar[Progress | None] = ContextVar("progress", default=None)
_MOST_THREADS = 4  # more would only wait for memory
_MANY_ROWS = 20_000  # with fewer, threads cost more than they save


def checked_by(check: Callable[[], None]) -> AbstractContextManager[None]:
    """`check` is called at every checkpoint within, and may raise to end the work."""
    return _holding(_CHECK, check)


def heard_by(progress: Progress | None) -> AbstractContextManager[None]:
    """`progress` is given every line that is announced within."""
    return _holding(_PROGRESS, progress)


def checkpoint() -> None:
    """Loops over batches call this, so that no stretch of work goes long without it."""
    if check := _CHECK.get():
        check()


def announce(line: str, phase: Phase = "preparing") -> None:
    if progress := _PROGRESS.get():
        progress(Stage(line, phase))


def in_parallel(work: Callable[[_Batch], _Value], batches: Sequence[_Batch]) -> list[_Value]:
    """The work on each batch of rows, in order. numpy lets threads run side by side."""

    def checked(batch: _Batch) -> _Value:
        checkpoint()
        return work(batch)

    if sum(map(len, batches)) < _MANY_ROWS:
        return list(map(checked, batches))
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS))
    try:
        begun = [pool.submit(copy_context().run, checked, batch) for batch in batches]
        return [each.result() for each in begun]
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def _holding(variable: ContextVar[_Value], value: _Value) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)
