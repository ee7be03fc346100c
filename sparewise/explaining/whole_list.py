"""What a request did when it was replayed on its whole list, in words and small tables."""

from collections.abc import Iterator

import numpy as np

from sparewise.analysing.outturns import Track
from sparewise.analysing.rehearsal import PLAN, STOCK, Rehearsal
from sparewise.explaining import backtests
from sparewise.explaining.backtests import mean, span
from sparewise.formats.display import Section, money, percent
from sparewise.formats.wording import counted, listed
from sparewise_model.learning.usage.rules import RULES

NAMES = {
    PLAN: "Your request",
    "cover": "Same months of cover",
    "service_level": "Same service level",
    STOCK: "Present allowance",
}
_HEADS = {PLAN: "Request", "cover": "Cover", "service_level": "Service", STOCK: "Present"}
_NO_PLAN = {
    "infeasible": "no plan met the limits",
    "time_limit": "the time limit ran out before any plan",
    "refused": "the earlier records were refused",
}
_ENOUGH = 30  # run-outs in all, for a gain in per cent to mean something
_NO_REQUEST = "nothing-to-push-against"


def counting(resupplied: bool) -> str:
    return "Parts waiting" if resupplied else "Parts run out"


def lines(found: Rehearsal) -> Iterator[str]:
    if found.planned:
        yield _result(found)
        yield from _against_the_rules(found)
        if unused := found.unused:
            yield f"The rules buy nothing of a part not yet used: {unused:,} in the first window."
    elif found.refused and found.refused.code == _NO_REQUEST:
        yield "No limit is set, so there is no request to replay on the whole list."
    if not len(found.means):
        return
    if STOCK in set(found.means["stocked_by"]):
        yield "The present allowance may have been set with hindsight."
    fleet = found.fleet
    replayed, every = sum(len(track.parts) for track in found.tracks), int(fleet.essential.sum())
    if replayed < every:
        yield (
            f"Only {replayed:,} of the {counted(every, 'part')} could be replayed against usage by"
            " period. The others count in the cost alone, and keep today's records."
        )
    if found.planned and fleet.parts.on_hand.any():
        yield "The request and the rules start every window from today's stock aboard."


def _result(found: Rehearsal) -> str:
    plan, count = found.means.iloc[0], len(found.planned)
    spans = " or ".join(dict.fromkeys(span(t.history, t.periods) for t in found.tracks))
    ours, stated = mean(plan["run_outs"]), mean(plan["run_outs_promised"])
    what = f"run-outs averaged {ours} a window, against {stated} stated"
    if _by_fill_rate(found):
        what = (
            f"the fill rate was {percent(plan['fill_rate'])}, against"
            f" {percent(plan['fill_rate_promised'])} stated"
        )
    elif plan["support_promised"] >= backtests.A_PROMISE:
        what = (
            f"nothing ran out in {percent(plan['support'])} of them, against"
            f" {percent(plan['support_promised'])} stated"
        )
    return (
        f"Your request, planned for {counted(count, 'past window')} of {spans} from the records"
        f" before {'it' if count == 1 else 'each'}: {what}."
    )


def _against_the_rules(found: Rehearsal) -> Iterator[str]:
    """Against the better of them."""
    means = found.means.set_index("stocked_by")
    if found.of_units:
        fill_rate = percent(means["fill_rate"][list(RULES)].max())
        yield f"For the same money, the better usual rule had a fill rate of {fill_rate}."
        return
    run_outs = means["run_outs"]
    ours, best = run_outs[PLAN], run_outs[list(RULES)].min()
    what = "parts waiting" if found.fleet.supply is not None else "run-outs"
    lead, seen = f"For the same money, the better usual rule had {mean(best)} {what}", ours + best
    if abs(ours - best) <= 2 * np.sqrt(seen / len(found.planned)):
        yield f"{lead}. The difference may be chance."
    elif ours > best:
        yield f"{lead}, which is fewer. It is free of your other limits."
    elif seen * len(found.planned) < _ENOUGH:
        yield f"{lead}."
    else:
        yield f"{lead}. Your request had {np.floor(100 * (1 - ours / best)):.0f}% fewer."


def sections(found: Rehearsal, currency: str) -> list[Section]:
    if not len(found.means):
        return []
    resupplied, priced = found.fleet.supply is not None, (found.fleet.parts.cost > 0).any()
    rows = []
    for line in found.means.to_dict("records"):
        cost = money(line["cost"], currency) if priced else f"{line['cost']:,.0f}"
        shown = [(NAMES[line["stocked_by"]], "", cost)]
        if line["stocked_by"] == PLAN:
            shown.append(("  as it stated", "_promised", ""))
        for label, end, cost in shown:
            shares = (percent(line[name + end]) for name in ("support", "fill_rate"))
            rows.append((label, mean(line[f"run_outs{end}"]), *shares, cost))
    none = "None waiting" if resupplied else "None ran out"
    headers = ("", counting(resupplied), none, "Fill rate", "Cost" if priced else "Units")
    return [Section(headers, rows), _by_window(found)]


def _by_window(found: Rehearsal) -> Section:
    figure, title = ("fill_rate", "Fill rate") if _by_fill_rate(found) else ("run_outs", "Run-outs")
    show, ways = percent if _by_fill_rate(found) else mean, list(found.means["stocked_by"])
    columns = {_HEADS[way]: (way, figure) for way in ways}
    if PLAN in ways:
        columns = {"Stated": (PLAN, f"{figure}_promised")} | columns
    rows, first = [], found.tracks[0]
    for window, (_, each) in zip(found.windows, found.by_window.groupby("window"), strict=True):
        each = each.set_index("stocked_by").reindex(ways)
        values = (float(each[column][way]) for way, column in columns.values())
        cells = ["-" if np.isnan(value) else show(value) for value in values]
        rows.append((span(first.history, window.origin[first.ship]), *cells))
    return Section((f"{title}, planned from", *columns), rows)


def _by_fill_rate(found: Rehearsal) -> bool:
    return found.fleet.supply is not None or found.of_units


def warnings(found: Rehearsal) -> Iterator[str]:
    yield from (remark.message for remark in found.remarks)
    if found.refused and found.refused.code != _NO_REQUEST:
        yield f"The request was not replayed, since it cannot be solved: {found.refused.message}"
    elif not found.tracks:
        yield "The whole list was not replayed: no essential part has enough usage by period."
    yield from _about_the_windows(found)
    yield from _about_the_promises(found)
    for track in found.tracks:
        if track.stretch != 1:
            yield (
                f"The mission{_of(found, track)} is not a whole number of the records' periods, so"
                f" a mission of {span(track.history, track.periods)} was tested."
            )


def _about_the_windows(found: Rehearsal) -> Iterator[str]:
    def which(status: str) -> str:
        first = found.tracks[0]
        origins = [w.origin[first.ship] for w in found.windows if w.status == status]
        spans = listed((span(first.history, origin) for origin in origins), len(origins))
        return (
            f"In {len(origins)} of {counted(len(found.windows), 'window')} (planned from {spans})"
        )

    statuses = {window.status for window in found.windows}
    rest = " The means are of the other windows." if found.planned else ""
    for status, why in _NO_PLAN.items():
        if status in statuses:
            yield f"{which(status)}, {why}.{rest}"
    if "feasible" in statuses:
        yield f"{which('feasible')}, the plan is not proven optimal."


def _about_the_promises(found: Rehearsal) -> Iterator[str]:
    """Ships of which the same is to be said share a line."""
    ships: dict[str, list[str]] = {}
    for track, of_units, verdict, support in found.verdicts():
        whole = None if of_units or track.resupplied else support
        if judgement := backtests.judgement(verdict, whole):
            seen = backtests.seen(verdict, of_units, len(found.planned), track.resupplied)
            name = found.fleet.ships[track.ship].name
            ships.setdefault(f"{seen}. {judgement}", []).extend([name] if name else [])
    for line, names in ships.items():
        yield f"On {listed(names, len(names)) or 'the whole list'}, {line}"


def _of(found: Rehearsal, track: Track) -> str:
    name = found.fleet.ships[track.ship].name
    return f" of {name}" if name else ""
