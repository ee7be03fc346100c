"""What a workbook and a report both say: their tables, and what reproduces the result."""

import platform
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd

import sparewise
from sparewise.backtesting import Backtest
from sparewise.explaining import frames, summary
from sparewise.figures import MODES, REQUIREMENTS, TOTALS, Mode, mode_showing
from sparewise.formats.cells import text
from sparewise.formats.display import number
from sparewise.formats.plain import cells, printed
from sparewise.results import Evaluation
from sparewise.scenario import Scenario, inputs_of
from sparewise.settings.schema import SOURCES
from sparewise.whatif.comparing import Comparison
from sparewise.whatif.currency import currency_of
from sparewise.writing.transition import ASHORE, Transition

# How our own columns are shown: a kind of `figures`, or a count.
_OTHERS = {
    "share": "utilization use promised achieved low high",
    "chance": "run_out risk_share",
    "money": "price total_cost extra_spend buy_cost land_value",
    "count": "quantity buy land surplus present plan depot_quantity aboard count parts units"
    " maximum reorder_point order_quantity depot_reorder_point depot_order_quantity"
    " present_reorder_point installed needed whole_spares ships",
    "mean": "demand yearly_demand",
}
_KIND = {name: kind for kind, names in _OTHERS.items() for name in names.split()}
_KIND |= {name: total.kind for name, total in TOTALS.items()}
_KIND |= {setting: limit.total.kind for setting, limit in REQUIREMENTS.items()}
_KIND["one_of_support"] = _KIND["support"]
_ESTIMATES = ("_computed", "_simulated", "_low", "_high", "_promised")  # of a figure
SHOWN_AS: dict[str, Callable[[Any], str]] = {
    "text": text,
    "number": number,
    "chance": lambda share: ">99.999%" if 0.99999 < share < 1 else f"{share:.3%}",
    "share": "{:.1%}".format,
    "money": "{:,.2f}".format,
    "count": number,
    "mean": "{:,.4f}".format,
}
_LIBRARIES = ("pyomo", "highspy", "numpy", "scipy", "pandas")
_ALWAYS = ("objective", "method", "gap", "time_limit")


@dataclass(frozen=True, eq=False)
class Listing:
    """Columns from `ours` on are the user's, and shown as given. Those in `summed` get totals.

    Those that are `hidden` are written for programs, and not shown to people.
    """

    frame: pd.DataFrame
    summed: tuple[str, ...] = ()
    ours: int | None = None
    hidden: tuple[str, ...] = ()

    @property
    def headers(self) -> list[str]:
        return list(map(str, self.frame.columns))

    @property
    def kinds(self) -> list[str]:
        """For each column: "text", "number", or a value of `_KIND`."""
        kinds = []
        for at, (header, dtype) in enumerate(zip(self.headers, self.frame.dtypes, strict=True)):
            name = header.rpartition("_")[0] if header.endswith(_ESTIMATES) else header
            is_ours = self.ours is None or at < self.ours
            kind = _KIND.get(name, "number") if is_ours else "number"
            kinds.append(kind if dtype.kind in "fiu" else "text")
        return kinds

    def texts(self, formats: Mapping[str, Callable[[Any], str]]) -> list[list[str]]:
        """By column, in the format of its kind. A number is formatted once, however often it is."""
        columns = []
        for (_, values), kind in zip(self.frame.items(), self.kinds, strict=True):
            codes, unlike = np.arange(len(values)), values
            if kind != "text":
                codes, found = pd.factorize(values, use_na_sentinel=False)
                unlike = pd.Series(found)
            shown = ["" if cell is None else formats[kind](cell) for cell in cells(unlike)]
            columns.append(np.array(shown, dtype=object)[codes].tolist())
        return columns

    @property
    def totals(self) -> dict[int, float]:
        """By column. An empty list has none, nor has a column with no figures."""
        return {
            at: float(self.frame[name].sum())
            for at, name in enumerate(self.headers)
            if name in self.summed and self.frame[name].notna().any()
        }


def main_table(result: Any) -> pd.DataFrame:
    """What a .csv file holds of that result."""
    if isinstance(result, pd.DataFrame):
        return printed(result)
    if isinstance(result, Comparison):
        return result.changes
    return result.table if isinstance(result, Backtest) else result.parts


def currency(result: Any) -> str:
    return (
        currency_of(result) if isinstance(result, pd.DataFrame) else result.scenario.currency or ""
    )


def mode(result: Any) -> Mode:
    return (
        mode_showing(result) if isinstance(result, pd.DataFrame) else MODES[result.scenario.supply]
    )


def listings(result: Any, change: Transition | None) -> dict[str, Listing]:
    """By title, the main one first."""
    if isinstance(result, pd.DataFrame):
        return {"Results": Listing(main_table(result))}
    if isinstance(result, Backtest):
        whole = {"Whole list": result.comparison, "Whole list by window": result.replays}
        kits = {"Back-test": Listing(result.table), "By window": Listing(result.by_window)}
        return kits | _filled(whole)
    if change is None:
        return {"Simulated": Listing(result.parts)} | _filled(_by_level(result))
    lists = {
        "Allowance": _allowance(change),
        "Buy list": Listing(change.to_buy, ("buy", "spend")),
    }
    if len(change.to_land):
        lists["Could be landed"] = Listing(change.to_land, ("land", "land_value"))
    if isinstance(result, Comparison):
        changes, totals = change.with_reasons(result.changes), result.totals.reset_index()
        lists = {"Changes": Listing(changes), "Totals": Listing(totals)} | lists
    return lists | _filled(_details(change.result))


def _filled(frames: dict[str, pd.DataFrame]) -> dict[str, Listing]:
    return {title: Listing(frame) for title, frame in frames.items() if len(frame)}


def _by_level(result: Any) -> dict[str, pd.DataFrame]:
    ships = {"Ships": result.ships} if result.scenario.ships else {}
    return ships | {
        "Equipment": result.equipment,
        "Classes": result.classes,
        "Groups": result.groups,
    }


def _details(result: Evaluation) -> dict[str, pd.DataFrame]:
    # One sheet alone has part and quantity, so that the workbook reads back as a stock.
    depot = result.depot.rename(columns={"quantity": "held ashore"})
    depot["reason"] = np.where(depot["held ashore"] > 0, ASHORE, "None is held ashore.")
    levels = _by_level(result)
    return {
        "Ships": levels.pop("Ships", pd.DataFrame()),
        "Depot": depot,
        **levels,
        "Limits": result.limits.rename(columns={"gain": "gain from 1% more (estimate)"}),
        "Not met": pd.DataFrame({"requirement": [v.message for v in result.violations]}),
        "Skipped rows": result.skipped,
    }


def _allowance(change: Transition) -> Listing:
    """What could be landed, and the reason, stand between our columns and the user's.

    `surplus` judges each part alone. Beside `land` it would seem to be a second answer.
    """
    frame = change.result.parts.copy(deep=False)
    if change.origin is not None:  # these count from the stock on hand, unlike the buy list
        frame = frame.drop(columns=["buy", "spend", "surplus"], errors="ignore")
    headers = list(map(str, frame.columns))
    known = frames.our_columns(change.plan.case, change.plan.allowance)
    ours = 1 + max(at for at, header in enumerate(headers) if header in known)
    added = {"land": change.landed} if "surplus" in known and change.origin is None else {}
    added |= {"reason": change.result.reasons.to_numpy()}
    frame.columns = [f"{h} (input)" if h.casefold() in added else h for h in headers]
    for name, values in reversed(added.items()):
        frame.insert(ours, name, values)
    hidden = ("surplus",) if "land" in added else ()
    return Listing(frame, ours=ours + len(added), hidden=hidden)


def _without_folders(settings: Mapping[str, Any]) -> dict[str, Any]:
    """A file's checksum says which it is. Its folder may be private, or gone by tomorrow."""
    shown: dict[str, Any] = dict(settings)
    shown |= {name: PurePath(settings[name]).name for name in SOURCES if name in settings}
    if "ships" in shown:
        shown["ships"] = list(map(_without_folders, shown["ships"]))
    return shown


def provenance(scenario: Scenario, change: Transition | None) -> list[tuple[str, Any]]:
    """Names and values that reproduce a result: its settings, its files and the versions used."""
    settings = scenario.settings | {name: getattr(scenario, name) for name in _ALWAYS}
    lines = list(summary.setting_lines(_without_folders(settings)))
    if change is not None and change.plan.solution is not None:
        lines.append(("proof", summary.verdict(change.plan)))
    for parts in inputs_of(scenario).distinct_lists:
        lines += [("read", line) for line in (parts.how_read, *parts.records.how_read)]
        digests = parts.records.digests | {parts.table.source: parts.table.digest}
        lines += [(f"SHA-256 of {name}", digest) for name, digest in digests.items() if digest]
    return lines + _versions()


@cache
def _versions() -> list[tuple[str, Any]]:
    ours = [("sparewise", sparewise.__version__), ("Python", platform.python_version())]
    return ours + [(library, version(library)) for library in _LIBRARIES]
