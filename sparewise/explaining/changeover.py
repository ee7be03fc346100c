"""What a change of allowance comes to, in a few sentences."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from sparewise.analysing.assessment import Assessment
from sparewise.analysing.landing import is_sound
from sparewise.explaining import service
from sparewise.figures import Total
from sparewise.formats.display import about, chance, money, roughly
from sparewise.formats.wording import counted
from sparewise_model.arrays import Ints
from sparewise_model.evaluation import Allowance


def apart(total: Total, one: float, other: float) -> tuple[str, str]:
    """Two values, with the digits that tell them apart if a few more can."""
    if not total.is_share:
        pairs = [(roughly(one, digits), roughly(other, digits)) for digits in (3, 4, 5, 6)]
        return next((pair for pair in pairs if pair[0] != pair[1]), pairs[0])
    if chance(one) == chance(other):
        for digits in (2, 3):
            first, second = (
                f"{100 * share:.{digits}f}".rstrip("0").rstrip(".") for share in (one, other)
            )
            if first != second and not {first, second} & {"0", "100"}:
                return f"{first}%", f"{second}%"
    return chance(one), chance(other)


def near(total: Total, value: float) -> str:
    return about(value) if total.is_share else f"about {total.shown(value)}"


def sentences(
    present: Allowance, plan: Assessment, kept: Ints, lines: pd.DataFrame
) -> Iterator[str]:
    """`lines` are the changes between the two. The first sentence follows "From last year: "."""
    case = plan.case
    counts = {ship.name: ship.count for ship in case.fleet.ships}
    times = lines["ship"].map(counts).fillna(1) if "ship" in lines else 1

    def spares(units: str, value: str) -> str:
        worth = lines[value][lines[units] > 0]
        priced = f" ({money(worth.sum(), case.inputs.currency)})" if worth.notna().all() else ""
        return counted(int((lines[units] * times).sum()), "spare") + priced

    buying = lines["buy"].any()
    yield f"buy {spares('buy', 'buy_cost')}." if buying else "nothing to buy."
    if not is_sound(plan):
        yield "Nothing is offered for landing, since the first allowance breaks a requirement."
    elif not lines["land"].any() and present.stock.any():
        yield "Nothing is to be landed."
    if not lines["land"].any():
        return
    sought = service.sought(case.fleet, plan.objective)
    words = service.in_words(sought, case.fleet)
    stock = np.concatenate([kept, plan.allowance.stock[len(kept) :]])
    as_now = case.ordering(present.fleet.order_quantity.astype(float))  # until the change is made
    later = case.allowance(stock), as_now.allowance(np.minimum(stock, present.stock))
    now, after, early = (getattr(each.total, sought.name) for each in (present, *later))
    yield (
        f"{'Once they have arrived, ' if buying else ''}{spares('land', 'land_value')} can be"
        f" landed, all together: every floor still holds, and {words} is"
        f" {sought.total.shown(after)}."
    )
    if buying:
        before, then = apart(sought.total, now, early)
        effect = (
            f"leave it at {near(sought.total, early)}"
            if before == then
            else f"take it from {before} to {then}"
        )
        yield f"Landing them before that would {effect}."
