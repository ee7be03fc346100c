"""The support promised against the support achieved, on the user's own history."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral
from typing import Any, NamedTuple, Unpack

import numpy as np
import pandas as pd

from sparewise.explaining import backtests as words
from sparewise.findings import Finding
from sparewise.formats.display import Section, Summarised, Summary, number, percent
from sparewise.formats.plain import records
from sparewise.formats.wording import counted
from sparewise.preparing.inputs import Inputs
from sparewise.results import save_result
from sparewise.scenario import Scenario, inputs_of, scenario_of
from sparewise.settings.keywords import Changes, with_keywords
from sparewise_model.errors import InputError
from sparewise_model.learning.usage import replay
from sparewise_model.learning.usage.learning import History
from sparewise_model.learning.usage.replay import Score, Trial, Window
from sparewise_model.pacing import Progress, heard_by

_LARGEST_KIT = Trial.parts  # as many as are sampled from a list
_SAME_LENGTH = 0.05  # a window this near to the mission's length needs no word, as 90 d to 3 months


class Scores(NamedTuple):
    """`cost` is the mean of one kit; in units of stock where the list has no prices."""

    parts: Score
    kits: Score
    cost: float


@dataclass(frozen=True, eq=False)
class _Run:
    """One list, replayed for one length of mission."""

    ship: str | None
    history: History
    periods: int
    learned: list[Window]
    poisson: list[Window]


@with_keywords
def backtest(
    scenario: Scenario,
    *,
    kit: int = 20,
    seed: int = 0,
    progress: Progress | None = None,
    **settings: Unpack[Changes],
) -> "Backtest":
    """Plan from the earlier usage only, and check against the later, at several origins.

    Random kits of `kit` parts are stocked at least cost for `min_support` (0.9 if not set), and
    single parts for `min_part_support` (0.95). Other limits and `usage_factor` play no part.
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
        return Backtest(scenario_of(inputs), trial, *_runs(inputs, trial))


def _promised(inputs: Inputs, name: str) -> float:
    """The scenario's floor, or else the highest of its ships'; 0 if there is none."""
    return float(getattr(inputs.settings, name) or max(getattr(s, name) or 0 for s in inputs.ships))


def _runs(inputs: Inputs, trial: Trial) -> tuple[list[_Run], list[str]]:
    """Ships with the same records and mission are one run. The notes say what was left out."""
    if all(parts.records.history is None for parts in inputs.lists):
        raise InputError(
            "A back-test needs usage by period, and there is none. Set usage to a ledger, or to a"
            " sheet with a column for each period. Totals and lives cannot be replayed."
        )
    if inputs.settings.supply != "none":
        raise InputError(
            "backtest replays voyages, and not continuous supply. Test a lead time as one, with"
            " --supply none and that --mission, and without the limits on availability."
        )
    runs: list[_Run] = []
    notes = []
    for ship, parts in zip(inputs.ships, inputs.lists, strict=True):
        history, whose = parts.records.history, f" of {ship.name}" if ship.name else ""
        if history is None:
            notes.append(f"No back-test{whose}: it has no usage by period.")
            continue
        if not ship.mission:
            raise InputError(f'The mission{whose} is missing. Give its length, such as "3 mo".')
        hours = ship.mission * inputs.settings.factors.get("mission", 1)
        periods = history.whole_periods(hours)
        if any(run.history is history and run.periods == periods for run in runs):
            continue
        if not (learned := replay.replay(history, periods, trial)):
            notes.append(f"No back-test{whose}: {words.why_none(history, periods)}.")
            continue
        plain = replay.replay(history, periods, trial, replay.poisson)
        runs.append(_Run(ship.name, history, periods, learned, plain))
        if abs(periods * history.period - hours) > _SAME_LENGTH * hours:
            notes.append(
                f"The mission{whose} is not a whole number of the records' periods, so a mission"
                f" of {words.span(history, periods)} was tested."
            )
    if not runs:
        raise InputError(" ".join(notes))
    return runs, notes


class Backtest(Summarised):
    """`parts` and `kits` say what was promised and achieved, over all `windows`.

    `cost` is the mean of one kit, in units of stock where the list has no prices. `poisson` has
    the same three for steady demand at the rate observed. A fleet's ships are pooled.
    """

    def __init__(
        self, scenario: Scenario, trial: Trial, runs: Sequence[_Run], notes: Sequence[str]
    ) -> None:
        self.scenario, self.kit, self.seed, self._runs = scenario, trial.kit, trial.seed, runs
        self._windows = [window for run in runs for window in run.learned]
        self.windows = len(self._windows)
        self.parts, self.kits, self.cost = _scores(trial, self._windows)
        self.poisson = _scores(trial, [window for run in runs for window in run.poisson])
        self.warnings: list[str] = list(notes)
        if any(window.kit < trial.kit for window in self._windows):
            self.warnings.append(
                f"Fewer than {trial.kit:,} parts had been used, so kits have"
                f" {words.kit_size(self._windows)}."
            )
        if verdict := words.verdict(self.kits, self._windows):
            self.warnings.append(
                f"Kits lasted {percent(self.kits.achieved)} of the time. {verdict}"
            )
        if self.parts.missed:
            self.warnings.append(
                f"Single parts lasted {percent(self.parts.achieved)} of the time, which misses"
                f" the {words.share(self.parts.promised)} promised."
            )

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
            for run in self._runs
            for ours, plain in zip(run.learned, run.poisson, strict=True)
        ]
        return pd.DataFrame(lines)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {
            "windows": self.windows,
            "kit": self.kit,
            "seed": self.seed,
            **_plain(Scores(self.parts, self.kits, self.cost)),
            "poisson": _plain(self.poisson),
            "warnings": self.warnings,
            "by_window": records(self.by_window),
        }

    def save(self, path: str | os.PathLike[str]) -> None:
        save_result(self, path, self.scenario.files)

    def _summary(self) -> Summary:
        spans = dict.fromkeys(words.span(run.history, run.periods) for run in self._runs)
        lines = [
            f"{counted(self.windows, 'past window')} of {' or '.join(spans)}, each planned only"
            " from the records before it.",
            f"Random kits of {words.kit_size(self._windows)}, seed {self.seed}. Parts not yet used"
            " by then are left out.",
        ]
        rows = [
            (label, words.share(found.promised), *map(percent, found[1:]), cost)
            for label, found, cost in (
                ("Kits", self.kits, number(round(self.cost, 1))),
                (
                    "  by a plain Poisson rate",
                    self.poisson.kits,
                    number(round(self.poisson.cost, 1)),
                ),
                ("Single parts", self.parts, ""),
                ("  by a plain Poisson rate", self.poisson.parts, ""),
            )
        ]
        priced = any((run.history.price > 0).any() for run in self._runs)
        headers = ("", "Promised", "Lasted", "95% from", "to", "Cost" if priced else "Units")
        each = [
            (
                f"{run.ship or ''} {words.span(run.history, ours.origin)}".strip(),
                number(ours.tested),
                *(percent(o.achieved) for o in (ours.kits, plain.kits, ours.parts, plain.parts)),
            )
            for run in self._runs
            for ours, plain in zip(run.learned, run.poisson, strict=True)
        ]
        by_window = ("Planned from", "Parts", "Kits lasted", "Poisson", "Parts lasted", "Poisson")
        sections = [Section(headers, rows), Section(by_window, each)]
        return Summary(
            self.scenario.name or "Back-test",
            lines,
            sections,
            [Finding("back-test", text) for text in self.warnings],
        )


def _scores(trial: Trial, windows: Sequence[Window]) -> Scores:
    kits = [window.kits for window in windows]
    return Scores(
        replay.score(trial.part_support, [window.parts for window in windows]),
        replay.score(trial.kit_support, kits),
        float(np.average([each.cost for each in kits], weights=[each.worth for each in kits])),
    )


def _figures(window: Window, prefix: str) -> dict[str, float]:
    figures = {
        "kits": window.kits.achieved,
        "parts": window.parts.achieved,
        "cost": window.kits.cost,
    }
    return {prefix + name: value for name, value in figures.items()}


def _plain(scores: Scores) -> dict[str, Any]:
    return {"parts": scores.parts._asdict(), "kits": scores.kits._asdict(), "cost": scores.cost}
