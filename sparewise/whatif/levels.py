"""The levels that a cost curve is drawn through, from the easiest to the hardest.

They are evenly spaced in the logarithm of what the solver caps, which is called risk here: -ln
support, the share of the demands unmet, or the number of run-outs.
"""

import numpy as np

from sparewise.preparing.case import Case
from sparewise.settings.values import among
from sparewise_model.arrays import Floats
from sparewise_model.evaluation import Allowance
from sparewise_model.measures import RUN_OUTS, Figure

Level = float | str  # text is a share of the parts, as in "1%"

_LOWEST, _HIGHEST = 0.5, 0.999  # the usual range of a chance
_MOST_RUN_OUT, _FEWEST_RUN_OUT = 0.1, 0.001  # and of run-outs, as shares of the parts
_NIL = 1e-3  # below this ceiling no curve is of use, so the usual range is tried and explained
_INSIDE = 1.02  # times the ceiling's risk: a little inside it, where plans are not yet rare


def spaced(
    case: Case, figure: Figure, points: int, ceiling: float | None, own: Level | None
) -> list[Level]:
    """Through the scenario's `own` level. If that is a share of the parts, so are they all."""
    fleet, fewest = case.fleet, Allowance(case.fleet, case.tables, case.allowed.lowest)
    parts = max(int(fleet.essential[ship.parts].sum()) for ship in fleet.ships) or 1
    if figure.scale == "product":  # from the parts, since their product may be too small to hold
        each = [fewest.kit_risk[ship.parts].sum() for ship in fleet.ships]
    else:
        each = [figure.to_solver(getattr(fewest.totals(s.parts), figure.name)) for s in fleet.ships]
    usual = figure.to_solver(_LOWEST), figure.to_solver(_HIGHEST)
    if figure == RUN_OUTS:
        usual = _MOST_RUN_OUT * parts, _FEWEST_RUN_OUT * parts
    useful = ceiling is not None and (ceiling > _NIL or figure == RUN_OUTS)
    edge = figure.to_solver(ceiling) if ceiling and useful else None
    mine = figure.to_solver(among(own, parts)) if own else np.nan
    risk = np.geomspace(*_ends(usual, max(each), edge, mine), points)

    exact = np.array(list(map(figure.from_solver, risk)))
    if figure.scale == "complement":
        exact = exact.clip(_NIL)
    if isinstance(own, str):
        exact *= 100 / parts
    rounded = _round_chances(exact) if figure.is_chance else _round_counts(exact)
    numbers = (rounded if len(set(rounded)) == points else exact).tolist()
    levels = [f"{min(n, 100):.6g}%" for n in numbers] if isinstance(own, str) else numbers
    if own and risk[-1] * (1 - 1e-9) <= mine <= risk[0] * (1 + 1e-9):
        levels[np.abs(np.log(risk / mine)).argmin()] = own
    return levels


def _ends(
    usual: tuple[float, float], free: float, edge: float | None, own: float
) -> tuple[float, float]:
    """The most risk and the least. More than `free` changes nothing, and less than `edge` fails."""
    least = max(np.fmin(min(usual[1], free / 100), own / 2), 1e-10)
    if edge is not None:
        least = max(least, own if edge <= own <= _INSIDE * edge else _INSIDE * edge)
    return max(min(np.fmax(max(usual[0], 4 * least), own), free), 1.5 * least), least


def _round_chances(chance: Floats) -> Floats:
    """Down to three digits of themselves or, near 1, of their complement."""
    step = _third_digit(np.minimum(1 - chance, chance))
    return _tidied(np.floor(chance / step + 1e-6) * step)


def _round_counts(count: Floats) -> Floats:
    """Up to three digits."""
    step = _third_digit(count)
    return _tidied(np.ceil(count / step - 1e-6) * step)


def _third_digit(values: Floats) -> Floats:
    return 10 ** (np.floor(np.log10(values * (1 + 1e-9))) - 2)


def _tidied(values: Floats) -> Floats:
    return np.array([float(f"{value:.13g}") for value in values])
