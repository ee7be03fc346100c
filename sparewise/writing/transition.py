"""From what is aboard today to an allowance: the lists of what to buy and what could be landed."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from sparewise.analysing import landing
from sparewise.analysing.assessment import Assessment
from sparewise.explaining import changes, frames
from sparewise.results import Evaluation, assessment_of
from sparewise.whatif.comparing import Comparison, allowances_of
from sparewise_model.arrays import Ints, Texts
from sparewise_model.evaluation import Allowance

ASHORE = "Held ashore, to refill the ships sooner than a repair or a new order would."
_LANDED = "Every floor still holds with all that is offered landed together."


@dataclass(frozen=True, eq=False)
class Transition:
    """`origin` names the allowance that is `present`; it is None for the stock on hand."""

    result: Evaluation
    present: Allowance
    origin: str | None = None

    @property
    def plan(self) -> Assessment:
        return assessment_of(self.result)

    @cached_property
    def _kept(self) -> Ints:
        if self.plan.violations or not self.present.stock.any():
            return self.plan.allowance.quantity
        return landing.worth_keeping(self.plan)

    @cached_property
    def after_landing(self) -> Allowance:
        return replace(self.plan.allowance, quantity=self._kept)

    @cached_property
    def landed(self) -> Ints:
        """By part, what one ship could land."""
        if not landing.is_sound(self.plan):
            return np.zeros_like(self._kept)
        return np.maximum(self.present.quantity - self._kept, 0)

    @cached_property
    def _lines(self) -> pd.DataFrame:
        """Units count sister ships, as money does."""
        lines = changes.between(self.present, self.plan, self._kept)
        if "ship" in lines:
            sisters = {ship.name: ship.count for ship in self.plan.case.fleet.ships}
            times = lines["ship"].map(sisters).fillna(1).astype(np.int64)
            lines = lines.assign(buy=lines["buy"] * times, land=lines["land"] * times)
            lines = lines.assign(ships=times) if (times > 1).any() else lines
        return lines

    @cached_property
    def to_buy(self) -> pd.DataFrame:
        """As `purchases`, with a reason."""
        if self.origin is None:
            lines = self.result.purchases
        else:
            same = self._lines[self._lines["buy"] > 0].groupby("part", sort=False)
            lines = same.agg(name=("name", "first"), buy=("buy", "sum"))
            spend = same["buy_cost"].sum(min_count=1)
            lines = lines.assign(cost=spend / lines["buy"], spend=spend).reset_index()
        return lines.assign(reason=self._why_bought(lines["part"]))

    def _why_bought(self, labels: pd.Series) -> Texts:
        """The reason of the first ship that buys each part, or else the depot's."""
        fleet = self.plan.case.fleet
        at = np.flatnonzero(self.plan.allowance.quantity > self.present.quantity)
        said = self.result.reasons.to_numpy()[at]
        if len(fleet.ships) > 1:
            ships = np.array([f"{ship.name}: " for ship in fleet.ships], dtype=object)
            said = ships[fleet.ship_of[at]] + said
        by_part = pd.Series(said, fleet.parts.label[at], dtype=object)
        return np.asarray(by_part[~by_part.index.duplicated()].reindex(labels, fill_value=ASHORE))

    @cached_property
    def to_land(self) -> pd.DataFrame:
        """Nothing is offered if the allowance breaks a requirement as it is."""
        if self.plan.violations or not self.present.stock.any():
            return pd.DataFrame(columns=["part", "land", "land_value"])
        lines = self._lines[self._lines["land"] > 0]
        shown = ["ship", "part", "name", "present", "land", "land_value", "ships"]
        return lines.filter(shown).assign(reason=_LANDED)

    def with_reasons(self, lines: pd.DataFrame) -> pd.DataFrame:
        """A comparison's changes. A line that no ship has is the depot's."""
        names = pd.DataFrame(frames.names(self.plan.case.fleet))
        if "ship" in lines and "ship" not in names:
            names["ship"] = "aboard"
        known = lines[list(names)].merge(names.assign(reason=self.result.reasons), how="left")
        return lines.assign(
            reason=np.where(lines["land"] > 0, _LANDED, known["reason"].fillna(ASHORE))
        )


def transition_of(result: object) -> Transition | None:
    """A comparison's first plan is set against "current", or else the next that it differs from."""
    if isinstance(result, Evaluation):
        case = assessment_of(result).case
        return Transition(result, case.allowance(case.fleet.parts.on_hand))
    if not isinstance(result, Comparison):
        return None
    first, others = next(iter(result.plans.values())), allowances_of(result)
    for name in ("current", *result.changes["from"].unique()):
        if name in others:
            return Transition(first, others[name], name)
    return transition_of(first)
