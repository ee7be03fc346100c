"""The best combinations of equipments' members at given prices, by a dynamic program.

It takes one member at a time, the dearest first, so that those still to come can change little and
most partial combinations are dropped early. One goes if another beats it (`fronts.py`), or if its
*floor* is above a rival: a whole combination that is known. Many equipments go side by side, each
on its own track.

The floor: if v[j] ≤ exp(-x j) for a strain x, each member to come adds at least its `least` risk
at x. So each can take its best option alone. Their sum is concave in x, and so above its chords.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sparewise_model.arrays import Floats, Ints, offsets, ranges
from sparewise_model.optimisation.equipment import STRAINS, Chain
from sparewise_model.optimisation.generated import ABSENT
from sparewise_model.pacing import checkpoint
from sparewise_solvers.generation.fronts import (
    Front,
    Outlook,
    Width,
    beyond_the_beam,
    leaders,
    unbeaten,
)

_LEAST_SCALE = 1e-3  # of a row of T, by which it is divided where its diagonal is smaller
NOISE = 1e-12  # of a floor, relative to the price of risk and the score


@dataclass(frozen=True, eq=False)
class Scores:
    """By option of the lists."""

    score: Floats  # of all that is priced, but for a function's risk
    measures: Floats  # (measure, ·): those in which a combination must be as good as another


@dataclass(frozen=True, eq=False)
class Ends:
    """Whole combinations."""

    front: Front
    options: Ints  # (combination, member), with ABSENT to fill
    best: Floats  # (price, track): the values of the one that is best at the greater price
    left_out: Floats  # (price, track): the least floor of those that the beam had no room for


class Tracks:
    """A track is a chain, with the least and the greatest price that its risk may have."""

    def __init__(
        self, chains: Sequence[Chain], prices: Floats, scores: Scores, width: Width
    ) -> None:
        self._prices, self._width = prices, width
        cheap, dear = self._cheap, self._dear = prices
        options = np.concatenate([chain.options for chain in chains])
        start = offsets(np.concatenate([chain.sizes for chain in chains]))
        track = np.repeat(np.arange(len(chains)), [len(chain.sizes) for chain in chains])
        member = np.repeat(np.arange(len(track)), np.diff(start))

        # Whatever the other members have, an option is worth no more than its least risk allows.
        score, least = scores.score[options], np.hstack([chain.least for chain in chains])
        at_best = score + cheap[track[member]] * least[0]
        at_worst = score + dear[track[member]] * np.concatenate([c.most for c in chains])
        surely = np.minimum.reduceat(np.maximum(at_worst, at_best), start[:-1])
        kept = np.flatnonzero(at_best <= surely[member] + width.room)

        # One more member, which changes nothing, fills out the tracks that have fewer.
        self._start = np.append(np.searchsorted(kept, start), len(kept) + 1)
        self._options = np.append(options[kept], ABSENT)
        self._score = np.append(score[kept], 0)
        self._measures = np.pad(scores.measures[:, options[kept]], ((0, 0), (0, 1)))
        self._moves = _padded(chains, kept)
        self._turns = self._in_turn(track)

        # (turn, price, strain, track): the least that the members after that turn add.
        alone = score[kept] + prices[:, None, track[member[kept]]] * least[:, kept]
        alone = np.minimum.reduceat(alone, self._start[:-2], axis=2)
        alone = np.moveaxis(np.pad(alone, ((0, 0), (0, 0), (0, 1)))[:, :, self._turns], 2, 0)
        self._to_come = np.zeros_like(alone)
        self._to_come[:-1] = np.cumsum(alone[:0:-1], axis=0)[::-1]

    def _in_turn(self, track: Ints) -> Ints:
        """(turn, track): the member that is taken. Those with no choice come first."""
        first, choices = self._start[:-2], np.diff(self._start)[:-1] - 1
        score = self._score[:-1]
        spread = np.maximum.reduceat(score, first) - np.minimum.reduceat(score, first)
        order = np.lexsort((np.where(choices, -spread / np.maximum(choices, 1), -np.inf), track))
        count = np.bincount(track, minlength=len(self._dear))
        turns = np.full((max(count.max(), 1), len(count)), len(track))
        turns[ranges(len(turns) - count, count), track] = order
        return turns

    def _outlooks(self) -> list[Outlook]:
        """After each turn. Only the direction of w matters, so each T is scaled to be near I."""
        top = self._moves[0]
        scaled = self._moves / np.maximum(top[0], _LEAST_SCALE * top.sum(axis=0))
        ends = [f.reduceat(scaled, self._start[:-1], axis=2) for f in (np.minimum, np.maximum)]
        box = np.zeros((2, len(top), len(self._dear)))
        box[:, 0], outlooks = 1, []
        for member in self._turns[::-1]:
            outlooks.append(Outlook(box[0], box[1], self._cheap, self._dear))
            box = np.einsum("eit,eijt->ejt", box, [each.take(member, axis=2) for each in ends])
            box /= box[1].max(axis=0)
        return outlooks[::-1]

    def ends(self, rival: Floats) -> Ends:
        """`rival` is (price, track). Each track keeps some combination, however far behind."""
        count, states, sizes = len(self._dear), len(self._moves), np.diff(self._start)
        nothing, sums = np.zeros(count), np.zeros((len(self._measures), count))
        front = Front(np.arange(count), nothing, nothing, np.ones((states, count)), sums)
        most = rival + self._width.room + NOISE * (self._dear + np.abs(rival))
        left_out, trail = np.full((2, count), np.inf), []
        for turn, (member, outlook) in enumerate(zip(self._turns, self._outlooks(), strict=True)):
            checkpoint()
            mine = member[front.track]
            parent = np.repeat(np.arange(len(front)), sizes[mine])
            option = ranges(self._start[mine], sizes[mine])
            front = self._extended(front[parent], option)
            if sizes[member].max() > 1:
                floor = self._floor(front, turn)
                hopeful = (floor <= most[:, front.track]).any(axis=0)
                hopeful[leaders(front.track, floor[1])] = True
                kept = np.flatnonzero(hopeful)
                kept = kept[unbeaten(front[kept], outlook, self._width.room)]
                beyond = beyond_the_beam(front.track[kept], floor[1, kept], self._width)
                np.minimum.at(left_out.T, front.track[kept[beyond]], floor.T[kept[beyond]])
                kept = np.delete(kept, beyond)
                front, parent, option = front[kept], parent[kept], option[kept]
            trail.append((parent, option))
        at, options = np.arange(len(front)), []
        for parent, option in reversed(trail):
            options.append(self._options[option[at]])
            at = parent[at]
        whole = Front(front.track, front.score, front.risk.clip(0), front.lasts[:1], front.sums)
        value = whole.score + self._prices[:, whole.track] * whole.risk
        best = value[:, np.unique(leaders(whole.track, value[1]))]
        return Ends(whole, np.column_stack(options), best, left_out)

    def _floor(self, front: Front, turn: int) -> Floats:
        """(price, ·): no way to complete it has a lower value."""
        used = np.arange(1, len(front.lasts))[:, None]
        strain = (-np.log(front.lasts[1:].clip(1e-300, 1)) / used).min(axis=0, initial=STRAINS[-1])
        above = np.searchsorted(STRAINS, strain).clip(1)
        share = (STRAINS[above] - strain) / (STRAINS[above] - STRAINS[above - 1])
        low, high = (self._to_come[turn][:, at, front.track] for at in (above - 1, above))
        return front.score + self._prices[:, front.track] * front.risk + high + share * (low - high)

    def _extended(self, front: Front, option: Ints) -> Front:
        lasts = np.einsum("ijs,js->is", self._moves.take(option, axis=2), front.lasts)
        return Front(
            front.track,
            front.score + self._score[option],
            front.risk - np.log(lasts[0]),
            lasts / lasts[0],
            front.sums + self._measures.take(option, axis=1),
        )


def _padded(chains: Sequence[Chain], kept: Ints) -> Floats:
    """(state, state, option): the T of those options of all the chains, and then I."""
    states = max(len(chain.moves) for chain in chains)
    moves, first = np.zeros((states, states, len(kept) + 1)), 0
    for chain in chains:
        mine = slice(*np.searchsorted(kept, [first, first + len(chain.options)]))
        own = len(chain.moves)
        moves[:own, :own, mine] = chain.moves.take(kept[mine] - first, axis=2)
        first += len(chain.options)
    moves[:, :, -1] = np.eye(states)
    return moves
