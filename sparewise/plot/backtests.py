"""The picture of a back-test."""

from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from sparewise.analysing.rehearsal import PLAN, STOCK
from sparewise.backtesting import Backtest
from sparewise.explaining.backtests import mean, share
from sparewise.explaining.whole_list import NAMES, counting
from sparewise.formats.display import money, percent
from sparewise.plot import style
from sparewise.plot.style import BLUE, GREEN, GREY, ORANGE


def backtest(result: Backtest) -> Figure:
    """The whole list under your request, the usual rules and your present allowance.

    With no request and no allowance, it shows the kits and single parts.
    """
    if not len(means := result.comparison):
        return kits(result)
    resupplied = result.scenario.supply != "none"
    labels = [NAMES[way] for way in means["stocked_by"]]
    title = "The whole list on past records" + (", beside the usual rules" if result.plan else "")
    with style.canvas(title, style.height_of_bars(len(means), 2.1), 3) as (figure, panels):
        for axes, column in zip(panels, ("run_outs", "fill_rate", "cost"), strict=True):
            colours = [{PLAN: BLUE, STOCK: GREEN}.get(way, ORANGE) for way in means["stocked_by"]]
            style.bars(axes, labels, means[column].fillna(0), color=colours, alpha=0.55)
            _marks(axes, result, column)
        panels[0].set_title(counting(resupplied), loc="left")
        panels[1].set_title("Fill rate", loc="left")
        panels[1].set_xlim(0, 1.02)
        panels[1].xaxis.set_major_formatter(PercentFormatter(1))
        panels[2].set_title("Cost" if result.priced else "Units", loc="left")
        for axes in panels[::2]:
            axes.set_xlim(left=0)
            axes.locator_params(axis="x", nbins=3)
            style.readable(axes.xaxis)
        figure.set_layout_engine("constrained", wspace=0.08)
        style.legend(figure)
    return figure


def _marks(axes: Any, result: Backtest, column: str) -> None:
    """Each bar's figure and its windows, and what the plan stated."""
    currency = (result.scenario.currency or "") if result.priced else ""
    show = {"run_outs": mean, "fill_rate": percent}.get(column, lambda v: money(v, currency))
    for place, line in enumerate(result.comparison.to_dict("records")):
        each = result.replays[column][result.replays["stocked_by"] == line["stocked_by"]]
        label = None if place else "One window"
        axes.plot(each, [place] * len(each), "o", ms=3.5, color=GREY, label=label, clip_on=False)
        beside = axes.get_yaxis_transform()
        text = style.literal(show(line[column]))
        axes.text(1.05, place, text, va="center", weight="bold", transform=beside)
    if result.plan and column != "cost":
        stated = getattr(result.plan, column).promised
        axes.vlines(stated, -0.45, 0.45, color="black", linestyle="--", label="Stated")


def kits(result: Backtest) -> Figure:
    """How often kits and single parts lasted, against the promise and beside a Poisson rate."""
    with style.canvas("Small kits: support promised, and achieved on past records", 3.0, 2) as (
        figure,
        panels,
    ):
        for axes, what, title in zip(
            panels, ("kits", "parts"), ("Kits", "Single parts"), strict=True
        ):
            scores = [getattr(result, what), getattr(result.poisson, what)]
            achieved = [found.achieved for found in scores]
            labels = ["sparewise", "Plain Poisson rate"]
            style.bars(axes, labels, achieved, color=[BLUE, ORANGE], alpha=0.55)
            axes.axvline(scores[0].promised, color="black", linestyle="--", label="Promised")
            axes.hlines(
                [0, 1],
                [found.low for found in scores],
                [found.high for found in scores],
                color="black",
                linewidth=2,
                label="95% interval",
            )
            for place, column in enumerate((what, f"poisson_{what}")):
                each = result.by_window[column]
                label = None if place else "One window"
                axes.plot(each, [place + 0.17] * len(each), "o", ms=3.5, color=GREY, label=label)
                axes.text(0.02, place - 0.15, f"{achieved[place]:.1%}", va="center", weight="bold")
            axes.set_title(f"{title}, promised {share(scores[0].promised)}", loc="left")
            axes.set(xlim=(0, 1.02), xlabel="Lasted the mission (share)")
            axes.xaxis.set_major_formatter(PercentFormatter(1))
        style.legend(figure)
    return figure
