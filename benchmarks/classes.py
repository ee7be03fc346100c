"""Planning with classes and standbys, as a command, against the same table without them."""

from collections.abc import Iterator

import families
import numpy as np
from measuring import Line
from voyages import solved

_CLASSES = ("--essential=A,B", "--criticality=A=0.97", "--criticality=C=0.5", "--redundancy=cold")


def standbys(quick: bool) -> Iterator[Line]:
    """A row of several units needs any number of them, and its standbys are cold or hot."""
    count, repeats = (10_000, 1) if quick else (100_000, 2)
    rng, plain = np.random.default_rng(1), families.parts(count, 1)
    classed = plain.assign(
        criticality=rng.choice(["A", "B", "C"], count, p=[0.2, 0.3, 0.5]),
        needed=rng.integers(1, plain["installed"] + 1),
        standby=rng.choice(["cold", "hot"], count),
    )
    without, _, _ = solved(plain, repeats=repeats)
    seconds, _, proven = solved(classed, *_CLASSES, repeats=repeats)
    yield Line(
        f"The command on {count:,} parts with classes and standbys ({seconds:.1f} s), against none",
        f"{seconds / without:.2f}× the time",
        "1.5×",
        proven and seconds <= 1.5 * without,
    )
