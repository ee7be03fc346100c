"""Files that we write, and read back."""

import csv
import json
import os

import numpy as np
import openpyxl
import pandas as pd
import pytest

import sparewise as sw
from sparewise.formats import plain

LABELS = [
    "=1+1",
    "052050008",
    "@SUM(A1)",
    "密封圈 [red]x[/red] \x1b[2J",
    "<b>$5 $6</b>",
    "'=already",
    "-5",
]


@pytest.fixture(scope="module")
def plan():
    parts = pd.DataFrame(
        {"Part No.": LABELS, "MTBF [d]": 50, "cost": range(1, 8), "Bin": "007", "Support": "+x"}
    )
    return sw.solve(sw.Scenario(parts, name="=Ship()", mission=1000, min_support=0.9))


def test_csv_text_stays_text(plan, tmp_path):
    plan.save(path := tmp_path / "plan.csv")
    assert path.read_bytes().startswith(b"\xef\xbb\xbf")  # so that Excel shows the Chinese
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["part"] for row in rows] == [
        "'=1+1",
        "052050008",
        "'@SUM(A1)",
        *LABELS[3:5],
        "''=already",
        "-5",
    ]
    assert (rows[0]["Bin"], rows[0]["Support (input)"], rows[0]["MTBF [d]"]) == ("007", "'+x", "50")


def test_the_workbook(plan, tmp_path):
    plan.save(path := tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(path)
    assert book.sheetnames == [
        "Summary",
        "Allowance",
        "Buy list",
        "Limits",
        "Settings",
        "What the headers mean",
    ]
    formulas = [c.value for sheet in book for row in sheet for c in row if c.data_type == "f"]
    assert formulas == []
    assert [cell.value for cell in book["Allowance"]["A"]][1:4] == LABELS[:3]
    assert ("Cost", plan.cost) in [row[:2] for row in book["Summary"].values]
    assert ("min_support", 0.9) in book["Settings"].values


def test_the_summary_obeys_no_markup(plan):
    assert "[red]x[/red]" in plan.summary()
    assert "\x1b" not in plan.summary()
    assert "&lt;b&gt;$5 $6&lt;/b&gt;" in plan._repr_html_()


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".json"])
@pytest.mark.parametrize("ships", [None, [{"name": "=A"}, {"name": "B", "mission": 9000}]])
def test_a_saved_plan_is_read_back(plan, tmp_path, suffix, ships):
    saved = sw.solve(plan.scenario.replace(ships=ships))
    saved.save(path := tmp_path / f"plan{suffix}")
    again = sw.evaluate(saved.scenario, path)
    assert again.parts.equals(saved.parts)
    assert not again.violations
    assert not again.warnings


def test_json_has_no_nan(tmp_path):
    parts = pd.DataFrame(
        {"mtbf": [1e9], "cost": 1, "note": [None], "when": pd.Timestamp("2026-01-02")}
    )
    sw.solve(sw.Scenario(parts, mission=1, min_support=0.5)).save(path := tmp_path / "plan.json")
    data = json.loads(path.read_text(), parse_constant=pytest.fail)
    assert (data["cost_ratio"], data["volume"], data["parts"][0]["utilization"]) == (None,) * 3
    assert data["parts"][0]["when"] == "2026-01-02"


def test_a_failed_write_leaves_the_old_file(plan, write, monkeypatch):
    def half(_, path):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(plain, "write_csv", half)
    with pytest.raises(sw.InputError, match="No space left"):
        plan.save(old := write("old", "plan.csv"))
    assert (old.read_text(), os.listdir(old.parent)) == ("old", ["plan.csv"])


def test_a_list_wider_than_a_sheet_is_refused(tmp_path):
    with pytest.raises(sw.InputError, match="16,385 columns"):
        sw.save(pd.DataFrame(np.ones((1, 16_385))), tmp_path / "wide.xlsx")
    assert not list(tmp_path.iterdir())
