"""The request that work starts from, and what becomes of it between a voyage and resupply."""

from collections.abc import Mapping
from typing import Any

from sparewise.app.work import keys, naming
from sparewise.app.work.keeping import Record
from sparewise.figures import VOYAGE

FIRST_FLOOR = {"min_support": 0.9}
FIRST_REQUEST = {"mission": 2160.0, **FIRST_FLOOR, "objective": "min-cost"}
FLOORS = ("min_support", "max_run_outs", "min_fill_rate", "min_part_support")
# The same floor asks another thing in the other mode, so each mode has its own.
_ANY_FLOOR = (*FLOORS, "criticality", "groups")
_OWN = {
    "none": ("mission", *_ANY_FLOOR),
    "continuous": (
        *("min_availability", "max_delay", *_ANY_FLOOR, "depot"),
        *("columns.order_quantity", "defaults.order_quantity"),
    ),
}


def mode_of(settings: Mapping[str, Any]) -> str:
    return "continuous" if settings.get("supply") == "continuous" else "none"


def switched(record: Record) -> Record:
    """This mode's request is set aside, and the other's comes back. No target is made up."""
    settings, leaving = record.request.settings, mode_of(record.request.settings)
    own = {
        k: v
        for k, v in settings.items()
        for name in _OWN[leaving]
        if keys.under([keys.split(k)[1]], name)
    }
    aim = settings.get("objective")
    if aim and (leaving == "continuous" or aim in VOYAGE.aims):
        own["objective"] = aim
    kept = {key: value for key, value in settings.items() if key not in own and key != "supply"}
    mode = {"supply": "continuous"} if leaving == "none" else {}
    request = record.request.model_copy(
        update={"settings": {"objective": "min-cost"} | record.aside | kept | mode}
    )
    set_aside = [naming.said(key, value) for key, value in own.items() if key != "objective"]
    news = [f"Set aside until you switch back: {'; '.join(set_aside)}."] if set_aside else []
    typed = {key: text for key, text in record.typed.items() if key in kept}
    return record.model_copy(
        update={"request": request, "aside": own, "suggested": {}, "news": news, "typed": typed}
    )
