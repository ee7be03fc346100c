"""Whatever is done to a table, the reader gives a scenario or an InputError."""

import contextlib
import io

import numpy as np
import pandas as pd
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import sparewise as sw
from sparewise.settings.columns import COLUMNS

TABLE = [
    "part,name,group,distribution,mtbf,shape,mu,sigma,installed,duty,age,cost,volume,on_hand,pack",
    "A,Seal,hull,weibull,900,2,,,2,0.5,100,12.5,0.1,1,1",
    "B,Card,,exponential,5000,,,,1,1,,300,0.01,,2",
    "A,Seal,power,lognormal,,,7,0.5,4,1,,12.5,0.1,,",
]
ODD = [
    "",
    " ",
    "0",
    "-1",
    "1e999",
    "1e-320",
    "1e300",
    "nan",
    "1,250",
    "1.250,5",
    "50%",
    "$",
    "#REF!",
    "总计",
    '"',
    "\n",
    "²",
    "٣",
    "9" * 400,
    "5 d",
    "h",
    "Total",
    "Qty",
]
cells = st.one_of(
    st.sampled_from(ODD), st.sampled_from(list(COLUMNS)), st.text(max_size=5), st.floats().map(repr)
)
objects = st.one_of(
    cells,
    st.none(),
    st.booleans(),
    st.floats(),
    st.integers(),
    st.dates(),
    st.decimals(allow_nan=False),
    st.just([1]),
)
quick = settings(
    max_examples=300,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)


def edits(values):
    return st.lists(
        st.tuples(st.integers(0, 3), st.integers(0, 14), values), min_size=1, max_size=5
    )


def damaged(changes):
    grid = [line.split(",") for line in TABLE]
    for row, column, value in changes:
        grid[row][column] = value
    return grid


def survives(source, skip=False):
    with contextlib.suppress(sw.InputError):
        scenario = sw.Scenario(source, mission=1000, on_bad_row="skip" if skip else "refuse")
        support = sw.tables(scenario)["support"]
        assert support.between(0, 1).all()
        assert len(scenario.parts)


@quick
@given(edits(cells), st.sampled_from(",;\t"), st.booleans())
def test_damaged_cells(write, changes, separator, skip):
    survives(write("\n".join(separator.join(row) for row in damaged(changes))), skip)


@quick
@given(edits(objects), st.booleans())
def test_damaged_dataframes(changes, skip):
    header, *rows = damaged(changes)
    survives(pd.DataFrame(rows, columns=list(map(str, header)), dtype=object), skip)


def test_damaged_bytes(write):
    workbook, rng = io.BytesIO(), np.random.default_rng(0)
    pd.DataFrame(damaged([])).to_excel(workbook, header=False, index=False)
    for original in (
        "\n".join(TABLE).encode(),
        "\n".join(TABLE).encode("utf-16"),
        workbook.getvalue(),
    ):
        for _ in range(60):
            data = np.frombuffer(original, np.uint8).copy()
            data[rng.integers(len(data), size=3)] = rng.integers(256, size=3)
            survives(write(data[: rng.choice([len(data), rng.integers(len(data))])].tobytes()))
