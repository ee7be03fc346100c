"""Finds the part that a user names."""

from difflib import get_close_matches

import numpy as np

from sparewise.explaining.frames import descriptions
from sparewise.formats.wording import listed
from sparewise.preparing.case import Case
from sparewise.reading import part_numbers
from sparewise.settings.vocabulary import loosely
from sparewise_model.arrays import Texts
from sparewise_model.errors import InputError
from sparewise_model.fleet import Fleet

_SEARCHED = 5000  # parts, for one to suggest
_ALIKE = 0.7  # of two part numbers, so that one or two slips are forgiven


def find_part(case: Case, part: object, ship: str | None) -> int:
    """By its number, or else by its name."""
    fleet, wanted = case.fleet, str(part).strip()
    ships = [each.name for each in fleet.ships]
    if ship is not None and ship not in ships:
        ship = {loosely(name): name for name in ships if name}.get(loosely(str(ship)), ship)
    if ship is not None and ship not in ships:
        there = f" There are {listed(ships, len(ships))}." if ships[0] else ""
        raise InputError(f"No ship is called {ship!r}.{there}")
    aboard = np.array([ship in (None, name) for name in ships])[fleet.ship_of]
    found = np.flatnonzero((fleet.parts.label == wanted) & aboard)
    if not len(found) and any(row["part"] == wanted for row in case.assembly.skipped):
        raise InputError(f"The plan does not cover {part!r}: its row was skipped.")
    for texts, form in (
        (fleet.parts.label, part_numbers.plainly),
        (descriptions(case), str.casefold),
    ):
        if not len(found) and wanted:
            found = np.flatnonzero(
                (np.array(list(map(form, texts)), object) == form(wanted)) & aboard
            )
    if len(found) == 1:
        return int(found[0])
    if len(found):
        which = listed(map(fleet.describe_part, found), len(found))
        hint = " Name the ship too." if len(set(fleet.ship_of[found])) > 1 else ""
        raise InputError(f"{len(found)} parts are called {part!r}: {which}.{hint}")
    if len(own := _parts_of_equipment(fleet, wanted)):
        which = listed(own, len(own))
        raise InputError(f"{part!r} is an equipment. Name one of its parts: {which}.")
    if len(elsewhere := fleet.ship_of[fleet.parts.label == wanted]):
        which = listed((ships[at] for at in elsewhere), len(elsewhere))
        raise InputError(f"{ship} has no part {part!r}. It is on {which}.")
    names = descriptions(case)
    within = [at for at in np.flatnonzero(aboard) if wanted.casefold() in names[at].casefold()]
    hint = ""
    if wanted and within:
        some = (f"{fleet.parts.label[at]} ({names[at]})" for at in within)
        hint = f" Did you mean {listed(some, len(within))}?"
    else:
        labels = {label.casefold(): label for label in fleet.parts.label[aboard][:_SEARCHED]}
        for close in get_close_matches(wanted.casefold(), labels, n=1, cutoff=_ALIKE):
            hint = f" Did you mean {labels[close]}?"
    raise InputError(f"No parts are called {part!r}.{hint}")


def _parts_of_equipment(fleet: Fleet, name: str) -> Texts:
    if (outfit := fleet.outfit) is None:
        return fleet.parts.label[:0]
    named = [at for at, own in enumerate(outfit.kinds.name) if loosely(own) == loosely(name)]
    return np.unique(fleet.parts.label[fleet.stock[np.isin(outfit.of_row, named)]])
