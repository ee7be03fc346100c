"""Whatever is set, a result can be saved in every form, and what can be read comes back the same.

The tables are synthetic. Each story sets the settings that make sense in it, to values drawn at
random; between them the stories set every setting.
"""

import json
import random
import re
import zipfile
from datetime import date

import pandas as pd
import pytest

import sparewise as sw
from sparewise.settings.schema import Settings

SEED = 20
ODD = ["HMS\xa0Tern", '=1+1 <b>"x"</b> & $y$', "Ærø {0} \\n 50%", "a, parts = 'b'"]
LIST = """\
Part;Level;System;MTBF;Materials;Installed;Needed;Criticality;On hand;Volume;Weight;Remark
seal;1;hull;100;4,5;2;1;A;30;0,1;2;é
seal;1;;100;4,5;2;1;A;30;0,1;2;
Note;1;hull;1;1;1;1;B;0;0,1;2;
card;1;power;300;;1;1;B;0;0,2;1;
lamp;1;;50;2,25;3;3;B;1;0,1;1;
fuse;1;power;soon;1;1;1;B;0;0,1;1;
"""
PARTS = pd.DataFrame(
    {
        "part": ["seal", "card", "007"],
        "mtbf (h)": [900, 3000, 5000],
        "cost": [4.5, 50, 700],
        "lead_time (d)": [20, 40, 60],
    }
)


def a_planner_s_list(pick, folder):
    path = folder / pick("list.csv", "my\xa0list.csv", "清单 1.csv")
    path.write_text(LIST, encoding="cp1252")
    return {
        "parts": path,
        "encoding": "cp1252",
        "decimal": ",",
        "fill_down": pick(True, "group"),
        "columns": {"cost": "Materials"},
        "units": {"mtbf": pick("d", "wk"), "volume": "m3", "weight": "kg"},
        "defaults": {"cost": pick(20, 12.5)},
        "ignore": ["Remark"],
        "not_parts": [4],
        "keep_rows": pick([5], [5, 6]),
        "repeats": "add",
        "levels": pick("flat", "multiply"),
        "on_bad_row": "skip",
        "method": "equivalent-rate",
        "mission": pick("90 d", 1000),
        "objective": pick("cost-ratio", "min-cost", "min-weight", "min-volume"),
        "min_support": pick(0.8, "90%"),
        "max_run_outs": pick("50%"),
        "max_shortage": pick(0.5, 1),
        "min_cost_ratio": 0.001,
        "budget": pick(5000, 12345.67),
        "max_volume": pick(20, "15000 l"),
        "max_weight": pick(500, "1 t"),
        "min_part_support": pick(0.5, 0.9),
        "min_part_utilization": 0.01,
        "on_conflict": pick("refuse", "support"),
        "groups": {"power": pick(0.9, 0.95)},
        "criticality": {"A": 0.95},
        "essential": pick(["A", "B"], "B"),
        "redundancy": pick("cold", "hot"),
        "fixed": {"card": pick(4, 5)},
    }


def records_in_a_workbook(pick, folder):
    order, sign = pick("dmy", "mdy"), pick(1, -1)
    days = [date(2024, month, 3) for month in range(1, 13)]
    ledger = {
        "Item": ["seal", "card"] * 6,
        "Posted": [f"{day:%d/%m/%Y}" if order == "dmy" else f"{day:%m/%d/%Y}" for day in days],
        "Quantity": [sign * pick(1, 2, 3) for _ in days],
        "Movement type": [261] * 11 + [101],
    }
    lives = {"part": "007", "time (h)": [4000, 6500, 5200, 3000], "failed": [1, 1, 1, 0]}
    with pd.ExcelWriter(path := folder / "records.xlsx") as book:
        for name, table in (("The\xa0list", PARTS), ("Issues", ledger), ("Lives", lives)):
            pd.DataFrame(table).to_excel(book, sheet_name=name, index=False)
    return dict.fromkeys(("parts", "usage", "lives"), path) | {
        "sheet": "The\xa0list",
        "usage_sheet": "Issues",
        "lives_sheet": "Lives",
        "trust": pick("both", "records"),
        "usage_from": pick("2024-01-01", date(2024, 1, 1)),
        "usage_to": "2024-12-31",
        "usage_columns": {"date": "Posted"},
        "usage_where": {"Item": pick(["seal", "card"], "*")},
        "one_per_line": False,
        "usage_sign": "positive" if sign > 0 else "negative",
        "usage_factor": pick(0.5, 2),
        "movements": pick(["261"], [261, -262]),
        "date_order": order,
        "mission": "60 d",
        "objective": pick("max-support", "min-shortage"),
        "budget": 3000,
        "solver": pick("tuned", "textbook"),
    }


def a_fleet_with_a_depot(pick, folder):
    PARTS.to_csv(path := folder / "parts.csv", index=False)
    return {
        "parts": path,
        "supply": "continuous",
        "ships": [{"name": pick(*ODD), "count": 2}, {"name": "Other", "min_fill_rate": 0.7}],
        "depot": {"ship_time": pick("3 d", 100), "budget": 9000},
        "objective": pick("min-cost", "max-availability"),
        "budget": 6000,
        "min_availability": pick(0.8, 0.9),
        "min_fill_rate": 0.8,
        "max_run_outs": 0.5,
        "max_delay": pick("2 d", 100),
        "factors": {pick("life", "lead_time", "cost"): 0.9},
    }


def a_fleet_in_one_table(pick, folder):
    names = [pick(*ODD), "No. 2"]
    pd.concat(PARTS.assign(ship=name) for name in names).to_csv(folder / "fleet.csv", index=False)
    ships = [{"name": "No. 2", "count": 2}]
    request = {"mission": "60 d", "min_support": 0.9, "objective": "min-cost"}
    return {"parts": folder / "fleet.csv", "fleet": "column", "ships": ships, **request}


def equipments_beside_their_parts(pick, folder):
    name = pick(*ODD)
    kinds = {"equipment": [name], "installed": 2, "needed": 1, "spare": "007"}
    with pd.ExcelWriter(path := folder / "ship.xlsx") as book:
        PARTS.assign(equipment=name).to_excel(book, sheet_name="Parts", index=False)
        pd.DataFrame(kinds).to_excel(book, sheet_name="Plant", index=False)
    request = {"mission": "60 d", "min_support": 0.9, "objective": pick("min-cost", "cost-ratio")}
    return {"parts": path, "equipment": path, "equipment_sheet": "Plant", **request}


STORIES = [
    a_planner_s_list,
    records_in_a_workbook,
    a_fleet_with_a_depot,
    a_fleet_in_one_table,
    equipments_beside_their_parts,
]


def drawn(story, folder):
    chance = random.Random(f"{SEED} {story.__name__}")

    def pick(*values):
        return chance.choice(values)

    labels = {"name": pick(*ODD), "currency": pick("€", "$", "USD", 'k"r')}
    return story(pick, folder) | labels | {"gap": pick(0, 1e-3), "time_limit": pick(100, 200)}


def test_the_stories_set_every_setting(tmp_path):
    known = {name for story in STORIES for name in drawn(story, tmp_path)}
    assert known == Settings.model_fields.keys()


@pytest.mark.parametrize("story", STORIES)
def test_a_result_is_saved_in_every_form(story, tmp_path):
    scenario = sw.Scenario(**drawn(story, tmp_path))
    plan = sw.solve(scenario)
    assert plan.parts["quantity"].any()

    def same(other):
        stock = ["part", "quantity", "depot_quantity"]
        assert other.parts.filter(stock).equals(plan.parts.filter(stock))
        assert (other.support, other.cost) == pytest.approx((plan.support, plan.cost), rel=1e-12)

    for suffix in ("csv", "json", "xlsx"):
        plan.save(path := tmp_path / f"plan.{suffix}")
        same(sw.evaluate(scenario, path))
    assert json.loads((tmp_path / "plan.json").read_bytes())["settings"]["name"] == scenario.name
    plan.save(report := tmp_path / "plan.html")
    page, book = report.read_text("utf-8"), pd.read_excel(path, None, engine="calamine")
    assert all(f"<td>{name}</td>" in page for name in plan.parts["part"])
    for words in (page, *(sheet.to_csv() for sheet in book.values())):
        assert tmp_path.name not in words
        assert not re.search(r"\s--[a-z]", words)
    explained = set(book.pop("What the headers mean")["header"])
    del book["Summary"]
    book["Allowance"] = book["Allowance"].loc[:, :"reason"]  # the rest are the user's
    assert {f"{title}: {header}" for title in book for header in book[title]} <= explained

    sw.save(scenario, tmp_path / "saved.toml")
    sw.save(scenario, tmp_path / "saved.zip")
    with zipfile.ZipFile(tmp_path / "saved.zip") as archive:
        archive.extractall(tmp_path / "unzipped")
    for path in ("saved.toml", "saved.zip", "unzipped"):
        again = sw.load(tmp_path / path)
        same(sw.solve(again))
        for name in scenario.settings.keys() - {"parts", "usage", "lives", "equipment", "ships"}:
            assert getattr(again, name) == getattr(scenario, name)
        assert [ship["name"] for ship in again.ships] == [ship["name"] for ship in scenario.ships]
