"""Joins usage to a parts list by part number."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sparewise.findings import Finding, Place, Refusal
from sparewise.findings.choices import Choice
from sparewise.formats.wording import counted, listed, percent
from sparewise.reading import part_numbers
from sparewise.reading.findings import Findings
from sparewise.reading.records.usage import spellings
from sparewise.reading.records.usage.drawn import Drawn
from sparewise_model.arrays import Ints, Mask, Texts

# Of the shorter of the two files: a store's ledger dwarfs one list, and few of a list may move.
_FEWEST_MATCHED = 0.2
_MOST_MATCHED_TO_WARN = 0.5


def for_parts(
    drawn: Drawn, labels: Texts, findings: Findings, offers: Sequence[Choice] = ()
) -> tuple[Ints, Mask]:
    """Counts by part of the list and period, and which parts the usage names.

    `offers` are ways to match more of them.
    """
    own = Findings(drawn.source, findings.numbers)
    owner = part_numbers.match_aloud(drawn.labels, labels, own)
    named = np.bincount(owner[owner >= 0], minlength=len(labels)) > 0
    unused, unlisted = labels[~named], drawn.labels[owner < 0]
    share = named.sum() / min(len(labels), len(set(drawn.labels)))
    if share < _MOST_MATCHED_TO_WARN:
        few = Finding(
            "few-parts-match",
            f"only {named.sum():,} of its {counted(len(drawn.labels), 'part')} match the"
            f" {len(labels):,} of {findings.source}. It has {_some(unlisted)}, and the list has"
            f" {_some(unused)}. Check that both use the same part numbers.",
            place=Place(drawn.source),
            choices=[*offers, spellings.naming("part")],
        )
        if share < _FEWEST_MATCHED:
            raise Refusal(replace(few, severity="blocking"))
        own.warnings.append(few)
    findings.adopt(own)
    findings.notes += [
        f"{counted(len(only), 'part')} in {here} but not in {there}: {_some(only)}"
        for only, here, there in (
            (unused, findings.source, drawn.source),
            (unlisted, drawn.source, findings.source),
        )
        if len(only)
    ]
    return by_owner(drawn.counts, owner, len(labels)), named


def unlisted(drawn: Drawn, labels: Texts, where: str, offers: Sequence[Choice]) -> list[Finding]:
    """A warning of the parts that were used and are not among `labels`, unless they nearly are."""
    used = drawn.counts.sum(axis=1)
    rows = np.flatnonzero((part_numbers.match(drawn.labels, labels) < 0) & (used > 0))
    near = part_numbers.alike(drawn.labels[rows], labels)
    rows = rows[np.array([label not in near for label in drawn.labels[rows]], dtype=bool)]
    if not len(rows):
        return []
    share = used[rows].sum() / used.sum()
    most_first = drawn.labels[rows[np.argsort(-used[rows], kind="stable")]]
    text = (
        f"{counted(len(rows), 'part')} with {percent(share)} of"
        f" the units used {'is' if len(rows) == 1 else 'are'} not in {where}, so the plan has no"
        f" spares for that use: {_some(most_first)}."
    )
    return [Finding("used-not-listed", text, place=Place(drawn.source), choices=offers)]


def by_owner(counts: Ints, owner: Ints, parts: int) -> Ints:
    """`owner` is the list's part for each row of `counts`, or -1."""
    rows, summed = np.flatnonzero(owner >= 0), np.zeros((parts, counts.shape[1]), dtype=np.int64)
    if len(np.unique(owner[rows])) == len(rows):
        summed[owner[rows]] = counts[rows]
    else:
        np.add.at(summed, owner[rows], counts[rows])
    return summed


def _some(labels: Texts) -> str:
    return listed(map(repr, labels), len(labels), 5)
