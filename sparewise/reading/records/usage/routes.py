"""What a line is, by where it came from and where it went."""

import numpy as np
import pandas as pd

from sparewise.reading.records.usage import meanings
from sparewise.reading.records.usage.meanings import ISSUE, OTHER, REVERSAL
from sparewise.reading.records.usage.values import Values
from sparewise_model.arrays import Ints, Mask

MOST_ROUTES = 100_000  # pairs of a source and a destination


def directions(source: Values, destination: Values) -> tuple[Values, Ints, Mask] | None:
    """By line: its route, its direction, and whether that is known. What is not known counts."""
    route, pairs = pd.factorize(source.codes * len(destination.names) + destination.codes)
    if len(pairs) > MOST_ROUTES or not any(source.names) or not any(destination.names):
        return None
    starts, ends = np.divmod(pairs, len(destination.names))
    each = list(map(_direction, source.names[starts], destination.names[ends]))
    known = np.array([own is not None for own in each])
    direction = np.array([ISSUE if own is None else own for own in each])
    names = source.names[starts] + " → " + destination.names[ends]
    routes = Values(f"{source.header} → {destination.header}", route, names)
    return routes, direction[route], known[route]


def site(name: str) -> str:
    """Of a location such as "WH/Stock/Rack 2", as a pattern for `usage_where`."""
    head, slash, _ = name.removeprefix("Physical Locations/").partition("/")
    return f"{name[: name.index(head)]}{head}/*" if slash else name


def _direction(start: str, end: str) -> int | None:
    came, went = meanings.place(start), meanings.place(end)
    if "outside" in (came, went):
        return OTHER
    if not start:
        return OTHER if went == "store" else None
    if "/" in start and came == "store" and site(start) == site(end):
        return OTHER  # even to a shelf named "Pre-Production"
    if went in ("use", "customer"):
        return ISSUE
    if came == "store" and not end:
        return ISSUE
    if went == "store":  # what comes from production was made there
        return {"customer": REVERSAL, "use": OTHER, "store": OTHER}.get(came or "")
    return None
