"""Planning from usage, as a command, against the same command with stated lives."""

from collections.abc import Iterator

import families
import numpy as np
import pandas as pd
from measuring import Line
from voyages import solved

_MONTHS = [str(month) for month in pd.period_range("2021-01", periods=60, freq="M")]
_JOBS = 0.4  # the chance that a unit drawn is a job's last


def usage(quick: bool) -> Iterator[Line]:
    """The usage is synthetic: the stated lives' demand, in geometric batches."""
    count, repeats = (10_000, 1) if quick else (100_000, 2)
    rng, stated = np.random.default_rng(1), families.parts(count, 1)
    monthly = (stated["installed"] * stated["duty"] * 730 / stated["mtbf"]).to_numpy()
    jobs = rng.poisson(monthly[:, None] * _JOBS, (count, len(_MONTHS)))
    drawn = jobs + rng.poisson(rng.gamma(jobs) * (1 / _JOBS - 1))
    recorded = stated[["part", "cost", "volume", "weight"]].join(
        pd.DataFrame(drawn, columns=_MONTHS)
    )
    plain, _, _ = solved(stated, repeats=repeats)
    seconds, memory, proven = solved(recorded, repeats=repeats)
    yield Line(
        f"The command on {count:,} parts with 60 months ({seconds:.1f} s), against stated lives",
        f"{seconds / plain:.1f}× the time, {memory:.2f} GB",
        "4×, 2 GB",
        proven and seconds <= 4 * plain and memory <= 2,
    )
