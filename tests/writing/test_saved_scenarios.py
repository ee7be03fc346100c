"""A saved scenario gives the plan of the one that was saved, or is refused."""

import zipfile

import pandas as pd
import pytest

import sparewise as sw

PARTS = pd.DataFrame({"part": ["seal", "card"], "mtbf": [1000, 1000], "cost": [1.125, 2.375]})
AIM = {"mission": 1000, "objective": "min-cost", "min_support": 0.1}
# With a Poisson demand of mean 1, no spare lasts 36.8% of missions, 3 last 98.1%, and 4 last 99.6%.
FOUR_ON_ONE_SHIP_ALONE = [4, 4, 0, 0]


@pytest.fixture
def one_ship_exempt():
    ships = [{"name": "Bound"}, {"name": "Exempt", "min_part_support": None, "budget": None}]
    return sw.Scenario(parts=PARTS, min_part_support=0.99, budget=100, ships=ships, **AIM)


def test_a_ship_stays_exempt_in_a_saved_scenario(one_ship_exempt, tmp_path):
    sw.save(one_ship_exempt, tmp_path / "saved.zip")
    with zipfile.ZipFile(tmp_path / "saved.zip") as archive:
        archive.extractall(tmp_path)
    saved = sw.load(tmp_path / "scenario.toml")
    assert sw.solve(saved).parts["quantity"].tolist() == FOUR_ON_ONE_SHIP_ALONE
    assert saved.budget == 100


def test_a_ship_stays_exempt_when_another_of_its_settings_changes(one_ship_exempt):
    plan = sw.solve(one_ship_exempt, **{"ships.Exempt.count": 2})
    assert plan.parts["quantity"].tolist() == FOUR_ON_ONE_SHIP_ALONE


@pytest.mark.parametrize(
    ("name", "value"),
    [("decimal", ","), ("encoding", "cp1252"), ("not_parts", [2]), ("keep_rows", [2])],
)
def test_a_data_frame_is_not_packed_where_it_would_be_read_otherwise(name, value, tmp_path):
    scenario = sw.Scenario(parts=PARTS, **AIM, **{name: value})
    with pytest.raises(sw.InputError, match=f"Do without {name}"):
        sw.save(scenario, tmp_path / "saved.zip")
    assert not list(tmp_path.iterdir())


def test_a_saved_scenario_that_is_still_zipped_says_so(tmp_path):
    sw.save(sw.Scenario(parts=PARTS, **AIM), tmp_path / "saved.zip")
    with pytest.raises(sw.InputError, match="Unzip it"):
        sw.load(tmp_path / "saved.zip")
