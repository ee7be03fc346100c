"""Files that a release read or wrote still open, and mean the same."""

import json
from pathlib import Path

import pytest

import sparewise as sw

DATA = Path(__file__).parents[1] / "data"
RELEASES = sorted(path.parent for path in DATA.glob("v*/**/scenario.toml"))


def is_corrected(line):
    """Usage has gained surprises since v0.2/records was saved, which changes its chances."""
    return "usage" in line.get("basis", "")


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json"])
@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_a_saved_plan_opens(release, suffix):
    saved = json.loads((release / "plan.json").read_text(encoding="utf-8"))
    result = sw.evaluate(sw.load(release), release / f"plan.{suffix}")
    assert result.parts["quantity"].tolist() == [part["quantity"] for part in saved["parts"]]
    assert result.weight == pytest.approx(saved["weight"])
    for line, was in zip(result.to_dict()["parts"], saved["parts"], strict=True):
        if not is_corrected(was):
            assert line["support"] == pytest.approx(was["support"])
    if not any(map(is_corrected, saved["parts"])):
        assert result.support == pytest.approx(saved["support"])


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_no_key_of_the_json_is_lost(release):
    saved = json.loads((release / "plan.json").read_text(encoding="utf-8"))
    now = sw.solve(sw.load(release)).to_dict()
    assert now.keys() >= saved.keys()
    for name, table in saved.items():
        if table and isinstance(table, list) and isinstance(table[0], dict):
            assert now[name][0].keys() >= table[0].keys()
