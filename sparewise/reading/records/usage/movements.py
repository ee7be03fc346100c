"""Which lines of a ledger are demand, and which take it back."""

from collections.abc import Collection, Sequence

import numpy as np

from sparewise.findings.choices import Choice
from sparewise.formats.cells import distinct_texts
from sparewise.formats.wording import SHOWN, counted, listed
from sparewise.reading.findings import Findings
from sparewise.reading.records.usage.signs import issue_sign
from sparewise.reading.records.usage.spellings import NOT_DEMAND, REVERSAL_OF
from sparewise.reading.table.loading import Table
from sparewise.settings import vocabulary
from sparewise_model.arrays import Floats, Ints, Texts

ISSUE, REVERSAL, OTHER = 1, -1, 0

_KNOWN = frozenset((*REVERSAL_OF, *REVERSAL_OF.values(), *NOT_DEMAND))
_SAMPLE = 30  # cells, from which to see that a column holds something else
_ANY_DEMAND = Choice("Name a movement that is a demand", "movements", None, "NAME")


def directions(cells: Texts, stated: Sequence[str], findings: Findings) -> Ints:
    """ISSUE, REVERSAL or OTHER for each line. A type that is not known is never guessed."""
    (codes, names), meaning = distinct_texts(cells), _meanings(stated)
    kinds = [_kind(name) for name in names]
    direction = np.array([meaning.get(kind, OTHER) for kind in kinds])
    lines = np.bincount(codes)

    def some(places: Sequence[int]) -> str:
        each = (f"{names[place]} ({counted(lines[place], 'line')})" for place in places)
        return listed(each, len(places))

    order = np.argsort(names).tolist()
    unread = [at for at in order if not direction[at] and kinds[at] not in NOT_DEMAND]
    findings.bad_rows("no-movement", "movement", (names == "")[codes], "a movement type is needed.")
    if (unread := [at for at in unread if names[at]]) and not stated:
        first = np.zeros(len(codes), dtype=bool)
        first[[np.argmax(codes == at) for at in unread[:100]]] = True
        findings.bad_rows(
            "unknown-movements",
            "movement",
            first,
            f"it is not known whether these are demand: {some(unread)}. List every type that is,"
            " and each reversal with a minus before it.",
            cells,
            choices=[*_demands(names[direction == ISSUE]), *_demands(names[unread]), _ANY_DEMAND],
        )
    elif ISSUE not in direction:
        findings.fault(
            "no-issues",
            None,
            f"No line is an issue. The types are {some(order)}.",
            choices=[_ANY_DEMAND],
        )
    elif forgotten := [at for at in unread if kinds[at] in _meanings(())]:
        findings.warn(
            "movements-left-out",
            f"movements leaves out {some(forgotten)}, which would count by default.",
        )
    if absent := [name for name in stated if _kind(name) not in kinds and name[:1] != "-"]:
        findings.warn(
            "movements-absent", f"movements names {', '.join(absent)}, which no line has."
        )
    for own, verb in ((ISSUE, "counted"), (REVERSAL, "netted"), (OTHER, "left out")):
        if places := [at for at in order if direction[at] == own]:
            findings.notes.append(f"{verb} {some(places)}")
    return np.asarray(direction[codes])


def _demands(names: Texts) -> list[Choice]:
    return [Choice(f"Movement {name} is a demand", "movements", name) for name in names[:SHOWN]]


def mixed_column(table: Table, read: Collection[int]) -> str | None:
    """The header of an unread column that has issues among receipts or reversals."""

    def kinds(cells: Texts) -> set[str]:
        return set(map(_kind, distinct_texts(cells)[1])) - {""}

    for place, column in enumerate(table.columns):
        if place in read or len((first := kinds(column[:_SAMPLE])) & _KNOWN) <= len(first) / 2:
            continue
        own = kinds(column)
        if own & set(REVERSAL_OF) and own - set(REVERSAL_OF) and len(own & _KNOWN) > len(own) / 2:
            return table.headers[place]
    return None


def _kind(name: str) -> str:
    """SAP may show a type's text after its number, as in "261 GI for order"."""
    words = vocabulary.words(name)
    numbered = len(words) > 2 and words[0].isdecimal() and words[1].isalpha()
    return words[0] if numbered else vocabulary.key(name.removesuffix(".0"))


def _meanings(stated: Sequence[str]) -> dict[str, int]:
    """An issue's usual reversal is netted without being named."""
    issues = [_kind(name) for name in stated if not name.startswith("-")] or list(REVERSAL_OF)
    usual = {REVERSAL_OF[kind]: REVERSAL for kind in issues if kind in REVERSAL_OF}
    reversals = {_kind(name): REVERSAL for name in stated if name.startswith("-")}
    return usual | dict.fromkeys(issues, ISSUE) | reversals


def demand(quantities: Floats, direction: Ints, stated: str | None, findings: Findings) -> Floats:
    """Issues as positive and what came back as negative, whether or not the ledger has signs."""
    reverses = direction == REVERSAL
    drawn = quantities * issue_sign(quantities[~reverses], stated, findings)
    if (drawn[reverses] < 0).any():
        findings.bad_rows(
            "reversal-sign",
            "quantity",
            reverses & (drawn > 0),
            "this reversal has the sign of an issue, and other reversals do not.",
        )
    else:
        drawn[reverses] *= -1
    if returns := int((drawn[~reverses] < 0).sum()):
        findings.notes.append(f"{counted(returns, 'line')} of the other sign netted as returns")
    return drawn
