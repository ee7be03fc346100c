"""The probability plot of a fitted life."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter
from scipy import special

from sparewise.fitting import Fitted
from sparewise.formats.wording import counted
from sparewise.plot import style
from sparewise.settings import vocabulary
from sparewise_model.arrays import Floats
from sparewise_model.errors import InputError
from sparewise_model.learning.lives.empirical import failed_by
from sparewise_model.learning.lives.estimates import CONFIDENCE, Fits
from sparewise_model.learning.lives.likelihoods import LIKELIHOODS
from sparewise_model.learning.lives.units import Units

_SHARES = np.array(  # of the units failed, at which the axis has ticks
    [*10.0 ** np.arange(-9, -2), 0.003, 0.01, 0.03, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99, 0.999]
)
_MOST_POINTS = 2000  # more would only lie on each other
_MARGIN = 0.08  # beside the records, as a share of their span
_ALL = 1 - 1e-9  # the whole of the units, allowing for rounding
_GRID = 200  # ages along the fitted line


def probability(fits: pd.DataFrame, part: str | None = None) -> Figure:
    """One part's records beside its fitted life and 95% band. Points near the line mean a good fit.

    `fits` is what `fit` returned. `part` defaults to the first in it that has a fit.
    """
    fitted = getattr(fits, "attrs", {}).get("lives")
    if not isinstance(fitted, Fitted) or not len(fits):
        raise InputError("A probability plot needs the table that `fit` returned.")
    labels = list(fitted.records.labels)
    if part is None:
        part = fits["part"].iloc[int(fits["log_likelihood"].notna().argmax())]
    if str(part) not in labels:
        raise InputError(
            f"The records have no part {part!r}.{vocabulary.nearest(str(part), labels)}"
        )
    place, every = labels.index(str(part)), fitted.records.units
    units, fit = every[every.part == place], fitted.fits.of(place)
    failures = int(units.count[units.failed].sum())
    size = f"{failures:,} of {counted(int(units.count.sum()), 'unit')} failed"
    with style.canvas(f"{str(part)[:40]}: {fit.distribution} life, {size}", 4.6) as (figure, axes):
        if failures:
            _draw(axes, units, fit)
            style.legend(figure)
        else:
            style.nothing(axes, "No unit has failed, so no finite fit exists.")
    return figure


def _height(log_survival: Floats, distribution: str) -> Floats:
    """On the paper where this distribution is straight. A gamma life is nearly so on Weibull's."""
    with np.errstate(divide="ignore"):
        if distribution in ("lognormal", "normal"):
            return -special.ndtri_exp(log_survival)
        return np.log(-log_survival)


def _log_survival(fit: Fits, ages: Floats, shape: Floats, scale: Floats) -> Floats:
    return LIKELIHOODS[fit.distribution].life.log_survival(ages / scale, shape)


def _records(units: Units, fit: Fits) -> tuple[Floats, Floats, str]:
    """The ages at which units failed, their heights on the paper, and a name for the legend."""
    ages, before, after = failed_by(units)
    # If all that were watched failed before others entered, the estimate ends there. Start anew.
    while (ended := ages[:-1][after[:-1] > _ALL]).size:
        later = units[units.entry >= ended[0]]
        if not later.failed.any():
            break
        units, (ages, before, after) = later, failed_by(later)
    # An exact age lies halfway up its step. By an inspection, the whole step has been taken.
    exact = np.isin(ages, units.time[units.failed & ~units.in_interval()])
    with np.errstate(divide="ignore"):
        seen = np.log1p(-np.where(exact, (before + after) / 2, after))
    label = "Records"
    if (entry := units.entry.min()) > 0 and fit.found[0]:
        # Nobody watched the ages before the first entry, so the fit supplies their failures.
        seen += fit.interval(partial(_log_survival, fit, np.array([entry])))[0]
        label = f"Records from {entry:,.6g} h, joined to the fit"
    return ages, _height(seen, fit.distribution), label


def _draw(axes: Any, units: Units, fit: Fits) -> None:
    name = fit.distribution
    ages, heights, label = _records(units, fit)
    shown = np.flatnonzero(np.isfinite(heights))
    shown = shown[:: len(shown) // _MOST_POINTS + 1]
    axes.plot(ages[shown], heights[shown], "o", ms=4.5, color=style.BLUE, label=label, zorder=3)

    grid = _age_axis(axes, ages.min(), max(ages.max(), units.time.max()), name)
    extent = heights[shown]
    if fit.found[0]:
        line, low, high = fit.interval(lambda *life: _height(_log_survival(fit, grid, *life), name))
        axes.plot(grid, line, color=style.RED, label="Fitted life")
        band = f"{CONFIDENCE:.0%} band"
        axes.fill_between(grid, low, high, color=style.RED, alpha=0.14, lw=0, label=band)
        extent = np.concatenate([extent, line[np.isfinite(line)]])
    else:
        why = "No finite fit exists." if np.isnan(fit.beyond[0]) else "The fit is out of range."
        axes.set_title(why, loc="left", color=style.GREY)
    ticks = _height(np.log1p(-_SHARES), name)
    axes.set_yticks(
        ticks, [f"{100 * share:.7f}".rstrip("0").rstrip(".") + "%" for share in _SHARES]
    )
    if len(extent):
        axes.set_ylim(max(extent.min(), ticks[0]) - 0.5, min(extent.max(), ticks[-1]) + 0.5)
    axes.set(xlim=(grid[0], grid[-1]), xlabel="Age (h)", ylabel="Share of units failed")


def _age_axis(axes: Any, first: float, last: float, distribution: str) -> Floats:
    """Scales the axis for the paper, and gives ages from one end of it to the other."""
    if distribution == "normal":
        margin = _MARGIN * ((last - first) or last)
        style.readable(axes.xaxis)
        return np.linspace(max(first - margin, first / 2), last + margin, _GRID)
    margin = (last / first if last > first else 10) ** _MARGIN
    grid = np.geomspace(first / margin, last * margin, _GRID)
    _log_axis(axes, grid[-1] / grid[0])
    return grid


def _log_axis(axes: Any, span: float) -> None:
    """`span` is the ratio of its ends. The wider it is, the fewer ticks a decade has."""
    axes.set_xscale("log")
    steps = (1, 2, 5) if span < 1000 else (1,)
    axes.xaxis.set_major_locator(MaxNLocator(6) if span < 8 else LogLocator(subs=steps))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda age, _: f"{age:,.10g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())
