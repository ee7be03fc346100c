"""Our own parsers, given seeded rubbish, end in a result or an InputError.

For a longer run, set SPAREWISE_FUZZ to the number of times as many rounds.
"""

import io
import os
import random
import re
import zipfile
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest

import sparewise as sw
from sparewise.formats import delimited, workbooks
from sparewise.formats.looks import look_of
from sparewise.reading.headers import recognition
from sparewise.reading.records import life_headers
from sparewise.reading.records.life_records import read_lives_file
from sparewise.reading.records.usage import dates, periods
from sparewise.reading.records.usage.files import read_usage
from sparewise.reading.table import numbers
from sparewise.settings import vocabulary
from sparewise.settings.columns import COLUMNS
from sparewise.settings.schema import Reading, Records

LONGER = int(os.environ.get("SPAREWISE_FUZZ", "1"))
FIGURES = "00 12 31 53 99 1950 2024 2099 9999 45292 99999 1e308 1e-320 e999 10^ nan inf n/a"
WORDS = "Jan Dez FY Q1 W53 H2 per days kg FIT million usd mtbf rate Qty used last Total"
PIECES = [
    *"0123456789.,;'\" \t\n\r-+/:%$€()[]{}\\_*#^=<>|eEhdwqT²½٣５①−\xa0\u200b年月日周泵ßİ",
    *FIGURES.split(),
    *WORDS.split(),
    "9" * 30,
    "9" * 5000,
]
DIMENSIONS = [None, "time", "rate", "fraction", "money", "weight", "volume"]
TABLES = {
    "parts": "part,MTBF (d),installed,duty %,cost\nA,900,2,50,3.5\nB,40,1,100,7\nC,70,1,20,1\n",
    "ledger": "part,date,quantity\nA,2024-01-02,1\nB,2024-02-15,2\nA,2024-04-29,3\n",
    "periods": "part,2024-01,2024-02,2024-03\nA,1,0,3\nB,0,2,2\n",
    "lives": "part,time,upper,failed,count\nA,36,,yes,1\nA,48,,no,2\nA,10,20,yes,1\n",
    "scenario": 'parts = "parts.csv"\nmission = "90 d"\nbudget = 5\n[defaults]\ncost = 1\n',
}


def rubbish(rng):
    return "".join(rng.choices(PIECES, k=rng.choice([0, 1, 1, 2, 2, 3, 4, 7])))


def mutated(text, rng, pieces=r"[^,\n]+|.|\n", new=rubbish):
    parts = re.findall(pieces, text)
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(parts))
        parts[at] = rng.choice([new(rng), new(rng), parts[at] + new(rng), rng.choice(parts), ""])
    return "".join(parts)


def test_numbers_units_headers_dates_and_formats():
    rng = random.Random(1)
    for _ in range(2500 * LONGER):
        text, dimension = rubbish(rng), rng.choice(DIMENSIONS)
        cells, mark = np.array([text, "1"], dtype=object), rng.choice([None, ".", ","])
        parsed = numbers.parse(cells, mark, dimension, rng.random() < 0.5)
        assert not np.isinf(parsed.values).any(), text
        if (quick := numbers.plain(cells)) is not None:
            assert not np.isinf(quick).any(), text
        assert numbers.rounding(text, mark) >= 0, text
        numbers.evidence([cells])
        unit = vocabulary.find_unit(text, dimension)
        assert unit is None or 0 < unit.size < np.inf, text
        for title in (text, f"{rng.choice(list(COLUMNS))} {text}"):
            recognition.recognise(title)
            recognition.recognise(title, optional=True)
            life_headers.recognise(title)
        dates.dated(text)
        periods.period_places([text, "2024-01", rubbish(rng)])
        look_of(text).applied(rng.choice([7.0, -1.5, np.inf, np.nan]))


def test_delimited_text():
    rng = random.Random(2)
    for _ in range(300 * LONGER):
        encoding = rng.choice(["utf-8", "utf-16", "utf-16-be", "gbk", "cp1252"])
        data = mutated(TABLES["parts"], rng).encode(encoding, "replace")
        with suppress(sw.InputError):
            sheet = delimited.read(data[: rng.choice([None, -1])], "a.csv", None, len)
            assert all(isinstance(cell, str) for cell in sheet.cells.ravel()), data


@pytest.mark.parametrize("kind", TABLES)
def test_whole_files(write, kind):
    rng = random.Random(3)
    write(TABLES["parts"])
    for _ in range(120 * LONGER):
        if kind == "scenario":
            path = write(mutated(TABLES[kind], rng, r"\w+|.|\n"), "scenario.toml")
        else:
            path = write(mutated(TABLES[kind], rng), "table.csv")
        with suppress(sw.InputError):
            if kind == "lives":
                read_lives_file(path, Reading(), None)
            elif kind in ("ledger", "periods"):
                assert np.isfinite(read_usage(Records(usage=path)).counts).all()
            else:
                assert len(sw.load(path, mission=1000).parts)


@pytest.mark.parametrize("engine", ["xlsxwriter", "odf"])
def test_workbook_xml(engine):
    rng = random.Random(4)
    frame = pd.DataFrame({"part": ["A", "=1+1"], "mtbf": [900, 0.5]})
    frame.to_excel(original := io.BytesIO(), engine=engine)
    with zipfile.ZipFile(original) as archive:
        members = {name: archive.read(name).decode() for name in archive.namelist()}
    scanned = [name for name in members if re.search("sheet1|content.xml|styles|workbook", name)]
    words = ["0", "-1", "e", "str", "A0", "XFD9999999", "99999999999", "time", "f", "1e999"]
    for _ in range(150 * LONGER):
        target = rng.choice(scanned)
        damaged = mutated(members[target], rng, r'[^"<>]+|["<>]', lambda rng: rng.choice(words))
        with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
            for name, content in (members | {target: damaged}).items():
                archive.writestr(name, content)
        with suppress(sw.InputError):
            assert all(s.cells.ndim == 2 for s in workbooks.read(data.getvalue(), "a", None))
