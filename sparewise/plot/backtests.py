"""The picture of a back-test."""

from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from sparewise.backtesting import Backtest
from sparewise.explaining.backtests import share
from sparewise.plot import style
from sparewise.plot.style import BLUE, GREY, ORANGE


def backtest(result: Backtest) -> Figure:
    """How often kits and single parts lasted, against the promise and beside a Poisson rate."""
    with style.canvas("Support promised, and achieved on past records", 3.0, 2) as (figure, panels):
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
