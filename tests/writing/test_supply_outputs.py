"""Under continuous supply, pictures, files and summaries speak of it, and not of a voyage."""

import json

import pandas as pd

import sparewise as sw
from tests.resupply import (
    PARTS,
    fleet,
    fleet_plan,
    held,
    ship,
)


def test_no_picture_speaks_of_a_voyage():
    plan = fleet_plan()
    pictures = [
        sw.plot.part(plan, "pump", ship="A"),
        sw.plot.part(fleet(), "pump", ship="A"),
        sw.plot.limits(plan),
        sw.plot.risks(plan),
        sw.plot.convergence(plan),
        sw.plot.frontier(sw.frontier(fleet(), points=[0.9]), plan),
        sw.plot.sweep(sw.sweep(fleet(), {"factors.lead_time": [1, 2]}), "support"),
        sw.plot.stress(sw.stress(plan, lead_time=[1, 2], life=[1])),
        sw.plot.tornado(sw.sensitivity(plan)),
    ]
    texts = [text for each in pictures for text in each.findobj(lambda a: hasattr(a, "get_text"))]
    words = " ".join(text.get_text() for text in texts).lower()
    assert not [w for w in ("mission", "run out", "running out", "probability") if w in words]
    assert f"{held(plan)[1][1]} at the depot" in words


def test_the_outputs_show_where_parts_are_held_and_what_that_saves(tmp_path):
    plan = fleet_plan()
    for suffix in ("xlsx", "html", "json"):
        plan.save(tmp_path / f"plan.{suffix}")
    sheets = pd.read_excel(tmp_path / "plan.xlsx", sheet_name=None, engine="calamine")
    ashore = list(held(plan)[1])
    assert list(sheets["Depot"]["held ashore"]) == ashore
    assert list(sheets["Allowance"]["depot_quantity"]) == ashore * 2
    for text in ((tmp_path / "plan.html").read_text("utf-8"), sheets["Summary"].to_csv()):
        assert "the depot saves" in text
        assert not [w for w in (" mission", "run out", "runs out", "running out") if w in text]
    saved = json.loads((tmp_path / "plan.json").read_text("utf-8"))
    assert [line["quantity"] for line in saved["depot"]] == ashore


def test_a_plan_for_a_fill_rate_explains_a_low_availability():
    many = pd.concat([PARTS] * 30).assign(part=range(90))
    said = str(sw.solve(ship(many, min_availability=None, min_fill_rate=0.8)).summary())
    assert "Availability is low because it needs every part at once" in said
    assert "Most demands that wait" in said
    assert "Availability is low" not in str(sw.solve(ship(many, min_availability=0.3)).summary())
