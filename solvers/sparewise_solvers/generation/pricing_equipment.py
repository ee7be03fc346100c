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
from sparewise_solvers.generation.chains import NOISE, Scores, Tracks
from sparewise_solvers.generation.fronts import ROUNDING, Overfull, Width
from sparewise_solvers.generation.pricing import Core, Priced
from sparewise_solvers.generation.stand_ins import Candidates, together

_BEAM = 2000  # of a search for the best alone, which seldom keeps fifty
_ROUGH = Width(0.0, 3)  # of a first search, for rivals
_NEIGHBOURS = Width(3e-3, 16)  # its room is a share of a function's mean score
_MOST_CELLS = 2_000_000  # of the tracks in one batch: of their T, and of their beams when full
_PRICE_STEP, _MOST_PRICES = 2.5, 40  # between the ends of a range of prices; and the ranges


@dataclass(frozen=True, eq=False)
class _Near:
    by_function: list[Candidates]
    reach: float
    doubt: float


@dataclass(frozen=True, eq=False)
class _Searched:
    by_equipment: list[Candidates]
    best: Floats  # (price, range of prices): the values of one good combination
    behind: Floats  # by range: none that a beam left out is less far behind that one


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
        return self._near(Width(0.0, _BEAM), self._unmeasured.measures)

    @property
    def _unmeasured(self) -> Scores:
        return Scores(self._score, np.zeros((0, len(self._score))))

    @cached_property
    def _rivals(self) -> Floats:
        return self._by_equipment(self._unmeasured, _ROUGH, np.inf).best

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
        searched = self._by_equipment(Scores(self._score, measures), width, self._rivals)
        found, by_function = searched.by_equipment, []
        reach, doubt = float(searched.behind.min()), -float(searched.behind.clip(max=0).sum())
        for team, price in zip(self.problem.teams, self._price, strict=True):
            whole, reached = together([found[at] for at in team], price, width)
            by_function.append(whole)
            reach, doubt = min(reach, reached), doubt - min(reached, 0)
            size = price * (1 + whole.risk.min()) + np.abs(whole.score).min()
            doubt += 2 * ROUNDING * size * whole.options.shape[1]
        return _Near(by_function, min(reach, width.room), doubt)

    def _by_equipment(self, scores: Scores, width: Width, rivals: Floats | float) -> _Searched:
        """With more whole spares in each round, for as long as they could pay."""
        problem, least = self.problem, self.problem.lists.least(self._score)
        equipment, cheap, dear = map(np.array, zip(*self._ranges(), strict=True))
        levels = [problem.levels(at) for at in range(len(problem.members))]
        lowest = [  # the least score at each level
            least[members].sum() + np.where(own == ABSENT, 0, self._score[own] - least[spare])
            for members, spare, own in zip(problem.members, problem.spare, levels, strict=True)
        ]
        prices, found = np.array([cheap, dear]), [list[Candidates]() for _ in levels]
        best, left_out = np.full((2, *prices.shape), np.inf)
        rival = np.minimum(best, rivals)
        for rank in range(max(map(len, levels))):
            floor = np.array([each[rank] if rank < len(each) else np.inf for each in lowest])
            most = rival[1] + NOISE * (dear + np.abs(rival[1])) + 1e-200
            most = np.minimum(most, best[1] - ROUNDING * dear) + width.room
            open_ = np.flatnonzero(floor[equipment] < most)
            chains = {e: problem.chain(e, int(levels[e][rank])) for e in equipment[open_].tolist()}
            for some in _batches(open_, [chains[e] for e in equipment[open_]], width.beam):
                mine = [chains[e] for e in equipment[some]]
                ends = Tracks(mine, prices[:, some], scores, width).ends(rival[:, some])
                for own in (best, rival):
                    own[:, some] = np.where(ends.best[1] < own[1, some], ends.best, own[:, some])
                left_out[:, some] = np.minimum(left_out[:, some], ends.left_out)
                front, owner = ends.front, equipment[some[ends.front.track]]
                whole = Candidates(front.score, front.risk, front.sums.T, ends.options)
                for own in classes(owner):
                    found[owner[own[0]]].append(whole[own])
        return _Searched(list(map(Candidates.joined, found)), best, (left_out - best).min(axis=0))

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
    cells = np.array([chain.cells for chain in chains]) + states * beam
    for alike in classes(np.frexp(np.maximum(states, 4) - 1)[1]):
        for some in classes(np.cumsum(cells[alike]) // _MOST_CELLS):
            yield tracks[alike[some]]
