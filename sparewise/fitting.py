"""Fits a life distribution to the records of single units."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from sparewise.findings import Finding, as_attrs
from sparewise.formats.wording import listed
from sparewise.reading.records.life_records import LifeRecords, read_lives_file
from sparewise.settings import vocabulary
from sparewise.settings.schema import Reading
from sparewise_model.arrays import Floats, Texts
from sparewise_model.errors import InputError
from sparewise_model.learning.lives.estimates import Fits, OfLife, estimate
from sparewise_model.learning.lives.likelihoods import LIKELIHOODS
from sparewise_model.learning.lives.units import Units

FEW_FAILURES = 10  # with fewer, fitted values taken as known promise far too much

# Each parameter under the parts table's name. All but mu are estimated as logarithms.
_SHAPE_AND_SCALE: dict[str, OfLife] = {
    "shape": lambda shape, scale: np.log(shape),
    "scale": lambda shape, scale: np.log(scale),
}
_PARAMETERS: dict[str, dict[str, OfLife]] = {
    "weibull": _SHAPE_AND_SCALE,
    "gamma": _SHAPE_AND_SCALE,
    "exponential": {"mtbf": _SHAPE_AND_SCALE["scale"]},
    "lognormal": {"mu": _SHAPE_AND_SCALE["scale"], "sigma": _SHAPE_AND_SCALE["shape"]},
    "normal": {"mean": lambda shape, scale: np.log(shape * scale), "sd": _SHAPE_AND_SCALE["scale"]},
}


@dataclass(frozen=True, eq=False, repr=False)
class Fitted:
    """What a picture needs. pandas copies `attrs` at every step, so a copy is this one itself."""

    records: LifeRecords
    fits: Fits

    def __deepcopy__(self, memo: object) -> Self:
        return self


def fit(
    lives: Any,
    distribution: str = "weibull",
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> pd.DataFrame:
    """Each part's life by maximum likelihood, with 95% intervals, in the order of the records.

    `lives` is a file or DataFrame with `part`, `time` and `failed`, and optionally `count`, `entry`
    and `upper`. `distribution` is weibull, exponential, lognormal, gamma or normal. `sheet`,
    `encoding` and `decimal` say how to read a file, as for a parts table.

    Parameters have the parts table's names and are in hours. Where no finite fit exists, or it is
    out of range, they are NaN, and `message` says why.
    `attrs` has `warnings`, `reading` and `files`. To plan, give the
    records themselves as the setting `lives`, which carries the fit's uncertainty too.
    """
    name = vocabulary.DISTRIBUTIONS.get(vocabulary.key(str(distribution)))
    if name not in LIKELIHOODS:
        hint = vocabulary.nearest(str(distribution), LIKELIHOODS)
        choices = ", ".join(LIKELIHOODS)
        raise InputError(
            f"The distribution {distribution!r} is not known.{hint} Choose from {choices}."
        )
    if decimal not in (None, ".", ","):
        raise InputError(f'decimal must be "." or ",", not {decimal!r}.')
    if not isinstance(lives, str | os.PathLike | pd.DataFrame):
        raise InputError(f"lives must be a file or a DataFrame, not {type(lives).__name__}.")
    reading = Reading.model_validate({"encoding": encoding, "decimal": decimal})
    records = read_lives_file(lives, reading, sheet)
    units, parts = records.units, len(records.labels)
    fits, failures = estimate(units, parts, name), units.total(units.failed, parts)
    frame = pd.DataFrame(
        {
            "part": records.labels,
            "units": units.total(1.0, parts).astype(np.int64),
            "failures": failures.astype(np.int64),
            "distribution": name,
            **_parameters(fits),
            "log_likelihood": fits.log_likelihood,
            "message": pd.Series(_messages(units, fits, failures), dtype=object),
        }
    )
    frame.attrs = {
        **as_attrs([*records.warnings, *_warnings(records.labels, fits, failures)]),
        "reading": [records.how_read],
        "files": (Path(lives).resolve(),) if records.digest else (),
        "lives": Fitted(records, fits),
    }
    return frame


def _parameters(fits: Fits) -> dict[str, Floats]:
    values, ends = {}, {}
    for name, figure in _PARAMETERS[fits.distribution].items():
        figures = fits.interval(figure)
        with np.errstate(over="ignore"):
            figures = figures if name == "mu" else np.exp(figures)
        figures[np.isinf(figures)] = np.nan
        values[name], ends[f"{name}_low"], ends[f"{name}_high"] = figures
    return values | ends


def _messages(units: Units, fits: Fits, failures: Floats) -> Texts:
    """Why a part has no fit; None where it has one."""
    parts, messages = len(failures), np.full(len(failures), None, dtype=object)
    if fits.found.all():
        return messages
    earlier = units.failed & (np.fmax(units.time, units.upper) < units.oldest(parts)[units.part])
    for where, cause in (
        (failures > 0, f"the records do not settle a {fits.distribution} life. Try another"),
        (
            units.total(earlier, parts) == 0,
            "every failure may have come at one age, which no unit outlived, so the spread is"
            " unknown. Try exponential",
        ),
        (units.total(units.time - units.entry, parts) == 0, "no unit was ever seen working"),
        (failures == 0, "no unit has failed"),
    ):
        messages[where & ~fits.found] = f"No finite fit exists: {cause}."
    name = "sigma" if fits.distribution == "lognormal" else "shape"
    least, most = LIKELIHOODS[fits.distribution].life.shapes
    for part in np.flatnonzero(~np.isnan(fits.beyond)):
        messages[part] = (
            f"The fit is out of range: its {name} would be {fits.beyond[part]:.6g}, and a"
            f" {fits.distribution} life has one from {least:g} to {most:g}. Try another."
        )
    return messages


def _warnings(labels: Texts, fits: Fits, failures: Floats) -> list[Finding]:
    plan = "To plan, give the records themselves as the setting lives."
    few = f"Fewer than {FEW_FAILURES} failures make the fit and its intervals rough"
    return [
        Finding("poor-fit", f"{message} for {listed(labels[which], int(which.sum()))}. {plan}")
        for which, message in (
            (~fits.found & np.isnan(fits.beyond), "No finite fit exists"),
            (~np.isnan(fits.beyond), "The fit is out of range"),
            (fits.found & (failures < FEW_FAILURES), few),
        )
        if which.any()
    ]
