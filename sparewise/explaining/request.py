"""What was understood of the mission and the limits, said back with units."""

from collections.abc import Iterator

from sparewise.formats.display import money, number
from sparewise.formats.wording import listed
from sparewise.preparing.inputs import Inputs
from sparewise.settings.schema import Requirements

_DAY = 24.0
_MOST_SHIPS = 6  # more are in the table of ships
_LIMITS = {
    "min_support": "support at least {}",
    "min_part_support": "each part's support at least {}",
    "min_part_utilization": "each part's utilization at least {}",
    "min_cost_ratio": "cost ratio at least {}",
    "min_availability": "availability at least {}",
    "min_fill_rate": "fill rate at least {}",
    "max_delay": "an average wait of at most {} h",
    "max_shortage": "at most {} unmet demands",
    "budget": "spend at most {}",
    "max_volume": "volume at most {} m³",
    "max_weight": "weight at most {} kg",
}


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
    shown = money(value, currency) if name == "budget" else number(value)
    return _LIMITS[name].format(_floor(value) if name.startswith("min_") else shown)


def _floor(share: float) -> str:
    return f"{100 * share:.12g}%"


def _of(level: Requirements, currency: str) -> Iterator[str]:
    if level.mission is not None:
        yield f"a mission of {duration(level.mission)}"
    if level.supply == "continuous":
        yield "continuous supply"
    if level.depot is not None:
        caps = [_limit(n, v, currency) for n, v in level.depot.items() if n in _LIMITS]
        time = [f"{duration(level.depot['ship_time'])} away"] if "ship_time" in level.depot else []
        yield " ".join(["a depot", *time, *([f"({', '.join(caps)})"] if caps else [])])
    for name in _LIMITS:
        if (value := getattr(level, name)) is not None:
            yield _limit(name, value, currency)
    for kind, table in (("groups", level.groups), ("classes", level.criticality)):
        if floors := [f"{_floor(floor)} for {name}" for name, floor in table.items()]:
            yield f"support of {kind} at least {listed(floors, len(floors), 5, ' / ')}"
    if fixed := [f"{part} at {quantity:,}" for part, quantity in level.fixed.items()]:
        yield f"fixed: {listed(fixed, len(fixed), 5, ' / ')}"
    if level.essential:
        yield f"essential: {' / '.join(level.essential)}"
    if level.redundancy:
        yield f"{level.redundancy} standby"
