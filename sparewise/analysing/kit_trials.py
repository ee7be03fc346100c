"""The back-test of single parts and of small random kits, beside a plain Poisson rate."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sparewise.preparing.inputs import Inputs
from sparewise_model.learning.usage import replay
from sparewise_model.learning.usage.learning import History
from sparewise_model.learning.usage.replay import Score, Trial, Window


class Scores(NamedTuple):
    """`cost` is the mean of one kit; in units of stock where the list has no prices."""

    parts: Score
    kits: Score
    cost: float


@dataclass(frozen=True, eq=False)
class Run:
    """One list, replayed for one length of mission. With no windows, it could not be."""

    ship: str | None
    history: History
    periods: int
    learned: Sequence[Window]
    poisson: Sequence[Window]


@dataclass(frozen=True, eq=False)
class KitTrials:
    trial: Trial
    tried: list[Run]
    unrecorded: list[str]  # the ships with no usage by period
    resupplied: bool  # the kits then sail for the usual lead time

    @property
    def runs(self) -> list[Run]:
        return [run for run in self.tried if run.learned]

    @property
    def windows(self) -> list[Window]:
        return [window for run in self.runs for window in run.learned]

    @cached_property
    def learned(self) -> Scores:
        return _scores(self.trial, self.windows)

    @cached_property
    def poisson(self) -> Scores:
        return _scores(self.trial, [window for run in self.runs for window in run.poisson])


def kit_trials(inputs: Inputs, trial: Trial) -> KitTrials:
    """Ships with the same records and mission are one run."""
    runs: list[Run] = []
    unrecorded = []
    for ship, parts in zip(inputs.ships, inputs.lists, strict=True):
        if (history := parts.records.history) is None:
            unrecorded.append(ship.name)
            continue
        if parts.resupply:
            usual = float(np.median(np.nan_to_num(parts.resupply.supply.lead_time)))
            periods = replay.longest_window(history, usual)
        else:
            hours = (ship.mission or 0) * inputs.settings.factors.get("mission", 1)
            periods = history.whole_periods(hours)
        if not any(run.history is history and run.periods == periods for run in runs):
            models = (replay.learned, replay.poisson)
            windows = (replay.replay(history, periods, trial, model) for model in models)
            runs.append(Run(ship.name, history, periods, *windows))
    return KitTrials(trial, runs, unrecorded, inputs.settings.supply != "none")


def _scores(trial: Trial, windows: Sequence[Window]) -> Scores:
    kits = [window.kits for window in windows]
    return Scores(
        replay.score(trial.part_support, [window.parts for window in windows]),
        replay.score(trial.kit_support, kits),
        float(np.average([each.cost for each in kits], weights=[each.worth for each in kits])),
    )
