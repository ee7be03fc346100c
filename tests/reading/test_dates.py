"""Dates as programs print them give the day that they were printed from. All are synthetic."""

import random
from datetime import date, datetime, timedelta

import pandas as pd
import pytest

from sparewise.findings import findings_of
from sparewise.reading.records.usage.calendars import day_of
from sparewise.reading.records.usage.dates import dated
from sparewise.reading.records.usage.files import read_usage
from sparewise.reading.records.usage.periods import period_places
from sparewise.settings.schema import Records
from sparewise_model.errors import InputError

FORMS = [
    "%d-%b-%y %I.%M.%S.%f %p",  # Oracle
    "%d-%b-%Y %I.%M.%S.%f %p +01:00",
    "%Y-%m-%d-%H.%M.%S.%f",  # DB2
    "%b %d %Y %I:%M%p",  # SQL Server
    "%d %b %Y %H:%M:%S:000",
    "%Y-%m-%d %H:%M:%S.0000000 +02:00",
    "%a %b %d %H:%M:%S CET %Y",  # Java
    "%a %b %d %H:%M:%S +0000 %Y",
    "%a %d %b %H:%M:%S GMT %Y",
    "%b %d, %Y, %I:%M:%S\u202f%p",
    "%Y-%m-%dT%H:%M:%S+01:00[Europe/Paris]",
    "%a %b %d %Y %H:%M:%S GMT+0100 (Central European Standard Time)",  # JavaScript
    "%a, %d %b %Y %H:%M:%S -0500",  # RFC 2822
    "%A, %B %d, %Y at %I:%M %p",
    "%d%b%Y:%H:%M:%S",  # SAS
    "%d/%b/%Y:%H:%M:%S +0000",
    "%Y:%m:%d %H:%M:%S",
    "%Y%m%dT%H%M%SZ",
    "%Y%m%d %H%M%S",
    "%Y%m%d%H%M%S",
    "%Y-%m-%d+02:00",
    "%Y/%m/%d 下午 %I:%M",
    "%Y年%m月%d日 星期五 %H时%M分",
    "%Y年%m月%d日(金) 午前%I:%M",
    "%Y년 %m월 %d일 오후 %I:%M",
    "%d.%m.%Y %H.%M",
    "%d.%m.%y %H.%M.%S",
    "%d/%m/%Y %Hh%M",
    "%m/%d/%Y %I %p",
    "%d/%m/%Y, %I:%M:%S p. m.",
]
RNG = random.Random(1)
MOMENTS = sorted(datetime(2023, 1, 1) + timedelta(RNG.uniform(0, 730)) for _ in range(150))


def read(dates, **settings):
    ledger = pd.DataFrame({"part": "A", "date": list(dates), "quantity": 1})
    return read_usage(Records(usage=ledger, **settings))


def printed(form, moments=MOMENTS):
    return [moment.strftime(form) for moment in moments]


def codes(drawn):
    return [warning.code for warning in drawn.warnings]


PLAIN = read(printed("%Y-%m-%d"))


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_usage_of_plain_dates(form):
    drawn = read(printed(form))
    assert drawn.counts.tolist() == PLAIN.counts.tolist()
    assert f"lines dated {MOMENTS[0].date()} to {MOMENTS[-1].date()}" in drawn.how_read
    assert codes(drawn) == codes(PLAIN)


@pytest.mark.parametrize(
    "text",
    [
        "martes, 6 de agosto de 2024",
        "mar, 6 ago 2024 10:15",
        "terça-feira, 6 de agosto de 2024 às 10:15",
        "mar. 6 août 2024 à 10h15",
        "Dienstag, den 6. August 2024 um 10.15 Uhr",
        "Di 06.08.2024",
        "令和6年8月6日",
        "R6.8.6",
    ],
)
def test_other_languages(text):
    assert dated(text).dmy == day_of(date(2024, 8, 6))


@pytest.mark.parametrize(
    "names",
    [
        "ene feb mar abr may jun jul ago sept oct nov dic",
        "jan fev mar abr mai jun jul ago set out nov dez",
        "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
        "Jan Feb Mrz Apr Mai Jun Jul Aug Sep Okt Nov Dez",
    ],
)
def test_names_of_months(names):
    for month, name in enumerate(names.split(), 1):
        assert dated(f"15-{name}-2024").dmy == day_of(date(2024, month, 15))
    assert len(period_places([f"{name} 2024" for name in names.split()])) == 12


def test_words_that_are_months_elsewhere_make_no_periods():
    assert period_places(["part", "Out 2023", "Out 2024", "Set 10"]) == []
    assert period_places(["part", "Out 2023", "Out 2024", "In 2023", "In 2024"]) == [3, 4]


@pytest.mark.parametrize("text", ["Jan 05 10:15:00", "10:15", "10.15", "5 Foo 2024", "de 2024"])
def test_what_names_no_day_is_not_a_date(text):
    assert dated(text) is None


@pytest.mark.parametrize("form", ["%y-%b-%d", "%y/%m/%d", "%y.%m.%d %H:%M"])
def test_a_year_that_comes_first_is_never_taken_for_the_day_in_silence(form):
    drawn = read(printed(form))
    assert drawn.counts.tolist() == PLAIN.counts.tolist()
    assert "year-taken-first" in codes(drawn)
    assert codes(read(printed(form), date_order="ymd")) == codes(PLAIN)
    firsts = pd.date_range("2023-01-01", periods=24, freq="MS")
    for moments in (MOMENTS[:4], firsts):
        with pytest.raises(InputError) as error:
            read(printed(form, moments))
        assert [each.code for each in findings_of(error.value)] == ["year-first"]


@pytest.mark.parametrize("months", [12, 36, 240])
def test_monthly_totals_with_the_day_first_are_not_doubted(months):
    drawn = read(printed("%d-%b-%y", pd.date_range("2003-01-01", periods=months, freq="MS")))
    assert (drawn.counts.tolist(), codes(drawn)) == ([[1] * months], [])


def test_the_future_is_a_warning_that_changes_no_count():
    days = pd.date_range(date.today().replace(day=1) - timedelta(400), periods=600).date
    drawn = read(days, usage_from=str(days[0]), usage_to=str(days[-1]))
    assert codes(drawn) == ["future-dates"]
    assert drawn.counts.sum() > 600 - 62
    assert codes(read(days, usage_from=str(days[0]), usage_to=str(date.today()))) == []


def test_a_span_is_doubted_only_if_the_lines_should_fill_it():
    slow = ["2021-03-04", "2021-11-20", "2022-06-09", "2023-02-14", "2023-09-01"]
    assert codes(read(slow)) == []
    assert "thin-span" in codes(read(f"{year}-0{year % 9 + 1}-15" for year in range(2001, 2024)))


def test_damaged_dates_give_a_day_within_the_limits_or_none():
    rng = random.Random(2)
    for _ in range(4000):
        letters = list(rng.choice(MOMENTS).strftime(rng.choice(FORMS)))
        for _ in range(rng.randint(1, 3)):
            letters[rng.randrange(len(letters))] = rng.choice(
                ["", *"09:.-/ Th年元²٣\n", "令和", "9" * 30]
            )
        if when := dated("".join(letters)):
            days = [day for day in (when.dmy, when.mdy, when.ymd) if day is not None]
            assert day_of(date(1949, 12, 26)) <= min(days) <= max(days) <= day_of(date(2100, 1, 3))
