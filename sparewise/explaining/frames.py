"""An allowance as DataFrames: by part, by ship, by group, by limit, and as a purchase list."""

from collections.abc import Sequence
from dataclasses import asdict, fields
from typing import Any

import numpy as np
import pandas as pd

from sparewise.analysing.assessment import Assessment
from sparewise.explaining.service import mode_of, on_request
from sparewise.figures import VOYAGE, Mode
from sparewise.formats.cells import text
from sparewise.preparing.case import Case
from sparewise.preparing.manifest import Manifest
from sparewise.reading.parts.parts_list import PartsList
from sparewise.settings.schema import ShipSettings
from sparewise_model.arrays import Ints, Texts, classes
from sparewise_model.evaluation import Allowance, LongRunTotals, Totals
from sparewise_model.fleet import Fleet, Requirement
from sparewise_model.learning.totals import YEAR
from sparewise_model.measures import COLUMN, LIMITS, OBJECTIVES, SUPPORT
from sparewise_model.optimisation.quantity_bounds import equal_share

RANGE = ("run_outs_low", "run_outs_high")


def totals_of(mode: Mode) -> list[str]:
    """In the order of a table's columns."""
    return [each.name for each in fields(Totals if mode is VOYAGE else LongRunTotals)]


def run_outs_range(allowance: Allowance) -> dict[str, int]:
    """By the names that results give its ends. Only a voyage has one."""
    ends = zip(RANGE, allowance.run_outs_range, strict=True)
    return {name: end for name, end in ends if end is not None}


def names(fleet: Fleet, part: Ints | slice = slice(None)) -> dict[str, Texts]:
    """The columns that say which parts are meant."""
    ships = np.array([ship.name for ship in fleet.ships], dtype=object)
    ship = {} if ships[0] is None else {"ship": ships[fleet.ship_of[part]]}
    return ship | {"part": fleet.parts.label[part]}


def descriptions(case: Case) -> Texts:
    """Each part's `name`, or "" where it has none or is known by it already."""
    every = [
        np.full(len(m.parts), "", dtype=object)
        if m.source.names is None or m.source.label_place is None
        else m.source.names[m.first_rows]
        for m in case.assembly.manifests
    ]
    return np.concatenate(every)


def our_columns(case: Case, allowance: Allowance) -> dict[str, Any]:
    """Of the allowance list."""
    fleet, price = case.fleet, case.fleet.parts.cost
    ours: dict[str, Any] = names(fleet) | {
        "quantity": allowance.quantity,
        "buy": allowance.buy,
        "support": allowance.support,
        "utilization": allowance.utilization,
        "demand": allowance.tables.mean,
        "shortage": allowance.shortage,
    }
    if fleet.supply is not None:
        ours["yearly_demand"] = allowance.tables.rate * YEAR
        ours |= {"fill_rate": allowance.fill_rate, "availability": allowance.availability}
    if allowance.depot and fleet.depot:
        ours["depot_quantity"] = allowance.depot.quantity[fleet.depot.of]
    if not np.isnan(price).all():
        ours |= {"total_cost": allowance.quantity * price, "spend": allowance.buy * price}
    if fleet.parts.on_hand.any():
        ours["surplus"] = surplus(case, allowance)
    if (basis := bases(case)) is not None:
        ours["basis"] = basis
    if any(ship.classes for ship in fleet.ships):
        ours["class"] = class_of(fleet)
    if allowance.tables.bounded.any():
        ours["support_is"] = np.where(allowance.tables.bounded, "a lower bound", "exact")
    if fleet.supply is not None:
        ours |= _orders(allowance)
    if allowance.depot and fleet.depot:
        ours |= {f"depot_{n}": each[fleet.depot.of] for n, each in _orders(allowance.depot).items()}
    return ours


def _orders(allowance: Allowance) -> dict[str, Ints]:
    return {"reorder_point": allowance.reorder_point, "order_quantity": allowance.order_quantity}


def levels(case: Case, allowance: Allowance) -> pd.DataFrame:
    """For a stores system to load: a line for each part in each store. A voyage has none."""
    fleet = case.fleet
    if fleet.supply is None:
        return pd.DataFrame(columns=["part", "reorder_point", "maximum", "order_quantity"])

    def lines(store: dict[str, Any], held: Allowance) -> pd.DataFrame:
        point, order = held.reorder_point, held.order_quantity
        return pd.DataFrame(
            store | {"reorder_point": point, "maximum": held.quantity, "order_quantity": order}
        )

    if allowance.depot is None:
        return lines(names(fleet), allowance)
    ashore = lines({"ship": "depot", "part": allowance.depot.fleet.parts.label}, allowance.depot)
    aboard = lines({"ship": "aboard"} | names(fleet), allowance)
    return pd.concat([aboard, ashore], ignore_index=True)


def by_part(case: Case, allowance: Allowance) -> pd.DataFrame:
    """Our figures, then the user's own columns."""
    ours = our_columns(case, allowance)
    theirs = pd.concat(map(_own_columns, case.assembly.manifests), ignore_index=True)
    theirs.columns = _distinct(list(theirs.columns), list(ours))
    frame = pd.concat([pd.DataFrame(ours), theirs], axis=1)
    name = case.assembly.manifests[0].source.findings.headers.get("name")
    if name in frame:
        frame.insert(frame.columns.get_loc("part") + 1, name, frame.pop(name))
    return frame


def class_of(fleet: Fleet) -> Texts:
    classes = np.full(len(fleet.parts), "", dtype=object)
    for ship in fleet.ships:
        for name, members in ship.classes.items():
            classes[members] = name
    return classes


def bases(case: Case) -> Texts | None:
    """What each part's demand rests on; None if no part's rests on records."""
    manifests = case.assembly.manifests
    if all(manifest.basis is None for manifest in manifests):
        return None
    stated = (
        np.full(len(m.parts), "stated", object) if m.basis is None else m.basis for m in manifests
    )
    return np.concatenate(list(stated))


def surplus(case: Case, allowance: Allowance) -> Ints:
    """Stock aboard beyond what the item-by-item rule would carry, where none is bought."""
    fleet = case.fleet
    need = equal_share(fleet, allowance.tables, support_floors(case, allowance))
    needed = allowance.buy > 0
    if fleet.outfit is not None:  # that rule does not see what a whole spare is for
        needed[fleet.stock[fleet.outfit.is_spare]] = True
    return np.where(needed, 0, np.maximum(fleet.parts.on_hand - need, 0))


def support_floors(case: Case, allowance: Allowance) -> list[Requirement]:
    """The limits on support or run-outs; where service is sought otherwise, what is reached."""
    fleet = case.fleet
    floors = [r for r in fleet.requirements if LIMITS[r.setting] == SUPPORT]
    if on_request(fleet, OBJECTIVES[case.settings.objective]):  # support may well be nil
        caps = {r.ship: r.value for r in fleet.requirements if r.setting == "max_run_outs"}
        return floors + [
            Requirement("max_run_outs", caps.get(at, allowance.totals(ship.parts).run_outs), at)
            for at, ship in enumerate(fleet.ships)
        ]
    others = {LIMITS[r.setting] for r in fleet.requirements} - {SUPPORT}
    if any(each.measure not in COLUMN for each in (OBJECTIVES[case.settings.objective], *others)):
        reached = (allowance.totals(ship.parts).support for ship in fleet.ships)
        floors += [Requirement("min_support", support, at) for at, support in enumerate(reached)]
    return floors


def _columns(parts: PartsList) -> dict[str, Texts]:
    table = parts.table
    cells = [parts.shown.get(place, column) for place, column in enumerate(table.columns)]
    return dict(zip(_distinct(table.headers, []), cells, strict=True))


def _own_columns(manifest: Manifest) -> pd.DataFrame:
    """One line a part. Where a part's rows differ, their values are listed."""
    source, first = manifest.source, manifest.first_rows
    shared = np.flatnonzero(np.bincount(manifest.stock)[manifest.stock] > 1)
    pools = [manifest.rows[shared[rows]] for rows in classes(manifest.stock[shared])]
    lines = np.unique(manifest.stock[shared])
    columns = {}
    for place, (header, cells) in enumerate(_columns(source).items()):
        if place in source.periods:  # they are records, and would bury the plan
            continue
        if place == source.label_place and header.casefold() == "part":
            continue
        column = cells[first]
        for line, rows in zip(lines, pools, strict=True):
            values = {text(cell): cell for cell in cells[rows] if text(cell)}
            if len(values) > 1:
                column = column.astype(object, copy=False)
                column[line] = "; ".join(map(text, cells[rows]))
            elif values:
                column[line] = next(iter(values.values()))
        columns[header] = _whole(column)
    return pd.DataFrame(columns, index=range(len(first)))


def _whole(column: Texts) -> Texts:
    """Whole numbers are shown without a decimal point."""
    if column.dtype != object and (np.abs(column) < 2**53).all() and (column % 1 == 0).all():
        return column.astype(np.int64)
    return column


def _distinct(headers: Sequence[str], taken: Sequence[str]) -> list[str]:
    seen, result = {name.casefold() for name in taken}, []
    for header in headers:
        while header.casefold() in seen:
            header += " (input)"
        seen.add(header.casefold())
        result.append(header)
    return result


def input_table(ships: Sequence[ShipSettings], lists: Sequence[PartsList]) -> pd.DataFrame:
    tables = [pd.DataFrame({h: _whole(c) for h, c in _columns(parts).items()}) for parts in lists]
    for ship, table in zip(ships, tables, strict=True):
        if ship.name:
            table.insert(0, "ship", ship.name, allow_duplicates=True)
    return pd.concat(tables, ignore_index=True)


def by_ship(allowance: Allowance) -> pd.DataFrame:
    """The totals of one ship of each entry."""
    rows = [
        {"ship": ship.name, "count": ship.count, **asdict(allowance.totals(ship.parts))}
        for ship in allowance.fleet.ships
    ]
    return pd.DataFrame(rows).astype(dict.fromkeys(totals_of(mode_of(allowance.fleet)), float))


def by_group(allowance: Allowance, kind: str = "group") -> pd.DataFrame:
    """By "group" or by "class". Its utilization is the share of its spares that get used."""
    fleet, setting = allowance.fleet, "groups" if kind == "group" else "criticality"
    floors = {(r.ship, r.group): r.value for r in fleet.requirements if r.setting == setting}
    rows = []
    for at, ship in enumerate(fleet.ships):
        for name, members in (ship.groups if kind == "group" else ship.classes).items():
            carried, used = allowance.quantity[members].sum(), allowance.used[members].sum()
            totals = asdict(allowance.totals(members, kit=False))
            utilization = used / carried if carried else None
            first = (ship.name, name, len(members), floors.get((at, name)), totals.pop("support"))
            rows.append((*first, utilization, *totals.values()))
    figures = [
        "min_support",
        "support",
        "utilization",
        *(t for t in totals_of(mode_of(fleet)) if t != "support"),
    ]
    frame = pd.DataFrame(rows, columns=["ship", kind, "parts", *figures])
    return _for_fleet(frame.astype(dict.fromkeys(figures, float)), fleet)


def by_limit(result: Assessment) -> pd.DataFrame:
    """`use` is the share of a limit that is taken up; for support, of the risk allowed."""
    allowance, fleet, rows = result.allowance, result.case.fleet, []
    for requirement in fleet.requirements:
        figure, value = LIMITS[requirement.setting], allowance.reached(requirement)
        use = None
        if value is not None:
            taken, allowed = figure.to_solver(value), figure.to_solver(requirement.value)
            if figure.name == "cost_ratio":
                taken, allowed = -allowed, -taken
            use = taken / allowed if allowed else np.inf if taken else 1.0
        ship = fleet.ship_name(requirement)
        rows.append((requirement.setting, ship, requirement.group, requirement.value, value, use))
    frame = pd.DataFrame(rows, columns=["setting", "ship", "group", "limit", "value", "use"])
    if result.solution is not None:
        frame["gain"] = result.gains
    return _for_fleet(frame.astype(dict.fromkeys(["limit", "value", "use"], float)), fleet)


def _for_fleet(frame: pd.DataFrame, fleet: Fleet) -> pd.DataFrame:
    return frame.drop(columns="ship") if fleet.ships[0].name is None else frame


def at_the_depot(case: Case, allowance: Allowance) -> pd.DataFrame:
    """`shortage` is what the depot owes the ships, on average, and `aboard` what they all carry."""
    depot, ashore = case.fleet.depot, allowance.depot
    if depot is None or ashore is None:
        return pd.DataFrame(columns=["part", "quantity", "buy", "shortage"])
    names = descriptions(case)[np.unique(depot.of, return_index=True)[1]]
    aboard = np.bincount(depot.of, allowance.quantity * case.fleet.sisters).astype(np.int64)
    columns = {"part": depot.parts.label, **({"name": names} if names.any() else {})}
    columns |= {"quantity": ashore.quantity, "buy": ashore.buy, "shortage": ashore.shortage}
    columns |= {"aboard": aboard, "spend": ashore.buy * depot.parts.cost}
    return pd.DataFrame(columns | _orders(ashore))


def purchases(case: Case, allowance: Allowance) -> pd.DataFrame:
    """What to buy, summed by part over all ships, their sisters and the depot."""
    fleet, bought = case.fleet, allowance.buy > 0
    buy = (allowance.buy * fleet.sisters)[bought]
    lines = pd.DataFrame(
        {
            "part": fleet.parts.label[bought],
            "name": descriptions(case)[bought],
            "buy": buy,
            "spend": buy * fleet.parts.cost[bought],
        }
    )
    if allowance.depot:
        ashore = at_the_depot(case, allowance).reindex(columns=lines.columns, fill_value="")
        lines = pd.concat([lines, ashore[ashore["buy"] > 0]])
    same = lines.groupby("part", sort=False)
    summed = same.agg(name=("name", "first"), buy=("buy", "sum"))
    summed["spend"] = same["spend"].sum(min_count=1)
    summed.insert(2, "cost", summed["spend"] / summed["buy"])
    unused = ["name"] if (summed["name"] == "").all() else []
    return summed.drop(columns=unused).reset_index()
