"""The default solver's steps, in the order in which they are tried.

The opening comes before presolve. A block is solved from the pricing on. The closing needs
"prices", and only "wider cores" is sure to end with a proof. Any other step only saves time, and
benchmarks/steps.py has a case on which it does.
"""

from functools import partial

import numpy as np

from sparewise_model.optimisation.problem import DENOMINATOR
from sparewise_solvers.bounding import beam_search, decomposition, sweeps
from sparewise_solvers.heuristics.dive import dive
from sparewise_solvers.heuristics.repair import repair
from sparewise_solvers.mip import core
from sparewise_solvers.relaxation.lagrangian import price
from sparewise_solvers.relaxation.warm_start import shortlist
from sparewise_solvers.search import Search, Step

FEWEST_TO_DIVE = 400  # options. With fewer, no move is small enough to end a dive
_MANY_OPTIONS = 200_000  # from here on, it pays to try something before the copy for presolve
_VERY_MANY = 400_000  # options, among which a MILP gains next to nothing once the gap is closed
_MANY_BLOCKS = 25  # from here on, sweeping all at once beats solving each
_MOST_LIMITS = 30  # for a beam search
_TREE, _LARGE_TREE = 1500, 5000  # parts in doubt. The larger takes seconds, so MILPs come first
_MOST_PRICED = 2  # limits with a price, beyond which sweeps seldom close the gap


def _is_large_and_separable(search: Search) -> bool:
    problem = search.problem
    is_sum = not problem.is_ratio and problem.constant[DENOMINATOR] > 0
    return is_sum and not len(problem.limits) and problem.options >= _MANY_OPTIONS


def _each_part_alone(search: Search) -> None:
    problem = search.problem
    search.offer(best := problem.cheapest(0.0, np.zeros(len(problem.limits))))
    search.prove(problem.value(best))
    search.record("separable", problem.options, search.value)


def _has_many_blocks(search: Search) -> bool:
    return bool(decomposition.numbered(search.problem)[1].max() + 1 >= _MANY_BLOCKS)


def _dive(search: Search) -> None:
    dive(search, attempts=1 if decomposition.find(search.problem)[1] else 4)


def _by_beams(most_parts: int) -> partial[None]:
    return partial(beam_search.by_beams, most_parts=most_parts)


def _suits_beams(search: Search) -> bool:
    return (
        search.problem.options >= FEWEST_TO_DIVE and 1 < len(search.problem.limits) <= _MOST_LIMITS
    )


def _suits_a_large_tree(search: Search) -> bool:
    """With no plan to beat it prunes nothing, and a wider core finds one far sooner."""
    is_first = all(each.step != "tree" for each in search.rounds)
    return is_first and search.value < np.inf and _suits_beams(search)


def _can_guess(search: Search) -> bool:
    return search.guess is not None or search.problem.options >= _MANY_OPTIONS


def _is_open_or_small(search: Search) -> bool:
    return not search.closed or search.problem.options < _VERY_MANY


def _few_limits_bind(search: Search) -> bool:
    return bool(np.count_nonzero(search.relaxation.prices) <= _MOST_PRICED)


STEPS = (
    Step("opening", "separable", _each_part_alone, _is_large_and_separable),
    Step("opening", "shortlist", shortlist, _can_guess),
    Step("pricing", "unpriced sweep", sweeps.sweep_unpriced, _has_many_blocks),
    Step("pricing", "prices", price),
    Step("pricing", "priced sweep", sweeps.sweep_priced, _has_many_blocks, final=True),
    Step("closing", "dive", _dive, lambda s: s.problem.options >= FEWEST_TO_DIVE, polishes=True),
    Step("closing", "blocks", decomposition.by_blocks, decomposition.pays),
    Step("closing", "tree", _by_beams(_TREE), _suits_beams),
    Step("closing", "first cores", core.first_cores, _is_open_or_small, polishes=True),
    Step("closing", "large tree", _by_beams(_LARGE_TREE), _suits_a_large_tree),
    Step("closing", "mean core", core.around_the_mean, lambda s: len(s.problem.limits) > 1),
    Step("closing", "repair", repair),
    Step("closing", "sweep", sweeps.sweep_each_limit, _few_limits_bind),
    Step("closing", "wider cores", core.wider_cores),
)
