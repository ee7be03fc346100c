"""What each column of a ledger is for, by its header and by its contents."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

import numpy as np

from sparewise.findings.choices import Choice
from sparewise.formats.cells import distinct_texts
from sparewise.formats.wording import listed
from sparewise.reading import part_numbers
from sparewise.reading.findings import Findings
from sparewise.reading.records.usage import meanings, selection, spellings
from sparewise.reading.records.usage.days import read_days
from sparewise.reading.records.usage.values import MOST_KINDS, Values, sample
from sparewise.reading.table import contents
from sparewise.reading.table.kinds import refuse_if_bad
from sparewise.reading.table.loading import Table
from sparewise.settings.schema import Records
from sparewise_model.arrays import Texts

QUANTITIES = ("base", "quantity", "issued", "entered")
READ = ("part", "date", *QUANTITIES, "received", "balance", "movement", "unit", "entered_unit")
_MOST = 0.8  # of a column's values, which leaves room for a slip or a total
_FEWEST_LISTED = 0.2  # of the parts of the shorter file
_DATES_TRIED = 30
_SHORT_NUMBER = 3  # digits. Such a number is as likely a count as a part
_OFFERED = 4  # headers, for a column that was not found
_ONE_PER_LINE = Choice("Each line is one unit", "one_per_line", "true")


@dataclass(frozen=True, eq=False)
class Roles:
    place: dict[str, int]  # of the columns that are read, such as part and date
    others: dict[int, str | None]  # the role of every other place, where one is known

    def having(self, role: str) -> list[int]:
        return [place for place, own in self.others.items() if own == role]


def of_ledger(table: Table, settings: Records, known: Texts | None) -> Roles:
    findings, stated = Findings(table.source, table.numbers), settings.usage_columns
    place = {n: h.place for n, h in spellings.kind(stated).headers(table, findings).items()}
    if "unit" in place and "unit" not in stated and _are_other_than_units(table, place["unit"]):
        del place["unit"]
    for role, at in _by_further_spellings(table):
        if role not in (*place, *stated) and at not in place.values() and _fits(table, at, role):
            place[role] = at
    _settle_quantity(table, place, settings, findings)
    if "part" not in stated and (better := of_parts(table, place, known)) is not None:
        place["part"] = better

    others = of_others(table, place.values())
    if "movement" in place and _is_only_a_kind(table, place["movement"], others, settings):
        others[place.pop("movement")] = "kind"
    if "date" not in (*place, *stated) and len(dates := _dates(table, others)) == 1:
        place["date"] = dates[0]
    unknown = [at for at, role in others.items() if role is None]
    if "unit" not in place and "base" not in place:
        vague = [*unknown, *(at for at, role in others.items() if role == "harmless")]
        place |= _first("unit", (at for at in vague if _are_units(table, at)))
    if "quantity" in place and "received" not in place and "movement" not in place:
        place |= _first("received", (at for at in unknown if _fill_by_turns(table, place, at)))
    if "movement" not in place and settings.movements:
        wanted = {meanings.type_of(name) for name in settings.movements}
        typed = (at for at in others if others[at] in ("kind", None))
        holding = (at for at in typed if wanted & {*map(meanings.type_of, sample(table, at))})
        place |= _first("movement", holding)
    place.pop("base", None)
    roles = Roles(place, {at: role for at, role in others.items() if at not in place.values()})
    _ask_for_missing(table, roles, settings, findings)
    refuse_if_bad(findings)
    return roles


def of_others(table: Table, read: Collection[int]) -> dict[int, str | None]:
    """The roles of the places that are not `read`."""
    roles = {at: _role_of(header) for at, header in enumerate(table.headers) if at not in read}
    located = "ship" in roles.values()
    for at, role in roles.items():
        names, hint = sample(table, at), meanings.hint(table.headers[at])
        if role == "location":  # beside a site it is a bin, or a machine's
            roles[at] = "harmless" if located else None
        elif (role == "returned" and len(names) and not contents.are_figures(names)) or (
            role == "document" and not any(map(str.isdecimal, "".join(names)))
        ):
            roles[at] = None
        elif role in (None, "harmless") and hint in ("kind", "status"):
            known = sum(meanings.direction(name) is not None for name in names[:MOST_KINDS])
            known += sum(meanings.is_value(name, "receipts") for name in names[:MOST_KINDS])
            roles[at] = hint if known >= max(1, len(names) / 2) else role
    return roles


def _role_of(header: str) -> str | None:
    """A second date or quantity cannot split the lines."""
    role = spelling_of(header)
    if role == "movement":
        return "kind"
    if role in (*READ, "name"):
        return "harmless" if role != "unit" or header.casefold() != "unit" else None
    return role or meanings.topic(header) or ("harmless" if meanings.counts(header) else None)


def _is_only_a_kind(
    table: Table, place: int, others: dict[int, str | None], settings: Records
) -> bool:
    """With no known type in it, it gives way to another column, or else at most warns."""

    def has_types(at: int) -> bool:
        return any(meanings.direction(name) is not None for name in sample(table, at))

    stated = settings.movements or "movement" in settings.usage_columns
    if stated or place in selection.places(table, settings) or has_types(place):
        return False
    another = any(has_types(at) for at, role in others.items() if role == "kind")
    return another or not spellings.recognise(table.headers[place])


def _first(role: str, places: Iterable[int]) -> dict[str, int]:
    return next(({role: place} for place in places), {})


def _by_further_spellings(table: Table) -> list[tuple[str, int]]:
    spelt = [(own, at) for at, text in enumerate(table.headers) if (own := meanings.spelt(text))]
    return [(role, at) for (role, _), at in sorted(spelt) if role in READ]


def _fits(table: Table, place: int, role: str) -> bool:
    """ "Data" need not hold dates, nor "Done" quantities."""
    if not len(names := sample(table, place)):
        return role == "received" or not len(table.numbers)
    if role == "date":
        return _are_dates(names)
    if role in (*QUANTITIES, "received", "balance"):
        return any(map(_is_number, names)) or contents.are_figures(names)
    return True


def _settle_quantity(
    table: Table, place: dict[str, int], settings: Records, findings: Findings
) -> None:
    """Leaves one "quantity" and its "unit"; and "base", if that needs no unit."""
    held = {role: place.pop(role) for role in QUANTITIES if role in place}
    entered_unit = place.pop("entered_unit", None)
    order = list(QUANTITIES)
    if "quantity" in settings.usage_columns:
        order = ["quantity"]
    elif "received" in place and not says_issued(table, held.get("quantity")):
        order.insert(0, "issued")
    role = next((role for role in order if role in held), None)
    if role is None or settings.one_per_line:
        if role is not None:
            said = f"one_per_line is set, but {table.headers[held[role]]!r} gives quantities."
            lift = Choice("Use the quantities", "one_per_line", None)
            findings.fault("quantity-unused", None, said, choices=[lift])
        place.pop("received", None)
        return
    place["quantity"] = held[role]
    if "received" in place and not says_issued(table, held[role]) and order != ["quantity"]:
        del place["received"]  # as beside the quantity that was ordered
    if "unit" in settings.usage_columns:
        return
    spelling = spelling_of(table.headers[held[role]])
    if spelling == "base" or (spelling != "entered" and "entered" in held and "unit" not in place):
        place["base"] = held[role]
        place.pop("unit", None)
    elif entered_unit is not None and (spelling == "entered" or "unit" not in place):
        place["unit"] = entered_unit


def spelling_of(header: str) -> str | None:
    if further := meanings.spelt(header):
        return further[0]
    return own.column if (own := spellings.recognise(header)) else None


def says_issued(table: Table, place: int | None) -> bool:
    return place is not None and spelling_of(table.headers[place]) == "issued"


def of_parts(table: Table, place: dict[str, int], known: Texts | None) -> int | None:
    """The column with the list's part numbers, where the one that the headers show has none."""
    if known is None:
        return None

    def listed_among(names: Texts) -> Texts:
        return names[part_numbers.match(codes_of(names, known), known) >= 0]

    if "part" in place and (
        len(listed_among(sample(table, place["part"])))
        or len(listed_among(Values.of(table, place["part"]).names))
    ):
        return None
    shares = {}
    for at in (at for at in range(len(table.headers)) if at not in place.values()):
        names = sample(table, at)
        telling = [n for n in listed_among(names) if not n.isdecimal() or len(n) > _SHORT_NUMBER]
        shares[at] = len(telling) / max(1, min(len(names), len(known)))
    best = max(shares, key=shares.__getitem__, default=None)
    return best if best is not None and shares[best] >= _FEWEST_LISTED else None


def codes_of(labels: Texts, known: Texts | None) -> Texts:
    """Odoo shows a part as "[P-100] Gasket", and ERPNext as "P-100: Gasket"."""
    named = np.flatnonzero([label[:1] == "[" or ": " in label for label in labels])
    if known is None or not len(named):
        return labels
    named = named[part_numbers.match(labels[named], known) < 0]
    codes = np.array([_code(label) for label in labels[named]], dtype=object)
    taken = part_numbers.match(codes, known) >= 0
    labels = labels.copy()
    labels[named[taken]] = codes[taken]
    return labels


def _code(label: str) -> str:
    return label[1:].partition("]")[0] if label[:1] == "[" else label.partition(": ")[0]


def has_dates(table: Table, place: int) -> bool:
    """Bare numbers could be dates only by their header."""
    names = sample(table, place)[:_DATES_TRIED]
    return not any(map(_is_number, names)) and _are_dates(names)


def _dates(table: Table, places: Iterable[int]) -> list[int]:
    return [place for place in places if has_dates(table, place)]


def _is_number(name: str) -> bool:
    return name.replace(",", ".").replace(".", "", 1).isdecimal()


def _are_dates(names: Texts) -> bool:
    if not len(names := names[:_DATES_TRIED]):
        return False
    findings = Findings("", np.arange(len(names)))
    read_days(names, None, findings)
    bad = sum(len(f.rows) for f in findings.faults if f.code == "not-a-date" and f.rows is not None)
    return bad <= (1 - _MOST) * len(names)


def _fill_by_turns(table: Table, place: dict[str, int], other: int) -> bool:
    """It has numbers on the lines with no quantity, and on no others: the other direction."""
    if not contents.are_figures(sample(table, other)):
        return False
    out, into = table.filled(place["quantity"]), table.filled(other)
    return bool(out.any() and not (out & into).any())


def _are_units(table: Table, place: int) -> bool:
    """Single letters alone are as likely to be grades, and "No" an answer."""
    names = sample(table, place)
    known = [name for name in names if meanings.unit(name)]
    enough = len(known) >= _MOST * len(names) or meanings.hint(table.headers[place]) == "unit"
    return enough and any(len(name) > 1 and name.lower() != "no" for name in known)


def _are_other_than_units(table: Table, place: int) -> bool:
    """A column headed just "Unit" may name ships."""
    if table.headers[place].casefold() != "unit":
        return False
    return not any(map(meanings.unit, distinct_texts(table.columns[place])[1]))


def _ask_for_missing(table: Table, roles: Roles, settings: Records, findings: Findings) -> None:
    needed = ["part", "date"]
    needed += [] if settings.one_per_line else ["quantity"]
    needed += ["movement"] if settings.movements else []
    missing = [n for n in needed if n not in roles.place and n not in settings.usage_columns]
    if not missing:
        return
    likely, said = [], ""
    if missing[0] == "date":
        likely = _dates(table, roles.others)
        likely = likely or [at for at in roles.others if _are_dates(sample(table, at))]
    elif missing[0] == "quantity":
        received = [at for at in roles.others if spelling_of(table.headers[at]) == "received"]
        if received:
            said = f"{table.headers[received[0]]!r} gives receipts, which are not demand. "
        likely = [at for at in roles.others if at not in received]
        likely = [at for at in likely if contents.are_figures(sample(table, at))]
        likely.sort(key=lambda at: roles.others[at] is not None)
    offers = [spellings.naming(missing[0], table.headers[at]) for at in likely[:_OFFERED]]
    offers += [_ONE_PER_LINE] if missing[0] == "quantity" else []
    findings.fault(
        "ledger-lacks-column",
        None,
        f"{said}No header was found for {' or '.join(missing)}. Name it, or give a column for each"
        " period, headed as 2024-01. The headers are"
        f" {listed(map(repr, table.headers), len(table.headers), 20)}.",
        choices=[*offers, spellings.naming(missing[0])],
    )
