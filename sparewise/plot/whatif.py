"""Pictures of frontiers, sweeps and stress."""

from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from sparewise.figures import leading_in, mode_showing
from sparewise.formats.display import money, number, with_unit
from sparewise.formats.plain import in_words
from sparewise.plot import style
from sparewise.plot.style import BLUE, GREEN, GREY, ORANGE, RED
from sparewise.results import Evaluation
from sparewise.whatif.currency import currency_of
from sparewise.whatif.outcomes import FIGURES
from sparewise_model.errors import InputError

_HIGHEST_CEILING = 0.9995  # a higher one would read as 1 in the legend's three digits
_MOST_WRITTEN = 8  # rows or columns of a heat map whose cells still hold their figures
_MOST_LEVEL = 6  # labels that fit under a heat map without being turned
_DARK = 0.55  # below this share of the colour scale, white text reads better than black
_STRESSED = {
    "mission": "Mission length (× planned)",
    "lead_time": "Lead times (× stated)",
    "life": "All lives (× stated)",
}


def frontier(
    curve: pd.DataFrame, plan: Evaluation | None = None, current: Evaluation | None = None
) -> Figure:
    """The cost curve, with the chosen `plan` and the `current` allowance on it."""
    measure = {"min-weight": "weight", "min-volume": "volume"}.get(
        curve.attrs.get("objective", ""), "spend"
    )
    points = curve.dropna(subset=["support"])
    leading = leading_in(curve)
    headline, figure_of = leading.total, leading.name
    words = figure_of.replace("_", " ") if headline.is_share else "run-outs"
    is_fleet = any(bool(each.scenario.ships) for each in points["plan"])

    def place(result: Evaluation) -> tuple[Any, float]:
        return getattr(result, measure), leading.worst_of(result.ships[figure_of])

    title = f"What {words} costs" if headline.is_share else f"What fewer {words} cost"
    if measure != "spend":
        title += f" in {measure}"
    with style.canvas(title, 4.4) as (figure, axes):
        if points.empty:
            style.nothing(axes, f"No level of {words} has a plan.")
            return figure
        along = np.array([place(each) for each in points["plan"]]).T
        axes.plot(*along, "o-", color=BLUE, ms=4, label="Best plan at each level")
        if measure == "spend" and (budget := curve.attrs.get("budget")) is not None:
            label = style.literal(f"Budget: {money(budget, currency_of(curve))}")
            axes.axvline(budget, color=GREY, ls="--", label=label)
        ceiling = curve.attrs.get("ceiling")
        if ceiling is not None and (ceiling < _HIGHEST_CEILING or not headline.is_share):
            axes.axhline(ceiling, color=GREEN, ls=":", label=f"The limits end it at {ceiling:.3g}")
        for result, name, marker, size, colour in (
            (plan, "Chosen plan", "*", 15, RED),
            (current, "Present allowance", "D", 8, ORANGE),
        ):
            if result is not None:
                axes.plot(
                    *place(result), marker, ms=size, color=colour, mec="black", mew=0.5, label=name
                )
        support = _label(curve, figure_of)
        if is_fleet:
            support = with_unit(f"{words.capitalize()} of the weakest ship", headline.scale)
        axes.set(xlabel=_label(curve, measure), ylabel=support)
        style.readable(axes.xaxis)
        style.readable(axes.yaxis)
        style.legend(figure)
    return figure


def sweep(cases: pd.DataFrame, figure: str = "spend", *, heat_map: bool = False) -> Figure:
    """One figure of a sweep, against the first setting varied, with a line for each other value.

    With `heat_map`, as a grid over two settings.
    """
    varied = list(cases.columns[: cases.columns.get_loc("status")])
    if figure not in FIGURES or figure not in cases:
        known = ", ".join(cases.columns.intersection(FIGURES))
        raise InputError(f"figure is {figure!r}, but it must be one of {known}.")
    if heat_map and len(varied) != 2:
        raise InputError("A heat map needs a sweep over exactly two settings.")
    name, _ = style.named(figure, mode_showing(cases))
    with style.canvas(f"{name} by {' and '.join(varied)}", 4.4) as (picture, axes):
        if cases[figure].isna().all():
            style.nothing(axes, f"No case has a plan with a {figure}.")
        elif heat_map:
            _heat_map(picture, axes, cases, varied, figure)
        else:
            _lines(axes, cases, varied, figure)
            style.legend(picture)
    return picture


def _label(cases: pd.DataFrame, key: str) -> str:
    return style.axis_label(key, mode_showing(cases), currency_of(cases))


def _shown(value: Any) -> str:
    """A value of a setting. One that was lifted is None, or NaN among numbers."""
    if value is None or (isinstance(value, float) and np.isnan(value)):
        return "none"
    return style.literal(number(in_words(value)), 24)


def _lines(axes: Any, cases: pd.DataFrame, varied: list[str], figure: str) -> None:
    first, *others = varied
    numeric = cases[first].dtype.kind in "fi" and cases[first].notna().all()
    cases = cases.sort_values(first) if numeric else cases
    x = cases[first] if numeric else cases[first].map(_shown)
    names = cases.apply(lambda row: ", ".join(f"{k} {_shown(row[k])}" for k in others), axis=1)
    for (name, line), (colour, marker) in zip(
        cases.groupby(names, sort=False), cycle(style.SERIES)
    ):
        axes.plot(x[line.index], line[figure], marker=marker, color=colour, label=name or None)
    if len(none := x[cases[figure].isna()].unique()):
        label = "No plan in some case" if others else "No plan"
        edge = axes.get_xaxis_transform()
        axes.plot(
            none, [0] * len(none), "x", color="black", transform=edge, clip_on=False, label=label
        )
        axes.update_datalim([(axes.xaxis.convert_units(v), cases[figure].max()) for v in none])
        axes.autoscale_view()
    axes.set(xlabel=_label(cases, first), ylabel=_label(cases, figure))
    for axis in (axes.xaxis, axes.yaxis) if numeric else (axes.yaxis,):
        style.readable(axis)


def _heat_map(
    picture: Figure, axes: Any, cases: pd.DataFrame, varied: list[str], figure: str
) -> None:
    (column, across), (row, up) = (pd.factorize(cases[key].map(_shown)) for key in varied)
    grid = np.full((len(up), len(across)), np.nan)
    grid[row, column] = cases[figure]
    image = axes.imshow(grid, cmap="cividis", origin="lower", aspect="auto")
    style.readable(picture.colorbar(image, label=_label(cases, figure)).ax.yaxis)
    if max(grid.shape) <= _MOST_WRITTEN:
        for (y, x), value in np.ndenumerate(grid):
            text = "no plan" if np.isnan(value) else number(float(f"{value:.4g}"))
            ink = "white" if not np.isnan(value) and image.norm(value) < _DARK else "black"
            axes.text(x, y, text, ha="center", va="center", size=8.5, color=ink)
    axes.set_xticks(range(len(across)), across, rotation=45 if len(across) > _MOST_LEVEL else 0)
    axes.set_yticks(range(len(up)), up)
    axes.set(xlabel=_label(cases, varied[0]), ylabel=_label(cases, varied[1]))
    axes.grid(visible=False)


def stress(cases: pd.DataFrame) -> Figure:
    """How a fixed allowance's service falls with a longer mission and with shorter lives."""
    mode, total = mode_showing(cases), leading_in(cases).total
    shown, looks = total.name, ((mode.horizon, "o-", BLUE), ("life", "s-", RED))
    with style.canvas("The same spares in harder service", 3.6, columns=2) as (figure, sides):
        for axes, (name, line, colour) in zip(sides, looks, strict=True):
            some = cases[cases["stress"] == name].sort_values("factor")
            axes.plot(some["factor"], some[shown], line, color=colour)
            axes.set_xlabel(_STRESSED[name])
        sides[0].set(
            ylabel=_label(cases, shown), ylim=(-0.02, 1.02) if total.is_share else (0, None)
        )
        sides[1].invert_xaxis()
    return figure


def tornado(parts: pd.DataFrame) -> Figure:
    """From `sensitivity`: the kit's service if one part's life is shorter or longer than stated."""
    change = f"{parts.attrs['change']:.0%} " if "change" in parts.attrs else ""
    total = leading_in(parts).total
    shown = total.name
    height = style.height_of_bars(len(parts), around=1.7)  # with a legend
    with style.canvas("The lives that matter most", height) as (figure, axes):
        if parts.empty:
            style.nothing(axes, f"No part's life changes the {shown}.")
            return figure
        ships = parts["ship"] + ": " if "ship" in parts else ""
        labels, base = ships + parts["part"] + " " + parts["name"], parts[shown].iloc[0]
        for side, colour in (("shorter", RED), ("longer", BLUE)):
            style.bars(
                axes,
                labels,
                parts[side] - base,
                left=base,
                color=colour,
                label=f"Its life {change}{side}",
            )
        axes.axvline(base, color="black", lw=1)
        axes.use_sticky_edges = False
        axes.set_xlabel(with_unit(total.label, total.scale))
        axes.locator_params(axis="x", nbins=5)
        style.readable(axes.xaxis)
        style.legend(figure)
    return figure
