"""What was understood of the mission and the limits, said back with units."""

from collections.abc import Iterator

from sparewise.figures import REQUIREMENTS
from sparewise.formats.display import number
from sparewise.formats.wording import listed
from sparewise.preparing.inputs import Inputs
from sparewise.settings.schema import Requirements

_DAY = 24.0
_MOST_SHIPS = 6  # more are in the table of ships


def duration(hours: float) -> str:
    """In both units, so that 90 hours cannot pass for 90 days."""
    return f"{number(hours)} h ({number(hours / _DAY)} {'day' if hours == _DAY else 'days'})"


def understood(inputs: Inputs) -> str:
    settings, currency = inputs.settings, inputs.currency
    said = list(_of(settings, currency))
    said += [f"{name} × {number(factor)}" for name, factor in settings.factors.items()]
    ships = [
        f"{ship.name}: {', '.join(own)}"
        for ship in settings.ships
        if (own := list(_of(ship, currency)))
    ]
    parts = [", ".join(said), listed(ships, len(ships), _MOST_SHIPS, "; ")]
    return f"Asked for: {'; '.join(filter(None, parts))}."


def _limit(name: str, value: float, currency: str) -> str:
    limit = REQUIREMENTS[name]
    return limit.asked.format(value=limit.amount(value, currency))


def _of(level: Requirements, currency: str) -> Iterator[str]:
    if level.mission is not None:
        yield f"a mission of {duration(level.mission)}"
    if level.supply == "continuous":
        yield "continuous supply"
    if level.depot is not None:
        caps = [
            _limit(f"depot.{n}", v, currency) for n, v in level.depot.items() if n != "ship_time"
        ]
        time = [f"{duration(level.depot['ship_time'])} away"] if "ship_time" in level.depot else []
        yield " ".join(["a depot", *time, *([f"({', '.join(caps)})"] if caps else [])])
    for name, limit in REQUIREMENTS.items():
        value = getattr(level, name, None)
        if isinstance(value, int | float):
            yield _limit(name, value, currency)
        elif isinstance(value, str):  # a share of the parts
            yield limit.asked.format(value=f"{value} of the parts")
        elif value:  # a floor for each of some groups or classes
            floors = [f"{limit.amount(floor)} for {group}" for group, floor in value.items()]
            yield limit.asked.format(value=listed(floors, len(floors), 5, " / "))
    if fixed := [f"{part} at {quantity:,}" for part, quantity in level.fixed.items()]:
        yield f"fixed: {listed(fixed, len(fixed), 5, ' / ')}"
    if level.essential:
        yield f"essential: {' / '.join(level.essential)}"
    if level.redundancy:
        yield f"{level.redundancy} standby"
