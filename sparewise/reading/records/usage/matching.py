"""Joins usage to a parts list by part number."""

import re
import unicodedata
from contextlib import suppress

import numpy as np
import pandas as pd

from sparewise.formats.wording import counted, listed
from sparewise.reading.records.usage.drawn import Drawn
from sparewise_model.arrays import Ints, Mask, Texts
from sparewise_model.errors import InputError

# Of the shorter of the two files: a store's ledger dwarfs one list, and few of a list may move.
_FEWEST_MATCHED = 0.2
_MOST_MATCHED_TO_WARN = 0.5
_PADDING = re.compile(r"^'?0*(?=.)|(?<=\d)\.0$")  # what exports add to a number
_PUNCTUATION = re.compile(r"[\W_]+")
_ZEROS = re.compile(r"(?<!\d)0+(?=\d)")


def for_parts(
    drawn: Drawn, labels: Texts, list_name: str
) -> tuple[Ints, Mask, list[str], list[str]]:
    """Counts by part of the list and period; which parts the usage names; notes; warnings."""
    part, wanted = pd.factorize(labels)
    owner = pd.Index(wanted, dtype=object).get_indexer(pd.Index(drawn.labels, dtype=object))
    warnings = _match_near_misses(drawn, wanted, owner, list_name)
    matched = owner >= 0
    named = np.bincount(owner[matched], minlength=len(wanted)) > 0
    unused, unlisted = wanted[~named], drawn.labels[~matched]

    share = named.sum() / min(len(wanted), len(drawn.labels))
    if share < _MOST_MATCHED_TO_WARN:
        message = (
            f"only {named.sum():,} of its {counted(len(drawn.labels), 'part')} match the"
            f" {len(wanted):,} of {list_name}. It has {_some(unlisted, 5)}, and the list has"
            f" {_some(unused, 5)}. Check that both use the same part numbers, or name their column"
            ' with --usage-columns part="HEADER".'
        )
        if share < _FEWEST_MATCHED:
            raise InputError(f"{drawn.source}: {message}")
        warnings.append(f"{drawn.source}: {message}")

    counts = np.zeros((len(wanted), drawn.counts.shape[1]), dtype=np.int64)
    if matched.sum() == named.sum():
        counts[owner[matched]] = drawn.counts[matched]
    else:
        np.add.at(counts, owner[matched], drawn.counts[matched])
    notes = [
        f"{counted(len(only), 'part')} in {here} but not in {there}: {_some(only, 5)}"
        for only, here, there in (
            (unused, list_name, drawn.source),
            (unlisted, drawn.source, list_name),
        )
        if len(only)
    ]
    return counts[part], named[part], notes, warnings


def _some(labels: Texts, shown: int = 12) -> str:
    return listed(map(repr, labels), len(labels), shown)


def _plainly(label: str) -> str:
    """Without the case, spaces and leading zeros that differ from one system to the next."""
    if not label.isascii():
        with suppress(UnicodeError):  # one stray byte makes a file of UTF-8 read as cp1252
            label = label.encode("cp1252").decode("utf-8")
    return _PADDING.sub("", "".join(unicodedata.normalize("NFKC", label).casefold().split()))


def _barely(label: str) -> str:
    return _PUNCTUATION.sub("", _ZEROS.sub("", _plainly(label)))


def _match_near_misses(drawn: Drawn, wanted: Texts, owner: Ints, list_name: str) -> list[str]:
    """Fills in `owner`, each usage part's place in `wanted`, where only one part can be meant."""
    if not len(loose := np.flatnonzero(owner < 0)):
        return []
    plain: dict[str, list[int]] = {}
    for place, label in enumerate(wanted):
        plain.setdefault(_plainly(label), []).append(place)
    alike = {form(label): label for label in wanted for form in (_barely, _unpunctuated)}
    taken, doubted = [], []
    for place in loose.tolist():
        label = drawn.labels[place]
        same = plain.get(_plainly(label), [])
        if len(same) == 1:
            owner[place] = same[0]
            taken.append(f"{label!r} as {wanted[same[0]]!r}")
        elif other := alike.get(_barely(label)) or alike.get(_unpunctuated(label)):
            doubted.append(f"{label!r} is like {other!r}")
    warnings = []
    if taken:
        warnings.append(
            f"{drawn.source}: part numbers that differ from those of {list_name} only in case,"
            f" spaces, leading zeros or encoding were matched: {listed(taken, len(taken), 5)}."
        )
    if doubted:
        warnings.append(
            f"{drawn.source}: the usage of {counted(len(doubted), 'part')} was not counted, though"
            f" {list_name} has a similar number: {listed(doubted, len(doubted), 5)}. If they are"
            " the same, write them alike."
        )
    return warnings


def _unpunctuated(label: str) -> str:
    return _PUNCTUATION.sub("", _plainly(label))
