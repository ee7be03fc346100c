"""Which total says most about the service of an allowance, and which parts harm it."""

from sparewise.figures import CONTINUOUS, VOYAGE, Mode, Service
from sparewise_model.arrays import Floats
from sparewise_model.evaluation import Allowance
from sparewise_model.fleet import Fleet
from sparewise_model.measures import OBJECTIVES, Figure


def mode_of(fleet: Fleet) -> Mode:
    return VOYAGE if fleet.supply is None else CONTINUOUS


def sought(fleet: Fleet, objective: Figure) -> Service:
    aims = [name for name, figure in OBJECTIVES.items() if figure == objective]
    return mode_of(fleet).sought([*aims, *(each.setting for each in fleet.requirements)])


def in_words(service: Service, fleet: Fleet) -> str:
    return service.of_ship if fleet.afloat == 1 else service.of_fleet


def harm(service: Service, allowance: Allowance) -> Floats:
    """Each part's share in what the fleet lacks of that service."""
    return getattr(allowance, service.measure) * allowance.fleet.essential * allowance.fleet.sisters
