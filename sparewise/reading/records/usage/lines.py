"""Which lines of a ledger are demand, by every column that can tell."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from sparewise.formats.wording import counted
from sparewise.reading.findings import Findings
from sparewise.reading.records.usage import meanings, movements, routes, selection
from sparewise.reading.records.usage.meanings import ISSUE, OTHER, REVERSAL
from sparewise.reading.records.usage.quantities import read_quantities
from sparewise.reading.records.usage.roles import Roles, says_issued
from sparewise.reading.records.usage.values import MOST_KINDS, Values, sample
from sparewise.reading.table.kinds import refuse_if_bad
from sparewise.reading.table.loading import Table
from sparewise.settings.schema import Records
from sparewise_model.arrays import Floats, Ints, Mask


@dataclass(eq=False)
class Lines:
    """Each step leaves some lines out, and says so. A column that the user picked by has no say."""

    table: Table
    roles: Roles
    part: Values
    picked: Collection[int]  # the places that usage_where names
    settings: Records
    findings: Findings
    direction: Ints = field(init=False)
    typed: bool = False  # is each line's type of movement known?
    directed: bool = False  # does anything tell what went out from what came in?
    understood: set[int] = field(default_factory=set)  # the places that leave no doubt
    cancelled: Mask = field(init=False)

    def __post_init__(self) -> None:
        self.direction = np.full(len(self.table.numbers), ISSUE)
        self.cancelled = np.zeros(len(self.table.numbers), dtype=bool)

    def sift(self) -> Floats:
        """Sets `direction`, and gives each line's quantity, as it is signed in the file."""
        self._by_status()
        types = self._by_movement()
        refuse_if_bad(self.findings)
        self._by_kind(types)
        refuse_if_bad(self.findings)
        self._by_route()
        self.directed = self.typed
        issued, received = self._quantities()
        self._without_transfers(issued, received)
        self._without_cancellations(issued)
        if not self.directed:
            self.findings.notes.append("no movement types")
        return issued

    @property
    def kept(self) -> Mask:
        return np.asarray(self.direction != OTHER)

    def numbers(self, places: list[int], lines: Mask, findings: Findings, blanks: bool) -> Floats:
        """By column and line. No other line is judged."""
        table, rows = self.table, np.flatnonzero(lines)
        role = {at: name for name, at in self.roles.place.items()}
        some = replace(
            table,
            headers=[role.get(at, table.headers[at]) for at in places],
            columns=[table.columns[at][rows] for at in places],
            numbers=table.numbers[rows],
        )
        with findings.about(rows) as own:
            return read_quantities(some, range(len(places)), self.settings.decimal, own, blanks)

    def _open(self, *roles: str | None) -> list[int]:
        return [
            at for at, own in self.roles.others.items() if own in roles and at not in self.picked
        ]

    def _turn(self, lines: Mask, direction: int, values: Values) -> None:
        if (lines := lines & self.kept).any():
            self.direction[lines] = direction
            verb = "left out" if direction == OTHER else "netted"
            self.findings.notes.append(f"{verb} by {values.header!r}: {values.tally(lines)}")

    def leave_out(self, lines: Mask | Ints, why: str) -> None:
        if count := int(np.count_nonzero(self.direction[lines])):
            self.direction[lines] = OTHER
            self.findings.notes.append(f"{counted(count, 'line')} left out {why}")

    def _by_status(self) -> None:
        """Where no line would be left, the word must mean something else."""
        for at in self._open("status", "void", None):
            role = self.roles.others[at]
            if role is None and not _are_statuses(sample(self.table, at)):
                continue
            values = Values.of(self.table, at)
            if role == "void" and not all(
                _is_set(name) or _is_unset(name) for name in values.names
            ):
                continue  # it may be the quantity that was cancelled
            void = values.where(
                _is_set if role == "void" else lambda n: meanings.is_value(n, "void")
            )
            if not (void | ~self.kept).all():
                self._turn(void, OTHER, values)
                self.cancelled |= void
                self.understood |= {at} if role == "void" else set()

    def _by_movement(self) -> Values | None:
        if (at := self.roles.place.get("movement")) is None:
            return None
        types, settings = Values.of(self.table, at), self.settings
        rows = np.flatnonzero(self.kept)
        with self.findings.about(rows) as own:
            self.direction[rows] = movements.directions(
                types.among(rows), settings.movements, at in self.picked, own
            )
        self.typed = True
        return types

    def _by_kind(self, types: Values | None) -> None:
        """Further columns of types. Beside the user's own word on the types, they only warn."""
        decided = self.settings.movements or self.roles.place.get("movement") in self.picked
        for at in [at for at, role in self.roles.others.items() if role in ("kind", None)]:
            named = self.roles.others[at] == "kind"
            if not named and (types or not _are_types(sample(self.table, at))):
                continue
            values = Values.of(self.table, at)
            if types and values.follows(types.codes):
                self.understood.add(at)
            elif not decided and len(values.names) <= MOST_KINDS:
                self._by_types_in(values, at in self.picked, first=not self.typed)

    def _by_types_in(self, values: Values, picked: bool, first: bool) -> None:
        each = [
            None if meanings.is_value(n, "either") else meanings.sure_direction(n)
            for n in values.names
        ]
        direction = np.array([ISSUE if own is None else own for own in each])[values.codes]
        issues = self.direction == ISSUE
        if not picked:
            if (direction[issues] == OTHER).all():
                if first:
                    movements.refuse_for_no_issue(
                        values, selection.every(values.header), self.findings
                    )
                return
            if ISSUE not in each and not any(meanings.is_value(n, "either") for n in values.names):
                return  # "Scrapped" beside "Repaired" is what became of the old part
            self._turn(issues & (direction == OTHER), OTHER, values)
        if first and (direction[self.kept] == ISSUE).any():
            self._turn(direction == REVERSAL, REVERSAL, values)
            self.typed = picked or None not in each

    def _by_route(self) -> None:
        ends = [self.roles.having(role)[:1] for role in ("source", "destination")]
        if not all(ends):
            return
        (start,), (end,) = ends
        source, destination = Values.of(self.table, start), Values.of(self.table, end)
        if (found := routes.directions(source, destination)) is None:
            return
        route, direction, known = found
        if self.typed or end in self.picked:
            self.understood.add(end)
        elif (direction[self.kept] == ISSUE).any():
            self._turn(direction == OTHER, OTHER, route)
            self._turn(direction == REVERSAL, REVERSAL, route)
            if known[self.kept].all():
                self.understood.add(end)
        elif start not in self.picked:  # what seems a move between shelves may be the use
            bought = source.where(lambda name: meanings.place(name) == "outside")
            if bought[self.kept].all():
                movements.refuse_for_no_issue(source, selection.every(source.header), self.findings)
                refuse_if_bad(self.findings)
            self._turn(bought, OTHER, route)
        self.typed |= end in self.understood

    def _quantities(self) -> tuple[Floats, Floats]:
        """What went out, and what a column of its own shows to have come in."""
        table, place, kept = self.table, self.roles.place, self.kept
        amounts = np.zeros((2, len(kept)))
        if "quantity" not in place:
            return amounts[0] + 1, amounts[1]
        places = [place[role] for role in ("quantity", "received") if role in place]
        before, by_header = len(self.findings.faults), says_issued(table, places[0])
        blanks = by_header or "received" in place or "balance" in place
        amounts[: len(places), kept] = self.numbers(places, kept, self.findings, blanks)
        issued, received = amounts
        self.directed |= by_header or "received" in place
        if blanks and len(self.findings.faults) == before:
            header = table.headers[places[0]]
            back = (self.direction == REVERSAL) & (issued == 0)
            issued[back] = np.copysign(received[back], issued.sum())
            idle = (issued == 0) & ((received != 0) | ~table.filled(places[0]))
            if idle[kept].all() or (received.any() and not issued.any()):
                said = f"No line is an issue: {header!r} is blank or 0 throughout."
                self.findings.fault("nothing-issued", None, said)
                refuse_if_bad(self.findings)
            if not (issued * received)[~back].any():  # a line with both sums up a day or a month
                self.leave_out(idle, f"with nothing in {header!r}")
        return issued, received

    def _without_transfers(self, issued: Floats, received: Floats) -> None:
        """One document that takes a quantity out of one store, and puts it into another.

        With no documents the date must do, for a store that gets most of its stock that way.
        """
        documents, stores = self.roles.having("document"), self.roles.having("store")
        arrivals = received != 0 if received.any() else issued > 0
        leaving = self.kept & (issued != 0) & ~arrivals
        if "movement" in self.roles.place or not (stores and arrivals.any() and leaving.any()):
            return
        each = [Values.of(self.table, at) for at in documents or [self.roles.place["date"]]]
        document = max(each, key=lambda values: len(values.names))
        amount = np.abs(np.where(issued != 0, issued, received))
        legs = pd.DataFrame({"document": document.codes, "part": self.part.codes, "amount": amount})
        pair = legs.groupby(list(legs), sort=False).ngroup().to_numpy()
        paired = np.isin(pair, np.intersect1d(pair[arrivals], pair[leaving])) & document.where(bool)
        for store in (Values.of(self.table, at) for at in stores):
            moved = paired & ~_alike(store, pair)
            if not documents:
                fed = pd.Series(moved[arrivals]).groupby(store.codes[arrivals]).transform("mean")
                moved &= np.isin(pair, pair[arrivals][fed > 1 / 2])
            self.leave_out(moved, "as moves between stores")

    def _without_cancellations(self, issued: Floats) -> None:
        """Where each cancelled line has a reversal too, netting that would take it off twice."""
        back = np.flatnonzero(self.direction == REVERSAL)
        if not self.cancelled.any() or not len(back) or "quantity" not in self.roles.place:
            return
        places = [self.roles.place["quantity"]]
        (amounts,) = self.numbers(places, self.cancelled, self.findings.aside(), blanks=True)
        cancelled = _numbered(self.part.codes[self.cancelled], amounts)
        reversals = _numbered(self.part.codes[back], issued[back])
        if cancelled.isin(reversals).all():
            twice = np.zeros(len(issued), dtype=bool)
            twice[back[reversals.isin(cancelled)]] = True
            self.leave_out(twice, "as the reversals of cancelled lines")


def _is_set(flag: str) -> bool:
    """A mark, a word such as "Deleted", or the moment at which it happened."""
    dated = (
        len(flag) >= len("1/1/24") and flag[0].isdecimal() and any(c in flag for c in "123456789")
    )
    return dated or meanings.is_value(flag, "yes") or meanings.is_value(flag, "void")


def _is_unset(flag: str) -> bool:
    return not flag.strip("0-:. ") or meanings.is_value(flag, "no")


def _are_statuses(names: Collection[str]) -> bool:
    done, void = (sum(meanings.is_value(n, of) for n in names) for of in ("done", "void"))
    return done > 0 and done + void > len(names) / 2


def _are_types(names: Collection[str]) -> bool:
    each = [meanings.direction(name) for name in names] if len(names) <= MOST_KINDS else []
    return ISSUE in each and each.count(None) < len(each) / 2


def _alike(values: Values, group: Ints) -> Mask:
    """The lines whose whole group has one value."""
    return np.asarray(pd.Series(values.codes).groupby(group).transform("nunique") == 1)


def _numbered(part: Ints, amounts: Floats) -> pd.MultiIndex:
    """Each line's part and amount, and how many such lines came before it."""
    lines = pd.DataFrame({"part": part, "amount": np.abs(amounts)})
    return pd.MultiIndex.from_frame(lines.assign(nth=lines.groupby(list(lines)).cumcount()))
