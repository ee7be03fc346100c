"""What was promised against what was achieved, on the user's own history."""

import os
from functools import cached_property
from numbers import Integral
from typing import Any, NamedTuple, Unpack

import numpy as np
import pandas as pd

from sparewise.analysing.kit_trials import KitTrials, kit_trials
from sparewise.analysing.kit_trials import Scores as Scores
from sparewise.analysing.rehearsal import PLAN, STOCK, Rehearsal
from sparewise.explaining import small_kits, whole_list
from sparewise.findings import Finding
from sparewise.formats.display import Summarised, Summary
from sparewise.formats.plain import records
from sparewise.preparing.inputs import Inputs
from sparewise.replanning import rehearse
from sparewise.results import save_result
from sparewise.scenario import Scenario, inputs_of, scenario_of
from sparewise.settings.keywords import Changes, with_keywords
from sparewise_model.errors import InputError
from sparewise_model.learning.usage.replay import Trial, Window
from sparewise_model.learning.usage.rules import RULES
from sparewise_model.pacing import Progress, heard_by

_LARGEST_KIT = Trial.parts  # as many as are sampled from a list


class Promise(NamedTuple):
    promised: float
    achieved: float


class Kept(NamedTuple):
    """How far the request kept its word, as means over the windows in which it had a plan."""

    run_outs: Promise
    support: Promise
    fill_rate: Promise
    cost: float


class Rival(NamedTuple):
    """Another way of stocking the list, over the same windows."""

    run_outs: float
    cost: float


@with_keywords
def backtest(
    scenario: Scenario,
    *,
    stock: Any = None,
    kit: int = 20,
    seed: int = 0,
    progress: Progress | None = None,
    **settings: Unpack[Changes],
) -> "Backtest":
    """Plan from the earlier usage only, and check against the later, at several origins.

    The scenario's own request is solved at each, and set beside the usual rules at the same money,
    and beside `stock`: your present allowance, in any form that `evaluate` takes.

    Random kits of `kit` parts are also stocked at least cost for `min_support` (0.9 if not set),
    and single parts for `min_part_support` (0.95), whatever the other limits and `usage_factor`.
    `progress` is called with a line at each origin.
    """
    if not isinstance(kit, Integral) or not 1 <= kit <= _LARGEST_KIT:
        raise InputError(
            f"kit is {kit!r}, but it must be a whole number from 1 to {_LARGEST_KIT:,}."
        )
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"seed is {seed!r}, but it must be a whole number from 0.")
    inputs = inputs_of(scenario, settings)
    trial = Trial(
        kit=int(kit),
        kit_support=_promised(inputs, "min_support") or Trial.kit_support,
        part_support=_promised(inputs, "min_part_support") or Trial.part_support,
        seed=int(seed),
    )
    with heard_by(progress):
        _check(inputs)
        rehearsal, kits = rehearse(inputs, stock), kit_trials(inputs, trial)
        if not kits.runs:
            raise InputError(" ".join(small_kits.left_out(kits)))
        return Backtest(scenario_of(inputs), kits, rehearsal)


def _promised(inputs: Inputs, name: str) -> float:
    """The scenario's floor, or else the highest of its ships'; 0 if there is none."""
    return float(getattr(inputs.settings, name) or max(getattr(s, name) or 0 for s in inputs.ships))


def _check(inputs: Inputs) -> None:
    if all(parts.records.history is None for parts in inputs.lists):
        raise InputError(
            "A back-test needs usage by period, and there is none. Set usage to a ledger, or to a"
            " sheet with a column for each period. Totals and lives cannot be replayed."
        )
    for ship, parts in zip(inputs.ships, inputs.lists, strict=True):
        if parts.records.history is not None and not parts.resupply and not ship.mission:
            whose = f" of {ship.name}" if ship.name else ""
            raise InputError(f'The mission{whose} is missing. Give its length, such as "3 mo".')
    if any(parts.equipment for parts in inputs.lists):
        raise InputError(
            "backtest cannot replay equipments: the records do not say which one a part went to."
            " Remove equipment to test the parts singly."
        )
    if inputs.settings.depot is not None:
        raise InputError(
            "backtest cannot replay a depot: the records do not say what waited for it. Remove"
            " depot to test ships that order from the supplier themselves."
        )


class Backtest(Summarised):
    """`plan` is the scenario's own request on its whole list, `rules` the usual rules at the same
    money, by name, and `stock` the allowance given. Each is None where there is no such thing.

    `parts` and `kits` say what single parts and random kits achieved, over all `windows`.
    `cost` is the mean of one kit, in units of stock where the list has no prices. `poisson` has
    the same three for steady demand at the rate observed. A fleet's ships are pooled.
    """

    def __init__(self, scenario: Scenario, kits: KitTrials, rehearsal: Rehearsal) -> None:
        self.scenario, self._kits, self._rehearsal = scenario, kits, rehearsal
        self.kit, self.seed, self.windows = kits.trial.kit, kits.trial.seed, len(kits.windows)
        self.parts, self.kits, self.cost = kits.learned
        self.poisson = kits.poisson
        self.priced = bool((rehearsal.fleet.parts.cost > 0).any())  # or else costs are in units
        means = {line["stocked_by"]: line for line in records(self.comparison)}
        rivals = {name: Rival(line["run_outs"], line["cost"]) for name, line in means.items()}
        self.plan: Kept | None = _kept(means[PLAN]) if PLAN in means else None
        self.rules: dict[str, Rival] | None = {n: rivals[n] for n in RULES} if self.plan else None
        self.stock: Rival | None = rivals.get(STOCK)
        self.warnings: list[str] = [*whole_list.warnings(rehearsal), *small_kits.warnings(kits)]

    @property
    def comparison(self) -> pd.DataFrame:
        """The whole list: a line for the plan, each rule and the stock, as means over windows."""
        return self._rehearsal.means

    @property
    def replays(self) -> pd.DataFrame:
        """The same for each window. `status` is the plan's, or else says why there was none."""
        return self._rehearsal.by_window

    @cached_property
    def table(self) -> pd.DataFrame:
        """A line for kits and one for single parts, by our model and by the Poisson rate."""
        models = {"sparewise": Scores(self.parts, self.kits, self.cost), "poisson": self.poisson}
        lines = [
            {"model": name, "of": what, **getattr(scores, what)._asdict(), "cost": cost}
            for name, scores in models.items()
            for what, cost in (("kits", scores.cost), ("parts", np.nan))
        ]
        return pd.DataFrame(lines)

    @cached_property
    def by_window(self) -> pd.DataFrame:
        """Each plan knew the first `planned_from` periods, and met the next `periods`."""
        lines = [
            ({"ship": run.ship} if self.scenario.ships else {})
            | {"planned_from": ours.origin, "periods": run.periods, "tested": ours.tested}
            | _figures(ours, "")
            | _figures(plain, "poisson_")
            for run in self._kits.runs
            for ours, plain in zip(run.learned, run.poisson, strict=True)
        ]
        return pd.DataFrame(lines)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {
            "plan": _nested(self.plan),
            "rules": _nested(self.rules),
            **({"stock": _nested(self.stock)} if self.stock else {}),
            "windows": self.windows,
            "kit": self.kit,
            "seed": self.seed,
            **_nested(Scores(self.parts, self.kits, self.cost)),
            "poisson": _nested(self.poisson),
            "warnings": self.warnings,
            "by_window": records(self.by_window),
            "replays": records(self.replays),
        }

    def save(self, path: str | os.PathLike[str]) -> None:
        save_result(self, path, self.scenario.files)

    def _summary(self) -> Summary:
        currency = self.scenario.currency or ""
        lines = [*whole_list.lines(self._rehearsal), small_kits.line(self._kits)]
        sections = whole_list.sections(self._rehearsal, currency)
        sections += small_kits.sections(self._kits, by_window=not sections)
        return Summary(
            self.scenario.name or "Back-test",
            lines,
            sections,
            [Finding("back-test", text) for text in self.warnings],
        )


def _figures(window: Window, prefix: str) -> dict[str, float]:
    figures = {
        "kits": window.kits.achieved,
        "parts": window.parts.achieved,
        "cost": window.kits.cost,
    }
    return {prefix + name: value for name, value in figures.items()}


def _kept(means: dict[str, Any]) -> Kept:
    figures = (Promise(means[f"{name}_promised"], means[name]) for name in Kept._fields[:-1])
    run_outs, support, fill_rate = figures
    return Kept(run_outs, support, fill_rate, means["cost"])


def _nested(value: Any) -> Any:
    """With every named tuple as a dict."""
    value = value._asdict() if isinstance(value, tuple) and hasattr(value, "_asdict") else value
    return {key: _nested(each) for key, each in value.items()} if isinstance(value, dict) else value
