"""Planning with classes and standbys, as a command, against the same table without them."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import families
import numpy as np
from measuring import Line, process

_FLAGS = ("--mission=2160", "--min-support=0.9", "--objective=min-cost")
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
    found = []
    with tempfile.TemporaryDirectory() as name:
        parts, plan = Path(name, "parts.csv"), Path(name, "plan.csv")
        for table, flags in ((plain, ()), (classed, _CLASSES)):
            table.to_csv(parts, index=False)
            arguments = ("-m", "sparewise", "solve", parts, "--out", plan, *_FLAGS, *flags)
            found.append(process(*arguments, repeats=repeats))
    (without, _, _), (seconds, _, output) = found
    yield Line(
        f"The command on {count:,} parts with classes and standbys ({seconds:.1f} s), against none",
        f"{seconds / without:.2f}× the time",
        "1.5×",
        "\nOptimal" in output and seconds <= 1.5 * without,
    )
