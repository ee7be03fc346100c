"""The tuned solver against the textbook model, and against itself on harder questions."""

import pickle
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean

import families
from measuring import Line, process, timed

import sparewise as sw

SHIPS = Path(__file__).parent / "ships"


def unit() -> float:
    """The seconds that `sw.solve` takes on ship-3000, in which other times are given."""
    ship = sw.load(SHIPS / "ship-3000")
    return timed(lambda: sw.solve(ship), 5)[0]


def _speed_up(scenario: sw.Scenario, enough: float) -> tuple[float, float, bool]:
    """Our time, the ratio, and whether the textbook model was stopped once it showed `enough`."""
    seconds, plan = timed(lambda: sw.solve(scenario), 3)
    if plan.status != "optimal":
        raise RuntimeError("the tuned solver did not prove its plan")
    textbook = scenario.replace(solver="textbook", time_limit=enough * seconds)

    def baseline() -> sw.Plan | None:
        try:
            return sw.solve(textbook)
        except sw.TimeLimitError:
            return None

    slow, other = timed(baseline)
    if other and not (
        other.value <= plan.bound * (1 + 1e-9) and plan.value <= other.bound * (1 + 1e-9)
    ):
        raise RuntimeError("the two solvers contradict each other")
    return seconds, slow / seconds, other is None or other.status != "optimal"


def textbook(quick: bool) -> Iterator[Line]:
    targets = {30: (0, 0), 200: (0, 0), 1000: (0, 0), 3000: (200, 100)}
    for count, (target, least) in targets.items():
        enough = max((1.1 if quick else 2) * target, 100)
        ships = (families.ship(count, seed) for seed in range(1, 2 if quick else 6))
        seconds, ratios, stopped = zip(*(_speed_up(ship, enough) for ship in ships), strict=True)
        mean, over = geometric_mean(ratios), "over " * any(stopped)
        yield Line(
            f"`sw.solve` on {count:,} parts ({geometric_mean(seconds):.2f} s), against textbook",
            f"{over}{mean:.3g}× faster; worst seed {min(ratios):.3g}×",
            f"{target}×; {least}× on each" * bool(target),
            mean >= target and min(ratios) >= least,
        )
    seconds, ratio, stopped_early = _speed_up(sw.load(SHIPS / "ship-3000"), 110 if quick else 400)
    work = f"`sw.solve` on ship-3000 ({seconds:.2f} s), against textbook"
    yield Line(work, f"{'over ' * stopped_early}{ratio:.3g}× faster", "100×", ratio >= 100)


def questions(quick: bool) -> Iterator[Line]:
    ship = sw.load(SHIPS / "ship-10000")
    one, _ = timed(lambda: sw.solve(ship), 3)

    def refusal() -> int:
        try:
            sw.solve(ship.replace(min_support=0.92))
        except sw.InfeasibleError as error:
            return sum(cause.attainable is not None for cause in error.causes)
        raise RuntimeError("this scenario should have no plan")

    seconds, curve = timed(lambda: sw.frontier(ship, 20), 1 if quick else 3)
    met = seconds <= 8 * one and curve["status"].eq("optimal").all()
    work = f"A 20-point frontier of ship-10000, against one solve ({one:.2f} s)"
    yield Line(work, f"{seconds / one:.1f}× the time", "8×", met)
    seconds, values = timed(refusal, 1 if quick else 3)
    work = "Explaining why ship-10000 has no plan at 0.92, against one solve"
    yield Line(work, f"{seconds / one:.1f}× the time", "10×", seconds <= 10 * one and values > 0)


_SOLVE = """import pickle, sys, time
import sparewise as sw
scenario, solve = pickle.load(open(sys.argv[1], "rb")), sw.solve
began = time.perf_counter()
plan = solve(scenario)
print(time.perf_counter() - began, plan.status, *plan.ships["spend"])"""


def _apart(scenario: sw.Scenario) -> tuple[float, float, bool, list[float]]:
    """In a process of its own: the solve's time, the peak GB, the proof, and each ship's spend."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "scenario").write_bytes(pickle.dumps(scenario))
        _, memory, output = process("-c", _SOLVE, Path(folder, "scenario"))
    seconds, status, *spends = output.split()
    return float(seconds), memory, status == "optimal", list(map(float, spends))


def large(quick: bool) -> Iterator[Line]:
    count = 20_000 if quick else 100_000
    seconds, memory, proven, _ = _apart(families.ship(count, 1))
    found = f"{seconds:.1f} s, {memory:.2f} GB"
    yield Line(f"`sw.solve` on {count:,} parts, to 1e-4", found, "2 GB", proven and memory <= 2)

    ships = families.fleet_ships(4 if quick else 20, 5000, 1)
    settings: dict[str, object] = {"objective": "cost-ratio", "gap": 1e-4}
    for _ in range(2):
        seconds, memory, proven, spends = _apart(sw.Scenario(ships=ships, **settings))
        pairs = zip(ships, spends, strict=True)
        singly = [sw.Scenario(**ship | settings | {"budget": spend}) for ship, spend in pairs]
        one_by_one = sum(timed(lambda ship=ship: sw.solve(ship))[0] for ship in singly)
        yield Line(
            f"{len(ships)} ships of 5,000 parts, {settings['objective']} to {settings['gap']:g}"
            f" ({seconds:.1f} s), against one by one",
            f"{seconds / one_by_one:.2f}× the time, {memory:.2f} GB",
            "3×, 4 GB",
            proven and seconds <= 3 * one_by_one and memory <= 4,
        )
        settings = {"objective": "max-support", "gap": 1e-3, "budget": 1.02 * sum(spends)}
