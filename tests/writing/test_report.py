"""The report, in a real browser."""

import html
import json
import os
import re
import shutil
import subprocess

import pandas as pd
import pytest

import sparewise as sw
from sparewise.explaining import remarks
from sparewise.findings import Finding
from sparewise.writing import pictures

CHROMIUM = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
in_a_browser = pytest.mark.skipif(
    not CHROMIUM and not os.environ.get("CI"), reason="Chromium is not installed"
)
NASTY = "<img src=x onerror=\"document.title='ran'\"> $a_ $"

# Appended to a copy of the page: it acts as a reader would, and leaves what it saw in the page.
READER = """<script>
const list = document.querySelector(".listing"), search = list.querySelector("input");
const shown = () => [...list.querySelectorAll("tbody tr")]
  .filter(row => row.offsetHeight).map(row => row.cells[0].textContent);
const click = name => [...list.querySelectorAll("th button")]
  .find(b => b.textContent === name).click();
const seen = {first: shown()};
click("cost"); seen.rising = shown();
click("cost"); seen.falling = shown();
search.value = "PUMP"; search.dispatchEvent(new Event("input")); seen.found = shown();
seen.title = document.title;
document.body.innerHTML = "<pre></pre>";
document.querySelector("pre").textContent = JSON.stringify(seen);
</script>"""


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    parts = pd.DataFrame(
        {"part": ["Pump A", NASTY, "Pump B"], "mtbf": 500, "cost": [900, 12_000, 80]}
    )
    path = tmp_path_factory.mktemp("report") / "report.html"
    sw.solve(sw.Scenario(parts, name="</title>Ship", mission=1000, min_support=0.9)).save(path)
    return path


def test_the_report_stands_alone(report):
    page = report.read_text(encoding="utf-8")
    assert not re.search(r'(src|href)="(?!data:)|url\(|@import', page)
    assert page.count("data:image/png") == 1
    assert "It meets every requirement" in page
    assert f"<th>sparewise</th><td>{sw.__version__}</td>" in page


def in_chromium(page, *more):
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking"
    flags += " disable-component-update disable-sync"
    flags += " no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    options = [f"--{flag}" for flag in flags.split()] + [f"--user-data-dir={page.parent / 'own'}"]
    command = [CHROMIUM, *options, *more, page.as_uri()]
    return subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout


def browse(page):
    found = re.search("<pre>(.*)</pre>", in_chromium(page, "--dump-dom"))
    return json.loads(html.unescape(found[1]))


@in_a_browser
def test_the_list_sorts_and_searches(report, tmp_path):
    page = tmp_path / "page.html"
    page.write_text(
        report.read_text(encoding="utf-8").replace("</body>", READER + "</body>"), "utf-8"
    )
    assert browse(page) == {
        "first": ["Pump A", NASTY, "Pump B"],
        "rising": ["Pump B", "Pump A", NASTY],
        "falling": [NASTY, "Pump A", "Pump B"],
        "found": ["Pump A", "Pump B"],
        "title": "</title>Ship",
    }


@in_a_browser
@pytest.mark.skipif(not shutil.which("pdftotext"), reason="Poppler is not installed")
def test_a_long_list_prints_in_a_few_pages_that_each_say_what_they_are(tmp_path):
    parts = pd.DataFrame({"part": range(600), "mtbf": range(500, 60_500, 100), "cost": 10})
    parts["on_hand"] = [0, 30] * 300
    scenario = sw.Scenario(parts, name='Tern "B" </style>', mission=1000, min_support=0.9)
    sw.solve(scenario).save(path := tmp_path / "report.html")
    in_chromium(path, "--no-pdf-header-footer", f"--print-to-pdf={tmp_path / 'report.pdf'}")
    command = ["pdftotext", "-layout", tmp_path / "report.pdf", "-"]
    pages = subprocess.check_output(command, encoding="utf-8").split("\f")[:-1]
    assert 3 <= len(pages) <= 6
    for number, page in enumerate(pages, 1):
        assert scenario.name in page
        assert re.search(rf"Reference \w{{4}}-\w{{4}}, .* Page {number} of {len(pages)}", page)
    assert "Approved by" in pages[0]


# The first page's height in millimetres, as printed on A4, which is narrower than Letter.
RULER = """<script>
const front = document.querySelector(".front");
front.style.width = "186mm";
const height = front.offsetHeight / 96 * 25.4;
document.body.innerHTML = `<pre>${height}</pre>`;
</script>"""


@in_a_browser
def test_a_crowded_first_page_fits_and_refers_on(tmp_path, monkeypatch):
    names = [f"MAIN SEA WATER PUMP, MECHANICAL SEAL AND HOUSING, MARK {n} " * 2 for n in range(30)]
    parts = pd.DataFrame({"part": range(30), "name": names, "mtbf": [None] * 6 + [900] * 24})
    parts = parts.assign(cost=1e7, on_hand=[0, 40] * 15, Stock=1)
    ships = [
        {"name": f"AUXILIARY OILER {n}", "mission": 900 + n, "budget": 1e11} for n in range(20)
    ]
    plan = sw.solve(
        sw.Scenario(parts, name=names[0], ships=ships, min_support=0.9, on_bad_row="skip"),
        currency="EUR",
        objective="min-cost",
        gap=0.05,
    )
    doubts = [f"DOUBT {n}: {names[n] * 3}" for n in range(12)]
    monkeypatch.setattr(remarks, "warnings", lambda _: [Finding("long", text) for text in doubts])
    monkeypatch.setattr(remarks, "notes", lambda _: names[:8])
    monkeypatch.setattr(pictures, "embedded", lambda _: [])
    plan.save(path := tmp_path / "report.html")
    page = path.read_text(encoding="utf-8")
    first, rest = page.split('<section class="whole">')
    assert "in full on the next page" in first
    assert all(doubt.strip() in rest.split("</section>")[0] for doubt in doubts)
    page = page.replace("@media print", "@media all").replace("</body>", RULER + "</body>")
    path.write_text(page, "utf-8")
    assert 200 < browse(path) < 279.4 - 26  # Letter, which is shorter than A4, less the margins
