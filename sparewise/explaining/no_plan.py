"""Why no plan exists: each obstacle as a cause, in the settings' words and in a planner's."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from sparewise.analysing.obstacles import Contradiction, Fixed, Obstacle, Unmet
from sparewise.explaining import supply
from sparewise.figures import REQUIREMENTS
from sparewise.findings.choices import Choice, advice
from sparewise.formats.wording import listed
from sparewise.preparing.case import Case
from sparewise_model.errors import Cause
from sparewise_model.fleet import Requirement
from sparewise_model.measures import COLUMN, LIMITS
from sparewise_model.optimisation.quantity_bounds import least_stocked

_MOST_NAMED = 4  # of the other requirements, in one sentence
_SUPPORT_WINS = Choice("Let each part's chance of lasting win", "on_conflict", "support")


@dataclass(frozen=True)
class _Terms:
    """A message says "min_support 0.9", and plain words "the chance that… at 90%"."""

    case: Case
    plain: bool

    def name(self, requirement: Requirement) -> str:
        if not self.plain:
            return self.case.fleet.describe(requirement)
        ship = self.case.fleet.ship_name(requirement)
        name = REQUIREMENTS[requirement.setting].name.format(group=requirement.group)
        return f"{name} on {ship}" if ship else name

    def amount(self, requirement: Requirement, value: float) -> str:
        limit, currency = REQUIREMENTS[requirement.setting], self.case.inputs.currency
        return limit.amount(value, currency, exactly=True) if self.plain else f"{value:,.15g}"

    def stated(self, requirement: Requirement) -> str:
        amount = self.amount(requirement, requirement.value)
        return f"{self.name(requirement)} {'at ' if self.plain else ''}{amount}"


def causes(case: Case, obstacles: Iterable[Obstacle]) -> list[Cause]:
    return [_cause(case, obstacle) for obstacle in obstacles]


def between_strides(case: Case) -> Iterator[Cause]:
    if steps := supply.in_strides(case):
        text = f"{steps}, so a plan that only just fits may have been passed over."
        yield Cause(text, code="between-strides", plain=text)


def _cause(case: Case, obstacle: Obstacle) -> Cause:
    if isinstance(obstacle, Contradiction):
        return _of_a_part(case, obstacle)
    if isinstance(obstacle, Fixed):
        return _of_fixed(obstacle)
    if isinstance(obstacle, Unmet):
        return _of_a_requirement(case, obstacle)
    message, plain = (
        f"These cannot all be met: {_listed(case.fleet.requirements, _Terms(case, plain))}. Time"
        " ran out in the search for values that would work; a longer time limit gives it more."
        for plain in (False, True)
    )
    return Cause(message, "time_limit", code="undecided", plain=plain)


def _listed(requirements: Sequence[Requirement], terms: _Terms) -> str:
    return listed(map(terms.stated, requirements), len(requirements))


def _of_a_part(case: Case, found: Contradiction) -> Cause:
    """Its floors and bounds are columns of the list, so they keep their names."""

    def both(columns: dict[str, tuple[float, float]], working: bool) -> str:
        return " with ".join(f"{name} {pair[working]:,.15g}" for name, pair in columns.items())

    fleet, floors, caps = case.fleet, found.floors, found.caps
    plain = (
        f"{fleet.describe_part(found.part)}: {both(floors, False)} needs a quantity of"
        f" {found.needed:,}, and {both(caps, False)} allows {found.allowed:,}."
        f" {both(caps, True)} would work, or {both(floors, True)}."
    )
    choices = () if "max_quantity" in caps else (_SUPPORT_WINS,)
    setting, (_, working) = next(iter((caps if len(caps) == 1 else floors).items()))
    return Cause(
        f"{plain} {advice(choices)}".strip(),
        setting,
        working if min(len(caps), len(floors)) == 1 else None,
        fleet.parts.label[found.part],
        fleet.ships[fleet.ship_of[found.part]].name,
        code="floors-contradict",
        plain=plain,
        choices=choices,
    )


def _of_fixed(found: Fixed) -> Cause:
    (key, part), *others = found.parts.items()
    names = listed(found.parts.values(), len(found.parts))
    plain = f"No plan has the fixed quantity of {names}. With that left free, there is one."
    free = Choice(f"Free {names}", key, None, also=tuple((other, None) for other, _ in others))
    return Cause(
        f"fixed: {plain}",
        "fixed",
        part=None if others else part,
        code="fixed-in-the-way",
        plain=plain,
        choices=(free,),
    )


def _of_a_requirement(case: Case, found: Unmet) -> Cause:
    requirement, terms = found.requirement, _Terms(case, plain=True)
    ship, plain, choices = case.fleet.ship_name(requirement), _unmet(found, terms), []
    if found.attainable is not None:
        key = ".".join(
            filter(None, [ship and f"ships.{ship}", requirement.setting, requirement.group])
        )
        label = f"Set {terms.name(requirement)} to {terms.amount(requirement, found.attainable)}"
        choices.append(Choice(label, key, repr(found.attainable)))
    return Cause(
        _unmet(found, _Terms(case, plain=False)),
        requirement.setting,
        found.attainable,
        ship=ship,
        group=requirement.group,
        code="unmet",
        plain=plain[0].upper() + plain[1:],
        choices=tuple(choices),
    )


def _tops_up(case: Case) -> bool:
    parts = case.fleet.parts
    return bool(((parts.on_hand > 0) & (parts.on_hand < least_stocked(parts))).any())


def _unmet(found: Unmet, terms: _Terms) -> str:
    requirement, supply = found.requirement, terms.case.fleet.supply
    others, own = _listed(found.others, terms), "the parts' own floors and bounds"
    if found.attainable is None:
        return (
            f"{terms.stated(requirement)} conflicts with {others or own}. No change to one setting"
            " gives a plan: ease one of these, and solve again."
        )
    given = f"with {others}" if others else f"within {own}"
    if len(found.others) > _MOST_NAMED:
        given = "with the other requirements as they are"
    if requirement.setting == "min_availability" and supply is not None and supply.mttr.any():
        given += " and the time to fit each part (mttr)"
    if not others and LIMITS[requirement.setting].measure in COLUMN and _tops_up(terms.case):
        given += ", and with room for a whole order in the maximum of each part that is aboard"
    amount = terms.amount(requirement, found.attainable)
    floor = LIMITS[requirement.setting].higher_is_better
    said = f"{'the most you can reach is' if floor else 'it needs to be'} {amount}"
    if not found.proven:
        nearer = "a higher" if floor else "a lower"
        said = f"{amount} would work. Time ran out before {nearer} one was ruled out"
    alone = " (for that ship alone)" if found.ship_alone else ""
    return f"{terms.stated(requirement)} cannot be met: {given}, {said}{alone}."
