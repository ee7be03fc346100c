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

CHROMIUM = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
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
    assert page.count("data:image/png") == 4
    assert "It meets every requirement" in page
    assert f"<th>sparewise</th><td>{sw.__version__}</td>" in page


@pytest.mark.skipif(not CHROMIUM and not os.environ.get("CI"), reason="Chromium is not installed")
def test_the_list_sorts_and_searches(report, tmp_path):
    page = tmp_path / "page.html"
    page.write_text(
        report.read_text(encoding="utf-8").replace("</body>", READER + "</body>"), "utf-8"
    )
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking"
    flags += " disable-component-update disable-sync dump-dom"
    flags += " no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    options = [f"--{flag}" for flag in flags.split()] + [f"--user-data-dir={tmp_path / 'profile'}"]
    done = subprocess.run(
        [CHROMIUM, *options, page.as_uri()], capture_output=True, text=True, timeout=120, check=True
    )
    assert json.loads(html.unescape(re.search("<pre>(.*)</pre>", done.stdout)[1])) == {
        "first": ["Pump A", NASTY, "Pump B"],
        "rising": ["Pump B", "Pump A", NASTY],
        "falling": [NASTY, "Pump A", "Pump B"],
        "found": ["Pump A", "Pump B"],
        "title": "</title>Ship",
    }
