"""A saved .zip opens as it is, within limits, and reaches nothing outside itself."""

import json
import pickle
import random
import zipfile

import pytest
from typer.testing import CliRunner

import sparewise as sw
from sparewise.cli.commands import app
from sparewise.reading import saved_work

PARTS = "part,mtbf (h),cost\nseal,1000,5\ncard,9000,80\n"
SCENARIO = 'parts = "{}"\nmission = "90 d"\nmin_support = 0.9\nobjective = "min-cost"\n'


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return path


@pytest.fixture
def work(tmp_path):
    members = {"scenario.toml": SCENARIO.format("parts.csv"), "parts.csv": PARTS}
    return zipped(tmp_path / "work.zip", members)


def test_it_gives_the_plan_of_its_files(work, tmp_path):
    (plain := tmp_path / "plain.csv").write_text(PARTS)
    expected = sw.solve(sw.load(plain, mission="90 d", min_support=0.9, objective="min-cost"))
    scenario = pickle.loads(pickle.dumps(sw.load(work)))
    assert sw.solve(scenario).parts.equals(expected.parts)
    assert sw.check(work, within=tmp_path).scenario is not None
    printed = CliRunner().invoke(app, ["solve", str(work), "--json"]).stdout
    assert json.loads(printed)["spend"] == expected.spend


def test_it_is_changed_and_saved_again_as_a_zip_but_not_as_a_toml(work, tmp_path):
    sw.save(sw.load(work, min_support=0.5).replace(defaults={"installed": 2}), tmp_path / "b.zip")
    again = sw.load(tmp_path / "b.zip")
    assert (again.min_support, again.defaults) == (0.5, {"installed": 2})
    with pytest.raises(sw.InputError, match="lies in a zip"):
        sw.save(again, tmp_path / "b.toml")


def test_a_folder_that_was_zipped_again_opens(tmp_path):
    members = {"a/scenario.toml": SCENARIO.format("p.csv"), "a/p.csv": PARTS, "__MACOSX/a/._p": ""}
    assert len(sw.load(zipped(tmp_path / "again.zip", members)).parts) == 2


@pytest.mark.parametrize("name", ["../outside.csv", "{}/outside.csv", "..\\\\outside.csv"])
def test_it_names_no_file_outside_itself(name, tmp_path):
    (tmp_path / "outside.csv").write_text(PARTS)
    members = {"scenario.toml": SCENARIO.format(name.format(tmp_path.as_posix()))}
    with pytest.raises(sw.InputError, match="not among those given"):
        sw.load(zipped(tmp_path / "work.zip", members))


def test_it_writes_no_file_outside_its_folder(tmp_path):
    members = {"scenario.toml": SCENARIO.format("p.csv"), "p.csv": PARTS}
    members |= dict.fromkeys(["../up.csv", "..", f"{tmp_path}/absolute.csv", "a/../../b.csv"], "x")
    folder = saved_work.unpacked(zipped(tmp_path / "work.zip", members)).parent
    assert sorted(path.name for path in folder.iterdir()) == ["p.csv", "scenario.toml"]
    assert not list(folder.parent.glob("*.csv")) + list(tmp_path.glob("*.csv"))


@pytest.mark.parametrize(("limit", "said"), [("MOST_FILES", "2 files"), ("MOST_BYTES", "unpacks")])
def test_its_size_is_limited(limit, said, tmp_path, monkeypatch):
    monkeypatch.setattr(saved_work, limit, 1)
    with pytest.raises(sw.InputError, match=f"{said}.* the limit is 1"):
        sw.load(zipped(tmp_path / "work.zip", {"scenario.toml": "", "p.csv": limit}))


def test_two_scenarios_are_not_chosen_between(tmp_path):
    with pytest.raises(sw.InputError, match="holds 2 scenarios"):
        sw.load(zipped(tmp_path / "two.zip", {"a/scenario.toml": "", "b/scenario.toml": ""}))


def test_a_damaged_one_is_refused_or_read_rightly(work):
    rng, whole, expected = random.Random(1), work.read_bytes(), sw.load(work).parts
    for _ in range(100):
        damaged = bytearray(whole)
        damaged[rng.randrange(len(whole))] = rng.randrange(256)
        work.write_bytes(damaged)
        scenario = sw.check(work).scenario
        assert scenario is None or scenario.parts.equals(expected)
