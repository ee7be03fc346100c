"""What a back-test found, in words."""

from sparewise.analysing.outturns import Verdict
from sparewise.formats.display import chance, roughly
from sparewise.formats.wording import counted
from sparewise_model.learning.surprises import MONTH
from sparewise_model.learning.usage import replay
from sparewise_model.learning.usage.learning import History

_PERIODS = {"day": 24.0, "week": 168.0, "month": MONTH, "quarter": 3 * MONTH, "year": 12 * MONTH}
A_PROMISE = 0.5  # a lower support of a whole list is not what was asked for


def seen(found: Verdict, of_units: bool, windows: int, resupplied: bool) -> str:
    """Such as "31 ran out in all, against 24 stated"."""
    if of_units:
        return f"the fill rate was {found.achieved:.1%}, against {found.promised:.1%} stated"
    if resupplied:
        waited, stated = (mean(each / windows) for each in (found.achieved, found.promised))
        return f"{waited} were waiting on average, against {stated} stated"
    return f"{found.achieved:,.0f} ran out in all, against {mean(found.promised)} stated"


def judgement(found: Verdict, support: float | None) -> str:
    """Nothing where the records bear the promise out. `support` is that of a whole voyage."""
    if found.missed:
        return "The promise was missed: expect more to run out than a plan states."
    if found.telling:
        return ""
    if support is not None and support >= A_PROMISE:
        return (
            f"So short a history can refute a {chance(support)} chance that nothing runs out, but"
            " not confirm it."
        )
    return "That is too little to confirm the promise."


def mean(count: float) -> str:
    """Of a number of parts."""
    return roughly(count, 3 if count >= 10 else 2)


def why_none(history: History, periods: int) -> str:
    recorded, needed = history.counts.shape[1], replay.periods_needed(periods)
    if recorded >= needed:
        last = span(history, periods)
        return f"the history is too short, as nothing was used before its last {last}"
    return (
        f"the history is too short. It has {span(history, recorded)}, and a mission of"
        f" {span(history, periods)} takes {needed:,}"
    )


def span(history: History, periods: int) -> str:
    """Such as "3 months"."""
    names = (name for name, hours in _PERIODS.items() if abs(history.period / hours - 1) < 0.02)
    return counted(periods, next(names, "period"))


def share(promised: float) -> str:
    return f"{100 * promised:.10g}%"
