"""A piece of work that is open: how it was read, its plan, and what was worked out from that."""

import hashlib
import threading
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

import pandas as pd

import sparewise as sw
from sparewise.app.work import keys, modes, naming
from sparewise.app.work.keeping import Kept, Record, Request, Work
from sparewise.figures import Service, shown_for, telling
from sparewise.formats.display import money

_CURVE: Any = {"points": 10, "gap": 2e-3, "time_limit": 10}  # as fine as a picture shows
_PHASES = {
    "searching": "Looking for a plan…",
    "improving": "A plan is in hand. Looking for a better one…",
}
_ADVICE = (
    "This is a long list, planned from records. To promise that nothing at all runs out would take"
    " many years of stock. So the request is now to let 1% of the parts run out, and give each at"
    " least 90%."
)


@dataclass(eq=False)
class Outcome:
    """What came of a request. A plan that was kept, and not found again, is an `Evaluation`."""

    request: Request
    check: sw.Check
    plan: sw.Evaluation | None = None
    failure: sw.SparewiseError | None = None
    today: sw.Evaluation | None = None  # the stock aboard
    curve: pd.DataFrame | None = None
    derived: dict[Any, Any] = field(default_factory=dict)  # what the views asked for, by their keys

    @property
    def currency(self) -> str:
        return (self.check.scenario and self.check.scenario.currency) or ""


class Desk:
    def __init__(self, work: Work) -> None:
        self.work = work
        self.check: sw.Check | None = None
        self.checked_for: Request | None = None
        self.excerpts: dict[tuple[str, str | None], Any] = {}  # of that check
        self.outcome: Outcome | None = None
        self.classes: list[str] = []  # as last read, like the next two: a refusal leaves them
        self.ships: list[str] = []
        self.currency = ""
        self.revision = 0  # of the settings, but for what was typed
        self.progress = ""
        self.stop = threading.Event()

    @property
    def record(self) -> Record:
        return self.work.record

    @property
    def settings(self) -> dict[str, Any]:
        return self.record.request.settings

    @property
    def plan(self) -> sw.Evaluation | None:
        return self.outcome.plan if self.outcome else None

    @property
    def unsettled(self) -> list[str]:
        """The fields whose text is not understood, or could mean two things."""
        return [key for key, text in self.record.typed.items() if len(_meanings(key, text)) != 1]

    @property
    def changed_since(self) -> list[str]:
        """The settings that are no longer those of the outcome."""
        if self.outcome is None:
            return []
        differing = naming.differing(self.outcome.request, self.record.request)
        return list(dict.fromkeys([*differing, *self.unsettled]))

    def type(self, key: str, text: str) -> None:
        """Text that is not understood is kept, and stands in the way of a plan."""
        with self.work.lock:
            meanings = _meanings(key, text)
            changes = {key: meanings[0]} if len(meanings) == 1 else {}
            self._update(self.record, changes, typed=self.record.typed | {key: text})

    def select(self, key: str, value: Any) -> None:
        with self.work.lock:
            self._update(self.record, {key: value})

    def change(self, changes: Mapping[str, Any], label: str = "") -> None:
        """None lifts a setting, or removes a file. `label` says the first of them in words."""
        with self.work.lock:
            record = self.record
            if "supply" in changes and modes.mode_of(changes) != modes.mode_of(self.settings):
                record = modes.switched(record)
            changes = {key: value for key, value in changes.items() if key != "supply"}
            self._update(record, changes, label)
            self.revision += 1

    def adopt(self, request: Request) -> None:
        with self.work.lock:
            self.work.update(request=request, typed={}, suggested={}, labels={}, awaited={})
            self.revision += 1

    def _update(
        self, record: Record, changes: Mapping[str, Any], label: str = "", **more: Any
    ) -> None:
        def untouched(table: Mapping[str, Any]) -> dict[str, Any]:
            gone = {each for key in changes for each in keys.under(table, key) if key != "fleet"}
            return {key: value for key, value in table.items() if key not in gone}

        of_files = {key: value for key, value in changes.items() if keys.is_file(key)}
        others = {key: value for key, value in changes.items() if key not in of_files}
        request = Request(
            files=keys.changed(record.request.files, of_files),
            settings=keys.changed(record.request.settings, others),
        )
        typed = {
            key: text
            for key, text in untouched(record.typed).items()
            if not keys.split(key)[0] or changes.get("fleet", True)
        }
        labels = untouched(record.labels) | dict.fromkeys(list(changes)[: bool(label)], label)
        floors = modes.FLOORS if changes.keys() & {*modes.FLOORS} else ()  # ours go together
        suggested = {k: v for k, v in untouched(record.suggested).items() if k not in floors}
        own = {"request": request, "typed": typed, "labels": labels, "suggested": suggested}
        self.work.update(**dict(record) | own | {"awaited": untouched(record.awaited)} | more)

    def suggest(self, settings: Mapping[str, Any], *lifted: str) -> None:
        with self.work.lock:
            self.change(dict.fromkeys(lifted) | dict(settings))
            self.work.update(suggested=self.record.suggested | dict(settings))

    def read(self) -> None:
        request = self.record.request
        if self.record.awaited or not request.lists:
            self.check = self.checked_for = None
        if self.record.awaited or not request.lists or request == self.checked_for:
            return
        check = self.work.check(request)
        floors = {k: v for k, v in self.record.suggested.items() if k in modes.FLOORS}
        suited = check.proposal or modes.FIRST_FLOOR
        if floors and len(check.columns) and suited != floors:
            self.suggest(suited, *floors)
            now = naming.said(*next(iter(suited.items())))
            said = _ADVICE if check.proposal else f"The request now suits a short list. {now}."
            self.work.update(news=[*self.record.news, said])
            check = self.work.check(request := self.record.request)
        self.check, self.checked_for, self.excerpts = check, request, {}
        if len(check.columns):
            self.classes, self.ships = check.classes, check.ships
        if check.scenario:
            self.currency = check.scenario.currency or ""
        self.work.keep_scenario(check.scenario)

    def solve(self) -> None:
        self.read()
        if self.unsettled or not (self.check and self.checked_for and self.check.scenario):
            return
        outcome = self._solved(self.checked_for, self.check)
        if not isinstance(plan := outcome.plan, sw.Plan):
            self.work.update(current=None, suggested={})
        else:
            kept = Kept(
                number=max((each.number for each in self.record.plans), default=0) + 1,
                made=datetime.now(),
                request=outcome.request,
                headline=_headline(plan),
                digest=_digest(plan),
                proven=plan.status == "optimal",
            )
            self.work.update(suggested={})
            self.work.keep_plan(kept, plan)
        self.outcome, self.revision = _completed(outcome), self.revision + 1

    def restore(self) -> None:
        """The plan that was on show, under today's titles. Its quantities are always the kept ones.

        A plan that was proven is found again, which brings its proof back.
        """
        self.read()
        if (kept := self.record.plan(self.record.current)) is None:
            return
        titles = {key: self.settings.get(key) for key in naming.TITLES}
        settings = keys.changed(kept.request.settings, titles)
        request = kept.request.model_copy(update={"settings": settings})
        if self.outcome and self.outcome.request == request:
            return
        check = (
            self.check if self.check and request == self.checked_for else self.work.check(request)
        )
        outcome = self._solved(request, check) if kept.proven and check.scenario else None
        if not (outcome and outcome.plan and _digest(outcome.plan) == kept.digest):
            outcome = Outcome(request, check, self.as_kept(kept, check))
        self.outcome = _completed(outcome)

    def as_kept(self, kept: Kept, check: sw.Check | None = None) -> sw.Evaluation:
        """Its quantities, on its own tables and under its own request."""
        check = check or self.work.check(kept.request)
        if check.scenario is None:
            raise sw.InputError(f"{kept.title} cannot be read again. {check.doubts[0].plain}")
        return sw.evaluate(check.scenario, self.work.quantities(kept))

    def _solved(self, request: Request, check: sw.Check) -> Outcome:
        def searching(stage: Any) -> None:
            phases.add(stage.phase)
            self.progress = _PHASES.get(stage.phase, f"{stage}…")

        assert check.scenario is not None
        phases: set[str] = set()
        outcome, self.progress = Outcome(request, check), "Looking for a plan…"
        try:
            outcome.plan = sw.solve(check.scenario, progress=searching, stop=self.stop)
        except sw.SparewiseError as error:
            outcome.failure = error
        except KeyboardInterrupt:
            outcome.failure = sw.SparewiseError(
                "No plan meets all that you asked. You stopped the search for values that would."
                if "diagnosing" in phases
                else "Stopped before any plan was found."
            )
        return outcome

    def trace(self) -> None:
        """The cost curve, or an empty one where there is none."""

        def drawing(line: str) -> None:
            self.progress = f"Drawing the cost curve: {line.lower()}…"

        if (outcome := self.outcome) is None or outcome.check.scenario is None:
            return
        outcome.curve = None
        curve = pd.DataFrame(columns=["spend"])
        try:
            curve = sw.frontier(outcome.check.scenario, progress=drawing, stop=self.stop, **_CURVE)
        except sw.SparewiseError:
            pass
        except KeyboardInterrupt:
            curve.attrs["stopped"] = True
        finally:
            outcome.curve = curve


def _meanings(key: str, text: str) -> list[Any]:
    about = naming.field(key)
    try:
        return about.kind.read(text) if about else []
    except ValueError:
        return []


def _completed(outcome: Outcome) -> Outcome:
    """With all that takes time, which must not hold up the drawing."""
    if (plan := outcome.plan) is not None:
        _ = plan.doubts, plan.notes, plan.worksheet, plan.purchases
        outcome.today = sw.compare(plan).plans.get("current")
    return outcome


def _digest(plan: sw.Evaluation) -> str:
    quantities = (table["quantity"].tolist() for table in (plan.parts, plan.depot))
    return hashlib.sha256(repr(list(quantities)).encode()).hexdigest()[:16]


def served(result: sw.Evaluation, by: Service) -> tuple[str, str]:
    """A figure and its caption. A floor is asked of each ship, so a fleet goes by its weakest."""
    if result.ships["count"].sum() == 1:
        return by.total.shown(getattr(result, by.name)), by.caption
    if by.total.is_share:
        weakest = by.worst_of(result.ships[by.name])
        return by.total.shown(weakest), f"{by.caption}, on the weakest ship"
    return by.total.shown(getattr(result, by.name)), f"{by.caption}, for the whole fleet"


def _headline(plan: sw.Plan) -> str:
    leading = telling(shown_for(plan.scenario.settings), plan.support)[0]
    figure = " ".join(served(plan, leading))
    if plan.spend is None:
        return figure
    return f"{figure}, for {money(plan.spend, plan.scenario.currency or '')}"
