"""Life records as people write them."""

import numpy as np
import pandas as pd
import pytest

from sparewise import InputError
from sparewise.reading.records.life_records import read_lives_file
from sparewise.settings.schema import Reading


@pytest.fixture
def read(tmp_path):
    def from_text(text, **settings):
        (tmp_path / "lives.csv").write_text(text.replace("|", "\n"), encoding="utf-8")
        return read_lives_file(tmp_path / "lives.csv", Reading(**settings), None)

    return from_text


@pytest.mark.parametrize(
    "text",
    [
        "part,time,failed|007,36,yes|007,48,no",
        "Part No,Hours,F/S|007,36,F|007,48,S",
        "Item,Age (days),Status|007,1.5,Failed|007,2,Suspended",
        "part,days in service,event|007,1.5,1|007,2,0",
        "part,time,censored|007,36,0|007,48,1",
        "part,time,censored|007,36,F|007,48,T",
        "part,time,Failed (Y/N)|007,36 h,Y|007,2 d,N",
        "part,time,failed|007,36,T|007,48,F",
        "part,time,failed|007,36,F|007,48,S",
        "part,time,failed,upper,count|007,36,yes,36,|007,48,no,,1|007,9,yes,,0",
        "Pump survey||part;time [d];failed|007;1,5;TRUE|007;2;FALSE",
        "备件编号,工作时间(小时),是否失效|007,36,是|007,48,否",
    ],
)
def test_spellings_mean_the_same(read, text):
    records = read(text)
    assert records.labels.tolist() == ["007"]
    assert records.units.time.tolist() == [36, 48]
    assert records.units.failed.tolist() == [True, False]
    assert records.units.count.tolist() == [1, 1]
    assert np.isnan(records.units.upper).all()
    assert "2 units of 1 part, with 1 failure" in records.how_read


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("part,time,status|A,5,1|A,6,0", "which a yes means"),
        ("part,time,failed|A,5,F|A,6,F", r"row 2 \('F'\)"),
        ("part,time,failed|A,5,", r"row 2 \(blank\)"),
        ("part,time|A,5", "headed failed"),
        ("Equipment,time,failed|A,5,yes", "headed part"),
        ("part,time (km),failed|A,5,yes", "'km' is not understood"),
        ("part,time,age,failed|A,5,6,yes", "could both be time"),
        ("part,time,unit,failed|A,5,days,yes", "units of time"),
        ("part,time (d),entry,failed|A,50,5,yes", "entry, row 2.*no unit"),
        ("part,time,failed|A,5 y,yes|A,6,no", "row 3.*no unit"),
        ("part;time;failed|A;1,500;yes", "--decimal"),
        ("part,time,failed,censored|A,5,yes,yes", "disagree"),
        ("part,time,failed|A,0,yes", "give upper"),
        ("part,time,failed|,5,yes", "name its part"),
        ("part,time,failed,upper|A,5,no,9", "did not fail"),
        ("part,time,failed", "no units"),
        ("part,time,failed|A,0,no", "no unit has run"),
    ],
)
def test_doubtful_records_are_refused(read, text, cause):
    with pytest.raises(InputError, match=f"(?s)lives.csv.*{cause}"):
        read(text)


def test_all_causes_are_given_at_once(read):
    rows = "A,-5,yes,1,,|A,x,no,1,,|A,5,maybe,1,,|A,5,no,1.5,,|A,5,no,1,6,|A,5,yes,1,,4|A,,no,1,,"
    with pytest.raises(InputError, match="has 7 problems") as error:
        read(f"part,time,failed,count,entry,upper|{rows}")
    assert all(f"row {number} " in str(error.value) for number in range(2, 9))


def test_what_is_left_out_is_said(read):
    records = read("part,time,failed,Start hours|A,0,no,|B,5,no,1|b,7,yes,2")
    assert records.labels.tolist() == ["B", "b"]
    assert records.units.part.tolist() == [0, 1]
    for words in ("'Start hours' was passed over", "no unit of 'A'", "differ only in case"):
        assert any(words in line for line in (each.message for each in records.warnings))


def test_a_sheet_of_a_workbook(tmp_path):
    with pd.ExcelWriter(tmp_path / "lives.xlsx") as book:
        for sheet, time in (("Old", 1), ("New", 2)):
            rows = pd.DataFrame({"part": [7, 7], "time": time, "failed": [True, False]})
            rows.to_excel(book, sheet_name=sheet, index=False)
    records = read_lives_file(tmp_path / "lives.xlsx", Reading(sheet="Parts"), "New")
    assert (records.labels.tolist(), records.units.time.tolist()) == (["7"], [2, 2])
    assert records.units.failed.tolist() == [True, False]


@pytest.mark.parametrize("header", ["category", "Type", "Event code"])
def test_a_vague_header_gives_outcomes_only_if_its_cells_show_both(read, header):
    assert read(f"time,{header}|5,F|6,C").units.failed.tolist() == [True, False]
    for cells in ("5,F|6,F", "5,A|6,C", "5,C|6,S"):
        with pytest.raises(InputError, match="headed failed"):
            read(f"time,{header}|{cells}")
