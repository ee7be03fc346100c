"""Ships with equipments at given prices: each function's combinations that are near its best.

An equipment that is needed itself has the price of its function's risk. For one that another stands
in for, the function's risk is concave in its own, with a slope from 0 to 1. So its part in a good
combination is good at some lower price, and it is searched over ranges of those.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sparewise_model.arrays import Floats, Ints, classes
from sparewise_model.optimisation.equipment import Chain, Equipped
from sparewise_model.optimisation.generated import ABSENT, Combinations
from sparewise_solvers.generation.chains import Scores, Tracks
from sparewise_solvers.generation.fronts import ROUNDING, Overfull, Width
from sparewise_solvers.generation.pricing import Core, Priced
from sparewise_solvers.generation.stand_ins import Candidates, together

_BEAM = 2000  # of a search for the best alone, which seldom keeps fifty
_NEIGHBOURS = Width(3e-3, 16)  # its room is a share of a function's mean score
_MOST_CELLS = 2_000_000  # of the tracks in one batch: of their T, and of their beams when full
_PRICE_STEP, _MOST_PRICES = 2.5, 40  # between the ends of a range of prices; and the ranges


@dataclass(frozen=True, eq=False)
class _Near:
    by_function: list[Candidates]
    reach: float
    doubt: float


@dataclass(frozen=True, eq=False)
class PricedEquipment(Priced[Equipped]):
    @cached_property
    def _score(self) -> Floats:
        lists = self.problem.lists
        score = lists.charge(self.prices)
        return score if self.q is None else score + lists.linear(self.q)[0]

    @cached_property
    def _price(self) -> Floats:
        """Of each function's risk."""
        bundle = self.problem.lists.bundle[self.problem.stocks[:, 0]]
        return (self.rate[:, bundle] * self.problem.weights).sum(axis=0)

    @cached_property
    def _best(self) -> _Near:
        return self._near(Width(0.0, _BEAM), np.zeros((0, len(self._score))))

    @cached_property
    def cheapest(self) -> Combinations:
        return self._combinations(self._best.by_function)

    @property
    def doubt(self) -> float:
        return self._best.doubt

    def neighbours(self, count: int) -> Combinations:
        best = Candidates.joined(self._best.by_function)
        size = float(np.mean(np.abs(best.score) + self._price * best.risk))
        beam = max(_NEIGHBOURS.beam, count // len(self.problem.teams))
        width = Width(max(_NEIGHBOURS.room * size, 1e-200), beam)
        return self._combinations(self._near(width, self._measures([self.q or 0.0])).by_function)

    def core(self, room: float, size: int, choice: Ints | None, bound: float) -> Core | None:
        """It has all the room, or there is none."""
        ratios = [max(bound, -1), self.q if room < np.inf else 0]
        try:
            near = self._near(
                Width(max(room, 1e-200), size, is_strict=True), self._measures(ratios)
            )
        except Overfull:
            return None
        each = [self._combinations(near.by_function)]
        each += [] if choice is None else [self.problem.combinations(choice)]
        return Core(self.problem.combined(Combinations.joined(each).distinct()), near.reach)

    def _measures(self, ratios: Sequence[float | None]) -> Floats:
        """The objective, for a ratio at the ends of its range; and what the limits count."""
        lists = self.problem.lists
        scores = [lists.linear(q or 0.0)[0] for q in (ratios if lists.is_ratio else [0.0])]
        limited = lists.rates(np.ones(len(lists.limits)))[:, lists.option_bundle] > 0
        joint = self.problem.function[lists.part] >= 0
        rows = np.vstack([*scores, lists.measures * limited]) * joint
        return np.array(list({row.tobytes(): row for row in rows if row.any()}.values())).reshape(
            -1, lists.options
        )

    def _combinations(self, by_function: list[Candidates]) -> Combinations:
        width = self.problem.stocks.shape[1]
        options = Candidates.joined(by_function).options
        options = np.sort(np.where(options == ABSENT, len(self._score), options))[:, :width]
        options = np.where(options == len(self._score), ABSENT, options)
        return Combinations(options, np.concatenate([each.risk for each in by_function]))

    def _near(self, width: Width, measures: Floats) -> _Near:
        found, reach, doubt = self._by_equipment(Scores(self._score, measures), width)
        by_function = []
        for team, price in zip(self.problem.teams, self._price, strict=True):
            whole, reached = together([found[at] for at in team], price, width)
            by_function.append(whole)
            reach, doubt = min(reach, reached), doubt - min(reached, 0)
            size = price * (1 + whole.risk.min()) + np.abs(whole.score).min()
            doubt += 2 * ROUNDING * size * whole.options.shape[1]
        return _Near(by_function, min(reach, width.room), doubt)

    def _by_equipment(self, scores: Scores, width: Width) -> tuple[list[Candidates], float, float]:
        """With more whole spares in each round, for as long as they could pay."""
        problem, least = self.problem, self.problem.lists.least(self._score)
        equipment, cheap, dear = map(np.array, zip(*self._ranges(), strict=True))
        levels = [problem.levels(at) for at in range(len(problem.members))]
        lowest = [  # the least score at each level
            least[members].sum() + np.where(own == ABSENT, 0, self._score[own] - least[spare])
            for members, spare, own in zip(problem.members, problem.spare, levels, strict=True)
        ]
        best, doubt = np.full(len(equipment), np.inf), np.zeros(len(equipment))
        found, reach = [list[Candidates]() for _ in levels], np.inf
        for rank in range(max(map(len, levels))):
            floor = np.array([each[rank] if rank < len(each) else np.inf for each in lowest])
            open_ = np.flatnonzero(floor[equipment] < best + width.room - ROUNDING * dear)
            chains = {e: problem.chain(e, int(levels[e][rank])) for e in equipment[open_].tolist()}
            for some in _batches(open_, [chains[e] for e in equipment[open_]], width.beam):
                mine = [chains[e] for e in equipment[some]]
                ends = Tracks(mine, cheap[some], dear[some], scores, width).ends()
                front, track = ends.front, some[ends.front.track]
                np.minimum.at(best, track, front.score + dear[track] * front.risk)
                reach, doubt[some] = min(reach, ends.reach.min()), doubt[some] + ends.doubt
                whole = Candidates(front.score, front.risk, front.sums.T, ends.options)
                for own in classes(equipment[track]):
                    found[equipment[track[own[0]]]].append(whole[own])
        return list(map(Candidates.joined, found)), reach, float(doubt.sum())

    def _ranges(self) -> Iterator[tuple[int, float, float]]:
        """Each equipment, with ranges that cover the prices which its risk may have."""
        problem, lists = self.problem, self.problem.lists
        steps = np.where(np.diff(lists.part) == 0, np.abs(np.diff(self._score)), 0)
        steps = lists.least(np.append(np.where(steps > 0, steps, np.inf), np.inf))
        for team, price in zip(problem.teams, self._price.tolist(), strict=True):
            for equipment in team.tolist():
                if len(team) == 1:
                    yield equipment, price, price
                    continue
                # Below the price of its cheapest spare, there is little to choose between.
                ends = price / _PRICE_STEP ** np.arange(1, _MOST_PRICES)
                ends = ends[ends > steps[problem.members[equipment]].min(initial=np.inf)]
                for cheap, dear in zip([*ends, 0.0], [price, *ends], strict=True):
                    yield equipment, cheap, dear


def _batches(tracks: Ints, chains: Sequence[Chain], beam: int) -> Iterator[Ints]:
    """Those with about as many states go together."""
    states = np.array([len(chain.moves) for chain in chains], dtype=np.int64)
    cells = np.array([chain.moves.size for chain in chains]) + states * beam
    for alike in classes(np.frexp(np.maximum(states, 4) - 1)[1]):
        for some in classes(np.cumsum(cells[alike]) // _MOST_CELLS):
            yield tracks[alike[some]]
