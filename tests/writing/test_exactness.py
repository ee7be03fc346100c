"""What is written means to another program what it meant here."""

import json

import highspy
import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy.stats import poisson

import sparewise as sw

PARTS = pd.DataFrame({"part": ["A", "B"], "mtbf": [500, 2000], "cost": [3, 40]})


def test_long_whole_numbers_stay_distinct_in_a_workbook(tmp_path):
    codes = [90_000_000_000_000_001, 90_000_000_000_000_002]
    result = sw.evaluate(sw.Scenario(PARTS.assign(barcode=codes), mission=1000), [1, 1])
    result.save(path := tmp_path / "plan.xlsx")
    held = {cell for sheet in openpyxl.load_workbook(path) for row in sheet.values for cell in row}
    assert set(map(str, codes)) <= held


@pytest.mark.parametrize("column", [[np.inf, 1.5], [-np.inf, "x"], [[np.nan], [np.inf]]])
def test_json_has_no_infinity(tmp_path, column):
    result = sw.evaluate(sw.Scenario(PARTS.assign(extra=column), mission=1000), [1, 1])
    result.save(path := tmp_path / "plan.json")
    assert json.loads(path.read_text(encoding="utf-8"), parse_constant=pytest.fail)["parts"]


@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize("floor", [0.99999, 0.9999999])
def test_a_high_floor_holds_at_a_solver_s_default_tolerances(tmp_path, suffix, floor):
    scenario = sw.Scenario(PARTS, mission=1000, min_support=floor, objective="min-cost")
    sw.solve(scenario, write_model=(path := tmp_path / f"model.{suffix}"))
    assert "OBJSENSE" not in path.read_text()
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.readModel(str(path))
    solver.run()
    first, second = np.ogrid[:30, :30]
    holds = poisson.cdf(first, 2) * poisson.cdf(second, 0.5) >= floor
    assert solver.getObjectiveValue() == pytest.approx((3 * first + 40 * second)[holds].min())
    assert 1 <= max(solver.getLp().row_upper_) <= 10
