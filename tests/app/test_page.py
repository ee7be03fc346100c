"""The page, used as a planner would use it. The figures are worked out in `lists.py`."""

import re

import pandas as pd
import pytest
from playwright.sync_api import expect

import sparewise as sw

from .lists import CARD, LEDGER, NEXT_YEAR, PARTS, PUMP, SEAL, THIS_YEAR, workbook
from .planner import Planner, serving

INSTALLED = "“Qty/ship” is the number installed"


@pytest.fixture
def two_parts(planner, write):
    planner.start(write(PARTS))
    return planner


def test_from_workbook_to_plan(planner, tmp_path):
    """It also runs on an installed wheel, with no fixture from outside this folder."""
    planner.start(workbook(tmp_path / "list.xlsx", List=[PUMP, SEAL]))
    planner.press(INSTALLED)
    planner.solve("2,040 USD")
    assert "2,040" in planner.download("Report to sign", tmp_path).read_text("utf-8")


def test_a_year(browser, tmp_path):
    with serving(tmp_path) as (process, address):
        planner = Planner(browser, address)
        planner.start(workbook(tmp_path / "this-year.xlsx", List=THIS_YEAR))
        planner.press(INSTALLED)
        planner.press("Not a part: row 4")
        planner.sees("Nothing in doubt")
        planner.field("Name of the ship").fill("MV Example")
        planner.field("Chance that nothing").fill("0,99")
        planner.solve("4,050 USD")
        planner.field("Budget").fill("9k")
        planner.sees("from before you changed: Budget")
        planner.page.reload()
        planner.sees("4,050 USD")
        process.kill()
    with serving(tmp_path) as (_, address):
        planner.visit(address)
        planner.press("Open MV Example")
        planner.sees("4,050 USD")
        expect(planner.field("Budget")).to_have_value("9k")
        planner.turn_to("Files")
        planner.give(workbook(tmp_path / "next-year.xlsx", List=NEXT_YEAR), to="Replace parts")
        planner.sees("No longer in force, since another file has other rows")
        planner.solve("4,055 USD")  # and 5 valves at 0.9994; with 4, the kit has 0.9882
        planner.turn_to("Compare")
        spent = list(planner.row("To spend").values())
        assert spent[1:4] == ["4,055 USD", "4,050 USD", "0 USD"]
        # With no valve aboard, last year's allowance lasts 0.9918 × exp(−1) of the missions.
        assert list(planner.row("on this plan's list").values())[2] == "36.5%"
        assert list(planner.row("V-4").values())[2:4] == ["5", "0"]
        planner.press("From this-year")
        planner.sees("buy 5 spares (5 USD)")
        assert planner.download("Comparison", tmp_path).stat().st_size
        planner.turn_to("Plan")
        planner.field("Name of the ship").fill("M/V Renamed")
        report = (path := planner.download("Report to sign", tmp_path)).read_text("utf-8")
        assert ("4,055" in report, "M/V Renamed" in report) == (True, True)
        assert path.name == "MV Renamed - report.html"
        book = pd.read_excel(planner.download("Workbook", tmp_path), None, engine="calamine")
        assert any("Gate valve" in sheet.to_numpy(dtype=object) for sheet in book.values())
        saved = planner.download("Scenario", tmp_path)
        assert sw.solve(sw.load(saved)).spend == 4055
        planner.page.go_back()
        planner.start(saved)
        expect(planner.field("Chance that nothing")).to_have_value("99%")
        assert planner.errors == []
        planner.page.close()


def test_work_is_copied_renamed_and_deleted(planner, write):
    planner.start(write(PARTS, "Aurora.csv"))
    planner.press("All your work")
    planner.press("Copy Aurora")
    planner.press("Rename Aurora (copy)")
    planner.page.get_by_role("dialog").get_by_label("Name").fill("Borealis")
    planner.press("Save the name")
    planner.press("Delete Aurora")
    planner.press("Delete for good")
    expect(planner.button("Open Aurora")).to_have_count(0)
    planner.press("Open Borealis")
    planner.solve("2,050")


def test_what_is_typed_is_said_back_or_asked_about(two_parts):
    planner = two_parts
    for label, text, said in (
        ("Chance that nothing", "150", "It must be under 100%"),
        ("Chance that nothing", "0,9", "Understood as 90%"),
        ("Chance that nothing", "0.99", "Understood as 99%"),
        ("Chance that nothing", "0.9", "Understood as 90%"),
        ("Budget", "500k", "Understood as 500,000"),
        ("Length of the mission", "3 months", "Understood as 3 months (91.25 days)"),
        ("Length of the mission", "90", "Which do you mean?"),
    ):
        planner.field(label).fill(text)
        planner.sees(said)
    planner.field("Budget").fill("100")
    planner.solve("“Length of the mission” has “90”, which is not clear")
    planner.page.locator(".main").get_by_role("button", name="90 days").click()
    planner.sees("The chance that nothing runs out at 90% cannot be met: with the budget at 100,")
    planner.press("Set the budget to 2,050")
    planner.sees("is proven the best")
    expect(planner.field("Budget")).to_have_value("2,050")


def test_a_fleet_from_one_workbook_with_a_depot(planner, tmp_path):
    planner.start(workbook(tmp_path / "fleet.xlsx", Alpha=[PUMP, SEAL], Bravo=[PUMP]))
    planner.press("Plan a fleet, with a ship for each sheet")
    planner.press(INSTALLED)
    planner.sees("Nothing in doubt")
    planner.turn_to("Ships")
    planner.field("Number of ships (Bravo)").fill("3")
    planner.field("Length of the mission (Bravo)").fill("180 d")  # 2 demands: 4 give 0.9473
    planner.solve("14,040 USD")
    planner.sees("All ships at once: 76.9%")  # 0.9044 × 0.9473³
    assert list(planner.row("Bravo").values()) == ["Bravo", "3", "94.7%", "4,000 USD"]
    planner.page.get_by_role("radio", name="In service").click()
    planner.sees("Set aside until you switch back")
    expect(planner.field("Availability")).to_have_value("")
    planner.sees("needs a limit to work to")
    planner.page.get_by_role("checkbox", name="A depot ashore").click()
    planner.field("Delivery from the depot").fill("2 days")
    planner.press("Ask for an availability of 0.95")
    assert planner.row("The depot")
    levels = pd.read_csv(planner.download("Reorder levels", tmp_path))
    assert levels["ship"].tolist() == ["Alpha", "Alpha", "Bravo", "depot", "depot"]
    planner.turn_to("Allowance")
    assert {"Reorder at", "At the depot"} <= planner.row("S-2").keys()


def test_today_s_maximum_that_binds_the_plan_is_lifted_and_compared(planner, write):
    planner.start(write("Part,MTBF (h),Price,Max\npump,2160,1000,1\nseal,1080,10,9\n"))
    planner.sees("Taken so, it binds the plan")
    planner.press("“Max” is the maximum")
    planner.sees("Your choices")
    planner.solve("No plan meets")
    planner.press("Do not use “Max”, and plan again")
    planner.sees("2,050")
    planner.turn_to("Compare")
    planner.pick("Or a column", "Max")
    expect(planner.field("Compare Max")).to_be_checked()
    assert planner.row("Chance of lasting")["Max"] == "73.6%"  # 2 / e, and 0.99995 for the seals


def test_columns_units_and_lines_are_changed_on_the_rows_and_back_tested(planner, write):
    planner.start(write("Part,Zed,Price\nP-1,90,1000\nS-2,45,10\n"))
    planner.pick("Zed is taken for", "Mean time between failures")
    planner.pick("Unit of Zed", re.compile("^d$"))
    planner.sees("Unit of the mean time between failures: d")
    planner.solve("2,050")
    planner.turn_to("Files")
    planner.give(write(LEDGER, "issues.csv"), to="Add usage")
    planner.sees("Cancelled: 0 of 24 count")
    assert planner.row("Cancelled")["Counts"] == "No"
    planner.page.get_by_role("checkbox", name="Cancelled").click()
    planner.press("Count only these of Status")
    planner.sees("Cancelled: 24 of 24 count")
    planner.solve()
    planner.turn_to("Allowance")
    assert planner.row("P-1")["Used in 24\xa0months"] == "168"
    planner.turn_to("Back-test")
    planner.press("Run the back-test")
    assert planner.row("Same months of cover")["Parts run out"]


def test_the_allowance_is_filtered_fixed_from_the_keyboard_and_compared(planner, tmp_path):
    planner.start(workbook(tmp_path / "list.xlsx", List=[PUMP, SEAL, CARD]))
    planner.solve("First settle this")
    planner.press(INSTALLED)
    planner.sees("With today's stock: 14.9%")  # exp(−1) × 0.4060
    planner.turn_to("Allowance")
    seal = planner.row("S-2")
    shown = ("Class", "Aboard", "Expected demand", "Carry", "Buy")
    assert [seal[head] for head in shown] == ["Desirable", "1", "2", "5", "4"]
    planner.press("Could be landed")
    planner.sees("1 line.")
    assert planner.row("C-3")["Could land"] == "3"
    assert pd.read_excel(planner.download("These lines", tmp_path), engine="calamine").shape[0] == 1
    planner.press("To buy")
    planner.button("Why P-1").press("Enter")
    expect(planner.field("Fix the quantity")).to_be_focused()
    planner.field("Fix the quantity").fill("3")
    planner.page.keyboard.press("Enter")
    planner.sees("3,030 USD to spend")  # 4 seals: 0.9810 × 0.9473; with 3, 0.8571
    expect(planner.button("Why P-1")).to_be_focused()
    planner.field("Search by part").fill("SEAL sha")
    expect(planner.page.get_by_role("button", name="Why ")).to_have_count(1)
    planner.turn_to("Compare")
    planner.field("Compare Plan 1").click()
    assert list(planner.row("Fixed quantity of P-1").values())[1:3] == ["3", "none"]
    planner.press("Go back to Plan 1")
    planner.sees("Plan 1 (this plan)")


def test_a_point_of_the_curve_becomes_the_plan(two_parts):
    # At most 0.5 run out: 1 pump (0.2642) and 3 seals (0.1429) are the cheapest that do.
    two_parts.field("Chance that nothing runs out").fill("")
    two_parts.field("Parts that run out").fill("25%")
    two_parts.solve("1,030")
    two_parts.sees("parts expected to run out (0 to 1, nine times in ten)")
    two_parts.pick("Plan for another level", "0.1% of the parts")
    expect(two_parts.field("Parts that run out")).to_have_value("0.1% of the parts")


def test_a_solve_is_stopped_and_a_file_that_was_being_chosen_is_taken(planner, write, tmp_path):
    sw.example("frigate", tmp_path)
    request = 'name = "Held"\ngap = 0\n' + (tmp_path / "scenario.toml").read_text("utf-8").replace(
        "name =", "#"
    )
    planner.start(write(request, "held.toml"), tmp_path / "parts.csv")
    planner.solve("A plan is in hand")
    with planner.page.expect_file_chooser() as chooser:
        planner.press("Replace parts list")
    planner.press("Stop")
    planner.sees("You stopped the search")
    chooser.value.set_files(write(PARTS, "small.csv"))
    planner.sees("small.csv took the place of parts.csv")


def test_text_stays_text(planner, write):
    tag, braces = "<img src=x onerror=document.title=1>", "{{1+1}}"
    rows = f"{tag},{braces},2160,5,{tag},1\n{braces},{tag},2160,5,{braces},1\nC,,{tag},5,A,1\n"
    planner.start(write(f"Part,Description,MTBF (h),Price,Criticality,{tag}\n{rows}"))
    planner.field("Name of the ship").fill(tag)
    planner.press("Leave those rows out")
    planner.sees("the plan does not cover them")
    assert planner.page.locator("th", has_text=tag).count() == 1
    planner.solve("not covered by these figures: C")
    planner.turn_to("Allowance")
    planner.press(f"Why {tag}")
    expect(planner.page.get_by_role("dialog")).to_contain_text(f"{tag} {braces}")
    planner.press("Close")
    planner.press("All your work")
    planner.sees(tag)
    assert (planner.page.title(), planner.page.locator("img").count()) == ("sparewise", 0)


def test_an_equipment_list_is_added(planner, write):
    planner.start(write("Part,Equipment,MTBF (h),Price\nseal,Pump,2160,10\n"))
    planner.give(
        write("Equipment,Installed,Needed,Standby\nPump,2,1,cold\n", "e.csv"), to="Add equip"
    )
    planner.sees("e.csv")
    planner.solve()  # the standby stands in for the second spare
    assert list(planner.row("Pump").values()) == ["Pump", "1 of 2", "0", "92%", "10"]


DROP = """(target, [name, text]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], name));
    const drop = new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true});
    return target.dispatchEvent(drop);
}"""


def test_a_file_is_taken_where_it_is_dropped_and_never_leaves_the_page(planner):
    def drop(selector, name, text):
        return planner.page.locator(selector).first.evaluate(DROP, [name, text])

    assert drop("body", "dropped.csv", PARTS) is False  # the browser's own action was prevented
    planner.sees("What you need")
    planner.rest()
    assert drop("body", "other.csv", PARTS) is False
    planner.sees("Drop the file on one of the boxes")
    drop("[data-place=parts]", "list.pdf", "%PDF-1.7\n")
    planner.sees("That did not work")
    planner.press("Close")
    planner.solve("2,050")
