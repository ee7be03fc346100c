"""A list of stock as a table, whether it came as a file, a dict or quantities in order."""

import json
import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sparewise.reading.headers import recognition
from sparewise.reading.headers.recognition import Header
from sparewise.reading.stock.levels import is_a_plan
from sparewise.reading.table.kinds import Kind
from sparewise.reading.table.loading import Table, load_table, read_bytes
from sparewise.settings.schema import Reading
from sparewise.settings.vocabulary import key
from sparewise_model.errors import InputError
from sparewise_model.fleet import Fleet

_SPELLINGS = {
    "quantity": ("quantity", "allowance", "carry", "qty", "stock", "配置数量", "数量"),
    "depot_quantity": ("depotquantity", "depot", "ashore"),
    "ship": ("ship",),
    "maximum": ("maximum", "max", "maxstock", "maximumstock", "maxlevel", "maxqty", "最高库存"),
    "minimum": ("minimum", "min", "minstock", "minimumstock", "minlevel", "minqty", "最低库存"),
    "reorder_point": ("reorderpoint", "reorderlevel", "orderpoint", "rop", "再订货点", "订货点"),
    "order_quantity": ("orderquantity", "reorderquantity", "reorderqty", "roq", "订货批量"),
    "depot_reorder_point": ("depotreorderpoint",),
    "depot_order_quantity": ("depotorderquantity",),
}
_ASHORE = [column for column in _SPELLINGS if column.startswith("depot_")]
_HEADERS = {
    spelt: Header(column, rank=rank)
    for column, spellings in _SPELLINGS.items()
    for rank, spelt in enumerate(spellings)
}


def _recognise(text: str) -> Header | None:
    header = recognition.recognise(text)
    return header if header and header.column in ("part", "name") else _HEADERS.get(key(text))


KIND = Kind(_recognise, (["part", "name"], ["quantity"]), repeatable=["part", "minimum", "maximum"])
_LEVELS = Kind(_recognise, (["part", "name"], ["maximum"]))  # if no sheet has quantities


def as_table(stock: Any, fleet: Fleet) -> Table:
    if isinstance(stock, str | os.PathLike) and Path(stock).suffix.lower() == ".json":
        stock = _from_json(Path(stock))
    elif isinstance(stock, Mapping | pd.Series):
        pairs = [(*(k if isinstance(k, tuple) else (k,)), n) for k, n in stock.items()]
        ship = ["ship"] if any(len(pair) > 2 for pair in pairs) else []
        pairs = [("", *pair) if ship and len(pair) == 2 else pair for pair in pairs]
        stock = pd.DataFrame(pairs, columns=[*ship, "part", "quantity"])
    elif isinstance(stock, list | tuple | np.ndarray):
        stock = _in_order(stock, fleet)
    elif not isinstance(stock, str | os.PathLike | pd.DataFrame):
        raise InputError("stock must be a header, a file, a plan, a DataFrame, a dict or a list.")
    wanted = "the columns part and quantity"
    return load_table(stock, Reading(), KIND.judge, wanted, _LEVELS.judge, setting=None)


def levels_beside(stock: Any, table: Table) -> Table | None:
    """A saved workbook has its stock a second time, on the sheet Levels."""
    if table.other_sheets and is_a_plan(table):
        with suppress(InputError):
            return load_table(stock, Reading(sheet="Levels"), _LEVELS.judge, "", setting=None)
    return None


def _in_order(quantities: Any, fleet: Fleet) -> pd.DataFrame:
    if np.shape(quantities) != (len(fleet.parts),):
        raise InputError(
            f"stock must have one quantity for each of the {len(fleet.parts):,} parts."
        )
    ships = [fleet.ships[ship].name or "" for ship in fleet.ship_of]
    return pd.DataFrame({"ship": ships, "part": fleet.parts.label, "quantity": quantities})


def _from_json(path: Path) -> pd.DataFrame:
    try:
        saved = json.loads(read_bytes(path))
        lines = saved["parts"]
        if saved.get("depot"):  # this list holds, should it have been edited
            lines = [{k: v for k, v in line.items() if k not in _ASHORE} for line in lines]
            lines += [line | {"ship": "depot"} for line in saved["depot"]]
        return pd.DataFrame(lines, dtype=object)
    except (ValueError, KeyError, TypeError, AttributeError):
        raise InputError(f"{path.name} is not a plan saved as JSON.") from None
