"""Why each part has its quantity: the rule or limit that stands in the way of one fewer or more."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Literal, NamedTuple

import numpy as np

from sparewise.analysing.assessment import Assessment
from sparewise.analysing.landing import room
from sparewise.analysing.topping_up import change
from sparewise.explaining.evidence import Evidence, each_of, of_lives
from sparewise.explaining.service import mode_of
from sparewise.figures import REQUIREMENTS
from sparewise.formats.display import chance
from sparewise.reading import part_numbers
from sparewise_model.arrays import Floats, Ints, Mask, Texts
from sparewise_model.fleet import Fleet
from sparewise_model.measures import COLUMN, COST_RATIO, LIMITS
from sparewise_model.optimisation import quantity_bounds

_NO_GAIN = ", for a gain too small for the search to chase."
_OF_EQUIPMENT = (
    "equipment's chance of stopping",
    "equipment's chance of stopping along with every stand-in",
)
_RARE, _NEVER = 1e-5, 1e-9  # per cent is hard to read below the first, and odds below the second


class _Rule(NamedTuple):
    """`words` may name a {step} (such as a pack), the {risk} and its {size}, from `sizes`.

    A rule `of` the whole kit or of the search is the same for most parts. Those that are planned
    from usage have their own evidence in its place, and no short reason is about the search.
    """

    holds: Mask
    words: str
    sizes: Floats | None = None
    ending: str = ""  # taken as it is, since it may hold a user's text
    of: Literal["part", "kit", "search"] = "part"


def odds(share: float) -> str:
    """A chance that stays readable when it is tiny."""
    if not 0 < share < _RARE:
        return chance(share)
    return f"1 in {float(f'{1 / share:.2g}'):,.0f}" if share > _NEVER else "under 1 in a billion"


def in_short(result: Assessment) -> Texts:
    """By part."""
    return Reasons(result, np.arange(len(result.case.fleet.parts))).words()


@dataclass(eq=False)
class Reasons:
    """Arrays are for `parts` alone."""

    result: Assessment
    parts: Ints

    def words(self, in_full: bool = False) -> Texts:
        """`in_full` leaves out no limit, and gives the quantity of every part from usage."""
        said, general = self._by_rule(in_full)
        if not in_full and (lived := ~self._drawn & ~self._idle).any():
            said[lived] = of_lives(self.result, self.parts[lived], general[lived]) + said[lived]
        if (use := self.result.use) is None or not (drawn := self._drawn).any():
            return said
        evidence = Evidence(self.result, use, self.parts[drawn])
        carry = "Carry " + each_of(self._quantity[drawn], "{:,}".format)
        carry += np.where(general[drawn], evidence.margin(), "") + ". "
        carry[~self._bought[drawn] & (not in_full)] = ""
        said[drawn] = evidence.record() + " " + carry + said[drawn]
        return said

    def _by_rule(self, in_full: bool) -> tuple[Texts, Mask]:
        """And the parts bought that have no rule of their own.

        Where a part's rule is left unsaid, only its risk is given.
        """
        unsaid = {
            "part": ~self._every,
            "kit": self._drawn & self._bought & (not in_full),
            "search": self._drawn | (not in_full),
        }
        fleet, general = self._fleet, np.zeros(len(self.parts), bool)
        said, left = np.full(len(self.parts), "", dtype=object), np.ones(len(self.parts), bool)
        risks = mode_of(fleet).risk, mode_of(fleet).standby_risk, *_OF_EQUIPMENT
        pack = fleet.parts.pack[self.parts]
        kinds = 2 * np.where(self._more - self._quantity > pack, 2, pack > 1)
        kinds[
            (self._quantity - self._fewer > pack) & (fleet.parts.order_quantity[self.parts] > 1)
        ] = 4
        kinds = 2 * kinds + fleet.redundant[self.parts]
        kinds += np.array([0, 2, 3])[self._equipments.clip(0, 2)]
        for holds, words, sizes, ending, of in (*self._rules(), self._with_risk(self._every, "")):
            if of != "part":
                general |= holds & left & self._bought
            at = np.flatnonzero(holds & left & ~unsaid[of])
            left[at] = False
            for kind in np.unique(kinds[at]):
                some, step = at[kinds[at] == kind], ("one", "a pack", "a step")[kind // 4]
                filled = partial(words.format, step=step, risk=risks[kind % 4])
                if sizes is None:
                    said[some] = filled() + ending
                else:
                    said[some] = [filled(size=odds(size)) + ending for size in sizes[some].tolist()]
        return said, general

    @cached_property
    def _fleet(self) -> Fleet:
        return self.result.case.fleet

    @cached_property
    def _quantity(self) -> Ints:
        return self.result.allowance.quantity[self.parts]

    @cached_property
    def _bought(self) -> Mask:
        return self.result.allowance.buy[self.parts] > 0

    @cached_property
    def _drawn(self) -> Mask:
        return self._fleet.withdrawn[self.parts]

    @cached_property
    def _idle(self) -> Mask:
        tables = self.result.allowance.tables
        return (tables.mean if self._fleet.supply is None else tables.rate)[self.parts] == 0

    @cached_property
    def _every(self) -> Mask:
        return np.ones(len(self.parts), dtype=bool)

    @cached_property
    def _fewer(self) -> Ints:
        tables = self.result.allowance.tables
        return quantity_bounds.fewer(self._fleet.parts, tables, self._quantity, self.parts)

    @cached_property
    def _more(self) -> Ints:
        tables = self.result.allowance.tables
        return quantity_bounds.more(self._fleet.parts, tables, self._quantity, self.parts)

    @cached_property
    def _equipments(self) -> Ints:
        """How many there are in its function. With none, its risk is its own."""
        if (outfit := self._fleet.outfit) is None:
            return np.zeros(len(self.parts), dtype=np.int64)
        return np.append(list(map(len, outfit.teams)), 0)[outfit.function[self.parts]]

    @cached_property
    def _fewer_rise(self) -> Floats:
        return self.result.allowance.risk_rise(self.parts, self._fewer)

    def _tail_at(self, quantity: Ints, rise: Floats | float) -> Floats:
        """Its own, or that of its function, whose risk would `rise` by that much."""
        allowance, outfit = self.result.allowance, self._fleet.outfit
        own = allowance.tables.at("tail", quantity, self.parts)
        if allowance.equipment is None or outfit is None:
            return own
        lasts = allowance.equipment.together[outfit.owner[self.parts]] * np.exp(-rise)
        return np.where(self._equipments > 0, np.maximum(1 - lasts, 0), own)

    @cached_property
    def _tail(self) -> Floats:
        return self._tail_at(self._quantity, 0.0)

    @cached_property
    def _fewer_tail(self) -> Floats:
        return self._tail_at(self._fewer, self._fewer_rise)

    def _rules(self) -> Iterator[_Rule]:
        """The first that holds for a part is its reason."""
        result, fleet, bought = self.result, self._fleet, self._bought
        parts, tables = fleet.parts[self.parts], result.allowance.tables
        idle = self._idle
        if fleet.outfit is not None:  # a whole spare mends other parts' failures too
            idle &= ~np.isin(self.parts, fleet.outfit.kinds.spare)
        if result.solution is None:
            yield _Rule(idle, "None is expected to be needed.")
            yield self._with_risk(self._every, "As given.")
            return
        yield self._with_risk(self._fixed(), "Fixed by you.")
        yield _Rule(idle & ~bought, "None is expected to be needed.")
        whole = (self._fewer < parts.on_hand) & (parts.order_quantity > 1)
        yield _Rule(bought & whole, "The least maximum that has room for a whole order.")
        least = self._fewer < parts.min_quantity
        yield _Rule(bought & least, "The least that its minimum quantity allows.")
        support = tables.at("support", self._fewer, self.parts)
        unsupported = support < parts.min_support * (1 - quantity_bounds.TOLERANCE)
        words = "Fewer would make its own chance of running out {size}, past its own floor."
        yield _Rule(bought & unsupported & (self._equipments > 0), words, 1 - support)
        yield self._not_fewer(unsupported, "past its own floor.")
        thrifty = result.objective.measure in COLUMN
        yield from self._to_spend_least() if thrifty else self._to_be_safest()
        ended = self._with_risk(self._every, "The best found before the search ended.")
        yield ended._replace(of="search")

    def _with_risk(self, holds: Mask, words: str) -> _Rule:
        return _Rule(holds, (words + " Its {risk} is {size}.").lstrip(), self._tail)

    def _not_fewer(self, holds: Mask, ending: str) -> _Rule:
        words = "Fewer would make its {risk} {size}, "
        return _Rule(self._bought & holds, words, self._fewer_tail, ending)

    def _to_spend_least(self) -> Iterator[_Rule]:
        result, bought = self.result, self._bought
        yield from self._against_fewer()
        aboard = ~bought & (self._quantity > 0)
        yield _Rule(aboard, "Enough is aboard: its {risk} is {size}.", self._tail)
        yield self._with_risk(~bought, "The plan does without one.")
        if result.objective == COST_RATIO:
            used, cost = (self._change(name, self._fewer) for name in ("used", "cost"))
            likelier = -used > -cost * (result.allowance.total.cost_ratio or 0)
            words = "The last bought is likelier to be used than the average spare."
            yield _Rule(likelier, words, of="kit")
        if result.solution and result.solution.proven:
            words = "A close call: {step} fewer would meet every limit too" + _NO_GAIN
            yield _Rule(bought, words, of="search")

    def _to_be_safest(self) -> Iterator[_Rule]:
        result, fleet, quantity = self.result, self._fleet, self._quantity
        counts, now = fleet.essential[self.parts], "Its {risk} is {size}, "
        allowed = quantity_bounds.allowed(fleet.parts, result.allowance.tables)
        full, idle = (quantity >= most[self.parts] for most in (allowed.bounded, allowed.well_used))
        yield self._with_risk(counts & full, "Its maximum quantity allows no more.")
        yield self._with_risk(counts & idle, "More would fall below its floor on utilization.")
        for broken, limit, _ in self._broken(self._more, more=True):
            yield _Rule(counts & broken, now + "but {step} more would ", self._tail, limit, "kit")
        yield from self._against_fewer()
        yield self._with_risk(~counts, "Its class does not count for the whole kit.")
        if result.solution and result.solution.proven:
            words = now + "and {step} more would fit" + _NO_GAIN
            yield _Rule(counts, words, self._tail, of="search")

    def _against_fewer(self) -> Iterator[_Rule]:
        for broken, limit, group in self._broken(self._fewer, more=False):
            yield self._not_fewer(broken, f"and {limit}")._replace(of="part" if group else "kit")

    def _fixed(self) -> Mask:
        fixed = np.zeros(len(self._fleet.parts), dtype=bool)
        inputs = self.result.case.inputs
        for ship, own, source in zip(self._fleet.ships, inputs.ships, inputs.lists, strict=True):
            if labels := part_numbers.respelt(own.fixed, source.parts.label):
                fixed[ship.parts] = [
                    label in labels for label in self._fleet.parts.label[ship.parts]
                ]
        return fixed[self.parts]

    def _change(self, name: str, quantity: Ints) -> Floats:
        """In that measure, on going to that quantity."""
        if name == "risk" and quantity is self._fewer:
            return self._fewer_rise
        return change(self.result.allowance, name, self.parts, quantity)

    def _broken(self, quantity: Ints, more: bool) -> Iterator[tuple[Mask, str, str | None]]:
        """For each limit that `more`, or else fewer, can break: where it does, and its group."""
        fleet, changes = self._fleet, dict[str, Floats]()
        # The narrowest limit is the most telling.
        for requirement in sorted(fleet.requirements, key=lambda each: each.group is None):
            figure = LIMITS[requirement.setting]
            if requirement.ashore or (figure != COST_RATIO and (figure.measure in COLUMN) != more):
                continue
            if figure.measure not in changes:
                changes[figure.measure] = self._change(figure.measure, quantity)
            rise = changes[figure.measure]
            if figure == COST_RATIO:
                rise = requirement.value * self._change("cost", quantity) - rise
            if requirement.ship is None:
                rise = rise * fleet.sisters[self.parts]
            covered = np.zeros(len(fleet.parts), dtype=bool)
            covered[fleet.scope(requirement)] = True
            broken = rise > room(self.result.allowance, requirement, quantity_bounds.TOLERANCE)
            limit = REQUIREMENTS[requirement.setting]
            amount = limit.amount(requirement.value, self.result.case.inputs.currency)
            words = limit.obstacle.format(value=amount, group=requirement.group)
            verb = "miss" if figure.higher_is_better else "pass"
            yield covered[self.parts] & broken, f"{verb} {words}.", requirement.group
