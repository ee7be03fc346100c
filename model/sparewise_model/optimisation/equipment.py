"""The options of ships with equipments, which are too many to list.

A function is one part of the problem, and an option of it has a quantity for each of its stocks.
All their measures add up, but for risk. Other parts keep the options that they are listed with.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from sparewise_model.arrays import Floats, Ints, Mask, offsets, ranges
from sparewise_model.equipment import NONE
from sparewise_model.optimisation.generated import ABSENT, Combinations, Generated, Listed
from sparewise_model.optimisation.problem import DENOMINATOR

_MOST_KEPT = 40_000_000  # cells of the chains that are kept for use at the next prices
# Members have a strain x if each unit of slack that is used already adds at least x to their risk.
STRAINS = np.append(0, 3.0 ** np.arange(-13, 2))


@dataclass(frozen=True, eq=False)
class Chain:
    """An equipment with one number of whole spares. Each option of a member is a matrix T, and its
    support is (Π T · 1)[0]. The matrices are triangular, and they commute."""

    options: Ints  # of the lists, member by member
    sizes: Ints  # by member
    moves: Floats  # (state, state, option)
    # (strain, option): the least risk that it adds to other members which have that strain.
    least: Floats
    most: Floats  # by option: the most that it adds to any

    @classmethod
    def of(cls, options: Ints, sizes: Ints, moves: Floats) -> Self:
        """With u[j] = exp(-strain × j), T u is at most exp(-least) u."""
        ahead = np.arange(len(moves)) - np.arange(len(moves))[:, None]
        decay = np.exp(-STRAINS[:, None] * ahead.clip(0)[:, None, :])
        return cls(
            options, sizes, moves, -np.log((decay @ moves).max(axis=0)), -np.log(moves[0, 0])
        )

    @property
    def cells(self) -> int:
        return self.moves.size + self.least.size


@dataclass(frozen=True, eq=False)
class Equipped(Generated):
    """`lists` has a part for each stock. Those of a function have no risk there."""

    members: list[Ints]  # by equipment: its stocks, with its whole spare
    spare: Ints  # by equipment: that stock, or NONE
    teams: list[Ints]  # by function: its equipments
    weights: Floats  # (measure, function): how many times the measure counts its risk
    # An equipment's T, from the number of its whole spares, and stocks with their quantities.
    moves: Callable[[int, int, Ints, Ints], Floats]
    risks: Callable[[Ints], Floats]  # by function, from every stock's quantity
    chains: dict[tuple[int, int], Chain] = field(default_factory=dict)

    @cached_property
    def stocks(self) -> Ints:
        """(function, place): its stocks in order, and then ABSENT."""
        each = [np.concatenate([self.members[at] for at in team]) for team in self.teams]
        table = np.full((len(each), max(map(len, each))), ABSENT)
        for row, stocks in zip(table, each, strict=True):
            row[: len(stocks)] = np.sort(stocks)
        return table

    @cached_property
    def function(self) -> Ints:
        """By stock; NONE for those of no function."""
        function = np.full(self.lists.parts, NONE)
        function[self.stocks[self.stocks != ABSENT]] = np.nonzero(self.stocks != ABSENT)[0]
        return function

    @property
    def fewest(self) -> Ints:
        return self.quantity[self.lists.start[:-1]]

    @property
    def extremes(self) -> Combinations:
        ends = self.lists.start[:-1], self.lists.start[1:] - 1
        return Combinations.joined(list(map(self.combinations, ends)))

    def minimising(self, score: Floats) -> Self:
        weights = self.weights.copy()
        weights[: DENOMINATOR + 1] = 0
        return replace(super().minimising(score), weights=weights)

    def capping(self, values: Floats, cap: float) -> Self:
        return replace(super().capping(values, cap), weights=np.pad(self.weights, ((0, 1), (0, 0))))

    def only(self, keep: Mask) -> tuple[Self, Ints] | None:
        if not self.lists.has_one_of(keep):
            return None
        options, place = np.flatnonzero(keep), np.append(np.cumsum(keep) - 1, ABSENT)
        chains = {
            (equipment, int(place[level])): replace(chain, options=place[chain.options])
            for (equipment, level), chain in self.chains.items()
            if keep[chain.options].all()
        }
        return replace(self, lists=self.lists.taking(options), chains=chains), options

    def levels(self, equipment: int) -> Ints:
        """The options of its whole spare. With no such spare, there is one level: ABSENT."""
        if (spare := self.spare[equipment]) == NONE:
            return np.array([ABSENT])
        return np.arange(*self.lists.start[spare : spare + 2])

    def chain(self, equipment: int, level: int) -> Chain:
        if (equipment, level) in self.chains:
            return self.chains[equipment, level]
        lists, members = self.lists, self.members[equipment]
        whole = members == self.spare[equipment]
        sizes = np.where(whole, 1, lists.sizes[members])
        options = ranges(np.where(whole, level, lists.start[members]), sizes)
        spares = 0 if level == ABSENT else int(self.quantity[level])
        moves = self.moves(equipment, spares, lists.part[options], self.quantity[options])
        moves = np.ascontiguousarray(moves[:, :-1, :-1].transpose(1, 2, 0))
        chain = Chain.of(options, sizes, moves)
        if chain.cells * len(self.members) <= _MOST_KEPT / 4:  # about four levels matter
            self.chains[equipment, level] = chain
        return chain

    def combinations(self, choice: Ints) -> Combinations:
        options = np.where(self.stocks == ABSENT, ABSENT, choice[self.stocks])
        return Combinations(options, self.risks(self.quantity[choice]))

    def combined(self, combinations: Combinations) -> Listed:
        """Its parts are the stocks of no function, and then the functions."""
        lists, alone = self.lists, self.function == NONE
        function = self.function[lists.part[combinations.options[:, 0]]]

        def summed(values: Floats | Ints) -> Floats:
            return (values[combinations.options] * (combinations.options != ABSENT)).sum(axis=1)

        order = np.lexsort((summed(self.quantity), function))
        combinations, function = combinations[order], function[order]
        measures = np.array(list(map(summed, lists.measures)))
        measures += self.weights[:, function] * combinations.risk
        options = np.flatnonzero(alone[lists.part])
        problem = replace(
            lists,
            start=offsets(np.concatenate([lists.sizes[alone], np.bincount(function)])),
            bundle=np.concatenate([lists.bundle[alone], lists.bundle[self.stocks[:, 0]]]),
            quantity=np.concatenate([self.quantity[options], summed(self.quantity)]),
            measures=np.hstack([lists.measures[:, options], measures]),
        )
        rows, own = combinations.options, np.count_nonzero(alone)

        def lift(choice: Ints) -> Ints:
            taken = rows[choice[own:] - len(options)]
            return np.sort(np.concatenate([options[choice[:own]], taken[taken != ABSENT]]))

        def lower(choice: Ints) -> Ints:
            same = ((rows == choice[self.stocks][function]) | (rows == ABSENT)).all(axis=1)
            return np.append(options.searchsorted(choice[alone]), len(options) + same.nonzero()[0])

        return Listed(problem, lift, lower)
