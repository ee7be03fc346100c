"""Back-tests on three public histories: python benchmarks/backtests.py FOLDER [TABLE ...]

FOLDER holds raf.csv, auto.csv and carparts.csv, whose sources docs/validation.md gives. Each plan
is made from the months before a window, for every part of the list, used by then or not. The latest
six windows of 3 months and of 6 are pooled. It takes about ten minutes.
"""

import sys
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import sparewise as sw
from sparewise.preparing.case import prepare
from sparewise.scenario import inputs_of
from sparewise_model.arrays import Floats, Ints
from sparewise_model.demand.tables import Tables
from sparewise_model.demand.tabulating import tabulate
from sparewise_model.learning.surprises import Surprises
from sparewise_model.learning.usage.kits import stocked

NAMES = ("raf", "auto", "carparts")
MONTHS = (3, 6)
RISKS = (1e-1, 1e-2, 1e-3, 1e-4)
EVERY_PART = {"objective": "min-cost", "min_support": 0.9}
ONE_PER_CENT = {"objective": "min-cost", "max_run_outs": "1%", "min_part_support": 0.9}
_DEALS = 10  # of a list into random kits


@dataclass(frozen=True, eq=False)
class Window:
    parts: pd.DataFrame  # with what was known at its start
    months: int
    drawn: Ints

    @cached_property
    def scenario(self) -> sw.Scenario:
        return sw.Scenario(self.parts, mission=f"{self.months} mo")

    def tables(self, surprises: bool = True) -> Tables:
        case = prepare(inputs_of(self.scenario, {}), "tabulate")
        if surprises:
            return case.tables
        (drawn,) = case.fleet.withdrawals
        one = np.ones(len(drawn.stock))
        calm = replace(drawn, surprises=Surprises(1e-300 * one, one, one))
        return tabulate(replace(case.fleet, withdrawals=(calm,)), "exact")

    def plan(self, request: dict[str, Any]) -> Floats:
        """Run-outs seen and stated, whether all lasted, the cost, and 1 for a mean's divisor."""
        plan = sw.solve(self.scenario, **request)
        seen = (self.drawn > plan.parts["quantity"]).sum()
        return np.array([seen, plan.run_outs, seen == 0, plan.cost, 1])

    def kits(self, tables: Tables, size: int) -> float:
        """The share of random kits, each stocked for 90%, that lasted."""
        rng, count = np.random.default_rng(0), len(self.drawn)
        deals = [rng.permutation(count)[: count // size * size] for _ in range(_DEALS)]
        kits = np.concatenate(deals).reshape(-1, size)
        price = np.maximum(self.parts["cost"].to_numpy(), 0.01)
        return float((self.drawn[kits] <= stocked(tables, price, kits, 0.9)).all(axis=1).mean())


def read(path: Path) -> pd.DataFrame:
    """A blank is 0, and without prices every part costs 1."""
    frame = pd.read_csv(path)
    used = frame.filter(regex=r"^([A-Z]{3}\d\d|\d{4}-\d\d)$").fillna(0).astype(int)
    used.columns = pd.period_range("2001-01", periods=used.shape[1], freq="M").astype(str)
    return pd.DataFrame({"part": frame.index, "cost": frame.get("PRICE (£)", 1.0)}).join(used)


def windows(history: pd.DataFrame, total: int = 0) -> Iterator[Window]:
    """With `total`, all that is known is the sum of that many months before each."""
    listed, used = history.iloc[:, :2], history.iloc[:, 2:]
    for months in MONTHS:
        recorded = used.shape[1]
        for origin in range(recorded - months, max(-(-recorded // 3), total) - 1, -months)[:6]:
            known = used.iloc[:, :origin]
            if total:
                known = known.iloc[:, -total:].sum(axis=1).rename(f"Used in last {total} months")
            drawn = used.iloc[:, origin : origin + months].sum(axis=1).to_numpy()
            yield Window(listed.join(known), months, drawn)


def line(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def heading(*cells: str) -> None:
    print()
    line(*cells)
    print("|---" * len(cells) + "|")


def over(seen: float, stated: float) -> str:
    return f"{seen / stated:.2f} ({seen:,.0f} for {stated:,.1f})"


def at_risks(window: Window, tables: Tables) -> Floats:
    """(risk, 2): the run-outs seen and stated, with every part stocked for that risk."""
    carried = [tables.fewest(np.full(len(window.drawn), risk)) for risk in RISKS]
    return np.array([((window.drawn > q).sum(), tables.at("tail", q).sum()) for q in carried])


def cost_of_service(window: Window, tables: Tables) -> Floats:
    """(price, 2): run-outs seen and cost, of the cheapest plans at rising prices of a run-out."""
    cost, found = tables.each(window.parts["cost"].to_numpy()) * tables.quantity, []
    cost[tables.tail > 0.1] = np.inf
    for price in np.geomspace(1, 1e5, 41) * window.parts["cost"].median():
        score = cost + price * tables.tail
        best = np.flatnonzero(score == tables.each(np.minimum.reduceat(score, tables.start[:-1])))
        best = best[np.searchsorted(best, tables.start[:-1])]
        found.append(((window.drawn > tables.quantity[best]).sum(), cost[best].sum()))
    return np.array(found)


def by_month(histories: dict[str, pd.DataFrame]) -> None:
    risks, calm_risks, lists, rows = {}, 0, {}, []
    for name, history in histories.items():
        each = []
        for window in windows(history):
            ours, calm = window.tables(), window.tables(surprises=False)
            small = at_risks(window, ours), at_risks(window, calm), cost_of_service(window, calm)
            kits = np.array([window.kits(ours, size) for size in (20, 500)])
            each.append((*small, kits, window.plan(EVERY_PART), window.plan(ONE_PER_CENT)))
        risks[name], without, curve, kits, lists[name], better = map(sum, zip(*each, strict=True))
        calm_risks = calm_risks + without
        same_service = np.interp(better[0], *curve[::-1].T)
        lasted = (f"{share / len(each):.1%}" for share in kits)
        rows.append(
            (name, len(each), *lasted, over(*better[:2]), f"{better[3] / same_service:.2f}")
        )

    heading("run-outs seen over stated, at a part's risk of", *(f"{risk:g}" for risk in RISKS))
    pooled = {"pooled": sum(risks.values()), "pooled, with no surprises": calm_risks}
    for name, found in (risks | pooled).items():
        line(name, *(over(*pair) for pair in found))
    heading("history", "windows", "kits of 20", "lists of 500", "plans for 1%", "their cost")
    for row in rows:
        line(*row)
    heading("whole lists promised 90%", "lasted", "run-outs seen over stated")
    for name, found in (lists | {"pooled": sum(lists.values())}).items():
        line(name, f"{found[2]:.0f} of {found[4]:.0f}", over(*found[:2]))


def by_total(histories: dict[str, pd.DataFrame]) -> None:
    heading("history", "total of", "windows", "kits of 20", "plans for 1%", "whole lists at 90%")
    for name, history in histories.items():
        for total in (12, 24):
            each = [
                (window.kits(window.tables(), 20), *map(window.plan, (ONE_PER_CENT, EVERY_PART)))
                for window in windows(history, total)
            ]
            if each:
                kits, better, whole = map(sum, zip(*each, strict=True))
                ratios = over(*better[:2]), over(*whole[:2])
                line(name, f"{total} months", len(each), f"{kits / len(each):.1%}", *ratios)


def against_rules(histories: dict[str, pd.DataFrame]) -> None:
    heading("run-outs a window", "plan for 1%", "months of cover", "one service level")
    for name, history in histories.items():
        runs = [
            sw.backtest(sw.Scenario(history, mission=f"{m} mo", **ONE_PER_CENT)) for m in MONTHS
        ]
        found = [run.to_dict() for run in runs]
        weights = [run.windows for run in runs]
        ours = np.average([f["plan"]["run_outs"]["achieved"] for f in found], weights=weights)
        rules = [
            np.average([f["rules"][rule]["run_outs"] for f in found], weights=weights)
            for rule in ("cover", "service_level")
        ]
        line(name, f"{ours:.1f}", *(f"{rule:.1f} ({1 - ours / rule:.0%} fewer)" for rule in rules))


def under_resupply(histories: dict[str, pd.DataFrame]) -> None:
    """Levels for a fill rate of 0.95, run through the last 12 months."""
    heading("history", "orders of", "achieved", "months of cover", "one service level")
    for (name, history), order in product(histories.items(), (1, 10)):
        parts = history.assign(lead_time="2.5 mo", pack=order)
        store = sw.Scenario(parts, supply="continuous", objective="min-cost", min_fill_rate=0.95)
        last = sw.backtest(store).replays.groupby("stocked_by", sort=False)["fill_rate"].last()
        line(name, order, *(f"{achieved:.3f}" for achieved in last))


TABLES = {"months": by_month, "totals": by_total, "rules": against_rules, "levels": under_resupply}

if __name__ == "__main__":
    if len(sys.argv) < 2 or set(sys.argv[2:]) - set(TABLES):
        sys.exit(f"{__doc__}\nTABLE is any of {', '.join(TABLES)}.")
    records = {name: read(Path(sys.argv[1]) / f"{name}.csv") for name in NAMES}
    for table in sys.argv[2:] or TABLES:
        TABLES[table](records)
