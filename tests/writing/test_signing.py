"""The first page and the lists say what a closed form says."""

import html
import re
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook
from scipy.stats import poisson

import sparewise as sw
from sparewise.results import assessment_of
from sparewise.writing import pictures

# Over 1,000 h, the demands are Poisson with means 2 and 0.5.
PARTS = pd.DataFrame(
    {"part": ["A", "B"], "mtbf": [500, 2000], "cost": [30, 400], "on_hand": [1, 9]}
)
SCENARIO = sw.Scenario(PARTS, mission=1000, min_support=0.9, objective="min-cost", currency="€")


def running_out(a, b):
    return f"{1 - poisson.cdf(a, 2) * poisson.cdf(b, 0.5):.1%}"


@pytest.fixture
def saved(tmp_path, monkeypatch):
    """The words of a report's first page, and the workbook."""
    monkeypatch.setattr(pictures, "embedded", lambda _: [])

    def save(result):
        for suffix in ("html", "xlsx"):
            sw.save(result, tmp_path / f"out.{suffix}")
        page = (tmp_path / "out.html").read_text(encoding="utf-8")
        first = page.split("<body>")[1].split("</section>")[0]
        words = " ".join(html.unescape(re.sub("<[^>]*>", " ", first)).split())
        return words, openpyxl.load_workbook(tmp_path / "out.xlsx", data_only=True)

    return save


def test_the_first_page_and_the_summary(saved):
    words, book = saved(sw.solve(SCENARIO))
    landed = book["Could be landed"]["D2"].value
    assert 0 < landed < 9
    assert poisson.cdf(4, 2) * poisson.cdf(9 - landed, 0.5) >= 0.9
    summary = " ".join(str(cell) for row in book["Summary"].values for cell in row if cell)
    for said in (
        "Carry 13 spares, worth €3,720.",
        "To spend €90 on 3 spares",
        f"Chance of running out {running_out(4, 9)}",
        f"With today's stock, the chance of running out is {running_out(1, 9)}.",
        f"{landed} spares (€{400 * landed:,}) could be landed",
        f"holds, and the chance of running out is {running_out(4, 9 - landed)}",
        "a mission of 1,000 h",
        "Approved by",
    ):
        assert said in words
        assert said in summary
    assert not re.search("gap|bound|SHA|optimal|min-cost|--", words + summary)


def test_the_lists_are_finished(saved):
    plan = sw.solve(SCENARIO)
    _, book = saved(plan)
    buy, allowance = book["Buy list"], book["Allowance"]
    assert list(buy.values)[1:] == [("A", 3, 30, 90, plan.reasons[0])]
    totals = {row[0]: row[1] for row in book["Summary"].values}
    assert (totals["Buy list: spares"], totals["Buy list: value (€)"]) == (3, 90)
    land = book["Could be landed"]
    assert [cell.value for cell in land["A"]] == ["part", "B"]
    assert totals["Could be landed: value (€)"] == 400 * totals["Could be landed: spares"] > 0
    assert (buy.freeze_panes, buy.auto_filter.ref, buy.print_title_rows) == ("B2", "A1:E2", "$1:$1")
    assert buy["D2"].number_format == '"€"#,##0.00'
    columns = {column[0].value: column[1:] for column in allowance.columns}
    assert [cell.value for cell in columns["reason"]] == list(plan.reasons)
    assert columns["support"][0].value == pytest.approx(poisson.cdf(4, 2), rel=1e-12)
    assert columns["spend"][0].number_format == buy["D2"].number_format
    assert columns["support"][0].number_format.endswith("%")


def test_the_workbook_has_one_answer_to_what_could_be_landed(saved):
    _, book = saved(sw.solve(SCENARIO))
    sheet = book["Allowance"]
    columns = {column[0].value: column for column in sheet.columns}
    assert [cell.value for cell in columns["land"][1:]] == [0, book["Could be landed"]["D2"].value]
    assert sheet.column_dimensions[columns["surplus"][0].column_letter].hidden
    assert "could land" in columns["land"][0].comment.text


def test_the_reference_is_that_of_what_is_signed(saved):
    def reference(result):
        words, book = saved(result)
        found = re.search(r"Date \d+ \w+ \d{4} Reference (\S+)", words)[1]
        assert found in book["Summary"]["A2"].value
        assert found in book["Allowance"].oddFooter.left.text
        return found

    plan = sw.solve(SCENARIO)
    assert reference(plan) == reference(sw.solve(SCENARIO, time_limit=99))
    others = sw.evaluate(SCENARIO, [5, 9]), sw.evaluate(SCENARIO, [4, 9], mission=999)
    assert len({reference(each) for each in (plan, *others)}) == 3


def evidence(folder):
    page = (folder / "out.html").read_text(encoding="utf-8")
    section = page.split('<section class="evidence">')[1].split("</section>")[0]
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", section)).split())


def test_the_evidence_does_not_say_that_nothing_runs_out_where_standbys_count(saved, tmp_path):
    saved(sw.solve(SCENARIO, parts=PARTS.assign(installed=2, needed=1), redundancy="cold"))
    assert "runs out, at least (beyond what standbys" in evidence(tmp_path)


def test_the_evidence_tells_a_part_s_floor_from_the_kit_s(saved, tmp_path):
    saved(sw.evaluate(SCENARIO, [4, 9], min_part_support=0.99))
    lasting = poisson.cdf(4, 2)
    for said in (
        f"Chance that nothing runs out, at least 90% {lasting:.1%} yes",
        f"Each part's own chance, at least 99% {lasting:.1%} or more NO",
        f"20% longer, the chance of running out is {poisson.sf(4, 2.4):.1%}",
        f"a third shorter, the chance of running out is {poisson.sf(4, 3):.1%}",
    ):
        assert said in evidence(tmp_path)


def test_a_promise_that_records_cannot_confirm_is_on_paper(saved, tmp_path):
    months = pd.period_range("2024-01", periods=12, freq="M").astype(str)
    usage = pd.DataFrame(np.random.default_rng(1).poisson(1, (200, 12)), columns=months)
    parts = usage.assign(part=[f"P{n}" for n in range(200)], cost=5)
    words, _ = saved(sw.solve(sw.Scenario(parts, mission="90 d", min_support=0.95), gap=0.01))
    assert re.search(r"Chance of running out [\d.]+% on paper", words)
    assert "on paper only" in evidence(tmp_path)


def test_a_count_of_washers_is_put_in_proportion(saved):
    parts = pd.DataFrame({"part": ["Pump", "Washer"], "mtbf": 500, "cost": [900, 0.01]})
    words, _ = saved(sw.evaluate(sw.Scenario(parts, mission=1000), [10, 199_990]))
    assert "The cheapest nine tenths of the spares cost about 1,800 in all." in words


def test_a_plan_that_is_not_proven_says_so(saved):
    inner = assessment_of(sw.solve(SCENARIO))
    solution = replace(inner.solution, proven=False)
    words, _ = saved(sw.Plan(replace(inner, solution=solution, stopped="time_limit"), 1.0))
    assert "It is not proven to be the best" in words
    assert "spends least" not in words


def test_nothing_is_landed_from_an_allowance_that_falls_short(saved):
    words, book = saved(sw.evaluate(SCENARIO, [1, 9]))
    assert "This allowance breaks 1 requirement." in words
    assert "Nothing is offered for landing." in words
    assert "Could be landed" not in book


def test_a_comparison_buys_against_the_other_allowance(saved, tmp_path):
    ships = [{"name": "S", "count": 3}]
    plan = sw.solve(
        SCENARIO.replace(parts=PARTS.drop(columns="on_hand"), ships=ships, currency=None)
    )
    a, b = plan.parts["quantity"]
    words, book = saved(sw.compare(plan, stock=[2, 7]))
    assert f"To spend {3 * (a - 2) * 30} on {3 * (a - 2)} spares" in words
    assert list(book["Could be landed"].values)[-1][3:7] == (7, 3 * (7 - b), 3 * (7 - b) * 400, 3)
    reasons = {line[2]: line[-1] for line in book["Changes"].values}
    assert reasons["A"] == plan.reasons[0]
    assert "landed" in reasons["B"]
    assert sw.evaluate(plan.scenario, tmp_path / "out.xlsx").parts.equals(plan.parts)


def test_no_prices(saved):
    words, _ = saved(sw.evaluate(sw.Scenario(PARTS.drop(columns="cost"), mission=1000), [4, 9]))
    assert "To buy 3 spares no prices are given" in words


def test_a_user_s_own_reason_is_kept(saved):
    _, book = saved(sw.solve(SCENARIO.replace(parts=PARTS.assign(Reason="mine"))))
    line = dict(zip(*list(book["Allowance"].values)[:2], strict=True))
    assert (line["Reason (input)"], line["reason"][:6]) == ("mine", "Expect")


def test_every_text_comes_back_as_it_was(tmp_path):
    texts = ["a\x01b\rc\nd", "_x000D_", "_x0041_x0042_", "_x0041\x02", "<r>&amp;</r>", " 007 "]
    texts += ["=1+1", "\ufffe", "密😀", "x" * 32_767, "</row>"]
    sw.save(pd.DataFrame({"note": [*texts, "😀" * 20_000]}), path := tmp_path / "texts.xlsx")
    rows = CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python()
    spelt = re.compile("_x(FFFE)_")  # which Excel reads as the character, and calamine may not
    read = [spelt.sub("\ufffe", row[0]) for row in rows[1:]]
    assert read == [*texts, "😀" * 16_383 + "…"]


def test_a_long_table_keeps_its_rows_in_order(tmp_path):
    frame = pd.DataFrame({"n": range(25_001)}).assign(third=lambda f: f["n"] / 3, mixed="x")
    frame.loc[7, "third"] = None
    sw.save(frame, path := tmp_path / "long.xlsx")
    pd.testing.assert_frame_equal(pd.read_excel(path, engine="calamine"), frame, check_exact=True)
    book = openpyxl.load_workbook(path, read_only=True)
    assert book.active.calculate_dimension() == "A1:C25002"
    book.close()
