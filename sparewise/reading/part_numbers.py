"""Which part of a list a part number means, in usage, lives, a stock or a setting.

It is the part with just that number, or else the only one that differs from it in no more than
case, spaces or leading zeros. The list's own parts are never merged.
"""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from contextlib import suppress

import numpy as np
import pandas as pd

from sparewise.formats.plain import unguarded
from sparewise.formats.wording import listed
from sparewise.reading.findings import Findings
from sparewise_model.arrays import Ints, Texts

_PADDING = re.compile(r"^'?0*(?=.)|(?<=\d)\.0$")  # what exports add to a number
_PUNCTUATION = re.compile(r"[\W_]+")
_ZEROS = re.compile(r"(?<!\d)0+(?=\d)")
_SHOWN = 5


def plainly(label: str) -> str:
    """Without the case, spaces and leading zeros that differ from one system to the next."""
    if not label.isascii():
        with suppress(UnicodeError):  # one stray byte makes a file of UTF-8 read as cp1252
            label = label.encode("cp1252").decode("utf-8")
    return _PADDING.sub("", "".join(unicodedata.normalize("NFKC", label).casefold().split()))


def match(labels: Texts, known: Texts) -> Ints:
    """The place of each label among the distinct `known` ones, or -1."""
    place = pd.Index(known, dtype=object).get_indexer(pd.Index(labels, dtype=object))
    if len(left := np.flatnonzero(place < 0)):
        exact, loose = {label: at for at, label in enumerate(known)}, dict[str, int]()
        for at, plain in enumerate(map(plainly, known)):
            loose[plain] = -1 if plain in loose else at
        place[left] = [exact.get(unguarded(s), loose.get(plainly(s), -1)) for s in labels[left]]
    return place


def match_aloud(labels: Texts, known: Texts, findings: Findings) -> Ints:
    """As `match`, with warnings of loose matches, and of near misses."""
    place = match(labels, known)
    found = place >= 0
    loose = np.flatnonzero(found)[labels[found] != known[place[found]]]
    pairs = dict.fromkeys((labels[at], known[place[at]]) for at in loose)
    if taken := [f"{label!r} as {own!r}" for label, own in pairs if unguarded(label) != own]:
        findings.warn(
            "matched-loosely",
            "part numbers that differ from those of the parts list only in case, spaces, leading"
            f" zeros or encoding were matched: {listed(taken, len(taken), _SHOWN)}.",
        )
    if near := [
        f"{label!r} is like {own!r}" for label, own in alike(labels[~found], known).items()
    ]:
        findings.warn(
            "nearly-matched",
            "these were not counted, though the parts list has a similar number:"
            f" {listed(near, len(near), _SHOWN)}. If they are the same, write them alike.",
        )
    return place


def alike(strangers: Texts, known: Texts) -> dict[str, str]:
    """For those that differ from a known number only in punctuation or inner zeros, that number."""
    forms = {form: own for own in known for form in _bare_forms(own)} if len(strangers) else {}
    each = ((s, next(filter(None, map(forms.get, _bare_forms(s))), None)) for s in strangers)
    return {stranger: own for stranger, own in each if own}


def respelt(by_part: Mapping[str, int], known: Texts) -> dict[str, int]:
    """Under the list's own part numbers. One that means no part, or one given already, stays."""
    spelt = dict(by_part)
    if spelt:
        for label, at in zip(by_part, match(np.array(list(by_part), object), known), strict=True):
            if at >= 0 and known[at] not in spelt:
                spelt[known[at]] = spelt.pop(label)
    return spelt


def _bare_forms(label: str) -> Iterable[str]:
    plain = plainly(label)
    return _PUNCTUATION.sub("", _ZEROS.sub("", plain)), _PUNCTUATION.sub("", plain)
