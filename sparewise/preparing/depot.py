"""The depot's parts: one for each part number that any ship has."""

import numpy as np
import pandas as pd

from sparewise.findings import Finding
from sparewise.formats.wording import listed
from sparewise_model.arrays import Floats, Ints
from sparewise_model.fleet import Depot, Parts, Supply


def gather(parts: Parts, supply: Supply, on_hand: Floats) -> tuple[Depot, list[Finding]]:
    """From the ships' parts. Where their lists differ, the safer value holds, with a warning."""
    of, labels = pd.factorize(parts.label)
    warnings = []

    def agreed(name: str, values: Floats | Ints, safer: str = "largest") -> Floats:
        least, most = np.full((2, len(labels)), np.nan)
        np.fmin.at(least, of, values.astype(float))
        np.fmax.at(most, of, values.astype(float))
        if len(differ := labels[most > least * (1 + 1e-9)]):
            text = (
                f"The ships' lists differ in {name} for {listed(differ, len(differ))}, and the"
                f" depot takes the {safer}. If they are different parts, number them differently."
            )
            warnings.append(Finding("lists-differ", text))
        return most if safer == "largest" else least

    none = np.zeros(len(labels))
    ashore = Parts(
        label=labels,
        cost=agreed("cost", parts.cost),
        volume=agreed("volume", parts.volume),
        weight=agreed("weight", parts.weight),
        min_support=none,
        min_utilization=none,
        min_quantity=none,
        max_quantity=none + np.inf,
        on_hand=np.nan_to_num(agreed("depot_on_hand", on_hand, "least")).astype(np.int64),
        pack=np.ones(len(labels), dtype=np.int64),
        order_quantity=agreed("pack or order_quantity", parts.order_quantity).astype(np.int64),
    )
    ordered = np.where(supply.repair_share < 1, supply.lead_time, np.nan)
    return Depot(ashore, of, np.nan_to_num(agreed("lead_time", ordered))), warnings
