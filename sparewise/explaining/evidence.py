"""A part's own evidence, as its reason: what to expect of it, and what sets its margin."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from sparewise.analysing.assessment import Assessment
from sparewise.analysing.holding import Use
from sparewise.explaining import frames
from sparewise.formats.display import roughly
from sparewise.preparing.recorded import Recorded
from sparewise_model.arrays import Floats, Ints, Mask, Texts
from sparewise_model.learning.surprises import MONTH
from sparewise_model.learning.totals import YEAR
from sparewise_model.measures import COLUMN, LIMITS

_PERIODS = {"day": 24.0, "week": 168.0, "month": MONTH, "quarter": 3 * MONTH, "year": YEAR}
_BASES = {
    "stated": "its stated life",
    "usage": "what was drawn from the store",
    "failures": "its failures in running hours",
    "lives": "the recorded lives of single units",
}
_SIZES = {"cost": ("cheap", "dear"), "weight": ("light", "heavy"), "volume": ("small", "bulky")}
_APART = 3  # times the list's median, or times a part's average period: a difference to remark on
_CHANGED = 2  # times the average: the use of the last year
_SURPRISE = ". Most of that is against a rare demand far beyond its record"
_SELDOM, _STEADY = 0.25, 0.75  # shares of the periods with any use


def each_of(values: Floats | Ints | Texts, words: Callable[[Any], str]) -> Texts:
    """Many parts share a figure, and it is put into words once."""
    distinct, place = np.unique(values, return_inverse=True)
    return np.array([words(value) for value in distinct.tolist()], dtype=object)[place]


def _time(hours: float) -> str:
    months = hours / MONTH
    is_years = months > 11.9 and abs(months / 12 - round(months / 12)) < 0.01
    unit = "year" if is_years else "month" if months > 1.9 else "day"
    count = roughly(hours / _PERIODS[unit], 2)
    return f"a {unit}" if count == "1" else f"{count} {unit}s"


def _period(hours: float) -> str:
    return next((name for name, size in _PERIODS.items() if abs(hours / size - 1) < 0.1), "period")


def _count(units: float) -> str:
    return roughly(units) if units else "none"


def _mean(units: float) -> str:
    return roughly(float(f"{units:.2g}"))


def basis_in_words(basis: str) -> str:
    return " and ".join(_BASES[word] for word in basis.split("+"))


def _size(result: Assessment, parts: Ints) -> tuple[Floats, tuple[str, str]]:
    """Against the list's median, in what the objective spares or else a limit caps."""
    fleet = result.case.fleet
    figures = (result.objective, *(LIMITS[each.setting] for each in fleet.requirements))
    name = next((COLUMN[each.measure] for each in figures if each.measure in COLUMN), "cost")
    sizes = getattr(fleet.parts, name)
    known = sizes[sizes > 0]
    return sizes[parts] / (np.median(known) if len(known) else np.nan), _SIZES[name]


def of_lives(result: Assessment, parts: Ints, chosen: Mask) -> Texts:
    """Such as "Expect 0.48 from its stated life. Carry 3, as it is cheap. ", for parts with lives.

    The quantity is given where it was `chosen` for the sake of the whole kit.
    """
    tables, bases = result.allowance.tables, frames.bases(result.case)
    voyage = result.case.fleet.supply is None
    said = "Expect " + each_of((tables.mean if voyage else tables.rate * YEAR)[parts], _mean)
    said += " from " if voyage else " a year from "
    said += _BASES["stated"] if bases is None else each_of(bases[parts], basis_in_words)
    size, (little, much) = _size(result, parts[chosen])
    said[chosen] += ". Carry " + each_of(result.allowance.quantity[parts[chosen]], "{:,}".format)
    remarks = [f", as it is {little}", f", though it is {much}"]
    said[chosen] += np.select([size <= 1 / _APART, size >= _APART], remarks, "")
    return said + ". "


@dataclass(eq=False)
class Evidence:
    """Arrays are for `parts` alone, which all rest on usage."""

    result: Assessment
    use: Use
    parts: Ints

    @cached_property
    def _recorded(self) -> Recorded:
        return self.use.recorded[self.parts]

    def record(self) -> Texts:
        """Such as "Used 12 in 2 years, up to 4 in a month. Expect 1.5.", by their own average."""
        seen, rate = self._recorded, self.use.rate[self.parts]
        said = "Used " + each_of(seen.used, _count) + " in " + each_of(seen.hours, _time)
        some = (seen.most > 0) & (seen.used > 1)
        most, period = each_of(seen.most[some], _count), each_of(seen.period[some], _period)
        said[some] += np.where(seen.most < seen.used, ", up to ", ", all ")[some] + most
        said[some] += " in a " + period
        voyage, drawn = self.result.case.fleet.supply is None, seen.used > 0
        expected = rate * (self.use.mission[self.parts] if voyage else YEAR)
        said[drawn] += ". Expect " + each_of(expected[drawn], _mean)
        said[drawn] += "" if voyage else " a year"
        return np.asarray(said + ".")

    def margin(self) -> Texts:
        """What follows a quantity, such as ": it is cheap, and comes in bursts"."""
        size, (little, much) = _size(self.result, self.parts)
        said = np.where(size <= 1 / _APART, f": it is {little}, and ", ": it ") + self._pattern()
        dear = np.where(size >= _APART, f", though it is {much}", "").astype(object)
        return np.asarray(dear + said + np.where(self._is_far_above(), _SURPRISE, ""))

    def _is_far_above(self) -> Mask:
        """Is the quantity several times all that was ever drawn, and all that is expected?"""
        allowance, used = self.result.allowance, self._recorded.used
        known = np.maximum(used, allowance.tables.mean[self.parts])
        return np.asarray((used > 0) & (allowance.quantity[self.parts] > _APART * known))

    def _pattern(self) -> Texts:
        """The first that holds."""
        seen, bases = self._recorded, frames.bases(self.result.case)
        assert bases is not None
        never, average = seen.used == 0, seen.rate * seen.period
        patterns = {
            "can fail, going by its stated life": never & (bases[self.parts] != "usage"),
            "could still be needed": never,
            "may come in bursts that a total hides": np.isnan(seen.period),
            "was drawn more in the last year": seen.lately >= _CHANGED * seen.rate,
            "was not drawn in the last year but could be again": seen.lately == 0,
            "comes in bursts": seen.most >= _APART * np.maximum(average, 1),
            "is drawn only now and then": seen.busy <= _SELDOM,
            "is drawn steadily": seen.busy >= _STEADY,
        }
        first = np.select(list(patterns.values()), list(range(len(patterns))), len(patterns))
        return np.array([*patterns, "is drawn unevenly"], dtype=object)[first]
