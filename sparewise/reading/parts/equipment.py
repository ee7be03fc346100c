"""Which equipment each row of a parts table is in, by the equipment list beside it."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from sparewise.findings import choices
from sparewise.findings.choices import Choice
from sparewise.formats.wording import listed
from sparewise.reading import part_numbers
from sparewise.reading.equipment_list import EquipmentList, read_equipment_list
from sparewise.reading.findings import Findings
from sparewise.reading.headers import recognition
from sparewise.reading.headers.recognition import Header
from sparewise.reading.table.columns import Columns, read_columns
from sparewise.reading.table.kinds import refuse_if_bad
from sparewise.reading.table.loading import Table
from sparewise.reading.table.optional import Optionals
from sparewise.settings import vocabulary
from sparewise.settings.schema import Requirements
from sparewise_model.arrays import Ints, Mask, Texts
from sparewise_model.equipment import NONE
from sparewise_model.fleet import Positions

_LIST = Choice("Plan whole equipments, from a list of them", "equipment", None, "FILE")
_ABOVE = Choice("A blank means the equipment above", "fill_down", "equipment")


@dataclass(frozen=True, eq=False)
class Membership:
    kinds: EquipmentList
    spare: Ints  # by equipment: its part, or NONE
    of_row: Ints  # by row of the parts table: its equipment, or NONE
    each: Ints  # by row: its positions in one equipment

    @property
    def unused(self) -> Mask:
        """The equipments that no row is in."""
        return np.bincount(self.of_row + 1, minlength=len(self.spare) + 1)[1:] == 0

    def aboard(self, rows: Positions) -> Positions:
        """With the positions of all the like equipments."""
        return replace(rows, installed=self.each * np.append(self.kinds.installed, 1)[self.of_row])


def with_its_header(table: Table, reading: Requirements) -> Requirements:
    """The header of `equipment` is settled first, or it might be taken for the parts' names."""
    if "equipment" not in reading.asks or "equipment" in reading.columns:
        return reading
    if (place := Optionals(table, reading, {}).place_of("equipment")) is None:
        return reading
    columns = reading.columns | {"equipment": table.headers[place]}
    return reading.model_copy(update={"columns": columns})


def add_column(
    table: Table, reading: Requirements, columns: Columns, findings: Findings
) -> dict[str, list[Header]]:
    """Reads `equipment` into those columns, if it is asked for. Returns its header."""
    if "equipment" not in reading.asks:
        return {}
    found, _ = recognition.match(table.headers, reading, findings, ["equipment"])
    columns.words |= read_columns(table, found, reading, findings).words
    return found


def read_membership(
    optionals: Optionals,
    reading: Requirements,
    columns: Columns,
    labels: Texts,
    stock: Ints,
    installed: Ints,
    findings: Findings,
) -> Membership | None:
    """`labels` are by part, and `stock` and `installed` by row."""
    if "equipment" not in reading.asks:
        _mention(optionals)
        return None
    kinds = read_equipment_list(reading.equipment, reading, reading.equipment_sheet)
    if "equipment" not in {*columns.words, *reading.defaults} and (kinds.spare == "").any():
        text = f"Planning with equipments needs a column with {vocabulary.in_words('equipment')}."
        findings.fault("no-column", None, text, choices=[choices.column("equipment")])
    names = columns.words.get("equipment", np.full(columns.rows, "", dtype=object))
    of_row = _named(names, reading.defaults.get("equipment", ""), kinds, findings)
    spare = _spares(kinds, labels, of_row)
    is_spare = _take_in_spares(kinds, spare, stock, of_row, findings)
    _doubt_the_blanks(of_row, is_spare, reading, findings)
    _refuse_needed(optionals, of_row != NONE, findings)
    _doubt_the_counts(is_spare, installed, kinds.installed[of_row], findings)
    each = np.where(is_spare, 1, installed)
    if len(rows := np.flatnonzero((of_row != NONE) & ~is_spare)):
        row = rows[np.argmax(kinds.installed[of_row[rows]] > 1)]
        count, name = kinds.installed[of_row[row]], kinds.name[of_row[row]]
        findings.notes.append(
            f"counts are per equipment, so {each[row]:,} × {labels[stock[row]]} in each of"
            f" {count:,} × {name} makes {each[row] * count:,}"
        )
    findings.warnings += kinds.findings.warnings
    return Membership(kinds, spare, of_row, each)


def _mention(optionals: Optionals) -> None:
    """Where each row has a name of its own there, the column holds the parts' names."""
    place = optionals.place_of("equipment")
    if place is None or optionals.always.keys().isdisjoint({"part", "name"}):
        return
    named = optionals.table.columns[place][optionals.table.filled(place)]
    labels = (optionals.always.get("part") or optionals.always["name"])[0].place
    if place != labels and len(pd.unique(named)) < len(named):
        optionals.mention("equipment", _LIST)


def _named(names: Texts, default: str, kinds: EquipmentList, findings: Findings) -> Ints:
    place, unlike = pd.factorize(np.where(names == "", default, names))
    known = part_numbers.match(unlike, kinds.name)
    blank = np.array([name.lower() in ("", *vocabulary.UNKNOWN) for name in unlike])
    strange = (known == NONE) & ~blank
    spelt = {name.casefold(): name for name in kinds.name}
    hint = vocabulary.nearest(unlike[strange][0], spelt.values()) if strange.any() else ""
    text = f"not in {kinds.findings.source}. Add it there, or leave the cell blank.{hint}"
    findings.bad_rows("equipment-unlisted", "equipment", strange[place], text, names)
    return np.where(unlike == "", NONE, known)[place]


def _spares(kinds: EquipmentList, labels: Texts, of_row: Ints) -> Ints:
    """In a fleet, a ship that has none of an equipment need not have its spare."""
    findings, named = kinds.findings, kinds.spare != ""
    spare = np.full(len(named), NONE)
    spare[named] = part_numbers.match_aloud(kinds.spare[named], labels, findings)
    missing = named & (spare == NONE) & np.isin(np.arange(len(named)), of_row)
    text = (
        "not a part in the parts table. Give it a row there, with its price, and with a rate of 0"
        " if the listed parts mend every failure."
    )
    findings.bad_rows("spare-unlisted", "spare", missing, text, kinds.spare)
    twice = (spare != NONE) & pd.Series(spare).duplicated(keep=False).to_numpy()
    text = "a whole spare can serve only one equipment. Give each a part number of its own."
    findings.bad_rows("spare-twice", "spare", twice, text, kinds.spare)
    refuse_if_bad(findings)
    return spare


def _take_in_spares(
    kinds: EquipmentList, spare: Ints, stock: Ints, of_row: Ints, findings: Findings
) -> Mask:
    """Puts the rows of whole spares in their equipments, and returns those rows."""
    whole_of = np.full(stock.max() + 2, NONE)
    whole_of[spare] = np.arange(len(spare))
    whole_of, lone = whole_of[stock], np.bincount(stock)[stock] == 1
    astray = (whole_of != NONE) & (of_row != whole_of) & ~(lone & (of_row == NONE))
    if astray.any():
        names = pd.unique(kinds.name[whole_of[astray]])
        text = (
            f"the part is the whole spare of {listed(names, len(names))}, and cannot serve"
            " elsewhere too. Name that equipment here, or give the row another part number."
        )
        findings.bad_rows("spare-elsewhere", "equipment", astray, text)
    np.copyto(of_row, whole_of, where=whole_of != NONE)
    return np.asarray(whole_of != NONE)


def _doubt_the_blanks(
    of_row: Ints, is_spare: Mask, reading: Requirements, findings: Findings
) -> None:
    """As where an equipment is named only on the first of its rows."""
    of_row, rows = of_row[~is_spare], np.flatnonzero(~is_spare)
    named = np.flatnonzero(of_row != NONE)
    heads = len(named) and (np.diff(named, append=len(of_row)) > 1).mean() > 0.5
    if heads and len(np.unique(of_row[named])) == len(named) and reading.fill_down is not False:
        text = "in no equipment, although each equipment is named on one row only."
        blank = rows[named[0] :][of_row[named[0] :] == NONE]
        findings.warn("equipment-named-once", text, rows=blank, choices=[_ABOVE])


def _refuse_needed(optionals: Optionals, inside: Mask, findings: Findings) -> None:
    extra = optionals.read(["needed"], findings)
    if "needed" in extra.found:
        findings.bad_rows(
            "needed-in-equipment",
            "needed",
            inside & ~np.isnan(extra.columns.number("needed")),
            "the equipment list says how many are needed, and `installed` here is for one"
            " equipment. Blank this cell.",
            extra.columns.cells["needed"],
        )


def _doubt_the_counts(is_spare: Mask, installed: Ints, aboard: Ints, findings: Findings) -> None:
    if len(rows := np.flatnonzero(is_spare & (installed != 1) & (installed != aboard))):
        text = "a whole spare's `installed` is not used: the equipment list gives that number."
        findings.warn("spare-counted", text, rows=rows)
