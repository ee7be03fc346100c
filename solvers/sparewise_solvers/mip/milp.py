"""A linear objective minimised by HiGHS, with defences against its tolerances.

HiGHS works to about 1e-6, and limits are checked to 1e-12. So each MILP is presolved and scaled
first, and its plan is checked afterwards. Where the check fails, the problem is split on the part
with the largest coefficients, and each half is scaled afresh.
"""

from dataclasses import replace

import numpy as np

from sparewise_model.arrays import Floats, Ints, Mask, offsets, ranges
from sparewise_model.optimisation.problem import NUMERATOR, Limits, Problem
from sparewise_solvers import presolve
from sparewise_solvers.mip.highs import Effort, solve_milp
from sparewise_solvers.search import Clock, Found

_ROW_SIZE = 1e3  # each limit's room after scaling
_LARGEST_COST = 1e6
_NOISE = 1e-6  # of a bound from HiGHS, in its scaled objective
_SECONDS_AN_OPTION = 4e-5  # Pyomo's time to build and pass a model, which nothing can interrupt


def minimise(problem: Problem, start: Ints | None, effort: Effort, clock: Clock) -> Found:
    """The best plan found, `start` included, and a bound on all plans."""
    best, value = start, np.inf if start is None else problem.value(start)
    bound, by = np.inf, None
    pending: list[tuple[Mask, float]] = [(np.ones(problem.options, dtype=bool), -np.inf)]
    while pending:
        keep, inherited = pending.pop()
        if clock.interrupted or clock.left < _SECONDS_AN_OPTION * problem.options:
            clock.give_up()
            bound = min(bound, inherited)
            continue
        by = by or "presolve"
        if (node := presolve.reduced(problem, keep)) is None:
            continue
        inner = node.problem
        cheapest = inner.best(inner.measures[NUMERATOR])
        inherited = max(inherited, inner.value(cheapest))
        if inherited >= value - effort.absolute_gap:
            bound = min(bound, inherited)
            continue
        # An option that alone costs more than the best plan would only spoil the scaling.
        dear = inner.excess(NUMERATOR) > (value - inner.value(cheapest)) * 1.001
        if dear.any():
            keep = keep.copy()
            keep[node.options[dear]] = False
            pending.append((keep, inherited))
            continue

        if inner.allows(cheapest):
            found, finished = Found(cheapest, inherited, by), False
        else:
            found, finished = _ask_highs(inner, node.lower(best), effort, clock)
        reached, by = max(inherited, found.bound), found.by
        if found.choice is not None:
            choice, overrun = node.lift(found.choice), inner.overrun(found.choice)
            suspect = NUMERATOR
            if (overrun > 0).any():
                suspect = inner.limits.measure[overrun.argmax()]
            elif problem.value(choice) < value:
                best, value = choice, problem.value(choice)
            allowed = max(effort.absolute_gap, effort.relative_gap * (value - inherited))
            if finished and (best is None or value - reached > allowed):
                spread = inner.excess(suspect)
                if suspect != NUMERATOR:
                    spread *= inner.limits.covers[overrun.argmax(), inner.option_bundle]
                part = inner.part[spread.argmax()]
                pending += [
                    (half, reached)
                    for half in _halves(problem, keep, node.options[found.choice[part]])
                ]
                continue
        bound = min(bound, reached)
    return Found(best, min(bound, value), by)


def _halves(problem: Problem, keep: Mask, option: int) -> tuple[Mask, Mask]:
    """Without that option, and with it."""
    without, only = keep.copy(), keep & (problem.part != problem.part[option])
    without[option], only[option] = False, True
    return without, only


def _ask_highs(
    problem: Problem, start: Ints | None, effort: Effort, clock: Clock
) -> tuple[Found, bool]:
    """HiGHS's plan, which may break a limit slightly, its bound, and whether it finished."""
    from sparewise_model.optimisation.formulation import formulate  # Pyomo takes a second to import

    scaled, scale, shift = _scaled(problem, effort.absolute_gap)
    merged, copies, twin = _merged(scaled)
    # The merged problem's index of each option.
    index = ranges(merged.start[twin], problem.sizes)
    counts = None if start is None else np.bincount(index[start], minlength=merged.options)
    gap = max(0.98 * effort.absolute_gap * scale - 2 * _NOISE, 0)
    effort = replace(effort, absolute_gap=gap, relative_gap=0.98 * effort.relative_gap)
    answer = solve_milp(formulate(merged, copies=copies), counts, effort, clock)
    choice = None
    if answer.x is not None:
        taken = np.repeat(np.arange(merged.options), np.round(answer.x).clip(0).astype(np.int64))
        order = np.argsort(twin, kind="stable")
        if np.array_equal(merged.part[taken], twin[order]):
            choice = np.empty_like(taken)
            choice[order] = problem.start[order] + taken - merged.start[twin[order]]
    return Found(choice, shift + (answer.bound - _NOISE) / scale, "milp"), answer.finished


def _scaled(problem: Problem, tolerance: float) -> tuple[Problem, float, float]:
    """A problem with coefficients from 0 up to sizes that suit HiGHS; its scale and its shift."""
    limits, excess = problem.limits, problem.excess()
    largest = excess[NUMERATOR].max()
    scale = 1.0
    if largest > 0:
        scale = float(np.clip(1e-2 / max(tolerance, 1e-200), 10 / largest, _LARGEST_COST / largest))
    shift = problem.value(problem.best(problem.measures[NUMERATOR]))

    room, bundle = presolve.room(problem), problem.option_bundle
    unit = np.ones((len(excess), limits.covers.shape[1]))
    caps = np.zeros(len(limits))
    for measure in np.unique(limits.measure):
        # Limits on one measure can overlap, so they share the unit of the tightest.
        mine = np.flatnonzero(limits.measure == measure)
        for limit in mine:
            covered = limits.covers[limit, bundle]
            noise = 4e-16 * np.abs(problem.measures[measure, covered]).sum()
            caps[limit] = _reachable(excess[measure, covered], room[limit], noise)
        unit[measure] = max(room[mine].min(), 1e-4 * room[mine].max(), 1e-200) / _ROW_SIZE
    excess /= unit[:, bundle]
    excess[NUMERATOR] *= scale
    excess[2:][excess[2:] < 2e-9] = 0  # HiGHS would drop these; that relaxes the row, as here
    if not np.isfinite(excess).all():
        raise ArithmeticError("a coefficient of the model is not finite")
    limits = Limits(limits.number, limits.measure, caps / unit[limits.measure, 0], limits.covers)
    constant = np.array([0.0, 1.0])
    return replace(problem, measures=excess, limits=limits, constant=constant), scale, shift


def _reachable(values: Floats, cap: float, noise: float) -> float:
    """The cap, lowered to a whole number of units if all values are: prices in cents, say."""
    for digits in range(7):
        shifted = values * 10.0**digits
        whole = np.round(shifted)
        if noise * 10.0**digits > 1e-3 or not whole.any():
            continue
        if np.abs(shifted - whole).sum() <= noise * 10.0**digits:
            unit = np.gcd.reduce(whole.astype(np.int64)) / 10.0**digits
            return min(cap, np.floor((cap + 2 * noise) / unit) * unit + 2 * noise)
    return cap


def _merged(problem: Problem) -> tuple[Problem, Ints, Ints]:
    """One part for each set of identical ones; their number; and each part's stand-in."""
    rows = np.ascontiguousarray(problem.measures[np.union1d(problem.limits.measure, 0)].T)
    seen: dict[tuple[int, bytes], int] = {}
    edges = zip(problem.bundle.tolist(), problem.start[:-1], problem.start[1:], strict=True)
    twin = np.array([seen.setdefault((b, rows[i:j].tobytes()), len(seen)) for b, i, j in edges])
    first = np.unique(twin, return_index=True)[1]
    options = ranges(problem.start[first], problem.sizes[first])
    merged = replace(
        problem,
        start=offsets(problem.sizes[first]),
        bundle=problem.bundle[first],
        quantity=problem.quantity[options],
        measures=problem.measures[:, options],
    )
    return merged, np.bincount(twin), twin
