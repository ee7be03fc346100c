"""Work as it is kept, and what new files do to it. All the data is synthetic."""

import json
import stat
import sys
import zipfile
from pathlib import Path

import pytest

import sparewise as sw
from sparewise.app.work import comparing, keeping, keys, receiving
from sparewise.app.work.office import Office
from sparewise.reading import saved_work

from .lists import HEADERS, LEDGER, NEXT_YEAR, PARTS, PUMP, SEAL, THIS_YEAR, workbook

SCENARIO = 'parts = "parts.csv"\nmission = "180 d"\nmin_support = 0.99\nobjective = "min-cost"\n'


@pytest.fixture
def begin(office, tmp_path):
    return lambda *paths: office.room(office.begin(paths, tmp_path)).desk


def restarted(office, desk):
    again = Office(office.shelf, office.new_folder()).room(desk.work.id).desk
    again.restore()
    return again


def carried(desk):
    return dict(desk.plan.parts[["part", "quantity"]].to_numpy())


def test_the_commands_open_kept_work_as_it_is(begin, write, command):
    desk = begin(write(PARTS))
    desk.type("min_support", "99")
    desk.solve()
    lines = json.loads(command("solve", desk.work.folder, "--json").out)["parts"]
    assert {line["part"]: line["quantity"] for line in lines} == {"pump": 4, "seal": 6}


def test_a_restart_keeps_the_plan_and_what_was_typed_since(office, begin, write):
    desk = begin(write(PARTS))
    desk.solve()
    desk.type("min_support", "99")
    desk.type("budget", "5.000")
    desk = restarted(office, desk)
    assert (carried(desk), desk.plan.status) == ({"pump": 2, "seal": 5}, "optimal")
    assert (desk.changed_since, desk.unsettled) == (["min_support", "budget"], ["budget"])


def test_a_plan_that_is_not_found_again_keeps_its_quantities(office, begin, write):
    desk = begin(write(PARTS))
    desk.solve()
    (kept,) = desk.record.plans  # as if an earlier version had found another
    desk.work.quantities(kept).write_text("part,quantity\npump,3\nseal,4\n")
    desk.work.update(plans=[kept.model_copy(update={"digest": "other"})])
    desk = restarted(office, desk)
    assert (carried(desk), isinstance(desk.plan, sw.Plan)) == ({"pump": 3, "seal": 4}, False)


def test_old_plans_make_room_unless_they_are_the_last_of_their_list(begin, write, monkeypatch):
    monkeypatch.setattr(keeping, "MOST_PLANS", 1)
    desk = begin(write(PARTS))
    for floor in (0.8, 0.9, 0.9, None, 0.95, 0.99):
        if floor is None:
            receiving.receive(desk, "parts", [write(PARTS.replace("1000", "900"))])
        else:
            desk.change({"min_support": floor})
            desk.solve()
    assert [kept.request.settings["min_support"] for kept in desk.record.plans] == [0.9, 0.99]
    assert len(list(desk.work.folder.glob("plans/*"))) == 2
    assert desk.as_kept(desk.record.plans[0]).spend == 2050  # at the old price


def test_a_new_list_keeps_what_applies_and_names_what_does_not(begin, tmp_path):
    desk = begin(workbook(tmp_path / "a.xlsx", Old=THIS_YEAR))
    stays = {"mission": 4320, "fixed.P-1": 3, "criticality.Vital": 0.95}
    goes = {"sheet": "Old", "columns.installed": "Qty/ship", "not_parts": [4], "fixed.C-3": 3}
    desk.change(stays | goes)
    headers = [header.replace("Qty/ship", "Installed") for header in HEADERS]
    receiving.receive(desk, "parts", [workbook(tmp_path / "b.xlsx", headers, New=NEXT_YEAR)])
    assert desk.settings == stays | {"min_support": 0.9, "objective": "min-cost"}
    assert desk.check.scenario is not None
    for said in ("Sheet: Old", "Qty/ship", "not parts: 4", "quantity of C-3: 3"):
        assert said in " ".join(desk.record.news)


def test_last_year_s_plan_is_compared_though_the_new_ledger_came_first(begin, write):
    desk = begin(write("Part,Price\nS-2,10\n"), write(LEDGER, "issues.csv"))
    desk.solve()
    last = carried(desk)["S-2"]
    receiving.receive(desk, "usage", [write(LEDGER.replace(",1,", ",9,"), "issues.csv")])
    receiving.receive(desk, "parts", [write("Part,Price\nS-2,11\n", "next.csv")])
    desk.solve()
    found = comparing.compared(desk, desk.outcome)
    assert found.quantities.to_numpy().tolist() == [["S-2", carried(desk)["S-2"], last]]
    for asked in (found.comparison.among, found.comparison.changeover):
        with pytest.raises(sw.InputError):
            asked("no such plan")


def test_a_new_ledger_is_not_cut_to_the_old_one_s_days(begin, write):
    desk = begin(write("Part,Price\nS-2,10\n"), write(LEDGER, "issues.csv"))
    desk.change({"usage_to": "2024-12-31", "usage_where.Status": ["Done"]})
    receiving.receive(desk, "usage", [write(LEDGER.replace(",1,", ",2,"), "issues.csv")])
    receiving.receive(desk, "parts", [write("Part,Price\nS-2,11\n", "next.csv")])
    assert any("Usage to" in line for line in desk.record.news)  # until it is noted
    desk.solve()
    assert (desk.plan.worksheet["used"][0], desk.settings["usage_where.Status"]) == (48, ["Done"])


@pytest.mark.parametrize("name", ["scenario.toml", "scenario.toml.txt"])
def test_a_scenario_s_request_outlasts_its_list(begin, write, name):
    desk = begin(write(SCENARIO, name), write(PARTS))
    for again in (write(PARTS), write(PARTS.replace("1000", "900"), "next.csv")):
        receiving.receive(desk, "parts", [again])
        assert (desk.check.scenario.mission, desk.check.scenario.min_support) == (4320, 0.99)


def test_a_scenario_waits_for_its_tables_or_takes_one_of_another_name(begin, write):
    scenario, other = write(SCENARIO, "scenario.toml"), write(PARTS, "mine.csv")
    alone = begin(scenario)
    assert (alone.check, alone.record.awaited) == (None, {"parts": "parts.csv"})
    receiving.receive(alone, "parts", [other])
    for desk in (alone, begin(scenario, other)):
        assert desk.check.scenario.mission == 4320
        assert desk.record.news == ["The scenario names parts.csv. mine.csv is used in its place."]


@pytest.mark.parametrize("name", ["squadron", "cutter"])
def test_a_scenario_means_the_same_by_dotted_keys(name):
    stated = (scenario := sw.example(name)).settings
    flat = keys.flattened(stated)
    assert sw.Scenario(flat.pop("parts", None), **flat).settings == scenario.settings


def test_a_file_that_does_not_belong_changes_nothing(begin, write):
    desk = begin(write("Part,Price\nS-2,10\n"), write(LEDGER, "issues.csv"))
    before = desk.record.request
    for path, said in (
        (write(b"%PDF-1.7\n\xe2\xe3", "list.pdf"), "PDF"),
        (write(b"PK\x03\x04 cut short", "broken.xlsx"), "cannot be opened"),
        (write(LEDGER + "S-2,2025-12-20,1,Done\n", "more.csv"), "looks like the usage"),
    ):
        with pytest.raises(sw.InputError, match=said):
            receiving.receive(desk, "parts", [path])
        assert (desk.record.request, desk.check.scenario is None) == (before, False)
    assert len(list(desk.work.folder.glob("files/*"))) == 2


def test_a_ledger_on_the_list_s_box_is_taken_as_usage(begin, write):
    desk = begin(write(LEDGER, "issues.csv"))
    assert (list(desk.record.request.files), desk.check) == (["usage"], None)
    receiving.receive(desk, "parts", [write("Part,Price\nS-2,10\n")])
    assert desk.check.scenario is not None


def test_each_mode_keeps_its_own_request_and_none_is_made_up(begin, tmp_path):
    desk = begin(workbook(tmp_path / "f.xlsx", A=[PUMP], B=[SEAL]))
    desk.change({"fleet": "sheets", "ships.B.mission": 100, "ships.B.count": 2, "budget": 9000})
    voyage = dict(desk.settings)
    desk.change({"supply": "continuous", "mission": None})
    shared = {"fleet": "sheets", "ships.B.count": 2, "budget": 9000, "objective": "min-cost"}
    assert desk.settings == shared | {"supply": "continuous"}
    desk.change({"min_availability": 0.97, "depot.ship_time": 48})
    desk.change({"supply": "none"})
    assert desk.settings == voyage
    desk.change({"supply": "continuous"})
    assert (desk.settings["min_availability"], desk.settings["depot.ship_time"]) == (0.97, 48)


def test_run_outs_are_proposed_for_a_long_list_until_the_user_says_otherwise(begin, write):
    rows = "".join(f"P{n},{n % 7},5\n" for n in range(400))
    long = write(f"Part,Annual usage,Price\n{rows}", "long.csv")
    desk = begin(long)
    assert (desk.settings["max_run_outs"], "min_support" in desk.settings) == ("1%", False)
    desk = begin(write(PARTS))
    desk.type("min_support", "90")
    receiving.receive(desk, "parts", [long])
    assert (desk.settings["min_support"], "max_run_outs" in desk.settings) == (0.9, False)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such modes")
def test_only_the_user_can_read_their_work(office, begin, write):
    office.copy(begin(write(PARTS)).work.id)
    folders = [office.shelf.folder, *office.shelf.folder.iterdir()]
    assert [stat.S_IMODE(folder.stat().st_mode) for folder in folders] == [0o700] * 3


def test_work_names_nothing_outside_its_folder(office, begin, write, tmp_path):
    desk, private = begin(write(PARTS)), write(PARTS, "private.csv")
    write(desk.record.model_dump_json(), "work.json")
    for id in ("..", str(tmp_path), f"{desk.work.id}/../.."):
        with pytest.raises(sw.InputError, match="not here"):
            office.room(id)
        office.delete(id)
    with pytest.raises(sw.InputError, match="not among those given"):
        desk.work.check(keeping.Request(files={"parts": "../../private.csv"}))
    outside = desk.work.check(keeping.Request(settings={"parts": str(private)}))
    assert (outside.scenario, outside.excerpt(), private.exists()) == (None, None, True)


def test_a_scenario_or_a_zip_names_nothing_outside_the_upload(office, write):
    private = write(PARTS, "private.csv")
    with office.tray() as tray:
        for name in (private.as_posix(), "../private.csv"):
            (tray / "s.toml").write_text(SCENARIO.replace("parts.csv", name))
            with zipfile.ZipFile(tray / "s.zip", "w") as archive:
                archive.write(tray / "s.toml", "scenario.toml")
            for given in ("s.toml", "s.zip"):
                with pytest.raises(sw.InputError, match="not among those given"):
                    office.begin([tray / given], tray)
    assert not list(office.shelf.folder.iterdir())


def test_a_zip_is_limited_and_unpacks_into_no_other_folder(office, monkeypatch, tmp_path):
    with office.tray() as tray:
        with zipfile.ZipFile(packed := tray / "s.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            for name in ("scenario.toml", "parts.csv", "../astray.csv", f"{tmp_path}/astray.csv"):
                archive.writestr(name, SCENARIO if name == "scenario.toml" else PARTS)
        with monkeypatch.context() as patch:
            patch.setattr(saved_work, "MOST_BYTES", 100)
            with pytest.raises(sw.InputError, match="the limit is 100"):
                office.begin([packed], tray)
        assert not list(office.shelf.folder.iterdir())
        assert office.room(office.begin([packed], tray)).desk.check.scenario.mission == 4320
        unpacked = saved_work.unpacked(packed).parent.parent
    assert not [*tmp_path.rglob("astray.csv"), *unpacked.rglob("astray.csv")]


def test_a_damaged_record_is_listed_and_a_second_program_does_not_overwrite(office, begin, write):
    first, second = begin(write(PARTS)), begin(write(PARTS))
    restarted(office, first).type("budget", "7k")
    with pytest.raises(sw.InputError, match="changed or deleted elsewhere"):
        first.type("budget", "9k")
    Path(second.work.folder, "work.json").write_text('{"request": ')
    assert office.recent()[second.work.id] is None
    assert office.room(first.work.id).desk.settings["budget"] == 7000
