"""Time cut into equal periods. A day is a count from 1970-01-01, as in numpy."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from sparewise.formats.wording import counted
from sparewise_model.arrays import Ints

_HOURS_A_MONTH = 730.0
_A_MONDAY = 4
_NAMES = {1: "month", 3: "quarter", 6: "half-year", 12: "year"}
_EPOCH = date(1970, 1, 1).toordinal()


def day_of(when: date) -> int:
    return when.toordinal() - _EPOCH


def shown(day: int) -> str:
    return str(np.datetime64(int(day), "D"))


def months_of(days: Ints) -> Ints:
    return days.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)


@dataclass(frozen=True)
class Calendar:
    """Periods of some months or else of some days. Period 0 starts at month or day `offset`."""

    months: int = 0
    days: int = 0
    offset: int = 0

    @property
    def hours(self) -> float:
        return self.months * _HOURS_A_MONTH + self.days * 24.0

    @property
    def name(self) -> str:
        if self.months:
            return _NAMES[self.months]
        return {1: "day", 7: "week"}.get(self.days, f"{self.days // 7}-week period")

    def periods(self, days: Ints) -> Ints:
        units = months_of(days) if self.months else days
        return (units - self.offset) // (self.months or self.days)

    def period(self, day: int) -> int:
        return int(self.periods(np.array([day]))[0])

    def start(self, period: int) -> int:
        unit = int(period) * (self.months or self.days) + self.offset
        return day_of(np.datetime64(unit, "M").item()) if self.months else unit

    def label(self, period: int) -> str:
        """Such as "2024-03": the month or day that the period starts with."""
        start = shown(self.start(period))
        if self.months and self.months > 1 and not self.offset:
            within = (int(start[5:7]) - 1) // self.months + 1
            return start[:4] + {3: f"-Q{within}", 6: f"-H{within}", 12: ""}[self.months]
        return start[:7] if self.months else start

    def span(self, periods: range) -> str:
        ends = dict.fromkeys((self.label(periods[0]), self.label(periods[-1])))
        return f"{counted(len(periods), self.name)} ({' to '.join(ends)})"

    def whole(self, first: int, last: int) -> range:
        """The periods that lie wholly within those days."""
        return range(self.period(first - 1) + 1, self.period(last + 1))


DAYS, WEEKS, MONTHS = Calendar(days=1), Calendar(days=7, offset=_A_MONDAY), Calendar(months=1)
QUARTERS, HALVES, YEARS = Calendar(months=3), Calendar(months=6), Calendar(months=12)


def calendar_of(days: Ints) -> Calendar:
    """The longest periods that these sorted, distinct days are evenly dated on; or else months."""
    months = months_of(days)
    if len(days) < 2:
        return MONTHS
    if np.diff(months).min() == 0 or (len(days) > 2 and set(np.diff(days)) == {7}):
        step = int(np.gcd.reduce(np.diff(days)))
        return (
            MONTHS if step % 7 else Calendar(days=step, offset=WEEKS.start(WEEKS.period(days[0])))
        )
    length = int(np.gcd.reduce(np.append(np.diff(months), 12)))
    if length not in _NAMES:
        return MONTHS
    if (months_of(days - 1) != months).all():  # each is the first day of its period
        return Calendar(months=length, offset=int(months[0] % length))
    if (months_of(days + 1) != months).all():  # or the last
        return Calendar(months=length, offset=int((months[0] + 1) % length))
    within = days - months.astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)
    return Calendar(months=length) if np.ptp(within) <= 1 else MONTHS  # a leap day may shift them
