"""Planning from usage, as a command, against the same command with stated lives."""

from collections.abc import Iterator

import families
from measuring import Line
from voyages import solved


def usage(quick: bool) -> Iterator[Line]:
    count, repeats = (10_000, 1) if quick else (100_000, 2)
    stated = families.parts(count, 1)
    recorded = families.with_usage(stated, 60, 1)
    plain, _, _ = solved(stated, repeats=repeats)
    seconds, memory, proven = solved(recorded, repeats=repeats)
    yield Line(
        f"The command on {count:,} parts with 60 months ({seconds:.1f} s), against stated lives",
        f"{seconds / plain:.1f}× the time, {memory:.2f} GB",
        "4×, 2 GB",
        proven and seconds <= 4 * plain and memory <= 2,
    )
