"""Does a plan from records make sense? What will run out, what it holds, and what to doubt."""

from collections.abc import Iterator

from sparewise.analysing import promises
from sparewise.analysing.assessment import Assessment
from sparewise.figures import REQUIREMENTS
from sparewise.findings import Finding
from sparewise.findings.choices import Choice
from sparewise.formats.display import chance, money, roughly, span
from sparewise.formats.wording import counted, listed
from sparewise_model.demand.ladder import ROUND_FROM
from sparewise_model.evaluation import Allowance
from sparewise_model.fleet import Fleet, Requirement

_IN_YEARS = 36  # months, from which they are hard to grasp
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
    return [
        f"About {_run_outs(result.allowance, 'will')}, of the {among} {where}."
        " That range holds on nine voyages in ten."
    ]


def _run_outs(allowance: Allowance, verb: str) -> str:
    """Such as "50 parts will run out (26 to 80)"."""
    mean = allowance.total.run_outs
    count = roughly(mean, 2) if mean >= 0.01 else "0"
    parts = "1 part" if count == "1" else f"{count} parts"
    if allowance.fleet.supply is not None:
        return f"{parts} {verb} be waited for at a time"
    return f"{parts} {verb} run out ({span(*allowance.run_outs_range)})"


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
    if result.holding.from_totals > 0.5:
        yield (
            "Most of this plan rests on totals, which hide how use comes. With usage month by"
            " month, the same service may cost less: on public lists, totals cost 20 to 80% more."
        )
    allowance = result.allowance
    if (allowance.tables.rounded & (allowance.quantity >= ROUND_FROM) & (allowance.buy > 0)).any():
        yield (
            f"From {ROUND_FROM} on, parts from usage were offered only round quantities, and the"
            " proof is among those."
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
    case, instead = result.case, result.instead
    text = (
        f"{_promise(case.fleet, kits)} rests {_UNTESTED}. Such a promise is dear, and may fail"
        " oftener than it says."
    )
    offered = []
    if instead.allowance != "infeasible":
        (setting, value), *others = instead.changes.items()
        floor = chance(case.settings.min_part_support or 0)
        if own := instead.changes.get("min_part_support"):
            floor = chance(float(own))
        request = f"let {value} of the parts run out, with at least {floor} for each part"
        text += f" A better request is to {request}{_outcome(result)}."
        offered.append(Choice(f"Let {value} of the parts run out", setting, value, also=(*others,)))
    if not case.fleet.essential.all():
        return Finding("thin-promise", text, choices=offered)
    text += f" {'Or' if offered else 'You could'} keep the promise for the essential parts alone"
    if _has_classes(result):
        also = tuple(each for each in instead.changes.items() if each[0] == "min_part_support")
        offered.append(Choice("Promise it for one class alone", "essential", None, "CLASS", also))
    else:
        text += ": mark them in a column “criticality”, and name their class as essential"
    return Finding("thin-promise", f"{text}.", choices=offered)


def _outcome(result: Assessment) -> str:
    other = result.instead.allowance
    if not isinstance(other, Allowance):
        return ""
    said, currency = f"about {_run_outs(other, 'would')}", result.case.inputs.currency
    if other.total.spend is None:
        ours, theirs = (int(a.buy @ a.fleet.sisters) for a in (result.allowance, other))
        return f": {said}, with {counted(theirs, 'spare')} to buy in place of {ours:,}"
    spend = money(float(f"{other.total.spend:.3g}"), currency)
    return (
        f": {said}, for about {spend} in place of {money(result.allowance.total.spend, currency)}"
    )


def _has_classes(result: Assessment) -> bool:
    """A column of classes that no setting reads is known by the finding that offers it."""
    offers = (each for finding in result.case.assembly.warnings for each in finding.choices)
    is_read = any(ship.classes for ship in result.case.fleet.ships)
    return is_read or any(each.setting == "essential" for each in offers)
