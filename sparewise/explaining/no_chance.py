"""What to tell a planner whose limits leave no plan a real chance."""

from sparewise.analysing import real_chance
from sparewise.analysing.assessment import Assessment
from sparewise.figures import REQUIREMENTS
from sparewise.findings import Finding
from sparewise.findings.choices import Choice
from sparewise.formats.display import chance
from sparewise.formats.wording import listed
from sparewise_model.evaluation import Allowance
from sparewise_model.measures import COST_RATIO, LIMITS

_FEWEST = Choice("Keep the limits, and have the fewest parts run out", "objective", "min-run-outs")


def warning(result: Assessment) -> Finding:
    instead, real = result.with_a_real_chance, chance(real_chance.REAL)
    (floor, value), *others = instead.changes.items()
    text = (
        f"No plan within these limits has any real chance: at best, {REQUIREMENTS[floor].name} is"
        f" under 1 in {1 / real_chance.NIL:,.0f}."
    )
    if result.solution and not (result.solution.proven or result.stopped):
        text += " So the search ended early, and this plan is the best that it had found."
    if instead.allowance == "infeasible":
        text += f" More money or room would not give {real}: the parts' own bounds are in the way."
        return Finding("nil-support", text, choices=[_FEWEST])
    needs = _needs(result, instead.allowance) if isinstance(instead.allowance, Allowance) else ""
    text += f" For {real}{' on each ship' if result.case.fleet.afloat > 1 else ''},"
    text += f" {needs or 'the limits must be eased'}."
    lifted = Choice(f"Lift the limits, and ask for {real}", floor, value, also=(*others,))
    return Finding("nil-support", text, choices=[lifted, _FEWEST])


def _needs(result: Assessment, other: Allowance) -> str:
    """The limits that the cheapest such plan passes, with values that would admit it."""
    case, needs = result.case, []
    for cap in real_chance.caps(case):
        limit, reached = REQUIREMENTS[cap.setting], other.reached(cap)
        if reached is not None and (reached < cap.value) == (LIMITS[cap.setting] == COST_RATIO):
            ship = case.fleet.ship_name(cap)
            new, old = (
                limit.amount(each, case.inputs.currency)
                for each in (float(f"{reached:.3g}"), cap.value)
            )
            needs.append(f"{limit.name}{f' on {ship}' if ship else ''} about {new} (not {old})")
    return f"make {listed(needs, len(needs))}" if needs else ""
