"""The figures of equipments under an allowance."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sparewise_model.arrays import Floats, Ints, Mask
from sparewise_model.demand.slack import Slack
from sparewise_model.equipment import NONE


@dataclass(frozen=True, eq=False)
class Standing:
    """Arrays are by equipment, unless they say otherwise."""

    slack: Slack
    quantity: Ints  # by part

    @cached_property
    def _own_risk(self) -> Floats:
        """From its own parts."""
        return self.slack.risks(self.quantity)

    def shared_out(self, risk: Floats) -> Floats:
        """By part, from its own risk: with each function's in the place of its members'.

        They share it in proportion to their own, so that the risk of any set of parts is a sum.
        """
        inside = self.slack.outfit.function != NONE
        function, weight = self.slack.outfit.function[inside], risk[inside] + 1e-100
        whole, risk = self.slack.by_function(self._own_risk), risk.copy()
        risk[inside] = whole[function] * weight / np.bincount(function, weight)[function]
        return risk

    def rises(
        self, own: Floats, part: Ints, quantity: Ints, other: "Standing | None" = None
    ) -> Floats:
        """What the risk would rise by, if each of those parts alone had that quantity, and the
        demand that it has in `other`. `own` has the rise in its own, which a part of no function
        keeps."""
        outfit, then, rises = self.slack.outfit, self.quantity.copy(), np.zeros(len(self.quantity))
        then[part], rises[part], functions = quantity, own, np.unique(outfit.function[part])
        for function in functions[functions != NONE].tolist():
            members = np.concatenate([outfit.members[each] for each in outfit.teams[function]])
            rises[members] = self.slack.rises(function, self.quantity, (other or self).slack, then)
        return rises[part]

    @cached_property
    def spares(self) -> Ints:
        """The whole spares that are carried."""
        spare = self.slack.outfit.kinds.spare
        return np.where(spare == NONE, 0, self.quantity[spare])

    @cached_property
    def support(self) -> Floats:
        """That it lasts, and that so do the stocks which it shares."""
        return np.exp(-self._own_risk - self._of_shared(np.arange(len(self._own_risk))))

    @cached_property
    def together(self) -> Floats:
        """The same of its function."""
        function = self.slack.outfit.kinds.function
        risk = self.slack.by_function(self._own_risk) + self._of_shared(function)
        return np.exp(-risk[function])

    def _of_shared(self, owner: Ints) -> Floats:
        """The risk of the shared parts, for sets of equipments. `owner` is each one's set."""
        outfit = self.slack.outfit
        rows = outfit.shared[outfit.stock] & (outfit.of_row != NONE)
        sets, part = np.unique([owner[outfit.of_row[rows]], outfit.stock[rows]], axis=1)
        risk = self.slack.tables.at("risk", self.quantity[part], part)
        return np.bincount(sets, risk, owner.max() + 1).astype(float)

    @cached_property
    def bounded(self) -> Mask:
        """Its support is only a lower bound. So is that of any function with such an equipment."""
        outfit, counted = self.slack.outfit, self.slack.counted
        kinds, spares = outfit.kinds, self.spares
        standbys, stands_in = kinds.installed > kinds.needed, kinds.is_joint & (kinds.one_of != "")
        return np.asarray(
            ((standbys | (spares > 0)) & ~counted.memoryless)
            | (standbys & ~kinds.cold)
            | (spares > counted.most)
            | (stands_in & kinds.cold & ~standbys)  # it waits, and is counted as if it ran
            | outfit.any_row(outfit.shared[outfit.stock])
        )
