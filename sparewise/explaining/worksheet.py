"""An allowance to work in: each part's stock and past use, beside what to carry, buy and land."""

import numpy as np
import pandas as pd

from sparewise.analysing import landing
from sparewise.analysing.assessment import Assessment
from sparewise.explaining import frames
from sparewise.preparing.classes import classes_of
from sparewise_model.arrays import Texts

_OF_SUPPLY = ("yearly_demand", "reorder_point", "order_quantity", "depot_quantity")


def lines(result: Assessment) -> pd.DataFrame:
    """A column that would be blank throughout is left out."""
    case, allowance, parts = result.case, result.allowance, result.case.fleet.parts
    ours = frames.our_columns(case, allowance)
    words = {"name": frames.descriptions(case), "class": ours.get("class", _listed_classes(result))}
    columns = frames.names(case.fleet) | {name: each for name, each in words.items() if any(each)}
    columns["on_hand"] = parts.on_hand
    if result.use is not None:
        columns |= {"used": result.use.recorded.used, "used_over": result.use.recorded.hours}
    columns |= {name: ours[name] for name in ("demand", "quantity", "buy")}
    columns["land"] = allowance.quantity - landing.worth_keeping(result)
    columns |= {name: ours[name] for name in (*_OF_SUPPLY, "spend") if name in ours}
    return pd.DataFrame(columns | {"run_out": allowance.tables.at("tail", allowance.quantity)})


def _listed_classes(result: Assessment) -> Texts:
    """As each part's first row has it, where no setting asks for classes."""
    pairs = zip(result.case.assembly.manifests, result.case.inputs.ships, strict=True)
    return np.concatenate([classes_of(each.source, ship)[each.first_rows] for each, ship in pairs])
