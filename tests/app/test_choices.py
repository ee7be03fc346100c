"""Every choice that `sw.check` offers can be made on the page, takes effect, and can be undone."""

import json
from pathlib import Path

import pytest
from playwright.sync_api import expect

import sparewise as sw

from .lists import HEADERS, PUMP, SEAL, THIS_YEAR, workbook

LEDGERS = Path(__file__).parents[1] / "data" / "ledgers"
TYPED = {"NUMBER": "1,5", "SHARE": "0,8", "NAME": "Goods receipt", "TIME": "2 weeks"}


def make(planner, choice):
    main = planner.page.locator(".main")
    if choice.needs is None:
        main.get_by_role("button", name=choice.label, exact=True).first.click()
    elif choice.needs == "CLASS":
        planner.press("Say which classes matter")
        planner.pick("Classes that the mission needs", "Vital")
        planner.page.keyboard.press("Escape")
    elif choice.needs == "HEADER":
        main.get_by_role("combobox", name=choice.label).click()
        planner.page.get_by_role("option").last.click()
    else:
        main.get_by_role("textbox", name=choice.label).fill(TYPED[choice.needs])
        planner.press(f"Apply: {choice.label}")


def try_each(planner, kept, files, tried):
    """`kept` is the server's folder, and `tried` has the labels to pass over."""

    def begin():
        planner.press("the first screen")
        planner.start(files["parts"])
        if "usage" in files:
            planner.give(files["usage"], to="Add usage")
            planner.button("Remove usage").wait_for()

    def settings():
        record = kept / planner.page.url.partition("?work=")[2] / "work.json"
        return json.loads(record.read_bytes())["request"]["settings"]

    def until(holds):
        for _ in range(300):
            if holds():
                return planner.rest()
            planner.page.wait_for_timeout(50)
        pytest.fail(f"{choice.label}: the settings are {settings()}")

    request = {"mission": "90 d", "min_support": 0.9, "objective": "min-cost"}
    check = sw.check(files["parts"], usage=files.get("usage"), **request)
    choices = {c.label: c for doubt in check.doubts for c in doubt.choices if c.label not in tried}
    undo, fresh = planner.page.get_by_role("button", name="Undo"), False
    for choice in choices.values():
        if not fresh:
            begin()
        make(planner, choice)
        until(lambda: choice.setting in settings())  # noqa: B023
        expect(planner.page.get_by_role("button", name=choice.label, exact=True)).to_have_count(0)
        if fresh := not choice.also and undo.count() == 1:  # others are fields of the request
            undo.click()
            until(lambda: choice.setting not in settings())  # noqa: B023
    tried.update(choices)


def test_for_a_ship_s_list_and_a_fleet_s(planner, home, tmp_path):
    rows = [[ship, *part] for ship in ("Alpha", "Bravo") for part in (PUMP, SEAL)]
    tried = set()
    for path in (
        workbook(tmp_path / "ship.xlsx", List=THIS_YEAR),
        workbook(tmp_path / "column.xlsx", ["Ship", *HEADERS], List=rows),
        workbook(tmp_path / "sheets.xlsx", Alpha=[PUMP, SEAL], Bravo=[PUMP]),
    ):
        try_each(planner, home / "kept", {"parts": path}, tried)
    assert len(tried) >= 12


def test_for_ledgers(planner, home):
    tried = set()
    for parts, usage in (
        ("spanish-list", "spanish-mb51"),
        *(("parts", name) for name in ("no-quantity", "receipts-only", "three-ships", "two-units")),
    ):
        files = {"parts": LEDGERS / f"{parts}.csv", "usage": LEDGERS / f"{usage}.csv"}
        try_each(planner, home / "kept", files, tried)
    assert len(tried) >= 12
