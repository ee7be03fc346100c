"""What the back-test of single parts and random kits found, in words."""

from collections.abc import Iterator, Sequence

from sparewise.analysing.kit_trials import KitTrials
from sparewise.explaining.backtests import share, span, why_none
from sparewise.formats.display import Section, number, percent
from sparewise.formats.wording import counted
from sparewise_model.learning.usage.replay import Score, Window

_FEW_KITS = 10  # fewer independent trials than this cannot confirm a promise


def line(found: KitTrials) -> str:
    spans = " or ".join(dict.fromkeys(span(run.history, run.periods) for run in found.runs))
    return (
        f"Random kits of {_size(found.windows)} (seed {found.trial.seed}) and single parts were"
        f" tried on {counted(len(found.windows), 'past window')} of {spans}"
        f"{', the usual lead time' if found.resupplied else ''}, without the parts not yet used."
        " They are no evidence for a longer list."
    )


def sections(found: KitTrials, by_window: bool) -> list[Section]:
    ours, plain = found.learned, found.poisson
    rows = [
        (label, share(score.promised), *map(percent, score[1:]), cost)
        for label, score, cost in (
            ("Kits", ours.kits, number(round(ours.cost, 1))),
            ("  by a plain Poisson rate", plain.kits, number(round(plain.cost, 1))),
            ("Single parts", ours.parts, ""),
            ("  by a plain Poisson rate", plain.parts, ""),
        )
    ]
    priced = any((run.history.price > 0).any() for run in found.runs)
    headers = ("", "Promised", "Lasted", "95% from", "to", "Cost" if priced else "Units")
    return [Section(headers, rows), *([_by_window(found)] if by_window else [])]


def _by_window(found: KitTrials) -> Section:
    rows = [
        (
            f"{run.ship or ''} {span(run.history, ours.origin)}".strip(),
            number(ours.tested),
            *(percent(o.achieved) for o in (ours.kits, plain.kits, ours.parts, plain.parts)),
        )
        for run in found.runs
        for ours, plain in zip(run.learned, run.poisson, strict=True)
    ]
    headers = ("Planned from", "Parts", "Kits lasted", "Poisson", "Parts lasted", "Poisson")
    return Section(headers, rows)


def left_out(found: KitTrials) -> Iterator[str]:
    for ship in found.unrecorded:
        yield f"No back-test of {ship}: it has no usage by period."
    for run in found.tried:
        if not run.learned:
            whose = f" of {run.ship}" if run.ship else ""
            yield f"No back-test{whose}: {why_none(run.history, run.periods)}."


def warnings(found: KitTrials) -> Iterator[str]:
    (parts, kits, _), windows, size = found.learned, found.windows, found.trial.kit
    yield from left_out(found)
    if any(window.kit < size for window in windows):
        yield f"Fewer than {size:,} parts had been used, so kits have {_size(windows)}."
    if verdict := _verdict(kits, windows):
        yield f"Kits lasted {percent(kits.achieved)} of the time. {verdict}"
    if parts.missed:
        yield (
            f"Single parts lasted {percent(parts.achieved)} of the time, which misses the"
            f" {share(parts.promised)} promised."
        )


def _verdict(kits: Score, windows: Sequence[Window]) -> str:
    """Nothing where the records bear the promise out."""
    if kits.missed:
        return "The promise was missed: expect less support than is stated for such a kit."
    if sum(window.kits.worth for window in windows) < _FEW_KITS:
        return "That is too few trials to confirm the promise."
    return ""


def _size(windows: Sequence[Window]) -> str:
    least, most = min(window.kit for window in windows), max(window.kit for window in windows)
    return counted(most, "part") if least == most else f"{least:,} to {most:,} parts"
