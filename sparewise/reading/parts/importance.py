"""The columns that say how much a row matters: its class, and how many of its units are needed."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sparewise.findings import choices
from sparewise.findings.choices import Choice
from sparewise.reading.findings import Findings
from sparewise.reading.table import contents
from sparewise.reading.table.optional import Extra, Optionals
from sparewise.settings import vocabulary
from sparewise.settings.schema import Requirements
from sparewise.settings.vocabulary import in_words
from sparewise_model.arrays import Floats, Ints, Mask, Texts

_FEATURES = {"classes": ("criticality",), "standbys": ("needed", "standby")}
_ESSENTIAL = Choice("Count only one class for the whole kit", "essential", None, "CLASS")
_REDUNDANCY = [Choice(f"Count {kind} standbys", "redundancy", kind) for kind in ("cold", "hot")]
_WHOLE = re.compile(r"^(\d+)\.0$")  # how a column of 1, 2, 3 with a blank in it is often exported


@dataclass(frozen=True, eq=False)
class Importance:
    """By row."""

    classes: Texts | None  # "" where blank; None unless a setting asks
    margin: Ints  # installed less needed
    cold: Mask  # as the row itself says, like the next
    hot: Mask


def read_importance(
    optionals: Optionals, settings: Requirements, installed: Floats, findings: Findings
) -> Importance:
    rows = len(installed)
    margin: Ints = np.zeros(rows, dtype=np.int64)
    classes, standby = None, np.full(rows, "", dtype=object)
    for feature, names in _FEATURES.items():
        if feature not in settings.asks:
            uses = _uses_of_classes(optionals) if feature == "classes" else _REDUNDANCY
            optionals.mention(names[0], *uses)
            continue
        extra = optionals.read(names, findings)
        for_equipments = feature == "standbys" and "equipment" in settings.asks
        if names[0] not in {*extra.found, *settings.defaults} and not for_equipments:
            text = f"Planning with {feature} needs a column with {in_words(names[0])}."
            extra.findings.fault("no-column", None, text, choices=[choices.column(names[0])])
        if feature == "classes":
            classes = _words(extra, "criticality", settings, rows)
        else:
            margin = _margin(extra, settings, installed)
            standby = _standby(extra, settings, margin > 0)
        findings.adopt(extra.findings)
        optionals.take(extra)
    return Importance(classes, margin, standby == "cold", standby == "hot")


def _uses_of_classes(optionals: Optionals) -> list[Choice]:
    """One class stands for all that could be given a floor."""
    place = optionals.place_of("criticality")
    kinds = [] if place is None else contents.kinds(optionals.table.columns[place])
    first = [kind for kind in kinds if kind.isalnum() and kind.lower() not in vocabulary.UNKNOWN][
        :1
    ]
    floor = (
        Choice(f"Give the class “{c}” a floor", f"criticality.{c}", None, "SHARE") for c in first
    )
    return [_ESSENTIAL, *floor]


def _words(extra: Extra, column: str, settings: Requirements, rows: int) -> Texts:
    """Spellings that differ only in case or spacing become the first of them."""
    place, unlike = pd.factorize(extra.columns.words.get(column, np.full(rows, "", dtype=object)))
    blank, spelt = settings.defaults.get(column, ""), dict[str, str]()
    named = map(vocabulary.loosely, (*settings.criticality, *settings.essential))
    empty = {"", *vocabulary.UNKNOWN}.difference(filter(None, named))  # "None" may be a class
    words = (
        blank if vocabulary.loosely(word) in empty else _WHOLE.sub(r"\1", word) for word in unlike
    )
    return np.array([spelt.setdefault(vocabulary.loosely(w), w) for w in words], object)[place]


def _margin(extra: Extra, settings: Requirements, installed: Floats) -> Ints:
    columns, cells = extra.columns, extra.columns.cells.get("needed")
    needed = columns.filled("needed", {})
    needed = np.where(
        np.isnan(needed), np.minimum(settings.defaults.get("needed", np.inf), installed), needed
    )
    too_many, none = needed > installed, (needed == 0) & (installed > 0)
    message = "more are needed than are installed. Correct one of them."
    extra.findings.bad_rows("too-many-needed", "needed", too_many, message, cells)
    message = "at least 1 is needed. For a part that does not matter, use a class."
    extra.findings.bad_rows("none-needed", "needed", none, message, cells)
    return np.where(too_many | none, 0, installed - needed).astype(np.int64)


def _standby(extra: Extra, settings: Requirements, spare: Mask) -> Texts:
    """A row with no `spare` position may say anything, such as "no"."""
    words = np.where(spare, _words(extra, "standby", settings, len(spare)), "")
    place, unlike = pd.factorize(words)
    kinds = np.array([vocabulary.STANDBYS.get(vocabulary.key(word), "") for word in unlike], object)
    extra.findings.bad_rows(
        "unknown-standby",
        "standby",
        (kinds[place] == "") & (words != ""),
        "must be cold or hot.",
        words,
    )
    return kinds[place]
