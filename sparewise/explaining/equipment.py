"""How each equipment fares, in a table and in words."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from sparewise.findings import Finding
from sparewise.formats.display import chance_against
from sparewise.formats.wording import counted, listed
from sparewise_model.arrays import Ints, Mask, Texts
from sparewise_model.equipment import NONE
from sparewise_model.evaluation import Allowance
from sparewise_model.fleet import Fleet

_COLUMNS = ("equipment", "one_of", "support", "support_is", "utilization", "cost")


def names(fleet: Fleet) -> dict[str, Texts]:
    """The columns that say which equipments are meant."""
    assert fleet.outfit is not None
    ships = np.array([ship.name for ship in fleet.ships], dtype=object)
    ship = {} if ships[0] is None else {"ship": ships[fleet.ship_of[fleet.outfit.some_part]]}
    return ship | {"equipment": fleet.outfit.kinds.name}


def labels(fleet: Fleet) -> list[str]:
    """Such as "Aurora: Fire pump"."""
    return [": ".join(each) for each in zip(*names(fleet).values(), strict=True)]


def in_order(allowance: Allowance) -> Ints:
    """From those that put the mission most at risk. Stand-ins stay together."""
    fleet, standing = allowance.fleet, allowance.equipment
    assert fleet.outfit is not None
    assert standing is not None
    essential = fleet.outfit.any_row(fleet.essential[fleet.stock])
    sisters = fleet.sisters[fleet.outfit.some_part]
    return np.lexsort((fleet.outfit.kinds.function, standing.together**sisters, ~essential))


def by_equipment(allowance: Allowance) -> pd.DataFrame:
    """Of one ship of each entry. Use and money are of its own parts, without those it shares."""
    fleet, standing = allowance.fleet, allowance.equipment
    if (outfit := fleet.outfit) is None or standing is None:
        return pd.DataFrame(columns=_COLUMNS)
    kinds, price, carried = outfit.kinds, fleet.parts.cost, outfit.summed(allowance.quantity)
    priced = np.where(outfit.any_row(~np.isnan(price)[fleet.stock]), 1, np.nan)
    columns = names(fleet) | {
        "one_of": _only(kinds.one_of != "", kinds.one_of),
        "installed": kinds.installed,
        "needed": kinds.needed,
        "standby": _only(kinds.installed > kinds.needed, np.where(kinds.cold, "cold", "hot")),
        "whole_spares": standing.spares,
        "support": standing.support,
        "support_is": np.where(standing.bounded, "a lower bound", "exact"),
    }
    if (kinds.one_of != "").any():
        columns["one_of_support"] = np.where(kinds.one_of == "", np.nan, standing.together)
    columns["utilization"] = outfit.summed(allowance.used) / np.where(carried > 0, carried, np.nan)
    for name, units in (("cost", allowance.quantity), ("spend", allowance.buy)):
        columns[name] = outfit.summed(units * np.nan_to_num(price)) * priced
    return pd.DataFrame(columns).iloc[in_order(allowance)].reset_index(drop=True)


def _only(applies: Mask, words: Texts) -> Texts:
    return np.where(applies, words, np.array(None))


def notes(fleet: Fleet) -> Iterator[str]:
    if fleet.outfit is not None and fleet.outfit.kinds.is_joint.any():
        yield (
            f"Support is the chance that enough of {counted(len(fleet.outfit.kinds), 'equipment')}"
            " keep working, with their standbys and whole spares. No part is moved from one to"
            " another. Run-outs and shortage count single parts."
        )


def bounds(allowance: Allowance) -> Iterator[Finding]:
    if allowance.equipment is None or not len(some := np.flatnonzero(allowance.equipment.bounded)):
        return
    which = listed(np.array(labels(allowance.fleet))[some], len(some), 5)
    text = (
        f"Support is a lower bound for {which}, and so for the whole: the true chance is no less."
    )
    yield Finding("equipment-lower-bound", text, "minor")


def of_part(allowance: Allowance, part: int) -> tuple[str | None, str]:
    """The equipment that it belongs to, if just one; and what to say of that, if anything."""
    fleet, standing = allowance.fleet, allowance.equipment
    if (outfit := fleet.outfit) is None or standing is None:
        return None, ""
    kinds, at = outfit.kinds, outfit.owner[part]
    if outfit.shared[part]:
        served = outfit.of_row[fleet.stock == part]
        users = [*kinds.name[np.unique(served[served != NONE])], *["other uses"] * (NONE in served)]
        which = listed(users, len(users), 5)
        return None, f"It is shared by {which}, so it gets no credit for standbys or whole spares."
    if at == NONE:
        return None, ""
    name, has = kinds.name[at], []
    if kinds.installed[at] > kinds.needed[at]:
        kind = "cold" if kinds.cold[at] else "hot"
        has.append(f"{kinds.needed[at]} of {kinds.installed[at]} needed, {kind} standby")
    said = f"It is a part of {name}"
    if kinds.spare[at] == part:
        said = f"It also mends any failure whose part has run out, as a whole spare of {name}"
    elif standing.spares[at]:
        has.append(counted(int(standing.spares[at]), "whole spare"))
    most = "at most " * bool(standing.bounded[at])
    said += f" ({'; '.join(has)})" if has else ""
    said += f", whose chance of stopping is {most}{chance_against(standing.support[at])}."
    if len(team := outfit.teams[kinds.function[at]]) > 1:
        others, most = kinds.name[team[team != at]], "at most " * bool(standing.bounded[team].any())
        said += (
            f" {listed(others, len(others), separator=' or ')} can stand in for it, and the chance"
            f" that all stop is {most}{chance_against(standing.together[at])}."
        )
    return name, said
