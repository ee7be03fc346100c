"""The page, used as a planner would use it. All the data is synthetic."""

import json
import subprocess
import sys
import zipfile

import pandas as pd
import pytest
import xlsxwriter
from playwright.sync_api import expect

import sparewise as sw

# In 90 days they expect 1 and 2 demands. By the Poisson table, the cheapest kit with a 90% chance
# has 2 pumps (0.9197) and 5 seals (0.9834), and costs 2,050.
PARTS = "Part,MTBF (h),Price\npump,2160,1000\nseal,1080,10\n"
HEADERS = ["Part No.", "Description", "Qty", "On board", "Unit price", "MTBF (hrs)"]
ROWS = [
    ["P-1", "Fire pump", 2, 0, 1000, 4320],
    ["S-2", "Shaft seal", 4, 1, 10, 4320],
    ["W-3", "Davit wire", 1, 0, 300, "n/a"],
]


def workbook(path, **sheets):
    with xlsxwriter.Workbook(path) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for at, row in enumerate([["Spares of MV Example"], [], HEADERS, *rows]):
                sheet.write_row(at, 0, row)
    return path


def carried(planner, part):
    """The cell that says how many, where the list has no descriptions."""
    line = planner.page.get_by_role("row").filter(has_text=part)
    return line.get_by_role("cell").nth(1)


@pytest.fixture
def two_parts(planner, write):
    planner.give(write(PARTS))
    return planner


def test_from_workbook_to_plan(planner, tmp_path):
    planner.give(workbook(tmp_path / "spares.xlsx", Spares=ROWS))
    planner.press("“Qty” is the number installed")
    planner.sees("Your choices")
    planner.press("Leave those rows out")
    planner.sees("the plan does not cover them")
    planner.solve()
    planner.sees("not covered by these figures: W-3 Davit wire")
    planner.sees("2,040")

    book = pd.read_excel(planner.download("Workbook", tmp_path), None, engine="calamine")
    assert any("Shaft seal" in sheet.to_numpy(dtype=object) for sheet in book.values())
    assert "2,040" in planner.download("Report to sign", tmp_path).read_text("utf-8")
    with zipfile.ZipFile(planner.download("Scenario", tmp_path)) as archive:
        archive.extractall(tmp_path / "again")
    command = [sys.executable, "-m", "sparewise", "solve", "again/scenario.toml", "--json"]
    again = json.loads(subprocess.run(command, cwd=tmp_path, capture_output=True).stdout)
    assert {line["part"]: line["quantity"] for line in again["parts"]} == {"P-1": 2, "S-2": 5}


def test_a_bad_file_leaves_the_choices_standing(planner, write, tmp_path):
    planner.give(workbook(tmp_path / "spares.xlsx", Deck=ROWS[:1], Engine=ROWS[:2]))
    planner.press("Read the sheet “Engine”")
    planner.press("“Qty” is the number installed")
    planner.sees("Nothing in doubt")
    planner.field("Budget").fill("5000")
    planner.give(write(b"PK\x03\x04 cut short", "broken.xlsx"))
    planner.sees("First settle")
    planner.give(tmp_path / "spares.xlsx")
    planner.sees("Nothing in doubt")
    expect(planner.field("Budget")).to_have_value("5000")
    planner.solve()
    planner.sees("2,040")


def test_a_refused_value_then_no_plan_and_the_way_out(two_parts):
    planner = two_parts
    planner.field("Chance that nothing").fill("150")
    planner.press("Find the best plan")
    planner.sees("is 150 %, but it must be")
    planner.field("Chance that nothing").fill("90")
    planner.field("Budget").fill("100")
    planner.press("Find the best plan")
    planner.sees("No plan meets all that you asked")
    planner.sees("The chance that nothing runs out at 90% cannot be met: with the budget at 100,")
    planner.press("Set the budget to 2,050")
    expect(carried(planner, "seal")).to_have_text("5")


def test_a_quantity_is_fixed_and_freed_from_the_keyboard(two_parts):
    planner, keys = two_parts, two_parts.page.keyboard
    planner.solve()
    planner.button("Why pump").press("Enter")
    expect(planner.field("Fix the quantity")).to_be_focused()
    planner.field("Fix the quantity").fill("3")
    keys.press("Enter")
    expect(carried(planner, "pump")).to_have_text("3")
    expect(carried(planner, "seal")).to_have_text("4")  # 0.9810 × 0.9473; with 3, 0.8571
    expect(planner.button("Why pump")).to_be_focused()
    keys.press("Enter")
    planner.button("Free it").press("Enter")
    expect(carried(planner, "pump")).to_have_text("2")
    planner.field("Search by part").fill("SEA")
    expect(planner.page.get_by_role("button", name="Why ")).to_have_count(1)


def test_a_point_of_the_curve_becomes_the_plan(two_parts):
    two_parts.solve()
    two_parts.field("Plan for another level").press("Enter")
    two_parts.page.get_by_role("option", name="99.9% for").last.click()
    expect(two_parts.field("Chance that nothing")).to_have_value("99.9")
    expect(carried(two_parts, "pump")).to_have_text("5")  # 4 give 0.9963


def test_a_share_of_run_outs_is_asked_for_and_leads_the_plan_and_its_curve(two_parts):
    # At most 0.5 run out: 1 pump (0.2642) and 3 seals (0.1429) are the cheapest that do.
    two_parts.field("Chance that nothing runs out").fill("")
    two_parts.field("Parts that run out").fill("25%")
    two_parts.solve()
    two_parts.sees("1,030")
    two_parts.sees("parts expected to run out (0 to 1, nine times in ten)")
    two_parts.field("Plan for another level").click()
    two_parts.page.get_by_role("option").last.click()
    expect(two_parts.field("Parts that run out")).to_have_value("0.1%")


def test_a_solve_is_stopped_and_keeps_its_best_plan(planner, write, tmp_path):
    sw.example("fleet", tmp_path)
    lines = (tmp_path / "scenario.toml").read_text("utf-8").splitlines()
    endless = ["gap = 0", *(line for line in lines if not line.startswith("gap"))]
    planner.give(write("\n".join(endless), "scenario.toml"), *tmp_path.glob("*.csv"))
    planner.press("Find the best plan")
    planner.sees("A plan is in hand")
    planner.press("Stop")
    planner.sees("You stopped the search")
    planner.sees("5. The allowance")


def test_two_tabs_share_nothing(two_parts, new_tab, write):
    two_parts.solve()
    other = new_tab()
    expect(other.page.get_by_text("parts.csv")).to_have_count(0)
    other.give(write("Part,MTBF (h),Price\nvalve,2160,7\n"))  # a file of the same name
    other.solve()
    expect(carried(other, "valve")).to_have_text("2")
    two_parts.field("Chance that nothing").fill("99.9")
    two_parts.press("Find the best plan")
    expect(carried(two_parts, "pump")).to_have_text("5")
    expect(other.field("Chance that nothing")).to_have_value("90")


def test_text_stays_text(planner, write):
    tag, braces = "<img src=x onerror=document.title=1>", "{{1+1}}"
    rows = f"{tag},{braces},2160,5,{tag},1\n{braces},{tag},2160,5,{braces},1\nC,,{tag},5,A,1\n"
    planner.give(write(f"Part,Description,MTBF (h),Price,Criticality,{tag}\n{rows}"))
    planner.press("Leave those rows out")
    planner.sees("the plan does not cover them")
    planner.solve()
    for fold in ("Each column, and", "Critical parts, standbys"):
        planner.page.get_by_text(fold).click()
    planner.sees(f"Class {braces} does not run out")
    planner.press(f"Why {tag}")
    expect(planner.page.get_by_role("dialog")).to_contain_text(f"{tag} {braces}")
    assert (planner.page.title(), planner.page.locator("img").count()) == ("sparewise", 0)


def test_a_scenario_cannot_name_a_file_outside_the_upload(planner, write):
    outside = write(PARTS, "private.csv")
    planner.give(write(f'parts = "{outside.as_posix()}"\nmission = 2160', "scenario.toml"))
    planner.sees("not among those given")
    assert "pump" not in planner.page.content()


def test_the_template_solves_as_it_is_and_with_resupply(planner, tmp_path):
    planner.give(planner.download("Download a template", tmp_path))
    planner.solve()
    planner.sees("Example: shaft seal")
    planner.page.get_by_role("radio", name="In service").click()
    planner.page.get_by_role("checkbox", name="A depot ashore").click()
    expect(planner.field("Delivery from the depot")).to_have_value("10")
    planner.press("Find the best plan")
    expect(planner.page.get_by_role("columnheader", name="At the depot")).to_be_visible()


DROP = """(target, [kind, text]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], "dropped.csv"));
    const event = new DragEvent(kind, {dataTransfer, bubbles: true, cancelable: true});
    return target.dispatchEvent(event);
}"""


def test_a_file_is_taken_where_it_is_dropped_on_its_box_and_never_leaves_the_page(planner):
    def send(kind, selector):
        return planner.page.locator(selector).first.evaluate(DROP, [kind, PARTS])

    assert send("drop", "body") is False  # the browser's own action was prevented
    planner.sees("Drop the file on one of the boxes")
    send("dragover", "[data-role=parts]")
    send("drop", ".q-uploader__dnd")
    planner.sees("dropped.csv")
    planner.sees("3. Say what you need")
    expect(planner.page.locator(".q-notification .q-badge")).to_have_count(0)  # not said twice
