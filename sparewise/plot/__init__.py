"""Pictures. Each function returns a matplotlib figure, which a notebook shows by itself."""

from sparewise.plot.plans import convergence, limits, part, risks
from sparewise.plot.whatif import frontier, stress, sweep, tornado

__all__ = ["convergence", "frontier", "limits", "part", "risks", "stress", "sweep", "tornado"]
