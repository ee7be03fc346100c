"""The demand that was learnt from what a store gave out: the ordinary, and then with surprises."""

import numpy as np
from scipy.special import betainc

from sparewise_model.arrays import Floats, Ints, Ragged, by_width
from sparewise_model.demand import counts, ladder, usage
from sparewise_model.fleet import Withdrawals
from sparewise_model.learning.surprises import REACH
from sparewise_model.learning.totals import Consumption
from sparewise_model.pacing import in_parallel

TAIL_PER_VARIANCE = 40  # an uncertain rate lengthens a table by this many times its cv²
_BULK = 2000  # entries. A longer table is worked out at its rungs alone, not unit by unit


def ordinary(drawn: Withdrawals) -> Ragged:
    """P(X = k) for each row, with no surprises."""
    if not isinstance(drawn.story, Consumption):
        endless = np.full(len(drawn.stock), np.inf)
        return usage.demand(drawn.story, drawn.hours, length(drawn), endless)
    mean, cv, step = drawn.story.negative_binomial(drawn.hours)
    return counts.stretched(counts.poisson(mean, cv), step)


def _by_unit(drawn: Withdrawals, sizes: Floats, until: Floats) -> Ragged:
    """P(X > x) at the rungs."""
    if isinstance(drawn.story, Consumption):
        return ladder.beyond(ordinary(drawn))
    return usage.exactly_beyond(drawn.story, drawn.hours, sizes, until)


def length(drawn: Withdrawals) -> Floats:
    """Roughly, that of each row's table, if it holds every unit."""
    if not isinstance(drawn.story, Consumption):
        return usage.length(drawn.story, drawn.hours)
    mean, cv, step = drawn.story.negative_binomial(drawn.hours)
    return step * (mean * (1 + TAIL_PER_VARIANCE * cv**2) + 1)


def ordinary_beyond(drawn: Withdrawals, until: Floats | None = None) -> Ragged:
    """P(X > x) at the rungs x, with no surprises. It need be right only below `until`."""
    until = np.full(len(drawn.stock), np.inf) if until is None else until
    sizes = np.minimum(length(drawn), until + 1)
    pieces = []
    if len(small := np.flatnonzero(sizes <= _BULK)):
        pieces.append((small, _by_unit(drawn[small], sizes[small], until[small])))
    bulk = np.flatnonzero(sizes > _BULK)
    rungs = ladder.below(2 * sizes[bulk]) + 2

    def in_bulk(rows: Ints) -> tuple[Ints, Ragged]:
        some, x = drawn[bulk[rows]], ladder.RUNGS[: rungs[rows].max()]
        if isinstance(some.story, Consumption):
            mean, cv, step = (each[:, None] for each in some.story.negative_binomial(some.hours))
            variance = np.maximum(cv**2, 1e-12)
            tail = betainc(x // step + 1, 1 / variance, mean * variance / (1 + mean * variance))
        else:
            tail = usage.beyond(some.story, some.hours, x)
        return bulk[rows], Ragged.trimmed(tail * (np.arange(len(x)) < rungs[rows, None]), 0.0)

    return Ragged.gathered(len(sizes), pieces + in_parallel(in_bulk, list(by_width(rungs))))


def on_rungs(drawn: Withdrawals, tail: Ragged | None = None) -> Ragged:
    """The chance that the demand is above one rung and at most the next, surprises included.

    `tail` is the ordinary P(X > x) at the rungs, where other demand falls on those parts too.
    """
    tail = ordinary_beyond(drawn) if tail is None else tail
    x, reach = ladder.RUNGS, REACH * drawn.surprises.batch
    sizes = np.maximum(tail.sizes, np.searchsorted(x, reach)) + 1

    def chances(rows: Ints) -> tuple[Ints, Ragged]:
        block, known = np.zeros((len(rows), sizes[rows].max())), tail.padded(rows)
        block[:, : known.shape[1]] = known
        some = drawn.surprises[rows]
        block = some.beyond(drawn.hours[rows], block, x[: block.shape[1]], reach[rows])
        return rows, Ragged.trimmed(np.maximum(-np.diff(block, prepend=1), 0), 0.0)

    return Ragged.gathered(len(sizes), in_parallel(chances, list(by_width(sizes))))


def in_a_flow(surprising: bool, drawn: Withdrawals, tail: Ragged) -> Ragged:
    """As `on_rungs`, under continuous supply, where surprises come on top of the rest."""
    if not surprising:
        return ladder.steps(tail)
    sizes = np.searchsorted(ladder.RUNGS, REACH * drawn.surprises.batch) + 1
    pieces = []
    for rows in by_width(sizes):
        x = ladder.RUNGS[: sizes[rows].max()]
        pieces.append(
            (rows, Ragged.trimmed(drawn.surprises[rows].total(drawn.hours[rows], x), 0.0))
        )
    return ladder.steps(ladder.added(tail, Ragged.gathered(len(sizes), pieces)))
