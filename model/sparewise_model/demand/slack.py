"""An equipment's support: the chance that the demands which find no spare do not exhaust its slack.

The state is the slack that is used, from 0 to s = n - k + P. An unmet demand applies K: it uses one
more with chance h, and otherwise fell on an equipment that was lost already. With Xᵢ a member's
demand and Nᵢ its stock,

    Tᵢ = Σⱼ P(max(Xᵢ - Nᵢ, 0) = j) Kʲ,        support = (Πᵢ Tᵢ · 1)[0].

The failures that only a whole spare mends are one more member, with N = 0. For hot standbys with
constant rates h is the share of the n that still run. Otherwise it is 1.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache, reduce

import numpy as np

from sparewise_model.arrays import Floats, Ints, Mask
from sparewise_model.demand.tables import Counted, Tables, logarithm
from sparewise_model.equipment import NONE, Outfit, either

_MOST_UNMET = 256  # from so many of one part an equipment counts as lost, which is the safe side
_NIL = 1e-13  # and from as many as it outlasts with this chance
_LEAST_CHANCE = 1e-200  # that a stock lasts, so that every risk is finite


@dataclass(frozen=True, eq=False)
class Slack:
    """Equipments with their tables. A `quantity` is by part, unless the parts are given too."""

    outfit: Outfit
    tables: Tables

    @property
    def counted(self) -> Counted:
        assert self.tables.counted is not None
        return self.tables.counted

    def spares(self, equipment: int, quantity: Ints) -> int:
        """The whole spares that count."""
        spare = self.outfit.kinds.spare[equipment]
        return int(min(quantity[spare], self.counted.most[equipment]))

    def moves(self, equipment: int, spares: int, part: Ints, quantity: Ints) -> Floats:
        """(part, state, state): T, with one more state at the end for an equipment that is lost."""
        kinds = self.outfit.kinds
        installed, needed = int(kinds.installed[equipment]), int(kinds.needed[equipment])
        slack = installed - needed + spares
        spread = bool(self._spreads[equipment])
        powers = _powers(slack, needed, installed) if spread else _powers(slack, 1, 1)
        quantity = np.where(part == kinds.spare[equipment], 0, quantity)
        unmet = self._unmet(spares, part, quantity, len(powers) - 1)
        return (unmet @ powers.reshape(len(powers), -1)).reshape(len(part), *powers.shape[1:])

    @cached_property
    def _spreads(self) -> Mask:
        """Where h can be below 1."""
        kinds = self.outfit.kinds
        return self.counted.memoryless & ~kinds.cold & (kinds.installed > kinds.needed)

    def _unmet(self, spares: int, part: Ints, quantity: Ints, most: int) -> Floats:
        """(part, j): the chance of j demands beyond the stock, and at the end of `most` or more."""
        counted, chance = self.counted, np.empty((len(part), most + 1))
        levels = counted.first[part + 1] - counted.first[part]
        other = counted.first[part] + np.minimum(spares, levels - 1)
        for tables, place, mine in (
            (self.tables, part, levels == 0),
            (counted.tables, other, levels > 0),
        ):
            if mine.any():
                at = (quantity[mine, None] + np.arange(most)).ravel(), np.repeat(place[mine], most)
                within, beyond = (
                    tables.at(c, *at).reshape(-1, most) for c in ("support", "beyond")
                )
                # Each from whichever of the two is small, and so accurate.
                rises, falls = np.diff(within, prepend=0), -np.diff(beyond, prepend=1)
                chance[mine] = np.column_stack(
                    [np.where(beyond > 0.5, rises, falls), beyond[:, -1]]
                )
        chance[:, 0] = np.maximum(chance[:, 0], _LEAST_CHANCE)
        return chance.clip(0)

    def risk(self, equipment: int, quantity: Ints) -> float:
        """-ln support, from its own parts."""
        members = self.outfit.members[equipment]
        spares = self.spares(equipment, quantity)
        return _risk(self.moves(equipment, spares, members, quantity[members]))

    def risks(self, quantity: Ints) -> Floats:
        """By equipment."""
        risks = self.outfit.summed(self.tables.at("risk", quantity))
        for equipment in np.flatnonzero(self.outfit.kinds.has_slack).tolist():
            risks[equipment] = self.risk(equipment, quantity)
        return risks

    def by_function(self, risks: Floats) -> Floats:
        """From each equipment's."""
        return np.array([reduce(either, risks[team]) for team in self.outfit.teams], dtype=float)

    def rises(self, function: int, quantity: Ints, other: "Slack", then: Ints) -> Floats:
        """For each member of each of its equipments: the rise in that function's risk, if the
        member alone took its quantity from `then` and its demand from `other`."""
        team, rises = self.outfit.teams[function].tolist(), []
        now = {equipment: np.array(self.risk(equipment, quantity)) for equipment in team}
        for equipment in team:
            risks = np.append(self._each_changed(equipment, quantity, other, then), now[equipment])
            risks = reduce(either, (now[each] for each in team if each != equipment), risks)
            rises.append(risks[:-1] - risks[-1])
        return np.concatenate(rises)

    def _each_changed(self, equipment: int, quantity: Ints, other: "Slack", then: Ints) -> Floats:
        """The equipment's risk with each of its members changed in turn."""
        members = self.outfit.members[equipment]

        def moves(whole: Ints) -> tuple[Floats, Floats]:
            spares = min(each.spares(equipment, whole) for each in (self, other))
            ours = self.moves(equipment, spares, members, quantity[members])
            return ours, other.moves(equipment, spares, members, then[members])

        risks = _risks_with_each(*moves(quantity))
        if (spare := self.outfit.kinds.spare[equipment]) != NONE:
            risks[members == spare] = _risks_with_each(*moves(then))[members == spare]
        return risks


def _risk(moves: Floats) -> float:
    """It adds over the members, each taken given that the equipment outlasted those before."""
    state, lasts, lost = np.eye(1, moves.shape[1] - 1)[0], [], []
    for move in moves[:, :-1]:
        after = state @ move
        lasts.append(after[:-1].sum())
        lost.append(after[-1])
        state = after[:-1] / lasts[-1]
    return float(logarithm(np.array(lasts), np.array(lost)).sum())


def _risks_with_each(moves: Floats, others: Floats) -> Floats:
    """With each member's T taken from `others` in turn."""
    before, after = np.zeros((2, *moves.shape[:2]))
    before[:1, 0], after[-1:, :-1] = 1, 1
    for at in range(1, len(moves)):
        before[at], after[-1 - at] = before[at - 1] @ moves[at - 1], moves[-at] @ after[-at]
    return -np.log(np.einsum("mi,mij,mj->m", before, others, after).clip(_LEAST_CHANCE, 1))


@lru_cache(maxsize=256)
def _powers(slack: int, needed: int, installed: int) -> Floats:
    """Kʲ for j from 0; and last, for any more unmet demands than that, the certain loss."""
    onward = np.minimum(needed + np.arange(slack, -1, -1), installed) / installed
    step = np.diag(np.append(1 - onward, 1)) + np.diag(onward, 1)
    powers = [np.eye(slack + 2)]
    while len(powers) < _MOST_UNMET and (power := powers[-1] @ step)[0, :-1].sum() > _NIL:
        powers.append(power)
    lost = np.zeros_like(step)
    lost[:, -1] = 1
    return np.array([*powers, lost])
