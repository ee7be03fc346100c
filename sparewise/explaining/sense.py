"""Does a plan from records make sense? What will run out, what it holds, and what to doubt."""

from collections.abc import Iterator

import numpy as np

from sparewise.analysing import promises
from sparewise.analysing.assessment import Assessment
from sparewise.figures import REQUIREMENTS
from sparewise.findings import Finding
from sparewise.findings.choices import Choice
from sparewise.formats.display import chance, money, roughly, span
from sparewise.formats.wording import counted, listed
from sparewise_model.arrays import Floats
from sparewise_model.demand.ladder import ROUND_FROM
from sparewise_model.evaluation import Allowance
from sparewise_model.fleet import Fleet, Requirement
from sparewise_model.learning.surprises import MONTH

_IN_YEARS = 36  # months, from which they are hard to grasp
_MUCH = 0.25  # of the money, in parts never drawn
_HEAP, _HEAP_YEARS = 1000, 50  # units and years of use, which together would startle a storekeeper
_UNTESTED = (
    f"mostly on risks of under 1 in {1 / promises.THIN:,.0f} a part, which are too small for"
    " records to confirm"
)


def lead(result: Assessment) -> list[str]:
    """What a long list from usage leads with."""
    if not promises.is_long(result.case.inputs):
        return []
    fleet = result.case.fleet
    among = (
        f"{fleet.essential @ fleet.sisters:,}{'' if fleet.essential.all() else ' essential ones'}"
    )
    where = "on all ships" if fleet.afloat > 1 else "on the list"
    count = f"{_run_outs(result.allowance, 'will')}, of the {among} {where}."
    rest = ""
    if not fleet.essential.all():
        rest = f" About {_of_the_rest(result.allowance)} of the others will run out too."
    if any(each.group is None for each in result.thin_promises):
        return [f"On paper, {count} Records cannot confirm so small a figure.{rest}"]
    about = "About" if result.allowance.total.run_outs >= 1 else "On average,"
    return [f"{about} {count} That range holds on nine voyages in ten.{rest}"]


def _run_outs(allowance: Allowance, verb: str) -> str:
    """Such as "50 parts will run out (26 to 80)"."""
    mean = allowance.total.run_outs
    count = roughly(mean, 2) if mean >= 0.01 else "0"
    parts = "1 part" if count == "1" else f"{count} parts"
    if allowance.fleet.supply is not None:
        return f"{parts} {verb} be waited for at a time"
    return f"{parts} {verb} run out ({span(*allowance.run_outs_range)})"


def _of_the_rest(allowance: Allowance) -> str:
    """The run-outs among the parts that are not essential."""
    fleet = allowance.fleet
    return roughly(round(float(allowance.tail @ (fleet.sisters * ~fleet.essential)), 2), 2)


def held(result: Assessment) -> list[str]:
    """The allowance in months of use, and its share in parts never drawn."""
    holding, fleet = result.holding, result.case.fleet
    if holding is None or not result.allowance.stock.any():
        return []
    said = []
    if (months := holding.months) is not None:
        years = f" ({roughly(months / 12, 2)} years)" if months >= _IN_YEARS else ""
        who = "it holds" if fleet.withdrawn.all() else "the parts planned from usage hold"
        count = roughly(months, 2)
        said.append(
            f"By {'value' if holding.by_value else 'number'}, {who} {count}"
            f" month{'' if count == '1' else 's'} of use{years} at the records' own average."
        )
    share = chance(holding.never_drawn) if holding.never_drawn else "none"
    of = "its money is in" if holding.by_value else "its spares are for"
    return [" ".join([*said, f"{share.capitalize()} of {of} parts never drawn."])]


def notes(result: Assessment) -> Iterator[str]:
    if result.solution is None or result.holding is None:
        return
    if result.holding.never_drawn > _MUCH:
        yield (
            "Check that the records cover the parts never drawn. If one is no longer fitted, take"
            " it off the list."
        )
    if result.holding.from_totals > 0.5:
        yield (
            "Most of this plan rests on totals, which hide how use comes. With usage month by"
            " month, the same service may cost less."
        )
    allowance = result.allowance
    if result.use is not None:
        yield from _heaps(allowance, result.use.rate, result.case.inputs.currency)
    if (allowance.tables.rounded & (allowance.quantity >= ROUND_FROM) & (allowance.buy > 0)).any():
        yield (
            f"Parts planned from usage are carried in round numbers from {ROUND_FROM} on, and the"
            " plan is proven against other such plans."
        )


def _heaps(allowance: Allowance, rate: Floats, currency: str) -> Iterator[str]:
    """Parts so cheap that it pays to cover even a very large surprise."""
    fleet, buy = allowance.fleet, allowance.buy
    parts = np.flatnonzero((buy >= _HEAP) & (buy > _HEAP_YEARS * 12 * MONTH * rate) & (rate > 0))
    if not len(parts := parts[np.argsort(-buy[parts], kind="stable")]):
        return
    names = listed((f"{buy[at]:,} of {fleet.describe_part(at)}" for at in parts), len(parts), 3)
    spend = float((buy * fleet.sisters)[parts] @ fleet.parts.cost[parts])
    yield (
        f"It buys over {_HEAP_YEARS} years' use of some parts, against one very large demand:"
        f" {names}.{'' if np.isnan(spend) else f' They cost {money(spend, currency)} in all.'}"
        " If there is no room for so many, give a maximum quantity."
    )


def doubts(result: Assessment) -> Iterator[Finding]:
    """Of promises that rest on thin risks."""
    fleet = result.case.fleet
    if kits := [each for each in result.thin_promises if each.group is None]:
        yield _of_whole_kits(result, kits)
    if floors := [each for each in result.thin_promises if each.group is not None]:
        names = listed(map(fleet.describe, floors), len(floors))
        text = f"The {names} rests {_UNTESTED}. Those parts may run out oftener than is stated."
        yield Finding("thin-floor", text)


def _promise(fleet: Fleet, kits: list[Requirement]) -> str:
    name = REQUIREMENTS[kits[0].setting].name
    ships = list(dict.fromkeys(filter(None, map(fleet.ship_name, kits))))
    return name.capitalize() + (f" on {listed(ships, len(ships))}" if ships else "")


def _of_whole_kits(result: Assessment, kits: list[Requirement]) -> Finding:
    text = (
        f"{_promise(result.case.fleet, kits)} rests {_UNTESTED}. Such a promise is dear, and may"
        " fail oftener than it says."
    )
    offered = []
    if (instead := result.with_run_outs).allowance != "infeasible":
        (setting, share), *others = instead.changes.items()
        text += f" A better request is to let {share} of the parts run out"
        text += f", with at least {_floor(result, instead)} for each part"
        if isinstance(other := instead.allowance, Allowance):
            text += f": about {_run_outs(other, 'would')}, {_price(result, other)}"
        text += "."
        offered.append(Choice(f"Let {share} of the parts run out", setting, share, also=(*others,)))
    if result.case.fleet.essential.all():
        text += (
            f" {'Or' if offered else 'You could'} keep the promise for the essential parts alone"
        )
        text += f"{_of_one_class(result)}."
        if (one_class := result.for_one_class) is not None:
            _, *floor = one_class.changes.items()
            label = "Promise it for one class alone"
            offered.append(Choice(label, "essential", None, "CLASS", (*floor,)))
    return Finding("thin-promise", text, choices=offered)


def _of_one_class(result: Assessment) -> str:
    if (instead := result.for_one_class) is None:
        return ": mark them in a column “criticality”, and name their class as essential"
    if not isinstance(other := instead.allowance, Allowance):
        return ""
    fleet = other.fleet
    rest = _of_the_rest(other)
    ending = "run out" if fleet.supply is None else "be waited for at a time"
    return (
        f", such as the {fleet.essential @ fleet.sisters:,} of class"
        f" “{instead.changes['essential']}”, with at least {_floor(result, instead)} for each of"
        f" the rest: about {rest} of those would {ending}, {_price(result, other)}"
    )


def _floor(result: Assessment, instead: promises.Instead) -> str:
    floor = instead.changes.get("min_part_support") or result.case.settings.min_part_support
    return chance(float(floor or 0))


def _price(result: Assessment, other: Allowance) -> str:
    if other.total.spend is None:
        ours, theirs = (int(a.buy @ a.fleet.sisters) for a in (result.allowance, other))
        return f"with {counted(theirs, 'spare')} to buy in place of {ours:,}"
    currency = result.case.inputs.currency
    spend = money(float(f"{other.total.spend:.3g}"), currency)
    return f"for about {spend} in place of {money(result.allowance.total.spend, currency)}"
