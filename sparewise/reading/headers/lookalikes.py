"""Columns that look like one that was taken to be absent, or unlike what they were read as."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from sparewise.findings import choices
from sparewise.findings.choices import Choice
from sparewise.reading.findings import Findings
from sparewise.reading.headers import header_units, recognition
from sparewise.reading.headers.recognition import LIFE_GIVERS, MEASURED, Header, take_or_ignore
from sparewise.reading.table import contents, numbers
from sparewise.reading.table.loading import Table
from sparewise.settings import vocabulary
from sparewise.settings.schema import Reading
from sparewise.settings.vocabulary import DIMENSION, in_words, mentions
from sparewise_model.arrays import Floats

_SAME_LIFE = 0.05  # two lives this close are one, rounded
_WEEK = 168.0  # a calendar limit with no unit that is shorter was probably not meant in hours
_HIGH_AFR = 0.1  # as a share, few fail so often; as a percentage, nearly all do
_OF_ONE = re.compile(r"(?:per|/) ?(?:unit|item|position)|each", re.IGNORECASE)
_PER = re.compile(r"\bper\b|/|每", re.IGNORECASE)
_PER_MANY = re.compile(r"(?:per|je|/|每) ?(10+)\b", re.IGNORECASE)


def find_names(table: Table, found: dict[str, list[Header]], reading: Reading) -> None:
    """The only column of distinct text, if there is one, gives the names."""
    taken = {header.place for each in found.values() for header in each}
    settled = (*reading.ignore, *reading.columns.values())
    taken |= {place for header in settled for place in recognition.places(table.headers, header)}
    names = [
        place
        for place, title in enumerate(table.headers)
        if place not in taken
        and not any(mentions(title, topic) for topic in ("other", "money", "ship"))
        and contents.are_names(table.columns[place])
    ]
    if len(names) == 1:
        found["name"] = [Header("name", place=names[0])]


def drop_shares(table: Table, found: dict[str, list[Header]], reading: Reading) -> list[int]:
    """In a table of failure modes, "Failure distribution" is each mode's share. Gives its place."""
    if "distribution" not in found or "distribution" in reading.columns:
        return []
    place = found["distribution"][0].place
    of_modes = vocabulary.words(table.headers[place])[0] == "failure"
    if not of_modes or not contents.are_figures(table.columns[place], "fraction"):
        return []
    return [header.place for header in found.pop("distribution")]


def rates(table: Table, passed: Sequence[int]) -> list[str]:
    """The headers of numbers that come with a period, such as "Breakdowns per year"."""
    return [
        title
        for place in passed
        if (_PER.search(title := table.headers[place]) or header_units.implied_rate(title))
        and recognition.mapped(title, "rate").unit
        and not mentions(title, "no_life")
        and contents.are_figures(table.columns[place], "rate")
    ]


@dataclass(frozen=True, eq=False)
class Lookalikes:
    table: Table
    found: Mapping[str, list[Header]]
    reading: Reading
    findings: Findings
    moot: Collection[str] = ()

    def passed_over(self, place: int) -> bool:
        """Warns of what the column looks like, if anything. True if it needs no further thought."""
        return any(
            doubt(place) for doubt in (self._price_unit, self._life, self._duty, self._count)
        )

    def _lacks(self, column: str) -> bool:
        return column not in (*self.found, *self.reading.defaults, *self.moot)

    def _title(self, column: str) -> str:
        return self.table.headers[self.found[column][0].place]

    def _offer(self, place: int, column: str, so: str, meaning: str = "") -> bool:
        title = self.table.headers[place]
        said = f"{title!r} was passed over, so {so}. It may be {meaning or in_words(column)}."
        self.findings.warn("lookalike", said, column=column, choices=take_or_ignore(title, column))
        return True

    def _is_other(self, place: int) -> bool:
        """Its header shows that it is of something else, by a word or by a unit."""
        title = self.table.headers[place]
        last = "".join(vocabulary.words(title)[-1:])
        measured = not vocabulary.find_unit(last, None) and any(
            vocabulary.find_unit(last, dimension) for dimension in (*MEASURED, "money")
        )
        lettered = title.startswith("column ")  # it has no header
        return (
            (measured and not lettered)
            or mentions(title, "other")
            or bool(recognition.recognise(title))
        )

    def _count(self, place: int) -> bool:
        title, offered = self.table.headers[place], recognition.stand_in(self.table.headers[place])
        if not self._lacks("installed"):
            rival = offered and offered.column == "installed" and "installed" in self.found
            if not rival or "installed" in self.reading.columns:
                return False
            own = contents.by_row(self.table.columns[place])
            if (own == self._values("installed"))[~np.isnan(own)].all():
                return True
            so = f"{self._title('installed')!r} gives the count"
            return self._offer(place, "installed", so)
        if self._is_other(place):
            return False
        values = contents.figures(self.table.columns[place])
        if (
            len(vocabulary.words(title)) == 1
            and mentions(title, "index")
            and (np.diff(values) > 0).all()
        ):
            return False
        spelt = recognition.further_spelling(title)
        if spelt and spelt.column != "installed":
            return False
        named = (spelt or mentions(title, "pieces")) and contents.are_whole(values)
        if not named and not contents.are_counts(values):
            return False
        return self._offer(place, "installed", "each row counts as one unit")

    def _price_unit(self, place: int) -> bool:
        if "cost" not in self.found or not self._lacks("price_unit"):
            return False
        title = self.table.headers[place]
        if mentions(title, "price_unit") or vocabulary.key(title) in ("per", "pe"):
            shown = " ".join(contents.kinds(self.table.columns[place]))
            likely = contents.are_whole(contents.figures(self.table.columns[place])) or bool(
                _PER_MANY.search(shown)
            )
        else:
            values = contents.figures(self.table.columns[place])
            likely = contents.are_price_units(values) and not self._is_other(place)
            if likely and self._count(place):  # it may be either
                likely = not mentions(title, "pieces")
        so = f"{self._title('cost')!r} was taken as the price of one"
        return likely and self._offer(place, "price_unit", so)

    def _duty(self, place: int) -> bool:
        title = self.table.headers[place]
        if not self._lacks("duty") or self._is_other(place):
            return False
        values = contents.figures(self.table.columns[place], "fraction")
        whole = 100 if "%" in title and values.max(initial=0) > 1 else 1
        named = mentions(title, "duty") and len(values) and values.min() < whole >= values.max()
        if not named and not contents.are_duties(values / whole):
            return False
        return self._offer(place, "duty", "every unit runs all the time")

    def _life(self, place: int) -> bool:
        title, offered = self.table.headers[place], recognition.stand_in(self.table.headers[place])
        topics = ("calendar_limit", "mtbf", "rate", "life_limit")
        column = next((topic for topic in topics if mentions(title, topic)), None)
        if offered and offered.column in LIFE_GIVERS:
            column = offered.column
        if column is None or not contents.are_figures(self.table.columns[place], DIMENSION[column]):
            return False
        if mentions(title, "no_life") or column in self.moot:
            return False
        has_life = not LIFE_GIVERS.isdisjoint(self.found)
        if column in LIFE_GIVERS:
            chosen = not LIFE_GIVERS.isdisjoint(self.reading.columns)
            if chosen or mentions(title, "whole_line") or self._repeats_life(place, column):
                return True
            so = "it did not change the lives"
            return self._offer(place, column, so, f"{in_words(column)} of one unit, to plan by")
        if not self._lacks(column) or (column == "life_limit" and not has_life):
            return True
        if column == "life_limit":
            meaning = "the running time at which a unit is replaced"
            return self._offer(place, column, "units run until they fail", meaning)
        meaning = "the time after which a unit in place is replaced, run or not"
        return self._offer(place, column, "nothing is replaced by date", meaning)

    def _repeats_life(self, place: int, column: str) -> bool:
        """It is the life that was read, in some unit, for one unit or for the whole line."""
        read = next((name for name in ("mtbf", "rate", "mean") if name in self.found), None)
        if read is None:
            return False
        count = self._values("installed") if "installed" in self.found else np.ones(1)
        own = contents.by_row(self.table.columns[place])
        unit = recognition.mapped(self.table.headers[place], column).unit
        with np.errstate(all="ignore"):
            ratio = (own * (unit.size if unit else 1)) ** (1 if column == "rate" else -1)
            ratio /= self._values(read) ** (1 if read == "rate" else -1)
            same = (np.abs(ratio - 1) < _SAME_LIFE) | (np.abs(ratio / count - 1) < _SAME_LIFE)
        return bool(same[own > 0].all())

    def _values(self, column: str) -> Floats:
        header = self.found[column][0]
        return contents.by_row(self.table.columns[header.place]) * (
            header.unit.size if header.unit else 1
        )

    def read(self) -> None:
        """Doubts the columns that were read."""
        found, reading, warn = self.found, self.reading, self.findings.warn
        if "installed" in found and "installed" not in reading.columns:
            title, values = self._title("installed"), self._values("installed")
            if contents.are_dates(values[~np.isnan(values)]):
                said = (
                    f"{title!r} was taken as the number installed, but looks like years or dates."
                )
                warn("count-like-dates", said, choices=take_or_ignore(title, "installed"))
        if (
            "cost" in found
            and self._lacks("price_unit")
            and (many := _PER_MANY.search(self._title("cost")))
        ):
            said = f"{self._title('cost')!r} was taken as the price of one."
            per = [
                Choice(f"The price is for {n}", "defaults.price_unit", n) for n in (many[1], "1")
            ]
            warn("price-of-many", said, choices=per)
        dated = "calendar_limit" in reading.columns and "calendar_limit" in found
        if dated and not found["calendar_limit"][0].unit:
            values = contents.figures(self.table.columns[found["calendar_limit"][0].place], "time")
            if len(values) and values.max() < _WEEK:
                said = (
                    f"{self._title('calendar_limit')!r} has no unit, and in hours is under a week."
                )
                unit = [choices.unit("calendar_limit")]
                self.findings.fault("short-calendar-limit", "calendar_limit", said, choices=unit)
        if "rate" in found:
            self._percent_or_share()
            self._usage_as_rate()
        inferred = LIFE_GIVERS.intersection(found).difference(reading.columns)
        by_stand_in = any(not recognition.recognise(self._title(name)) for name in inferred)
        if by_stand_in and self.table.other_sheets and reading.sheet is None:
            name = Choice("Name the sheet to read", "sheet", None, "NAME")
            warn("sheets-passed-over", "other sheets were passed over.", choices=[name])

    def _percent_or_share(self) -> None:
        header, title = self.found["rate"][0], self._title("rate")
        if "rate" in self.reading.units or not header.unit or header.unit.name != "per y":
            return
        if not header_units.is_afr(title):
            return
        cells = contents.sample(self.table.columns[header.place])
        bare = contents.figures(cells[np.isnan(numbers.parse(cells, None, "fraction", True).size)])
        if bare.max(initial=0) >= _HIGH_AFR:
            self.findings.warn(
                "percent-or-share",
                f"in {title!r}, {bare.max():g} was taken as {bare.max():.0%} a year, and may be"
                f" {bare.max():g}%.",
                choices=[choices.unit("rate", "% per y"), choices.unit("rate", "per y")],
            )

    def _usage_as_rate(self) -> None:
        """Usage has counted the installed units already."""
        title = self._title("rate")
        of_all = mentions(title, "past") and not _OF_ONE.search(title)
        if of_all and "installed" in self.found and (self._values("installed") > 1).any():
            self.findings.fault(
                "usage-as-rate",
                None,
                f"{title!r} is what all the installed units used, so as a rate it would count"
                f" {self._title('installed')!r} twice.",
                choices=[replace(choices.column("used", title), also=(("columns.rate", None),))],
            )
