"""One self-contained page for the person who signs."""

import base64
import io
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from importlib.resources import files
from typing import Any

import jinja2
import pandas as pd
from matplotlib.figure import Figure

from sparewise import plot
from sparewise.backtesting import Backtest
from sparewise.explaining import summary
from sparewise.formats.cells import text
from sparewise.formats.display import Summary, number, summary_of
from sparewise.formats.plain import cells
from sparewise.results import Evaluation, Plan, assessment_of
from sparewise.settings.keywords import Changes
from sparewise.whatif.frontier import frontier
from sparewise.whatif.stress import stress
from sparewise.writing import contents
from sparewise_model.errors import SparewiseError

_MOST_PARTS_TO_SOLVE_AGAIN = 30_000  # beyond this, the cost curve and stress would take minutes
_ROUGH: Changes = {"gap": 5e-3, "time_limit": 5, "solver": None}  # as fine as a picture shows
_MOST_FITS = 12  # that get a picture each
_SHOWN = 2_500  # rows of a table, until the reader searches or asks for all
_AIMS = {
    "cost-ratio": "has the highest cost ratio",
    "min-cost": "spends least",
    "min-weight": "weighs least",
    "min-volume": "takes least space",
    "max-support": "has the highest support",
    "min-shortage": "has the least expected shortage",
    "max-availability": "has the highest availability",
}


def page(result: Any) -> str:
    source = files("sparewise.writing").joinpath("report.html").read_text(encoding="utf-8")
    template = jinja2.Environment(autoescape=True, trim_blocks=True).from_string(source)
    is_frame = isinstance(result, pd.DataFrame)
    said = Summary("Results", []) if is_frame else summary_of(result)
    tables = contents.tables(result)
    return template.render(
        said=said,
        verdict=list(_verdict(result)) if isinstance(result, Evaluation) else [],
        warnings=result.attrs.get("warnings", []) if is_frame else said.doubts,
        minor=said.minor,
        sections=[section.html() for section in said.sections],
        pictures=list(map(_embedded, _pictures(result))),
        tables={title: _listing(table) for title, table in tables.items()},
        provenance=[] if is_frame else contents.provenance(result.scenario),
        shown=_SHOWN,
    )


def _verdict(result: Evaluation) -> Iterator[str]:
    whose = "no ship runs out of any part" if result.scenario.ships else "no part runs out"
    fleet = assessment_of(result).case.fleet
    if not fleet.essential.all():
        whose = whose.replace(" part", " essential part")
    if fleet.redundant.any():
        whose += " beyond what its standbys cover"
    chance = f"{min(result.support, 0.99999):.{1 if 0.001 < result.support < 0.999 else 3}%}"
    if result.availability is None:
        yield f"With this allowance, the chance that {whose} during the mission is {chance}."
    else:
        yield (
            f"With this allowance and resupply, a ship has all that it needs"
            f" {result.availability:.1%}"
            f" of the time, and {result.fill_rate:.1%} of its demands are met at once."
        )
    if result.scenario.ships:
        each = result.ships["support" if result.availability is None else "availability"]
        yield f"For one ship it is from {each.min():.1%} to {each.max():.1%}."
    if result.cost_ratio is not None:
        use = "is off the shelf, on average" if fleet.supply else "can be expected to be used"
        yield (
            f"It takes a spend of {number(result.spend)}. Of the {number(result.cost)} that is"
            f" carried, {result.cost_ratio:.1%} {use}."
        )
    if not isinstance(result, Plan):
        yield summary.verdict(assessment_of(result))
    elif result.gap is not None:
        aim, near = _AIMS[result.objective], f"{100 * result.gap:.2g}%"
        proof = f"Of all that do, it {aim}"
        if result.gap:
            proof += f", to within a proven {near}"
        if result.status != "optimal":
            proof = f"It is not proven to be the best: another could be up to {near} better"
        yield f"It meets every requirement. {proof}."
    if result.partial:
        left_out = summary.not_covered(assessment_of(result).case)
        yield f"This result is partial: the risk of what was left out is not counted. {left_out}"


def _pictures(result: Any) -> Iterator[Figure]:
    if isinstance(result, pd.DataFrame):
        if "ceiling" in result.attrs:
            yield plot.frontier(result)
        elif "varied" in result.attrs:
            yield from (
                plot.sweep(result, figure)
                for figure in ("spend", "availability" if "availability" in result else "support")
            )
        elif "lives" in result.attrs:
            yield from (plot.probability(result, part) for part in _fitted(result))
    elif isinstance(result, Backtest):
        yield plot.backtest(result)
    elif isinstance(result, Evaluation):
        if len(assessment_of(result).case.fleet.parts) <= _MOST_PARTS_TO_SOLVE_AGAIN:
            yield from _what_if(result)
        if len(result.limits):
            yield plot.limits(result)
        yield plot.risks(result)


def _fitted(fits: pd.DataFrame) -> list[str]:
    return fits["part"][fits["log_likelihood"].notna()].head(_MOST_FITS).tolist()


def _what_if(result: Evaluation) -> Iterator[Figure]:
    """A picture that cannot be had, say for want of prices, is left out."""
    is_plan = isinstance(result, Plan)
    if isinstance(result, Plan) and result.stopped:
        return
    with suppress(SparewiseError):
        curve = frontier(result.scenario, points=8, **_ROUGH)
        if curve.attrs["stopped"]:
            raise KeyboardInterrupt
        yield plot.frontier(curve, result if is_plan else None, None if is_plan else result)
    with suppress(SparewiseError):
        yield plot.stress(stress(result))


def _embedded(figure: Figure) -> tuple[str, str]:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        figure.savefig(image := io.BytesIO(), format="png", dpi=160)
    return figure.get_suptitle(), base64.b64encode(image.getvalue()).decode()


def _listing(table: pd.DataFrame) -> dict[str, Any]:
    """On paper, the allowance list ends after our own columns."""
    headers, numeric = list(map(str, table.columns)), [d.kind in "fiu" for d in table.dtypes]

    def column(at: int) -> list[str]:
        show: Callable[[Any], str] = number if numeric[at] else text
        if numeric[at] and headers[at] in contents.DECIMALS:
            show = f"{{:,.{contents.DECIMALS[headers[at]]}f}}".format
        return ["" if cell is None else show(cell) for cell in cells(table.iloc[:, at])]

    ours = [at for at, name in enumerate(headers, 1) if name in ("shortage", "spend", "surplus")]
    return {
        "headers": headers,
        "numeric": numeric,
        "rows": list(zip(*map(column, range(len(headers))), strict=True)),
        "printed": max(ours) if "demand" in headers else len(headers),
    }
