"""JSON and CSV."""

import datetime
import json
import math
import os
import re
from collections.abc import Mapping
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pydantic_core

from sparewise.formats.cells import text
from sparewise.formats.wording import counted

# What a spreadsheet would run as a formula. A plain signed number is safe.
_FORMULA = re.compile(r"'*\s*(?![-+][\d.,]*(?:[eE][-+]?\d+)?$)[=+\-@]|[\t\r]")
_RISKY_START = re.compile(r"\0(?:'*\s*[=+\-@]|[\t\r])")
_NEEDS_QUOTES = re.compile(r'[",\r\n]')
_ROWS_AT_ONCE = 50_000  # bounds the memory of cells held as Python objects


def printed(frame: pd.DataFrame, nested: bool = False) -> pd.DataFrame:
    """Without a frontier's column of whole plans, and with what a sweep varied in words.

    With `nested`, lists and mappings stay as they are.
    """
    for name in {"parts", "usage", "lives", "equipment", *frame.attrs.get("varied", ())}:
        if name in frame and frame[name].dtype == object:
            frame = frame.assign(**{name: [in_words(cell, nested) for cell in frame[name]]})
    holds_plans = "plan" in frame and any(hasattr(cell, "to_dict") for cell in frame["plan"])
    return frame.drop(columns="plan") if holds_plans else frame


def in_words(value: object, nested: bool = False) -> object:
    """A setting's value, as one cell can hold it."""
    if isinstance(value, pd.DataFrame):
        return f"a table of {counted(len(value), 'row')}"
    if isinstance(value, Mapping):
        each = {key: in_words(one, nested) for key, one in value.items()}
        return each if nested else ", ".join(f"{key}={text(one)}" for key, one in each.items())
    if isinstance(value, list | tuple):
        items = [in_words(one, nested) for one in value]
        return items if nested else ", ".join(map(text, items))
    return text(value) if isinstance(value, os.PathLike | datetime.date) else value


def cells(series: pd.Series) -> list[Any]:
    """Plain Python values, with None for what is undefined."""
    values = series.tolist()
    undefined = ~np.isfinite(series) if series.dtype.kind == "f" else series.isna()
    for at in np.flatnonzero(undefined.fillna(True)):
        values[at] = None
    if series.dtype == object:  # a user's own column. JSON has no infinity
        return [
            str(v) if isinstance(v, float | np.floating) and math.isinf(v) else v for v in values
        ]
    return values


def records(frame: pd.DataFrame) -> list[dict[str, Any]]:
    frame = printed(frame, nested=True)
    columns = [cells(series) for _, series in frame.items()]
    names = list(map(str, frame.columns))
    return [dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True)]


def to_json(result: Any, ascii_only: bool = True) -> str:
    def simpler(value: Any) -> Any:
        return value.item() if isinstance(value, np.generic) else text(value)

    if isinstance(result, pd.DataFrame):
        result = records(result)
    data = result if isinstance(result, dict | list) else result.to_dict()
    return json.dumps(data, default=simpler, ensure_ascii=ascii_only)


def guarded(cell: str) -> str:
    return "'" + cell if _FORMULA.match(cell) else cell


def unguarded(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell[1:]) else cell


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    """With a byte-order mark only if the text needs one for Excel to show it."""
    frame = printed(frame)
    headers = _texts(list(map(str, frame.columns)))
    words = [at for at, dtype in enumerate(frame.dtypes) if dtype.kind not in "fiu"]
    texts = {at: _texts(cells(frame.iloc[:, at])) for at in words}
    plain = all("".join(column).isascii() for column in (headers, *texts.values()))
    with path.open("w", encoding="utf-8" if plain else "utf-8-sig", newline="") as file:
        file.write(",".join(headers) + "\r\n")
        for first in range(0, len(frame), _ROWS_AT_ONCE):
            rows = slice(first, first + _ROWS_AT_ONCE)
            columns: list[list[str]] = []
            for are_words, places in groupby(range(len(headers)), texts.__contains__):
                if are_words:
                    columns += (texts[at][rows] for at in places)
                else:
                    columns.append(_figures(frame.iloc[rows, list(places)]))
            file.write("\r\n".join(map(",".join, zip(*columns, strict=True))) + "\r\n")


def _texts(values: list[Any]) -> list[str]:
    column = ["" if c is None else c if type(c) is str else text(c) for c in values]
    joined = "\0" + "\0".join(column)
    column = list(map(guarded, column)) if _RISKY_START.search(joined) else column
    if not _NEEDS_QUOTES.search(joined):
        return column
    return ['"' + c.replace('"', '""') + '"' if _NEEDS_QUOTES.search(c) else c for c in column]


def _figures(frame: pd.DataFrame) -> list[str]:
    """Each row's, in full. pydantic's JSON writes numbers many times faster than `repr` does."""
    rows = list(zip(*(cells(series) for _, series in frame.items()), strict=True))
    return pydantic_core.to_json(rows).decode()[2:-2].replace("null", "").split("],[")
