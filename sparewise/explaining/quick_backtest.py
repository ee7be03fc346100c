"""The line that a plan from usage carries: what its own history says of its promise."""

from sparewise.analysing.replaying import MOST_SHIPS, Replayed
from sparewise.explaining import backtests
from sparewise.formats.wording import counted, listed

_LACKS = {
    "depot": "the stock of a depot is not replayed",
    "ships": f"a plan checks only its {MOST_SHIPS} longest lists. `backtest` checks all",
    "time": "the time limit was reached. `backtest` runs one",
}


def remark(found: Replayed) -> tuple[str, bool]:
    """The line, and whether the history refutes the promise."""
    line, missed = _line(found), bool(found.verdict and found.verdict.missed)
    return f"{listed(found.ships, len(found.ships))}: {line}" if found.ships[0] else line, missed


def _line(found: Replayed) -> str:
    track, verdict = found.track, found.verdict
    if verdict is None:
        why = _LACKS.get(found.lack or "") or backtests.why_none(track.history, track.periods)
        return f"No back-test: {why}."
    parts = counted(found.sampled, "part")
    if found.sampled < len(track.parts):
        parts = f"a sample of {parts}"
    elif not found.whole:
        parts = f"the {parts} with usage by period"
    line = (
        f"Back-test of {parts}, at this plan's risk, in {counted(found.windows, 'past window')} of"
        f" {backtests.span(track.history, track.periods)}:"
        f" {backtests.seen(verdict, found.of_units, found.windows, track.resupplied)}."
    )
    support = None if found.of_units or track.resupplied else found.support
    ending = backtests.judgement(verdict, support)
    if not verdict.telling and found.sampled < len(track.parts):
        ending += " A full back-test replays the whole list."
    return f"{line} {ending}".strip()
