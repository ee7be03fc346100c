"""What a simulated mission's failures do to rows with standbys, in the order in which they come.

Each failure takes a spare while there is one. After that, a cold row starts a standby, whose life
is the one that the spare would have had; and a hot row's position stays empty.
"""

from dataclasses import dataclass

import numpy as np

from sparewise_model.arrays import Columns, Floats, Ints, Mask
from sparewise_model.fleet import Fleet


@dataclass(frozen=True, eq=False)
class Failures(Columns):
    """As they would come if every unit were replaced."""

    run: Ints
    row: Ints
    position: Ints  # numbered through the fleet
    time: Floats  # as a share of the mission


def stopped(fleet: Fleet, quantity: Ints, unmet: Floats, failures: list[Failures]) -> Mask:
    """(run, part): some row had fewer units than it needs."""
    # Usage names no position, so its unmet demands all fall on the row that can least bear them.
    down = unmet > np.where(fleet.withdrawn, fleet.margin, 0)
    played = fleet.redundant & ~fleet.withdrawn
    down[:, played] = False
    if not failures:
        return down
    every = Failures.joined(failures)
    part = fleet.stock[every.row]
    every = every[played[part] & (unmet[every.run, part] > 0)]
    store = every.run * len(fleet.parts) + fleet.stock[every.row]
    order = np.lexsort((every.time, store))
    every, store = every[order], store[order]
    late = every[
        np.arange(len(store)) - np.searchsorted(store, store) >= quantity[store % len(quantity)]
    ]

    key = late.position * len(down) + late.run
    counts = fleet.redundancy.cold[late.row]  # each of these takes a standby
    counts[np.unique(key, return_index=True)[1]] = True  # a hot position is lost only once
    rows, lost = np.unique(late.row[counts] * len(down) + late.run[counts], return_counts=True)
    row, run = np.divmod(rows, len(down))
    beyond = lost > fleet.redundancy.margin[row]
    down[run[beyond], fleet.stock[row[beyond]]] = True
    return down
