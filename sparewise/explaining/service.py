"""Which total says most about the service of an allowance, and which parts harm it."""

from sparewise.figures import CONTINUOUS, VOYAGE, Mode, Service
from sparewise_model.arrays import Floats
from sparewise_model.evaluation import Allowance
from sparewise_model.fleet import Fleet
from sparewise_model.measures import OBJECTIVES, Figure


def mode_of(fleet: Fleet) -> Mode:
    return VOYAGE if fleet.supply is None else CONTINUOUS


def assumptions(fleet: Fleet) -> tuple[str, ...]:
    """With equipments, a note says what support is."""
    if fleet.outfit is not None and fleet.outfit.kinds.is_joint.any():
        return ("No spares arrive during the mission, and parts fail independently.",)
    return mode_of(fleet).assumes


def _asked(fleet: Fleet, objective: Figure) -> list[str]:
    aims = [name for name, figure in OBJECTIVES.items() if figure == objective]
    return [*aims, *(each.setting for each in fleet.requirements)]


def sought(fleet: Fleet, objective: Figure) -> Service:
    return mode_of(fleet).sought(_asked(fleet, objective))


def shown(fleet: Fleet, objective: Figure) -> list[Service]:
    """The services at the head of a result, from the leading one."""
    return mode_of(fleet).shown(_asked(fleet, objective))


def on_request(fleet: Fleet, objective: Figure) -> Service | None:
    """The service that leads in the place of the usual one, if any does."""
    leading = sought(fleet, objective)
    return leading if leading in mode_of(fleet).on_request else None


def in_words(service: Service, fleet: Fleet) -> str:
    return service.of_ship if fleet.afloat == 1 else service.of_fleet


def harm(service: Service, allowance: Allowance) -> Floats:
    """Each part's share in what the fleet lacks of that service."""
    return getattr(allowance, service.measure) * allowance.fleet.essential * allowance.fleet.sisters
