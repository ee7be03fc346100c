"""What a back-test found, in words."""

from collections.abc import Sequence

from sparewise.analysing.replaying import Replayed
from sparewise.formats.wording import counted, listed
from sparewise_model.learning.surprises import MONTH
from sparewise_model.learning.usage import replay
from sparewise_model.learning.usage.learning import History
from sparewise_model.learning.usage.replay import Score, Window

_PERIODS = {"day": 24.0, "week": 168.0, "month": MONTH, "quarter": 3 * MONTH, "year": 12 * MONTH}
_FEW_KITS = 10  # fewer independent trials than this cannot confirm a promise


def remark(found: Replayed) -> tuple[str, bool]:
    """One line on a quick back-test of a sample of the parts, and whether it missed the promise."""
    line, missed = _remark(found)
    return f"{listed(found.ships, len(found.ships))}: {line}" if found.ships[0] else line, missed


def _remark(found: Replayed) -> tuple[str, bool]:
    history, periods, promised, windows = (
        found.history,
        found.periods,
        found.promised,
        found.windows,
    )
    if windows is None:
        return "No back-test: the time limit was reached. `backtest` runs one.", False
    if not windows:
        return f"No back-test: {why_none(history, periods)}.", False
    kits = replay.score(promised, [window.kits for window in windows])
    line = (
        f"Back-test on {counted(len(windows), 'past window')} of {span(history, periods)}:"
        f" kits of {kit_size(windows)} promised {share(promised)} lasted {kits.achieved:.0%}"
        f" of the time ({interval(kits)})."
    )
    return f"{line} {verdict(kits, windows)}".strip(), kits.missed


def verdict(kits: Score, windows: Sequence[Window]) -> str:
    """Nothing where the records bear the promise out."""
    if kits.missed:
        return "The promise was missed: expect less support than a plan states."
    if sum(window.kits.worth for window in windows) < _FEW_KITS:
        return "That is too few trials to confirm the promise."
    return ""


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


def kit_size(windows: Sequence[Window]) -> str:
    least, most = min(window.kit for window in windows), max(window.kit for window in windows)
    return counted(most, "part") if least == most else f"{least:,} to {most:,} parts"


def share(promised: float) -> str:
    return f"{100 * promised:.10g}%"


def interval(found: Score) -> str:
    return f"95% interval {found.low:.0%} to {found.high:.0%}"
