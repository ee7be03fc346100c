"""Planning from usage, as a command, against the same command with stated lives."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import families
import numpy as np
import pandas as pd
from measuring import Line, process

_MONTHS = [str(month) for month in pd.period_range("2021-01", periods=60, freq="M")]
_FLAGS = ("--mission=2160", "--min-support=0.9", "--objective=min-cost")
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
    found = []
    with tempfile.TemporaryDirectory() as name:
        parts, plan = Path(name, "parts.csv"), Path(name, "plan.csv")
        for table in (stated, recorded):
            table.to_csv(parts, index=False)
            arguments = ("-m", "sparewise", "solve", parts, "--out", plan, *_FLAGS)
            found.append(process(*arguments, repeats=repeats))
    (plain, _, _), (seconds, memory, output) = found
    yield Line(
        f"The command on {count:,} parts with 60 months ({seconds:.1f} s), against stated lives",
        f"{seconds / plain:.1f}× the time, {memory:.2f} GB",
        "3×, 2 GB",
        "\nOptimal" in output and seconds <= 3 * plain and memory <= 2,
    )
