"""What a workbook and a report both say: their tables, and what reproduces the result."""

import platform
from importlib.metadata import version
from typing import Any

import pandas as pd

import sparewise
from sparewise.backtesting import Backtest
from sparewise.explaining.summary import setting_lines
from sparewise.formats.plain import printed
from sparewise.results import Evaluation
from sparewise.scenario import Scenario, inputs_of
from sparewise.whatif.comparing import Comparison

# The decimals shown of our own figures.
DECIMALS = {
    **dict.fromkeys(("support", "min_support", "availability", "fill_rate"), 6),
    **dict.fromkeys(("utilization", "cost_ratio", "use", "demand", "yearly_demand", "shortage"), 4),
    **dict.fromkeys(("total_cost", "spend"), 2),
}
_LIBRARIES = ("pyomo", "highspy", "numpy", "scipy", "pandas")
_ALWAYS = ("objective", "method", "gap", "time_limit")


def main_table(result: Any) -> pd.DataFrame:
    if isinstance(result, pd.DataFrame):
        return printed(result)
    if isinstance(result, Comparison):
        return result.changes
    return result.table if isinstance(result, Backtest) else result.parts


def tables(result: Any) -> dict[str, pd.DataFrame]:
    """By title, the main one first."""
    if isinstance(result, pd.DataFrame):
        return {"Results": main_table(result)}
    if isinstance(result, Comparison):
        return {"Changes": result.changes, "Totals": result.totals.reset_index()}
    if isinstance(result, Backtest):
        return {"Back-test": main_table(result), "By window": result.by_window}
    ships = {"Ships": result.ships} if result.scenario.ships else {}
    if not isinstance(result, Evaluation):
        more = ships | {"Classes": result.classes, "Groups": result.groups}
        return {"Simulated": result.parts} | {name: t for name, t in more.items() if len(t)}
    more = ships | {
        # One sheet alone has part and quantity, so that the workbook reads back as a stock.
        "Depot": result.depot.rename(columns={"quantity": "held ashore"}),
        "Classes": result.classes,
        "Groups": result.groups,
        "Limits": result.limits.rename(columns={"gain": "gain from 1% more (estimate)"}),
        "Not met": pd.DataFrame({"requirement": [v.message for v in result.violations]}),
        "Skipped rows": result.skipped,
    }
    first = {"Allowance": result.parts, "Buy list": result.purchases}
    return first | {name: table for name, table in more.items() if len(table)}


def provenance(scenario: Scenario) -> list[tuple[str, Any]]:
    settings = scenario.settings | {name: getattr(scenario, name) for name in _ALWAYS}
    lines = list(setting_lines(settings))
    for parts in inputs_of(scenario).distinct_lists:
        lines += [("read", line) for line in (parts.how_read, *parts.records.how_read)]
        digests = parts.records.digests | {parts.table.source: parts.table.digest}
        lines += [(f"SHA-256 of {name}", digest) for name, digest in digests.items() if digest]
    lines += [("sparewise", sparewise.__version__), ("Python", platform.python_version())]
    return lines + [(library, version(library)) for library in _LIBRARIES]
