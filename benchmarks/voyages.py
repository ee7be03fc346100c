"""The solve command on a table, for the benchmarks that set one form of input against another."""

import tempfile
from pathlib import Path

import pandas as pd
from measuring import process

_FLAGS = ("--mission=2160", "--min-support=0.9", "--objective=min-cost")


def solved(table: pd.DataFrame, *flags: str, repeats: int) -> tuple[float, float, bool]:
    """From a CSV file to a saved plan: the least time, the peak memory in GB, and if proven."""
    with tempfile.TemporaryDirectory() as name:
        parts, plan = Path(name, "parts.csv"), Path(name, "plan.csv")
        table.to_csv(parts, index=False)
        arguments = ("-m", "sparewise", "solve", parts, "--out", plan, *_FLAGS, *flags)
        seconds, memory, output = process(*arguments, repeats=repeats)
    return seconds, memory, "\nOptimal" in output
