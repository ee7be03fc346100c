"""The default solver: prices, a rounded plan, and MILPs on a small core until the gap is proven."""

from sparewise_solvers import blocks
from sparewise_solvers.core import widen
from sparewise_solvers.dive import dive
from sparewise_solvers.prices import Relaxation, price
from sparewise_solvers.search import Search
from sparewise_solvers.split import split

FEWEST_TO_DIVE = 400  # with fewer options, no step is small enough to end a dive


def tuned(search: Search) -> None:
    if relaxation := price(search):
        _finish(search, relaxation)


def _finish(search: Search, relaxation: Relaxation) -> None:
    """Each step is left out once the gap is closed, except the first MILP, which often gains."""
    if search.problem.options >= FEWEST_TO_DIVE:
        dive(search, relaxation, attempts=1 if blocks.find(search.problem)[1] else 4)
    if not search.closed:
        blocks.by_blocks(search, relaxation, tuned)
    if not search.closed and search.value < float("inf"):
        split(search, relaxation, _finish)
    widen(search, relaxation)
