"""The pictures that a report shows of each kind of result."""

import base64
import io
import warnings
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from sparewise import plot
from sparewise.backtesting import Backtest
from sparewise.figures import leading_in
from sparewise.plot.backtests import kits
from sparewise.results import Evaluation, Plan, assessment_of
from sparewise.scenario import inputs_of
from sparewise.whatif.frontier import curve_of
from sparewise_model.errors import SparewiseError

_MOST_PARTS_AGAIN = 30_000
_LONG = 2_000  # parts, from which each point of the cost curve is a wait
_ROUGH = {"gap": 5e-3, "time_limit": 5, "solver": None}  # as fine as a picture shows
_MOST_FITS = 12  # that get a picture each
_FOR_A_FLEET = (
    "The curve lifts the weakest ship. A plan that does more for the others lies below it."
)


def embedded(result: Any) -> list[tuple[str, str]]:
    """Each picture's title, and its PNG in base 64."""
    return list(map(_embedded, _pictures(result)))


def _pictures(result: Any) -> Iterator[Figure]:
    if isinstance(result, pd.DataFrame):
        if "ceiling" in result.attrs:
            yield plot.frontier(result)
        elif "varied" in result.attrs:
            yield plot.sweep(result, "spend")
            yield plot.sweep(result, leading_in(result).name)
        elif "lives" in result.attrs:
            yield from (plot.probability(result, part) for part in _fitted(result))
    elif isinstance(result, Backtest):
        yield plot.backtest(result)
        if len(result.comparison):
            yield kits(result)
    elif isinstance(result, Evaluation):
        curve = _cost_curve(result) if may_compute_again(result) else None
        yield curve or plot.risks(result)


def _fitted(fits: pd.DataFrame) -> list[str]:
    return fits["part"][fits["log_likelihood"].notna()].head(_MOST_FITS).tolist()


def may_compute_again(result: Evaluation) -> bool:
    """Not for a list so long that it would take minutes, nor after a solve that was cut short."""
    is_cut_short = isinstance(result, Plan) and result.stopped
    return len(assessment_of(result).case.fleet.parts) <= _MOST_PARTS_AGAIN and not is_cut_short


def _cost_curve(result: Evaluation) -> Figure | None:
    """None if it cannot be had, say for want of prices."""
    is_plan, case = isinstance(result, Plan), assessment_of(result).case
    with suppress(SparewiseError):
        points = 8 if len(case.fleet.parts) < _LONG else 5
        curve = curve_of(inputs_of(result.scenario, _ROUGH), points, case)
        if curve.attrs["stopped"]:
            raise KeyboardInterrupt
        figure = plot.frontier(curve, result if is_plan else None, None if is_plan else result)
        if len(case.fleet.ships) > 1:
            figure.axes[0].set_title(_FOR_A_FLEET, loc="left", size="small")
        return figure
    return None


def _embedded(figure: Figure) -> tuple[str, str]:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        figure.savefig(image := io.BytesIO(), format="png", dpi=160)
    return figure.get_suptitle(), base64.b64encode(image.getvalue()).decode()
