"""Saves a result in the form that the file's suffix names."""

import os
from collections.abc import Collection
from pathlib import Path
from typing import Any

import pandas as pd

from sparewise.formats import plain
from sparewise.formats.destinations import check, replacing
from sparewise.scenario import Scenario, inputs_of
from sparewise.writing import contents, scenario_file
from sparewise_model.errors import InputError

SUFFIXES = (".csv", ".json", ".xlsx", ".html")  # from the quickest to write


def save(result: Any, destination: str | os.PathLike[str], inputs: Collection[Path] = ()) -> None:
    """Write a result or a DataFrame as .csv, .xlsx, .json or .html.

    A scenario is written as .toml, or as a .zip that has its tables too.
    """
    if isinstance(result, Scenario):
        with replacing(check(destination, scenario_file.SUFFIXES, result.files)) as temporary:
            scenario_file.write(inputs_of(result), temporary)
        return
    if not isinstance(result, pd.DataFrame) and not hasattr(result, "save"):
        raise InputError(
            f"A {type(result).__name__} cannot be saved whole. Save one of its tables."
        )
    path = check(destination, SUFFIXES, inputs)
    with replacing(path) as temporary:
        if temporary.suffix == ".csv":
            plain.write_csv(contents.main_table(result), temporary)
        elif temporary.suffix == ".json":
            temporary.write_text(plain.to_json(result, ascii_only=False) + "\n", encoding="utf-8")
        elif temporary.suffix == ".xlsx":
            from sparewise.writing import workbook

            workbook.write(result, temporary)
        else:
            from sparewise.writing import report

            temporary.write_text(report.page(result), encoding="utf-8")
