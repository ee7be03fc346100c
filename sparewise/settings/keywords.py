"""The settings as keywords that editors complete and `help` lists.

Editors read types and never run code, so the names stand here again; a test holds them to the
schema. What each means is said only there.
"""

import inspect
import textwrap
from collections.abc import Callable, Mapping, Sequence
from datetime import date, timedelta
from typing import Any, TypedDict, TypeVar

from sparewise.settings.schema import Settings, by_topic, described

Number = float | str | None  # text may have a unit, as in "90 d"
Time = Number | timedelta

_Taker = TypeVar("_Taker", bound=Callable[..., Any])


class Keywords(TypedDict, total=False):
    """Every setting but `parts`."""

    name: str | None
    mission: Time
    fleet: str | None
    objective: str | None
    min_support: Number
    max_run_outs: Number
    budget: Number
    max_volume: Number
    max_weight: Number

    min_fill_rate: Number
    max_shortage: Number
    min_cost_ratio: Number
    min_part_support: Number
    min_part_utilization: Number
    groups: Mapping[str, Number] | None
    fixed: Mapping[Any, int] | None
    on_conflict: str | None

    sheet: str | int | None
    encoding: str | None
    decimal: str | None
    fill_down: bool | str | Sequence[str] | None
    columns: Mapping[str, str] | None
    units: Mapping[str, str] | None
    defaults: Mapping[str, Any] | None
    ignore: Sequence[str] | None
    not_parts: Sequence[int] | None
    keep_rows: Sequence[int] | None
    repeats: str | None
    levels: str | None
    on_bad_row: str | None

    usage: Any
    lives: Any
    trust: str | None
    usage_factor: Number
    usage_from: date | str | None
    usage_to: date | str | None
    usage_sheet: str | int | None
    lives_sheet: str | int | None
    usage_columns: Mapping[str, str] | None
    usage_where: Mapping[str, str | int | Sequence[str | int]] | None
    one_per_line: bool | str | None
    usage_sign: str | None
    movements: Sequence[str | int] | None
    date_order: str | None

    criticality: Mapping[Any, Number] | None
    essential: Sequence[str | int] | None
    redundancy: str | None
    equipment: Any
    equipment_sheet: str | int | None

    supply: str | None
    min_availability: Number
    max_delay: Time
    depot: Mapping[str, Time] | None

    method: str | None
    gap: Number
    time_limit: Number
    solver: str | None
    currency: str | None
    factors: Mapping[str, Number] | None
    ships: Sequence[Mapping[str, Any]] | None


class Changes(Keywords, total=False):
    """Every setting."""

    parts: Any


def with_keywords(taker: _Taker) -> _Taker:
    """Lists the settings in the signature of a function or class whose last argument takes them.

    A class's docstring also describes them.
    """
    signature = inspect.signature(taker)
    *own, rest = signature.parameters.values()
    settings = [
        inspect.Parameter(name, rest.KEYWORD_ONLY, default=Settings.model_fields[name].default)
        for names in by_topic().values()
        for name in names
        if name not in signature.parameters
    ]
    parameters = [*own, *settings, rest.replace(annotation=Any)]
    taker.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    if inspect.isclass(taker):
        more = _described()
    else:
        more = "Settings given as keywords override the scenario's: see help(sw.Scenario)."
    taker.__doc__ = f"{inspect.cleandoc(taker.__doc__ or '')}\n\n{more}"
    return taker


def _described() -> str:
    lines = []
    for topic, names in by_topic().items():
        lines += ["", f"{topic}:"]
        for name in names:
            said = f"    {name}: {described(name)}"
            lines += textwrap.wrap(said, 92, subsequent_indent=" " * 8, break_on_hyphens=False)
    return "\n".join(lines).strip()
