"""Every choice that a finding offers settles it."""

import ast
import re
import shlex
from importlib import import_module
from pathlib import Path

import pytest
import typer

import sparewise as sw
from sparewise.cli.commands import app
from sparewise.cli.flags import settings_from
from sparewise.findings import Finding
from sparewise.findings.choices import as_flags
from sparewise.reading.findings import Fault
from sparewise.reading.overrides import validated
from sparewise.settings.schema import Settings
from tests.findings.case import REQUEST

FILES = sorted(Path(__file__).parent.glob("cases_of_*.py"))
CASES = [case for file in FILES for case in import_module(f"tests.findings.{file.stem}").CASES]
SOURCE = sorted(Path(sw.__file__).parent.rglob("*.py"))
SOLVE = typer.main.get_command(app).commands["solve"]


def typed(choice, answer):
    """The settings that a command makes of the flags that it offered."""
    flags = as_flags(choice if answer is None else choice.answered(answer))
    given = SOLVE.make_context("solve", ["parts.csv", *shlex.split(flags)]).params
    return settings_from({k: v or None for k, v in given.items() if k in Settings.model_fields})


def reads_back(result):
    for name in ("plan.csv", "plan.json", "plan.xlsx", "plan.html"):
        result.save(f"saved-{name}")
    for name in ("plan.csv", "plan.json", "plan.xlsx"):
        again = sw.evaluate(result.scenario, f"saved-{name}")
        assert again.parts["quantity"].tolist() == result.parts["quantity"].tolist()
    sw.save(result.scenario, "saved.zip")
    sw.save(result.scenario, "saved.toml")
    assert sw.evaluate(sw.load("saved.toml"), result).support == pytest.approx(result.support)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.code)
def test_each_choice_settles_its_finding(case, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sparewise.writing.pictures.embedded", lambda _: [])  # they take seconds
    case.write(tmp_path)
    settings = REQUEST | case.settings
    found, _ = case.run(settings)
    assert found
    assert found[0].choices
    assert not re.search(r"--[a-z]", found[0].plain)
    for choice in found[0].choices:
        answer = case.answers.get(choice.setting, case.answers.get(choice.needs))
        assert answer is not None or choice.needs is None, choice
        answer = answer if choice.needs else None
        fleet = {"fleet": "column"} if choice.setting.startswith("ships.") else {}  # any name does
        assert validated(fleet | typed(choice, answer)) == validated(choice.applied(fleet, answer))
        left, result = case.run(choice.applied(settings, answer))
        assert not left, choice
        if result is not None:
            reads_back(result)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.code)
def test_rewording_changes_nothing(case, tmp_path, monkeypatch):
    def outcome():
        found, result = case.run(REQUEST | case.settings)
        return [each.choices for each in found], result and result.parts["quantity"].tolist()

    def reworded(make):
        def made(self, *given, **named):
            make(self, *given, **named)
            object.__setattr__(self, "text", self.text.swapcase())

        return made

    monkeypatch.chdir(tmp_path)
    case.write(tmp_path)
    before = outcome()
    for record in (Finding, Fault):
        monkeypatch.setattr(record, "__init__", reworded(record.__init__))
    assert outcome() == before


def kinds_with_choices():
    """The code of every call that gives a literal code and the keyword `choices`."""
    for file in SOURCE:
        for call in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(call, ast.Call) and "choices" in (k.arg for k in call.keywords):
                named = {k.arg: k.value for k in call.keywords}
                code = named.get("code", call.args[0] if call.args else None)
                if isinstance(code, ast.Constant):
                    yield code.value


def test_every_kind_that_offers_a_choice_has_a_case():
    assert set(kinds_with_choices()) <= {case.code for case in CASES}
