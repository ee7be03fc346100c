"""What stands beside the verdict."""

import os
import subprocess
import sys

import matplotlib
import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy import stats

import sparewise as sw

TABLE = """part,name,mtbf,cost,weight,Stock
A,Seal,900,5,,3
B,Trip unit,,70,2,1
C,Belt,2000,9,1,0
"""
FLAGS = ("--mission=90", "--min-support=0.9", "--budget=€68,600", "--on-bad-row=skip")


def test_doubts_stand_under_the_verdict_and_minor_warnings_last(command, write, tmp_path):
    book, page = tmp_path / "plan.xlsx", tmp_path / "plan.html"
    done = command("solve", write(TABLE), *FLAGS, "--out", book, "--out", page)
    lines = done.out.splitlines()
    assert "1 part is not covered: B Trip unit" in lines[1]
    assert "'Stock' could be the stock aboard" in lines[2]
    assert "no weight" in lines[-1]
    assert "a mission of 90 h (3.75 days), support at least 90%, spend at most 68,600" in done.out
    cells = [row[0] or "" for row in openpyxl.load_workbook(book)["Summary"].values]
    for said in ("\n".join(cells), page.read_text(encoding="utf-8")):
        places = [
            said.index(words) for words in ("B Trip unit", "could be the stock aboard", "no weight")
        ]
        assert places == sorted(places)


def test_a_console_that_lacks_a_character(write):
    command = [sys.executable, "-m", "sparewise", "solve", write("mtbf,cost,volume\n900,5,1\n")]
    environment = os.environ | {"PYTHONIOENCODING": "cp936"}
    said = subprocess.check_output([*command, *FLAGS], env=environment, stderr=subprocess.STDOUT)
    assert b"Volume (m3)" in said
    assert b"\\x" not in said


def test_a_report_under_the_host_s_tex(three_parts, tmp_path):
    with matplotlib.rc_context({"text.usetex": True}):
        sw.solve(three_parts, min_support=0.9).save(tmp_path / "report.html")
    assert "data:image/png" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "text", ["€68,600", "68,600", "68 600 €", "EUR 68,600.00", "68.600,00", "68'600", "$68.6k"]
)
def test_money_as_people_write_it(three_parts, text):
    assert three_parts.replace(budget=text).budget == 68_600


@pytest.mark.parametrize("text", ["€68.600", "68,60", "6,86,00", "0,600", 10**400])
def test_money_that_is_not_clear(three_parts, text):
    with pytest.raises(sw.InputError, match="budget"):
        three_parts.replace(budget=text)


def test_numpy_s_times(three_parts):
    for value in (np.timedelta64(90, "D"), np.timedelta64(90 * 86_400 * 10**9, "ns")):
        assert three_parts.replace(mission=value).mission == 2160
    assert three_parts.replace(mission=np.timedelta64(3, "M")).mission == 2190
    with pytest.raises(sw.InputError, match="mission"):
        three_parts.replace(mission=np.timedelta64("NaT"))


def test_a_sweep_has_a_limit(three_parts):
    with pytest.raises(sw.InputError, match="100,000 cases"):
        sw.sweep(three_parts, budget=range(10**9))
    with pytest.raises(sw.InputError, match="100,000 cases"):
        sw.sweep(three_parts, budget=range(1000), mission=range(1, 1000), gap=[0] * 1000)


@pytest.mark.parametrize("duty", [1, 0.25, 0])
def test_a_calendar_limit_falls_due_whether_or_not_the_unit_runs(duty):
    parts = pd.DataFrame({"calendar_limit": ["30 d"], "duty": duty, "installed": 2})
    table = sw.tables(sw.Scenario(parts, mission="100 d"))
    assert table["support"].tolist() == [0] * 6 + [1]


def test_a_calendar_limit_beside_failures():
    """Exactly one is replaced if none fails, or if the only failure is between days 40 and 60."""
    parts = pd.DataFrame({"calendar_limit": ["60 d"], "duty": 0.5, "mtbf": "100 d"})
    support = sw.tables(sw.Scenario(parts, mission="100 d"))["support"]
    assert support[:2].tolist() == pytest.approx([0, stats.poisson(0.5).pmf(0) * (1 + 0.1)])
