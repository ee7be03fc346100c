"""A fleet in one file gives the plan of that fleet written out by hand. All is synthetic."""

import numpy as np
import pandas as pd
import pytest

import sparewise as sw

REQUEST = {"mission": "90 d", "min_support": 0.9, "objective": "min-cost", "gap": 0}
FLAGS = ["--mission", "90 d", "--min-support", "0.9", "--objective", "min-cost"]
LISTS = {
    "Alpha": pd.DataFrame({"part": ["seal", "fan"], "mtbf": [900, 4000], "cost": [10, 200]}),
    "No. 2": pd.DataFrame({"part": ["seal", "card"], "mtbf": [500, 9000], "cost": [10, 700]}),
}
PRICES = {name: table.drop(columns="mtbf") for name, table in LISTS.items()}
RNG = np.random.default_rng(1)
DAYS = [f"2024-{month:02}-15" for month in range(1, 13)]
USAGE = {
    name: pd.DataFrame(
        [(part, day, RNG.integers(1, most)) for part in LISTS[name]["part"] for day in DAYS],
        columns=["part", "date", "quantity"],
    )
    for name, most in zip(LISTS, (3, 9), strict=True)
}


def stacked(tables, header="Vessel"):
    each = (table.assign(**{header: name}) for name, table in tables.items())
    return pd.concat(each).sort_index(kind="stable").reset_index(drop=True)


@pytest.fixture
def book(tmp_path):
    def book(tables):
        with pd.ExcelWriter(path := tmp_path / "fleet.xlsx") as writer:
            for name, table in tables.items():
                table.to_excel(writer, sheet_name=name, index=False)
        return path

    return book


def allowance(scenario):
    return sw.solve(scenario).parts[["ship", "part", "quantity", "demand"]].to_numpy().tolist()


def by_hand(lists=LISTS, usage=None, **own):
    ships = [
        {"name": name, "parts": table, "usage": (usage or {}).get(name), **own.get(name, {})}
        for name, table in lists.items()
    ]
    return allowance(sw.Scenario(ships=ships, **REQUEST))


def codes(source, **settings):
    return [doubt.code for doubt in sw.check(source, **REQUEST | settings).doubts]


@pytest.mark.parametrize("fleet", ["column", "sheets"])
def test_it_is_the_fleet_written_out_and_reads_back(book, tmp_path, fleet):
    notes = pd.DataFrame({"Notes": ["Synthetic"]})
    path = book({"Notes": notes} | (LISTS if fleet == "sheets" else {"All": stacked(LISTS)}))
    own = {"Alpha": {"mission": "30 d", "count": 3}}
    scenario = sw.load(path, fleet=fleet, ships=[{"name": "Alpha", **own["Alpha"]}], **REQUEST)
    assert allowance(scenario) == by_hand(**own)
    assert not scenario.warnings
    sw.save(scenario, tmp_path / "saved.toml")
    assert allowance(sw.load(tmp_path / "saved.toml")) == by_hand(**own)
    changed = scenario.replace(**{"ships.No. 2.mission": "200 d"})
    assert allowance(changed) == by_hand(**own, **{"No. 2": {"mission": "200 d"}})


def test_the_ships_are_found_again_in_another_table():
    scenario = sw.Scenario(stacked(LISTS), fleet="column", **REQUEST)
    later = scenario.replace(parts=stacked({"Cedar": LISTS["Alpha"], "Alpha": LISTS["Alpha"]}))
    assert [ship["name"] for ship in later.ships] == ["Cedar", "Alpha"]
    assert scenario.replace(fleet=None).ships == []
    assert "ships" not in scenario.settings
    assert allowance(sw.Scenario(scenario.parts, fleet="column", **REQUEST)) == by_hand()


def test_headings_totals_and_blank_ships_in_one_table(write):
    path = write(
        "Ship,part,mtbf,cost\nAlpha,seal,900,10\n,fan,4000,200\nAlpha total,,,210\n"
        "No. 2,seal,500,10\nNO. 2,card,9000,700\nNo. 2 total,,,710\nGrand total,,,920\n"
    )
    assert codes(path, fleet="column") == ["no-ship"]
    assert allowance(sw.load(path, fleet="column", fill_down="ship", **REQUEST)) == by_hand()


@pytest.mark.parametrize("header", ["Vessel", "Drawn by"])
def test_one_ledger_gives_each_ship_its_own_usage(header):
    usage = stacked(USAGE, header)
    usage.loc[0, header] = "ALPHA."
    scenario = sw.Scenario(stacked(PRICES), fleet="column", usage=usage, **REQUEST)
    assert allowance(scenario) == by_hand(PRICES, USAGE)
    assert not scenario.warnings


def test_usage_by_ship_as_a_wide_sheet_beside_the_ships_sheets(book):
    wide = stacked(USAGE).pivot(index=["Vessel", "part"], columns="date", values="quantity")
    path = book(PRICES | {"Issues": wide.reset_index()})
    scenario = sw.load(path, fleet="sheets", usage=path, usage_sheet="Issues", **REQUEST)
    assert allowance(scenario) == by_hand(PRICES, USAGE)


def test_a_stated_fleet_may_share_a_ledger_and_a_ledger_may_name_the_ships():
    ships = [{"name": name, "parts": table} for name, table in PRICES.items()]
    shared = {"usage": stacked(USAGE), "usage_columns": {"ship": "Vessel"}}
    assert allowance(sw.Scenario(ships=ships, **shared, **REQUEST)) == by_hand(PRICES, USAGE)
    one = pd.concat(PRICES.values()).drop_duplicates()
    scenario = sw.Scenario(one, fleet="column", usage=stacked(USAGE), **REQUEST)
    assert allowance(scenario) == by_hand(dict.fromkeys(PRICES, one), USAGE)


def test_a_ledger_that_does_not_fit_the_fleet_is_never_silent():
    parts, whole = stacked(PRICES), pd.concat(USAGE.values())
    assert codes(parts, fleet="column", usage=whole) == ["usage-undivided"]
    assert codes(parts, fleet="column", usage=whole, usage_factor=0.5) == []
    scenario = sw.Scenario(parts, fleet="column", usage=whole, **REQUEST)
    assert allowance(scenario) == by_hand(PRICES, dict.fromkeys(PRICES, whole))
    more = stacked(USAGE | {"Cedar": whole})
    (doubt,) = sw.check(parts, fleet="column", usage=more, **REQUEST).doubts
    assert (doubt.code, doubt.text[:3]) == ("ships-not-in-fleet", "50%")
    assert codes(parts, fleet="column", usage=stacked({"Cedar": whole})) == ["no-ship-matches"]


def test_a_ship_with_no_line_is_not_taken_to_use_nothing():
    usage = {"Alpha": USAGE["Alpha"]}
    scenario = sw.Scenario(stacked(LISTS), fleet="column", usage=stacked(usage), **REQUEST)
    assert allowance(scenario) == by_hand(LISTS, usage)
    found = codes(stacked(PRICES), fleet="column", usage=stacked(usage))
    assert found == ["no-lives", "ship-without-usage"]


def test_a_ship_that_joined_late_is_doubted_and_may_have_its_own_span():
    table = pd.DataFrame({"part": [f"P{n}" for n in range(12)], "cost": 1})
    lines = table[["part"]].merge(pd.DataFrame({"date": DAYS, "quantity": 1}), how="cross")
    usage = stacked({"Old": lines, "New": lines[lines["date"] > "2024-07"]})
    (doubt,) = sw.check(table, fleet="column", usage=usage, **REQUEST).doubts
    assert (doubt.code, doubt.choices[0].setting) == ("quiet-end", "ships.New.usage_from")
    assert codes(table, fleet="column", usage=usage, **{"ships.New.usage_from": "2024-07"}) == []


def test_a_row_of_one_sheet_is_never_taken_from_the_others(book):
    headed = pd.concat([pd.DataFrame({"part": ["ENGINE ROOM"]}), LISTS["Alpha"]])
    path = book(LISTS | {"Alpha": headed})
    (doubt,) = sw.check(path, fleet="sheets", **REQUEST).doubts
    settled = doubt.choices[1].applied({"fleet": "sheets"} | REQUEST)
    assert allowance(sw.load(path, **settled)) == by_hand()
    assert not sw.load(path, **settled).warnings
    with pytest.raises(sw.InputError, match="differs from sheet to sheet"):
        sw.load(path, fleet="sheets", not_parts=[2], **REQUEST)


def test_sheets_that_are_no_ships(book):
    others = {
        "Total": stacked(LISTS),
        "Cedar": pd.DataFrame({"x": [1], "y": 2}),
        "Issues": USAGE["Alpha"],
    }
    check = sw.check(book(LISTS | others), fleet="sheets", **REQUEST)
    assert allowance(check.scenario) == by_hand()
    assert [doubt.text for doubt in check.doubts] == [
        "no ship was made of the sheet 'Total', 'Cedar'."
    ]


@pytest.mark.parametrize(
    ("names", "settings", "said"),
    [
        (["Alpha", "All"], {}, "a row for each ship"),
        (["Alpha", "Bravo", "Alpha, Bravo"], {}, "a row for each ship"),
        (["Alpha"], {"ships": [{"name": "Alpah"}]}, "no such ship"),
        (["Alpha"], {"ships": [{"name": "Alpha"}, {"name": "ALPHA"}]}, "only in case"),
        (["Alpha"], {"fleet": "sheets"}, "no sheets"),
        ([f"S{n}" for n in range(501)], {}, "limit is 500"),
    ],
)
def test_refusals_name_their_cause(names, settings, said):
    table = pd.DataFrame({"ship": names, "part": "seal", "mtbf": 900, "cost": 1})
    with pytest.raises(sw.InputError, match=said):
        sw.Scenario(table, **{"fleet": "column"} | settings, **REQUEST)


def test_a_count_for_each_ship_is_no_column_of_ships():
    assert "ships-merged" not in codes(LISTS["Alpha"].assign(**{"Qty/ship": [1, 2]}))


def test_a_command_takes_a_ship_s_own_setting(book, command):
    own = ["--fleet", "sheets", "--ships", "No. 2.mission=200 d"]
    parts = command("solve", book(LISTS), *FLAGS, *own, "--gap", 0, "--json").json["parts"]
    wanted = by_hand(**{"No. 2": {"mission": "200 d"}})
    assert [part["quantity"] for part in parts] == [row[2] for row in wanted]


def test_a_part_of_one_ship_is_explained(book, command):
    said = command("explain", book(LISTS), "seal", "--ship", "No. 2", "--fleet", "sheets", *FLAGS)
    assert said.status == 0
    assert "No. 2" in said.out


def test_a_sheet_of_equipments_is_no_ship(book):
    lists = {name: table.assign(equipment="Pump") for name, table in LISTS.items()}
    pumps = pd.DataFrame({"Equipment": ["Pump"], "Name": "Fire pump", "Installed": 2, "Needed": 1})
    priced = pumps.assign(Installed=3, Cost=900)
    path = book(lists | {"Plant": pumps})
    expected = by_hand(lists, **{name: {"equipment": pumps} for name in lists})
    for named in ({}, {"equipment_sheet": "plant"}):
        scenario = sw.load(path, fleet="sheets", equipment=path, **named, **REQUEST)
        assert (allowance(scenario), scenario.warnings) == (expected, [])
    assert "sheets-not-ships" in codes(path, fleet="sheets")

    path = book(lists | {"Plant": pumps, "Plant of Alpha": priced})
    own = {"equipment": path, "equipment_sheet": "Plant"}
    ships = [{"name": "Alpha", "equipment_sheet": "Plant of Alpha"}]
    scenario = sw.load(path, fleet="sheets", ships=ships, **own, **REQUEST)
    each = {"Alpha": {"equipment": priced}, "No. 2": {"equipment": pumps}}
    assert (allowance(scenario), scenario.warnings) == (by_hand(lists, **each), [])


def test_a_part_that_is_asked_for_on_the_wrong_ship_is_placed():
    plan = sw.solve(sw.Scenario(stacked(LISTS), fleet="column", **REQUEST))
    with pytest.raises(sw.InputError, match=r"Alpha has no part 'card'\. It is on No\. 2"):
        sw.explain(plan, "card", ship="alpha")


def test_ships_that_count_a_part_in_different_units_are_pointed_out():
    usage = stacked(USAGE).assign(unit=lambda lines: np.where(lines.Vessel == "Alpha", "EA", "BOX"))
    (doubt,) = sw.check(stacked(PRICES), fleet="column", usage=usage, **REQUEST).doubts
    assert doubt.code == "units-by-ship"
    assert "count 'seal' in" in doubt.plain
