"""Pictures. Each function returns a matplotlib figure, which a notebook shows by itself."""

from sparewise.plot.backtests import backtest
from sparewise.plot.fits import probability
from sparewise.plot.plans import convergence, limits, part, risks
from sparewise.plot.whatif import frontier, stress, sweep, tornado

__all__ = [
    "backtest",
    "convergence",
    "frontier",
    "limits",
    "part",
    "probability",
    "risks",
    "stress",
    "sweep",
    "tornado",
]
