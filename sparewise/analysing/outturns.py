"""What an allowance promised for a past window, beside what the records say would have happened."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sparewise.preparing.assembly import Assembly
from sparewise.preparing.learnt import LearntList
from sparewise.reading.records.evidence import PERIODS
from sparewise_model.arrays import Floats, Ints
from sparewise_model.demand import orders
from sparewise_model.demand.pipeline import turnaround
from sparewise_model.evaluation import Allowance
from sparewise_model.fleet import Fleet
from sparewise_model.learning.surprises import MONTH
from sparewise_model.learning.usage import serving
from sparewise_model.learning.usage.learning import History
from sparewise_model.learning.usage.replay import longest_window
from sparewise_model.learning.usage.serving import Served
from sparewise_model.run_outs import COMMON_ERROR, likely_range

_YEAR = 12 * MONTH  # the window under continuous supply, if the history is long enough
_SAME_LENGTH = 0.02  # a window this near to the mission stands for it, as 3 months do for 90 d
_Z = 1.645  # one time in twenty, on one side, like the range of run-outs
_FEW_RUN_OUTS = 10  # with fewer stated, twice as many could go unnoticed
_FEW_PARTS = 10  # as many parts of equal demand, from which a fill rate says something


@dataclass(frozen=True, eq=False)
class Track:
    """The parts of a ship that can be replayed: essential, and planned from usage by period."""

    ship: int
    history: History  # of its whole list, to the end of the records
    rows: Ints  # of the history
    parts: Ints  # the same, in the fleet
    hours: float  # of the records, that its mission stands for; under resupply, that an hour does
    resupplied: bool

    @property
    def periods(self) -> int:
        """Of a window."""
        if self.resupplied:
            return longest_window(self.history, _YEAR)
        return self.history.whole_periods(self.hours)

    @property
    def stretch(self) -> float:
        """What the demand is multiplied by, to plan for a whole number of periods."""
        ratio = self.periods * self.history.period / self.hours
        return 1.0 if self.resupplied or abs(ratio - 1) <= _SAME_LENGTH else ratio

    def cover(self, fleet: Fleet) -> Floats:
        """By part: the periods that its stock has to last."""
        if fleet.supply is None:
            return np.full(len(self.parts), float(self.periods))
        supply = fleet.supply[self.parts]
        return turnaround(supply, supply.lead_time) * self.hours / self.history.period

    def rate(self, origin: int) -> Floats:
        """By part: its average use in a period before that one."""
        return np.asarray(self.history.before(origin).counts[self.rows].mean(axis=1))

    def served(self, fleet: Fleet, quantity: Ints, origin: int) -> Served:
        """`quantity` is by part of the fleet."""
        held, margin = quantity[self.parts], fleet.margin[self.parts]
        if fleet.supply is None:
            drawn = self.history.during(origin, self.periods)[self.rows]
            return serving.on_a_voyage(drawn, held, margin)
        counts = self.history.counts[self.rows, : origin + self.periods]
        order = orders.size(fleet.parts.order_quantity[self.parts], held)
        return serving.resupplied(counts, origin, held, margin, order, self.cover(fleet))


def tracks(assembly: Assembly, lists: Sequence[LearntList]) -> list[Track]:
    """`lists` have the whole records, although the assembly may have been made from fewer."""
    fleet, found = assembly.fleet, []
    for at, (manifest, source) in enumerate(zip(assembly.manifests, lists, strict=True)):
        history, recorded = source.records.history, source.records.recorded
        if history is None or recorded is None or not manifest.withdrawals:
            continue
        mixed = np.bincount(source.stock, source.evidence.source != PERIODS) > 0
        rows = np.flatnonzero((manifest.present & ~mixed)[recorded])
        parts = fleet.ships[at].parts.start + np.cumsum(manifest.present)[recorded[rows]] - 1
        if (counted := fleet.essential[parts]).any():
            hours, resupplied = float(manifest.withdrawals[0].hours[0]), fleet.supply is not None
            found.append(Track(at, history, rows[counted], parts[counted], hours, resupplied))
    return found


def prices(values: Floats) -> Floats:
    """A part with none takes the median, and with none at all each unit counts as 1."""
    known = values[~np.isnan(values)]
    return (
        np.where(np.isnan(values), np.median(known), values)
        if known.any()
        else np.ones(len(values))
    )


@dataclass(frozen=True, eq=False)
class Outturn:
    """One ship in one window. Arrays are by part of its track."""

    served: Served
    tail: Floats  # each part's stated chance of running out
    fill_rate: float  # as stated, like the next
    demand: float

    @classmethod
    def of(cls, allowance: Allowance, track: Track, origin: int) -> "Outturn":
        served = track.served(allowance.fleet, allowance.quantity, origin)
        stated, demand = allowance.totals(track.parts), allowance.demands[track.parts].sum()
        return cls(served, allowance.tail[track.parts], stated.fill_rate, demand)

    @property
    def support(self) -> float:
        """The stated chance that none of these parts runs out."""
        return float(np.prod(1 - self.tail))


class Verdict(NamedTuple):
    """On one ship over all its windows. Run-outs are summed over them, and fill rates pooled."""

    promised: float
    achieved: float
    missed: bool  # by more than chance
    telling: bool  # there was enough to see, for a promise that was not missed to be confirmed


def on_run_outs(outturns: Sequence[Outturn]) -> Verdict:
    """Missed if they pass the range that a plan would state for all the windows together."""
    tail = np.concatenate([each.tail for each in outturns])
    stated, seen = float(tail.sum()), float(sum(each.served.ran_out.sum() for each in outturns))
    _, most = likely_range(tail, np.ones(len(tail), dtype=np.int64), np.ones(len(tail), dtype=bool))
    # Under continuous supply the number is an average, which can pass a range that ends at 0.
    return Verdict(stated, seen, seen >= most + 1, stated >= _FEW_RUN_OUTS)


def on_fill_rate(outturns: Sequence[Outturn]) -> Verdict:
    """The units of one part fall short together, so the error is reckoned by parts."""
    drawn = np.concatenate([each.served.drawn for each in outturns])
    unfilled = np.concatenate([each.served.unfilled for each in outturns])
    stated = np.concatenate([(1 - each.fill_rate) * each.served.drawn for each in outturns])
    if not (total := float(drawn.sum())):
        return Verdict(float(np.mean([each.fill_rate for each in outturns])), 1.0, False, False)
    noise = ((unfilled - drawn * unfilled.sum() / total) ** 2).sum()
    error = np.sqrt(noise + (COMMON_ERROR * stated.sum()) ** 2)
    enough = total**2 >= _FEW_PARTS * (drawn**2).sum()
    missed = unfilled.sum() - stated.sum() > max(_Z * error, 1)
    telling = enough and _Z * np.sqrt(noise) <= stated.sum() >= _FEW_RUN_OUTS
    return Verdict(
        1 - stated.sum() / total, 1 - unfilled.sum() / total, bool(missed), bool(telling)
    )


def asks_for_units(fleet: Fleet, ship: int, objective: str) -> bool:
    """Is the ship's request about the units that are short, and not the parts that run out?"""
    asked = {each.setting for each in fleet.requirements if each.ship == ship} | {objective}
    return not asked.isdisjoint(("min_fill_rate", "max_shortage", "max_delay", "min-shortage"))
