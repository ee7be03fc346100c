"""Every total of a plan, with the limits and the aim that it has, and all their words.

The summary, the reasons, the report, the pictures and the page read this table. The arithmetic of
a total is in `sparewise_model.measures`. A `Mode` says which totals mean something in it.
"""

from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

import pandas as pd

from sparewise.formats.display import chance, in_currency, money, number, roughly
from sparewise_model.measures import LIMITS, OBJECTIVES, Figure

# A chance is a share that is never rounded to 100%. A mean is any other amount.
Kind = Literal["chance", "share", "money", "mean"]
_ALL_BUT_NIL = 0.01  # a chance that nothing runs out


@dataclass(frozen=True)
class Limit:
    """A setting that bounds a total. Its words may hold a {value} and a {group}."""

    setting: str
    name: str  # as a sentence names it
    field: str  # over its box on the page, and along an axis
    asked: str  # when the request is said back
    obstacle: str = ""  # what another quantity would miss or pass; a part's own floor has none

    @property
    def total(self) -> "Total":
        return next(total for total in TOTALS.values() if self in total.limits)

    def amount(self, value: float, currency: str = "", exactly: bool = False) -> str:
        """With its unit. A value that only just works is shown `exactly`, as a share always is."""
        total, digits = self.total, f"{value:,.15g}"
        if total.is_share:
            return f"{100 * value:.12g}%"
        if total.kind == "money":
            return in_currency(digits, currency) if exactly else money(value, currency)
        return f"{digits if exactly else number(value)} {total.unit}".strip()


@dataclass(frozen=True)
class Aim:
    """The objective that makes the best of a total."""

    choice: str  # on the page
    reached: str  # follows "Of all plans that do, it"


@dataclass(frozen=True)
class Total:
    name: str
    kind: Kind
    label: str
    unit: str = ""  # money is in the scenario's currency
    scale: str = ""  # what an axis counts, where there is no unit
    heading: str = ""  # over a narrow column, if not the label
    of_fleet: str = ""  # the label for several ships, if another
    of_essential: bool = False  # does its label say so, where only essential parts count?
    limits: tuple[Limit, ...] = ()
    aim: Aim | None = None

    @property
    def is_share(self) -> bool:
        return self.kind in ("chance", "share")

    def unit_in(self, currency: str) -> str:
        return currency if self.kind == "money" else self.unit

    def shown(self, value: float, currency: str = "") -> str:
        if self.kind == "money":
            return money(value, currency)
        return chance(value) if self.is_share else roughly(value)

    def finely(self, value: float) -> str:
        """In a table whose lines differ by little."""
        return f"{value:.3%}" if self.is_share else f"{value:,.4f}"


SUPPORT = Total(
    "support",
    "chance",
    "Whole-kit support",
    scale="probability",
    heading="Chance of lasting",
    of_fleet="Support of all ships together",
    of_essential=True,
    limits=(
        Limit(
            "min_support",
            "the chance that nothing runs out",
            "Chance that nothing runs out, at least",
            "support at least {value}",
            "the {value} asked for the whole kit",
        ),
        Limit(
            "min_part_support",
            "each part's own chance",
            "Each part's own chance, at least",
            "each part's support at least {value}",
        ),
        Limit(
            "groups",
            "the chance that {group} does not run out",
            "{group} does not run out, at least",
            "support of groups at least {value}",
            "the {value} asked for {group}",
        ),
        Limit(
            "criticality",
            "the chance that class {group} does not run out",
            "Class {group} does not run out, at least",
            "support of classes at least {value}",
            "the {value} asked for class {group}",
        ),
    ),
    aim=Aim("Be safest within the budget", "is least likely to leave a ship waiting for a part"),
)
COST_RATIO = Total(
    "cost_ratio",
    "share",
    "Cost ratio",
    scale="share of the money used",
    limits=(
        Limit(
            "min_part_utilization",
            "each part's utilization",
            "Each part's utilization, at least",
            "each part's utilization at least {value}",
        ),
        Limit(
            "min_cost_ratio",
            "the share of the money that gets used",
            "Money that gets used, at least",
            "cost ratio at least {value}",
            "the {value} asked for the cost ratio",
        ),
    ),
    aim=Aim(
        "Carry what is likeliest to be used",
        "puts the largest share of its money into spares that get used",
    ),
)
AVAILABILITY = Total(
    "availability",
    "chance",
    "Availability",
    scale="share of the time",
    limits=(
        Limit(
            "min_availability",
            "the availability",
            "Availability, at least",
            "availability at least {value}",
            "the {value} asked for availability",
        ),
    ),
    aim=Aim("Be most available within the budget", "has the highest availability"),
)
FILL_RATE = Total(
    "fill_rate",
    "chance",
    "Fill rate",
    scale="share of the demands",
    of_essential=True,
    limits=(
        Limit(
            "min_fill_rate",
            "the share met at once",
            "Demands met at once, at least",
            "fill rate at least {value}",
            "the {value} asked for the fill rate",
        ),
    ),
)
DELAY = Total(
    "delay",
    "mean",
    "Average wait for a spare",
    "h",
    limits=(
        Limit(
            "max_delay",
            "the average wait",
            "Average wait, at most",
            "an average wait of at most {value}",
            "the limit of {value} on the average wait",
        ),
    ),
)
RUN_OUTS = Total(
    "run_outs",
    "mean",
    "Parts expected to run out",
    heading="Run-outs",
    of_essential=True,
    limits=(
        Limit(
            "max_run_outs",
            "the number of parts that run out",
            "Parts that run out, at most",
            "run-outs of at most {value} on average",
            "the limit of {value} on run-outs",
        ),
    ),
    aim=Aim("Have the fewest run-outs within the budget", "has the fewest run-outs on average"),
)
SHORTAGE = Total(
    "shortage",
    "mean",
    "Expected shortage",
    scale="unmet demands",
    of_essential=True,
    limits=(
        Limit(
            "max_shortage",
            "the number of unmet demands",
            "Unmet demands, at most",
            "at most {value} unmet demands",
            "the limit of {value} on shortage",
        ),
    ),
    aim=Aim("Have the fewest shortages within the budget", "has the least expected shortage"),
)
COST = Total("cost", "money", "Cost")
SPEND = Total(
    "spend",
    "money",
    "Spend",
    limits=(
        Limit("budget", "the budget", "Budget", "spend at most {value}", "the budget of {value}"),
        Limit("depot.budget", "the depot's budget", "The depot's budget", "spend at most {value}"),
    ),
    aim=Aim("Spend the least", "spends least"),
)
VOLUME = Total(
    "volume",
    "mean",
    "Volume",
    "m³",
    limits=(
        Limit(
            "max_volume",
            "the room",
            "Room for spares",
            "volume at most {value}",
            "the limit of {value}",
        ),
        Limit("depot.max_volume", "the depot's room", "The depot's room", "volume at most {value}"),
    ),
    aim=Aim("Take the least room", "takes least space"),
)
WEIGHT = Total(
    "weight",
    "mean",
    "Weight",
    "kg",
    limits=(
        Limit(
            "max_weight",
            "the weight",
            "Weight allowed",
            "weight at most {value}",
            "the limit of {value}",
        ),
        Limit(
            "depot.max_weight",
            "the weight at the depot",
            "Weight at the depot",
            "weight at most {value}",
        ),
    ),
    aim=Aim("Carry the least weight", "weighs least"),
)


def _by_name(*totals: Total) -> dict[str, Total]:
    return {total.name: total for total in totals}


TOTALS = _by_name(
    *(SUPPORT, COST_RATIO, AVAILABILITY, FILL_RATE, DELAY, RUN_OUTS, SHORTAGE),
    *(COST, SPEND, VOLUME, WEIGHT),
)
REQUIREMENTS = {limit.setting: limit for total in TOTALS.values() for limit in total.limits}
AIMS = {name: aim for name, figure in OBJECTIVES.items() if (aim := TOTALS[figure.name].aim)}


@dataclass(frozen=True)
class Service:
    """A total that says how well a ship is served, and so may head a result."""

    total: Total
    asked_by: tuple[str, ...]  # the limits and objectives that make it the headline
    of_ship: str  # in a sentence
    of_fleet: str
    standing: str  # a clause, with its {value} or the {rest} up to 100%
    caption: str  # under its value on the page
    heading: str  # beside a part's own risk, in a table of quantities
    worst: str  # over the parts that harm it most

    @property
    def name(self) -> str:
        return self.total.name

    @property
    def limit(self) -> Limit:
        return self.total.limits[0]

    @property
    def figure(self) -> Figure:
        return LIMITS[self.limit.setting]

    @property
    def measure(self) -> str:
        return self.figure.measure

    def worst_of(self, values: Iterable[float]) -> float:
        return min(values) if self.figure.higher_is_better else max(values)


_LASTING = Service(
    SUPPORT,
    ("min_support", "max-support"),
    of_ship="the whole kit's chance of lasting",
    of_fleet="the whole fleet's chance of lasting",
    standing="the chance of running out is {rest}",
    caption="chance that nothing needed runs out",
    heading="Whole kit lasts",
    worst="Most risk",
)
_BEING_WHOLE = Service(
    AVAILABILITY,
    ("min_availability", "max-availability", "min_support", "max-support"),
    of_ship="availability",
    of_fleet="the fleet's availability",
    standing="availability is {value}",
    caption="availability",
    heading="Availability",
    worst="Most downtime",
)
_MEETING_DEMANDS = Service(
    FILL_RATE,
    ("min_fill_rate", "max_delay"),
    of_ship="the fill rate",
    of_fleet="the fleet's fill rate",
    standing="the fill rate is {value}",
    caption="of demands met at once",
    heading="Fill rate",
    worst="Most demands that wait",
)
_MEETING_A_VOYAGE_S_DEMANDS = replace(
    _MEETING_DEMANDS, caption="of the units demanded are aboard", worst="Most unmet demands"
)
_FEW_RUN_OUT = Service(
    RUN_OUTS,
    ("max_run_outs", "min-run-outs"),
    of_ship="the expected number of run-outs",
    of_fleet="the fleet's expected number of run-outs",
    standing="the number of parts expected to run out is {value}",
    caption="parts expected to run out",
    heading="Run-outs in all",
    worst="Most risk",
)
_FEW_WAITED_FOR = replace(
    _FEW_RUN_OUT,
    total=replace(RUN_OUTS, label="Parts waited for, on average", heading="Parts waited for"),
    of_ship="the average number of parts waited for",
    of_fleet="the fleet's average number of parts waited for",
    standing="the average number of parts waited for is {value}",
    caption="parts waited for, on average",
    heading="Parts waited for",
    worst="Most waiting",
)


@dataclass(frozen=True, eq=False)
class Mode:
    """A voyage, or continuous supply: the totals that it has, in the order and words for it."""

    choice: str  # on the page
    totals: dict[str, Total]
    service: tuple[Service, ...]  # the usual headline first
    on_request: tuple[Service, ...]  # these head a result only where they are asked for
    further: tuple[str, ...]  # what stress, simulate and explain give beside their usual totals
    of_part: str  # the figure that a summary shows of a single part
    not_by_ship: tuple[str, ...]  # totals that a summary's table of ships has no room for
    horizon: str  # the time that a stock must last, which stress lengthens
    risk: str  # a part's, in a sentence
    standby_risk: str  # that of a part with standbys
    risk_heading: str  # over a narrow column
    risk_axis: str
    riskiest: str  # follows "The parts"
    assumes: tuple[str, ...] = ()  # for the report

    @property
    def headline(self) -> Total:
        return self.service[0].total

    def sought(self, asked: Iterable[str]) -> Service:
        """The service that the objective among those names is about, or else the limits."""
        names, every = set(asked), (*self.service, *self.on_request)
        about = (s for some in (names & AIMS.keys(), names) for s in every if some & {*s.asked_by})
        return next(about, self.service[0])

    def leading(self, asked: Iterable[str]) -> Service:
        """The one that heads a result, and that its cost curve runs along."""
        sought = self.sought(asked)
        return sought if sought in self.on_request else self.service[0]

    def shown(self, asked: Iterable[str]) -> list[Service]:
        """All that a result's head has, from the leading one."""
        names = set(asked)
        wanted = (each for each in self.on_request if names.intersection(each.asked_by))
        return list(dict.fromkeys([self.leading(names), *self.service, *wanted]))

    def named(self, name: str) -> Service:
        """By the name of its total or of its limit."""
        every = (*self.service, *self.on_request)
        return next(each for each in every if name in (each.name, each.limit.setting))

    @property
    def limits(self) -> list[str]:
        """The settings that bound one of its totals."""
        return [limit.setting for total in self.totals.values() for limit in total.limits]

    @property
    def aims(self) -> dict[str, Aim]:
        return {name: aim for name, aim in AIMS.items() if OBJECTIVES[name].name in self.totals}


VOYAGE = Mode(
    "One voyage, with no resupply",
    _by_name(SUPPORT, COST_RATIO, RUN_OUTS, FILL_RATE, SHORTAGE, COST, SPEND, VOLUME, WEIGHT),
    service=(_LASTING,),
    on_request=(_FEW_RUN_OUT, _MEETING_A_VOYAGE_S_DEMANDS),
    further=("run_outs", "fill_rate"),
    of_part="support",
    not_by_ship=("shortage", "cost", "run_outs", "fill_rate"),
    horizon="mission",
    risk="chance of running out",
    standby_risk="chance of stopping the equipment",
    risk_heading="Runs out",
    risk_axis="Chance of running out during the mission",
    riskiest="most likely to run out",
    assumes=(
        "Support is the chance that nothing runs out. No spares arrive during the mission, and"
        " parts fail independently.",
    ),
)
CONTINUOUS = Mode(
    "In service, with resupply",
    _by_name(
        AVAILABILITY,
        FILL_RATE,
        DELAY,
        replace(
            SUPPORT,
            label="Share of time with nothing waiting",
            scale="",
            heading="Nothing waiting",
            of_fleet="Share of time that no ship waits",
        ),
        _FEW_WAITED_FOR.total,
        replace(SHORTAGE, label="Backorders, on average", scale=""),
        replace(COST_RATIO, scale="share of the money off the shelf"),
        *(COST, SPEND, VOLUME, WEIGHT),
    ),
    service=(_BEING_WHOLE, _MEETING_DEMANDS),
    on_request=(_FEW_WAITED_FOR,),
    further=("availability", "fill_rate", "delay", "run_outs"),
    of_part="fill_rate",
    not_by_ship=("shortage", "cost", "support", "cost_ratio", "run_outs"),
    horizon="lead_time",
    risk="share of time waiting",
    standby_risk="share of time with the equipment stopped",
    risk_heading="Time waiting",
    risk_axis="Share of the time that it is waited for",
    riskiest="most often waited for",
)
MODES = {"none": VOYAGE, "continuous": CONTINUOUS}  # by the setting `supply`


def asked_in(settings: Mapping[str, Any]) -> list[str]:
    """The objective and the limits that are set, also by a ship. A floor of 0 asks for nothing."""
    levels = [settings, *settings.get("ships", ())]
    limits = [name for level in levels for name in REQUIREMENTS if level.get(name)]
    return [settings.get("objective", "cost-ratio"), *limits]


def shown_for(settings: Mapping[str, Any]) -> list[Service]:
    """The services that head the result of those settings, from the leading one."""
    return MODES[settings.get("supply", "none")].shown(asked_in(settings))


def telling(services: list[Service], support: float) -> list[Service]:
    """Where run-outs lead and some are all but certain, the fill rate says more than support."""
    if services[0] is not _FEW_RUN_OUT or support >= _ALL_BUT_NIL:
        return services
    swapped = (_MEETING_A_VOYAGE_S_DEMANDS if each is _LASTING else each for each in services)
    return list(dict.fromkeys(swapped))


def leading_in(table: pd.DataFrame) -> Service:
    """Of a frontier, a sweep or the like, which names it in its `attrs`."""
    mode = MODES.get(table.attrs.get("supply", "")) or mode_showing(table)
    return mode.named(table.attrs.get("leading", mode.headline.name))


def mode_showing(columns: Container[str]) -> Mode:
    """That of a table of results, such as a sweep."""
    return CONTINUOUS if CONTINUOUS.headline.name in columns else VOYAGE
