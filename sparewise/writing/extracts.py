"""What a report prints of its lists: the lines that matter most, under a planner's headings."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from sparewise.explaining import frames, service
from sparewise.explaining.riskiest import largest
from sparewise.figures import Mode, mode_showing
from sparewise.formats.display import chance, money, roughly, with_unit
from sparewise.formats.wording import counted
from sparewise.writing import headers
from sparewise.writing.contents import SHOWN_AS, Listing
from sparewise.writing.front import services
from sparewise.writing.transition import Transition
from sparewise_model.arrays import Ints
from sparewise_model.fleet import Fleet

_WHOLE = 30  # lines: a list that fits a page is printed whole
_FIRST = 15  # lines of a longer one
_ELSEWHERE = "The full list is in the workbook, and in this report on screen."
_FORMATS: dict[str, Callable[[Any], str]] = {**SHOWN_AS, "chance": chance, "mean": roughly}
# Of the lists that are not by part: their title on paper, and what a page has room for.
_ON_PAPER = {
    "Totals": ("The plans compared", "plan cost spend extra_spend violations"),
    "Not met": ("Requirements that are not met", "requirement"),
    "Skipped rows": ("Rows that were left out", "ship row part column reason"),
    "Ships": ("One ship of each kind", "ship count cost spend volume weight"),
    "Equipment": (
        "Equipment, from the most at risk",
        "ship equipment one_of installed needed standby whole_spares support support_is"
        " one_of_support cost",
    ),
    "Classes": ("By class", "ship class parts min_support support cost spend"),
    "Groups": ("By group", "ship group parts min_support support cost spend"),
}
_FOR_ANALYSTS = {"value", "bound", "gap", "partial", "shortage"}
_ESTIMATED = ("computed", "simulated", "low", "high")


@dataclass(frozen=True)
class Extract:
    """`reasons` stand under their rows. If `summed`, the last row is the full list's total."""

    title: str
    headers: list[str]
    numeric: list[bool]
    rows: list[list[str]]
    note: str = ""
    reasons: Sequence[str] = ()
    summed: bool = False


def extracts_of(
    listings: Mapping[str, Listing], change: Transition | None, currency: str
) -> list[Extract]:
    if change is None:
        every = [_of_figures(title, each.frame, currency) for title, each in listings.items()]
    else:
        every = [*_of_parts(change), *_of_levels(change, listings)]
    return [each for each in every if each.rows]


def _extract(title: str, frame: pd.DataFrame, mode: Mode, currency: str, note: str = "") -> Extract:
    reasons = frame["reason"].fillna("").tolist() if "reason" in frame else []
    frame = frame.loc[:, (frame.notna() & frame.ne("")).any() & (frame.columns != "reason")]
    listing, names = Listing(frame), []
    for name, kind in zip(listing.headers, listing.kinds, strict=True):
        names.append(with_unit(headers.heading(name, mode), currency if kind == "money" else ""))
    rows = list(map(list, zip(*listing.texts(_FORMATS), strict=True)))
    return Extract(title, names, [kind != "text" for kind in listing.kinds], rows, note, reasons)


def _beginning(title: str, frame: pd.DataFrame, mode: Mode, currency: str) -> Extract:
    if len(frame) <= _WHOLE:
        return _extract(title, frame, mode, currency)
    note = f"These are the first {_FIRST} of {len(frame):,} lines. {_ELSEWHERE}"
    return _extract(title, frame.head(_FIRST), mode, currency, note)


def _of_figures(title: str, frame: pd.DataFrame, currency: str) -> Extract:
    """Of a simulation's figures, a page has room for the first."""
    simulated = [
        str(name).removesuffix("_simulated") for name in frame if "_simulated" in str(name)
    ]
    mode = mode_showing([*frame, *simulated])
    others = [name for name in simulated if name != mode.headline.name and len(simulated) > 1]
    dropped = [f"{name}_{end}" for name in others for end in _ESTIMATED]
    if "status" in frame:
        dropped += _FOR_ANALYSTS
    return _beginning(title, frame.drop(columns=dropped, errors="ignore"), mode, currency)


def _of_levels(change: Transition, listings: Mapping[str, Listing]) -> Iterator[Extract]:
    case = change.plan.case
    mode, shown = service.mode_of(case.fleet), [each.name for each in services(change.plan)]
    for sheet, (title, names) in _ON_PAPER.items():
        if sheet not in listings:
            continue
        frame = listings[sheet].frame
        frame = frame[[name for name in frame if name in (*names.split(), *shown)]]
        if "spend" in frame and frame["spend"].equals(frame["cost"]):
            frame = frame.drop(columns="spend")
        if "support_is" in frame and (frame["support_is"] == "exact").all():
            frame = frame.drop(columns="support_is")
        if sheet == "Groups" and len(frame) > _WHOLE:
            title, frame = f"{title}, from the most at risk", frame.sort_values("support")
        yield _beginning(title, frame, mode, case.inputs.currency)


def _of_parts(change: Transition) -> Iterator[Extract]:
    plan, fleet = change.plan, change.plan.case.fleet
    mode, currency = service.mode_of(fleet), plan.case.inputs.currency
    is_short, is_alone = len(fleet.parts) <= _WHOLE, fleet.afloat == 1 and fleet.depot is None
    if is_short:
        lines = _lines(change, np.arange(len(fleet.parts)))
        note = "" if fleet.afloat == 1 else "Each line is for one ship of its kind."
        note = " ".join([note, *_of_reordering(lines)]).strip()
        yield _extract("The allowance", lines, mode, currency, note)
        if is_alone:
            return
    yield _largest(change, "purchases", change.to_buy, "buy", "spend")
    yield _largest(change, "stocks that could be landed", change.to_land, "land", "land_value")
    if not is_short:
        harm = service.harm(service.sought(fleet, plan.objective), plan.allowance)
        top = largest(harm, _FIRST)
        lines = _lines(change, top).drop(
            columns=["buy", "land", "spend", "reason"], errors="ignore"
        )
        demand = "demand" if fleet.supply is None else "yearly_demand"
        expected = frames.our_columns(plan.case, plan.allowance)[demand][top]
        lines.insert(lines.columns.get_loc("quantity"), demand, expected)
        lines["risk_share"] = harm[top] / np.nansum(harm)
        share = chance(min(harm[top].sum() / (np.nansum(harm) or 1), 1))
        note = f"These {len(top)} of {len(harm):,} lines make {share} of the risk."
        note = " ".join([note, *_cautions(fleet, top), *_of_reordering(lines), _ELSEWHERE])
        yield _extract("The parts that add most risk", lines, mode, currency, note)


def _of_reordering(lines: pd.DataFrame) -> Iterator[str]:
    if "reorder_point" in lines and (lines["reorder_point"] < 0).any():
        yield "To reorder at -1 is to order only when one is needed."


def _cautions(fleet: Fleet, parts: Ints) -> Iterator[str]:
    """Where a part's figures would seem to disagree with others in the report."""
    if fleet.withdrawn[parts].any():
        yield "The use shown is a forecast, which may differ from the plain average in a reason."
    if fleet.redundant[parts].any():
        yield "A part with standbys runs out only when they are used up too."
    if fleet.outfit is not None and fleet.outfit.kinds.is_joint.any():
        yield "A part that runs out stops nothing while another equipment takes over."


def _lines(change: Transition, at: Ints) -> pd.DataFrame:
    """Of the allowance, for one ship of each kind."""
    case, allowance, present = change.plan.case, change.plan.allowance, change.present.quantity
    ours, buy = frames.our_columns(case, allowance), np.maximum(allowance.quantity - present, 0)
    columns: dict[str, Any] = frames.names(case.fleet) | {"name": frames.descriptions(case)}
    columns |= {"present": present} if present.any() else {}
    columns |= {n: ours[n] for n in ("quantity", "reorder_point", "depot_quantity") if n in ours}
    columns |= {"buy": buy} if present.any() else {}
    columns |= {"land": change.landed} if change.landed.any() else {}
    columns |= {"spend": buy * case.fleet.parts.cost, "run_out": allowance.tail}
    columns["reason"] = change.result.reasons.to_numpy()
    return pd.DataFrame({name: values[at] for name, values in columns.items()})


def _largest(change: Transition, what: str, frame: pd.DataFrame, units: str, worth: str) -> Extract:
    """By their worth, or where there are no prices by their units; then the rest, and the total."""
    fleet, currency = change.plan.case.fleet, change.plan.case.inputs.currency
    if frame.empty:
        return Extract(what, [], [], [])
    top = frame.sort_values([worth, units], ascending=False, kind="stable")
    top = top if len(frame) <= _WHOLE else top.head(_FIRST)
    rest = frame.drop(index=top.index)
    top = top.rename(columns={"cost": "price"})
    if units == "land":  # every line has the same reason
        top = top.drop(columns="reason")
        if "ships" in top:  # as `land` counts them all
            top["present"] *= top.pop("ships")
    elif fleet.afloat == 1 and fleet.depot is None and change.present.quantity.any():
        at = pd.Index(fleet.parts.label).get_indexer(top["part"])
        top.insert(top.columns.get_loc(units), "present", change.present.quantity[at])
        top.insert(top.columns.get_loc(units), "quantity", change.plan.allowance.quantity[at])
    sums = [(f"{len(rest):,} more", rest)] * bool(len(rest)) + [("Total", frame)]
    closing = [
        {frame.columns[0]: label, units: some[units].sum(), worth: some[worth].sum(min_count=1)}
        for label, some in sums
    ]
    note = ""
    if len(rest) and (total := frame[worth].sum()):
        note = (
            f"These {counted(len(top), 'line')} make {chance(top[worth].sum() / total)} of the"
            f" {money(total, currency)}. "
        )
    if fleet.afloat > 1 or fleet.depot:
        note += f"The figures are for all ships{' and the depot' * bool(fleet.depot)}. "
    title = f"The {'largest ' * bool(len(rest))}{what}"
    lines = pd.DataFrame([*top.to_dict("records"), *closing], columns=top.columns)
    note += _ELSEWHERE * bool(len(rest))
    found = _extract(title, lines, service.mode_of(fleet), currency, note.strip())
    return replace(found, summed=True)
