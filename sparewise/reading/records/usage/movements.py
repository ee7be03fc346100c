"""Which types of movement are demand, and which take it back."""

from collections.abc import Collection, Sequence

import numpy as np

from sparewise.findings.choices import Choice
from sparewise.formats.wording import SHOWN, counted
from sparewise.reading.findings import Findings
from sparewise.reading.records.usage import meanings, selection
from sparewise.reading.records.usage.meanings import ISSUE, OTHER, REVERSAL, type_of
from sparewise.reading.records.usage.signs import issue_sign
from sparewise.reading.records.usage.spellings import NOT_DEMAND, REVERSAL_OF
from sparewise.reading.records.usage.values import Values, sample
from sparewise.reading.table.loading import Table
from sparewise_model.arrays import Floats, Ints, Texts

_KNOWN = frozenset((*REVERSAL_OF, *REVERSAL_OF.values(), *NOT_DEMAND))
_ANY_DEMAND = Choice("Name a movement that is a demand", "movements", None, "NAME")


def directions(types: Values, stated: Sequence[str], picked: bool, findings: Findings) -> Ints:
    """ISSUE, REVERSAL or OTHER for each line. A type that is not known is never guessed.

    `stated` is the setting `movements`. Without it, types that the user `picked` all count.
    """
    codes, names = types.codes, types.names
    kinds, usual = [type_of(name) for name in names], [meanings.direction(n) for n in names]
    sure = np.array([meanings.sure_direction(name) is not None for name in names], dtype=bool)
    if stated:
        given = _meanings(stated)
        direction = np.array([given.get(kind, OTHER) for kind in kinds])
    else:
        direction = np.array([own or (ISSUE if picked else OTHER) for own in usual])
        direction[~sure & (not picked)] = OTHER
    unknown, likely = ~sure & (direction == OTHER), np.array(usual, dtype=bool)

    blank = names == ""
    findings.bad_rows(
        "no-movement", "movement", (blank & unknown)[codes], "a movement type is needed."
    )
    if (unknown := unknown & ~blank).any() and not stated:
        first = np.zeros(len(codes), dtype=bool)
        first[[np.argmax(codes == at) for at in np.flatnonzero(unknown)[:100]]] = True
        findings.bad_rows(
            "unknown-movements",
            "movement",
            first,
            f"it is not known whether these are demand: {types.tally(unknown[codes])}. List every"
            " type that is, and each reversal with a minus before it.",
            names[codes],
            choices=_with_or_without(
                types.header, names[direction != OTHER], names[unknown], names[likely]
            ),
        )
    elif ISSUE not in direction:
        refuse_for_no_issue(types, _ANY_DEMAND, findings)
    elif (forgotten := likely & sure & (direction == OTHER)).any():
        findings.warn(
            "movements-left-out",
            f"movements leaves out {types.tally(forgotten[codes])}, which would count by default.",
        )
    if absent := [name for name in stated if type_of(name) not in kinds and name[:1] != "-"]:
        findings.warn(
            "movements-absent", f"movements names {', '.join(absent)}, which no line has."
        )
    for own, verb in ((ISSUE, "counted"), (REVERSAL, "netted"), (OTHER, "left out")):
        if own in direction:
            findings.notes.append(f"{verb} {types.tally((direction == own)[codes])}")
    return np.asarray(direction[codes])


def refuse_for_no_issue(types: Values, anyway: Choice, findings: Findings) -> None:
    findings.fault(
        "no-issues",
        None,
        f"No line is an issue: {types.header!r} has {types.tally(types.codes >= 0)}. Receipts and"
        " transfers are not demand, so export the issues.",
        choices=[anyway],
    )


def _with_or_without(header: str, usual: Texts, unknown: Texts, likely: Texts) -> list[Choice]:
    """The usual types alone, with each unknown one, with those like them, and with them all."""
    further = [unknown[:0], *unknown[:SHOWN, None], unknown[np.isin(unknown, likely)], unknown]
    groups = dict.fromkeys((*usual, *each) for each in further)
    return [*(selection.only(header, g) for g in groups if 0 < len(g) <= 2 * SHOWN), _ANY_DEMAND]


def mixed_column(table: Table, read: Collection[int]) -> str | None:
    """The header of an unread column that has issues among receipts or reversals."""
    for place in (place for place in range(len(table.headers)) if place not in read):
        own = set(map(type_of, sample(table, place)))
        if own & set(REVERSAL_OF) and own - set(REVERSAL_OF) and len(own & _KNOWN) > len(own) / 2:
            return table.headers[place]
    return None


def _meanings(stated: Sequence[str]) -> dict[str, int]:
    """An issue's usual reversal is netted without being named."""
    issues = [type_of(name) for name in stated if not name.startswith("-")] or list(REVERSAL_OF)
    usual = {REVERSAL_OF[kind]: REVERSAL for kind in issues if kind in REVERSAL_OF}
    reversals = {type_of(name): REVERSAL for name in stated if name.startswith("-")}
    return usual | dict.fromkeys(issues, ISSUE) | reversals


def demand(
    quantities: Floats, direction: Ints, stated: str | None, findings: Findings, untyped: str | None
) -> Floats:
    """Issues as positive and what came back as negative, whether or not the ledger has signs."""
    reverses = direction == REVERSAL
    drawn = quantities * issue_sign(quantities[~reverses], stated, findings, untyped)
    if (drawn[reverses] < 0).any():
        findings.bad_rows(
            "reversal-sign",
            "quantity",
            reverses & (drawn > 0),
            "this reversal has the sign of an issue, and other reversals do not.",
        )
    else:
        if (outward := reverses & (quantities < 0)).any():
            text = "this return is negative, as issues are, so it may be no return to the store."
            findings.warn("return-outward", f"{text} It was netted.", rows=np.flatnonzero(outward))
        drawn[reverses] *= -1
    if returns := int((drawn[~reverses] < 0).sum()):
        findings.notes.append(f"{counted(returns, 'line')} of the other sign netted as returns")
    return drawn
