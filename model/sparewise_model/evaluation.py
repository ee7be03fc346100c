"""The figures of an allowance, and the requirements that it breaks.

This works from the fleet and its tables alone, and shares no arithmetic with the options that the
solvers see. Every figure that is reported comes from here.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sparewise_model.arrays import Floats, Ints, Mask
from sparewise_model.demand import orders
from sparewise_model.demand.slack import Slack
from sparewise_model.demand.tables import Tables
from sparewise_model.fleet import Fleet, Requirement
from sparewise_model.measures import LIMITS
from sparewise_model.optimisation import quantity_bounds as bounds
from sparewise_model.optimisation.quantity_bounds import TOLERANCE
from sparewise_model.run_outs import likely_range
from sparewise_model.standing import Standing


@dataclass(frozen=True)
class Totals:
    """A total leaves out the parts whose value is unknown, and is None if all are."""

    cost_ratio: float | None
    support: float
    shortage: float
    cost: float | None
    spend: float | None
    volume: float | None
    weight: float | None
    run_outs: float  # the expected number of parts
    fill_rate: float


@dataclass(frozen=True)
class LongRunTotals(Totals):
    """Under continuous supply. `support` is the share of the time that nothing needed waits."""

    availability: float
    delay: float  # hours


# Programs unpack these by `astuple`, which has availability, fill rate and delay after the weight.
for _name in ("availability", "fill_rate", "delay", "run_outs"):
    LongRunTotals.__dataclass_fields__[_name] = LongRunTotals.__dataclass_fields__.pop(_name)


@dataclass(frozen=True)
class Violation:
    """`value` is what the allowance has, and `limit` what `setting` asks for."""

    message: str
    setting: str
    limit: float
    value: float
    part: str | None = None
    ship: str | None = None
    group: str | None = None


@dataclass(frozen=True, eq=False)
class Allowance:
    """The spares that one ship of each entry carries. Its arrays are by part."""

    fleet: Fleet
    tables: Tables
    quantity: Ints
    depot: "Allowance | None" = None  # the stock ashore, for which `tables` hold

    @property
    def stock(self) -> Ints:
        """The ships' quantities, and then the depot's."""
        return np.concatenate([self.quantity, self.depot.quantity]) if self.depot else self.quantity

    @cached_property
    def order_quantity(self) -> Ints:
        """Under continuous supply only, like `reorder_point`."""
        return orders.size(self.fleet.parts.order_quantity, self.quantity)

    @property
    def reorder_point(self) -> Ints:
        return self.quantity - self.order_quantity

    @cached_property
    def buy(self) -> Ints:
        return np.maximum(self.quantity - self.fleet.parts.on_hand, 0)

    @cached_property
    def support(self) -> Floats:
        return self.tables.at("support", self.quantity)

    @cached_property
    def tail(self) -> Floats:
        """1 - support: the chance of running out."""
        return self.tables.at("tail", self.quantity)

    @cached_property
    def risk(self) -> Floats:
        """What it adds to that of any set of parts: -ln support, or a share of its function's."""
        own = self.tables.at("risk", self.quantity)
        return own if self.equipment is None else self.equipment.shared_out(own)

    @cached_property
    def equipment(self) -> Standing | None:
        outfit = self.fleet.outfit
        return None if outfit is None else Standing(Slack(outfit, self.tables), self.quantity)

    def risk_rise(self, part: Ints, quantity: Ints, other: "Allowance | None" = None) -> Floats:
        """If each of those parts alone had that quantity, and the demand that it has in `other`."""
        then = (other or self).tables.at("risk", quantity, part)
        own = then - self.tables.at("risk", self.quantity[part], part)
        if self.equipment is None:
            return own
        return self.equipment.rises(own, part, quantity, (other or self).equipment)

    @cached_property
    def kit_risk(self) -> Floats:
        """What each part adds to the whole kit's risk."""
        return self.risk * self.fleet.essential

    @cached_property
    def used(self) -> Floats:
        return self.tables.at("used", self.quantity)

    @cached_property
    def shortage(self) -> Floats:
        return self.tables.at("shortage", self.quantity)

    @cached_property
    def downtime(self) -> Floats:
        """-ln availability, under continuous supply only, like `availability` and `delay`."""
        return self.tables.at("downtime", self.quantity)

    @cached_property
    def unfilled(self) -> Floats:
        """The demands that find no spare: on the voyage, or else in an hour."""
        return (
            self.shortage
            if self.fleet.supply is None
            else self.tables.at("unfilled", self.quantity)
        )

    @property
    def demands(self) -> Floats:
        """All of them, in that time."""
        return self.tables.mean if self.fleet.supply is None else self.tables.rate

    @property
    def availability(self) -> Floats:
        return np.exp(-self.downtime)

    @property
    def fill_rate(self) -> Floats:
        return 1 - self._per_demand(self.unfilled)

    @property
    def delay(self) -> Floats:
        return self._per_demand(self.shortage)

    def _per_demand(self, values: Floats) -> Floats:
        return values / np.where(self.demands > 0, self.demands, np.inf)

    @cached_property
    def utilization(self) -> Floats:
        """NaN where nothing is carried."""
        return self.used / np.where(self.quantity > 0, self.quantity, np.nan)

    @cached_property
    def total(self) -> Totals:
        """Of the whole fleet, sisters counted. Money includes the depot's; space does not."""
        total = self.totals(slice(None), self.fleet.sisters)
        if isinstance(total, LongRunTotals):  # the ships' geometric mean
            downtime = self.downtime @ (self.fleet.sisters * self.fleet.essential)
            total = replace(total, availability=float(np.exp(-downtime / self.fleet.afloat)))
        if self.depot is None or total.cost is None:
            return total
        both = (total, self.depot.total)
        cost, spend = (sum(getattr(t, name) or 0 for t in both) for name in ("cost", "spend"))
        used = sum((each.cost_ratio or 0) * (each.cost or 0) for each in both)
        return replace(total, cost=cost, spend=spend, cost_ratio=used / cost if cost else None)

    @cached_property
    def run_outs_range(self) -> tuple[int, int] | tuple[None, None]:
        """Where the whole fleet's number falls on nine voyages in ten. Resupply has none."""
        fleet = self.fleet
        if fleet.supply is not None:
            return None, None
        return likely_range(self.tail, fleet.sisters * fleet.essential, fleet.withdrawn)

    def totals(self, scope: slice | Ints, times: Ints | int = 1, kit: bool = True) -> Totals:
        """As a `kit`, only the essential parts count in the figures of service."""
        parts, counts = self.fleet.parts, times * self.fleet.essential[scope] if kit else times

        def total(units: Floats | Ints, each: Floats) -> float | None:
            values = units[scope] * each[scope] * times
            known = values[~np.isnan(values)]
            return float(known.sum()) if len(known) else None

        cost, used = total(self.quantity, parts.cost), total(self.used, parts.cost)
        demands = float((self.demands[scope] * counts).sum()) or np.inf
        totals = Totals(
            cost_ratio=used / cost if cost and used is not None else None,
            support=float(np.exp(-(self.risk[scope] * counts).sum())),
            shortage=float((self.shortage[scope] * counts).sum()),
            cost=cost,
            spend=total(self.buy, parts.cost),
            volume=total(self.quantity, parts.volume),
            weight=total(self.quantity, parts.weight),
            run_outs=float((self.tail[scope] * counts).sum()),
            fill_rate=max(1 - float((self.unfilled[scope] * counts).sum()) / demands, 0.0),
        )
        if self.fleet.supply is None:
            return totals
        return LongRunTotals(
            **vars(totals),
            availability=float(np.exp(-(self.downtime[scope] * counts).sum())),
            delay=totals.shortage / demands,
        )

    def reached(self, requirement: Requirement) -> float | None:
        """The figure that a requirement limits."""
        if requirement.ashore and self.depot:
            return getattr(self.depot.total, LIMITS[requirement.setting].name)
        whole = requirement.ship is None
        totals = self.total if whole else self.totals(self.fleet.scope(requirement), kit=False)
        return getattr(totals, LIMITS[requirement.setting].name)

    def violations(self, support_wins: bool = False) -> list[Violation]:
        """With `support_wins`, what a part's own floors demand passes its utilization floor."""
        ashore = self.depot.violations() if self.depot else []
        return [*self.broken_requirements(), *self._broken_by_parts(support_wins), *ashore]

    def broken_requirements(self) -> Iterator[Violation]:
        for requirement in self.fleet.requirements:
            figure, limit = LIMITS[requirement.setting], requirement.value
            if (value := self.reached(requirement)) is None:
                continue
            low, high = value < limit * (1 - TOLERANCE), value > limit * (1 + TOLERANCE)
            if low if figure.higher_is_better else high:
                what = self.fleet.describe(requirement)
                digits = 6 if figure.is_chance else 8
                yield Violation(
                    f"{what} is {limit:,.12g}, and the allowance has {value:,.{digits}g}",
                    requirement.setting,
                    limit,
                    value,
                    ship=self.fleet.ship_name(requirement),
                    group=requirement.group,
                )

    def _broken_by_parts(self, support_wins: bool) -> Iterator[Violation]:
        fleet, parts, quantity = self.fleet, self.fleet.parts, self.quantity
        underused = (self.utilization < parts.min_utilization * (1 - TOLERANCE)) & (self.buy > 0)
        if support_wins:
            every = np.arange(len(parts))
            fewer = Allowance(fleet, self.tables, bounds.fewer(parts, self.tables, quantity, every))
            underused &= ~fewer._unsupported & (fewer.quantity >= bounds.needed(parts))
        checks: list[tuple[str, Mask, Floats | Ints]] = [
            ("min_support", self._unsupported, self.support),
            ("min_utilization", underused, self.utilization),
            ("min_quantity", quantity < parts.min_quantity, quantity),
            ("max_quantity", (quantity > parts.max_quantity) & (self.buy > 0), quantity),
            ("on_hand", quantity < parts.on_hand, quantity),
            ("pack", self.buy % parts.pack != 0, self.buy),
        ]
        for column, broken, values in checks:
            verb = "buys" if column == "pack" else "has"
            for part in np.flatnonzero(broken):
                limit, value = float(getattr(parts, column)[part]), float(values[part])
                yield Violation(
                    f"{column} of {fleet.describe_part(part)} is {limit:,.12g}, and the allowance"
                    f" {verb} {value:,.6g}",
                    column,
                    limit,
                    value,
                    part=parts.label[part],
                    ship=fleet.ships[fleet.ship_of[part]].name,
                )

    @property
    def _unsupported(self) -> Mask:
        return self.support < self.fleet.parts.min_support * (1 - TOLERANCE)
