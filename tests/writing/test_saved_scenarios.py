"""A saved scenario gives the plan of the one that was saved, or is refused."""

import os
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


def test_a_saved_scenario_that_is_given_as_a_table_says_so(tmp_path):
    sw.save(sw.Scenario(parts=PARTS, **AIM), tmp_path / "saved.zip")
    with pytest.raises(sw.InputError, match="saved scenario, and not a table"):
        sw.Scenario(PARTS, usage=tmp_path / "saved.zip")


def unzipped(scenario, folder):
    sw.save(scenario, folder / "saved.zip")
    with zipfile.ZipFile(folder / "saved.zip") as archive:
        archive.extractall(folder / "unzipped")
    return folder / "unzipped"


TABLES = {
    "parts": "part,mtbf,cost\nseal,1000,2\n",
    "usage": "part,2024-01,2024-02,2024-03\nseal,1,0,2\n",
    "lives": "part,time,failed\nseal,900,1\nseal,1200,1\nseal,700,0\n",
}


@pytest.mark.parametrize("records", ["usage", "lives"])
def test_a_zip_holds_the_tables_as_they_were_read(records, write, tmp_path):
    paths = {name: write(TABLES[name], f"{name}.csv") for name in ("parts", records)}
    scenario = sw.Scenario(**paths, **AIM)
    paths["parts"].write_text("part,mtbf,cost\nseal,5,2\n")
    paths[records].unlink()
    folder = unzipped(scenario.replace(min_support=0.5), tmp_path)
    assert [(folder / f"{name}.csv").read_text() for name in paths] == [TABLES[n] for n in paths]


def test_a_no_break_space_is_kept_in_a_text_and_is_a_space_elsewhere(write):
    write(TABLES["parts"], "my\xa0list.csv")
    text = 'name\xa0=\xa0"HMS\xa0Tern"\nparts = \'my\xa0list.csv\'\nmission = "90\xa0d"\xa0# c'
    scenario = sw.load(write(text, "scenario.toml"))
    assert (scenario.name, scenario.mission) == ("HMS\xa0Tern", 2160)


@pytest.mark.skipif(os.name == "nt", reason="Windows allows no such names")
@pytest.mark.parametrize("name", ['6" pumps.csv', "a\\b.csv"])
def test_a_file_that_toml_cannot_name_goes_in_a_zip(name, write, tmp_path):
    scenario = sw.load(write(TABLES["parts"], name), **AIM)
    with pytest.raises(sw.InputError, match="cannot name a path"):
        sw.save(scenario, tmp_path / "saved.toml")
    assert sw.load(unzipped(scenario, tmp_path)).parts.equals(scenario.parts)
