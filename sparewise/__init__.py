"""How many of each spare a ship should carry, with a proven optimality gap.

    import sparewise as sw

    plan = sw.solve(sw.example("frigate"))
    plan.parts

The names here are the public interface. Each is imported on first use, to keep the command quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from sparewise_model.errors import InfeasibleError, InputError, SparewiseError, TimeLimitError

if TYPE_CHECKING:
    from sparewise import paper, plot
    from sparewise.backtesting import Backtest, backtest
    from sparewise.checking import Check, check
    from sparewise.evaluating import evaluate, tables
    from sparewise.fitting import fit
    from sparewise.reasoning import Explanation, explain
    from sparewise.results import Evaluation, Plan
    from sparewise.scenario import Scenario, example, load
    from sparewise.simulating import Simulation, simulate
    from sparewise.solving import solve
    from sparewise.whatif.comparing import Comparison, compare, next_spares
    from sparewise.whatif.frontier import frontier
    from sparewise.whatif.stress import sensitivity, stress
    from sparewise.whatif.sweep import sweep
    from sparewise.writing.files import save
    from sparewise.writing.template import template

__version__ = "0.3.0"

__all__ = [
    "Backtest",
    "Check",
    "Comparison",
    "Evaluation",
    "Explanation",
    "InfeasibleError",
    "InputError",
    "Plan",
    "Scenario",
    "Simulation",
    "SparewiseError",
    "TimeLimitError",
    "backtest",
    "check",
    "compare",
    "evaluate",
    "example",
    "explain",
    "fit",
    "frontier",
    "load",
    "next_spares",
    "paper",
    "plot",
    "save",
    "sensitivity",
    "simulate",
    "solve",
    "stress",
    "sweep",
    "tables",
    "template",
]

_HOMES = {
    "backtesting": ("Backtest", "backtest"),
    "fitting": ("fit",),
    "evaluating": ("evaluate", "tables"),
    "reasoning": ("Explanation", "explain"),
    "checking": ("Check", "check"),
    "results": ("Evaluation", "Plan"),
    "scenario": ("Scenario", "example", "load"),
    "simulating": ("Simulation", "simulate"),
    "solving": ("solve",),
    "whatif.comparing": ("Comparison", "compare", "next_spares"),
    "whatif.frontier": ("frontier",),
    "whatif.stress": ("sensitivity", "stress"),
    "whatif.sweep": ("sweep",),
    "writing.files": ("save",),
    "writing.template": ("template",),
}


def __dir__() -> list[str]:
    return list(__all__)


if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in __all__:
            raise AttributeError(f"module 'sparewise' has no attribute {name!r}")
        home = next((home for home, names in _HOMES.items() if name in names), None)
        module = import_module(f"sparewise.{home or name}")
        return getattr(module, name) if home else module
