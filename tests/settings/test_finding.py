"""Every setting can be found: by help, by an editor, and on the command line."""

import inspect
import pickle
import pydoc
import shlex

import pytest

import sparewise as sw
from sparewise.cli.commands import app
from sparewise.settings.keywords import Changes
from sparewise.settings.schema import TOPICS, Settings

VERBS = [sw.solve, sw.evaluate, sw.tables, sw.simulate, sw.frontier]
COMMANDS = [command.name or command.callback.__name__ for command in app.registered_commands]


def test_help_describes_every_setting():
    said = " ".join(pydoc.plain(pydoc.render_doc(sw.Scenario)).replace("|", "").split())
    for name, field in Settings.model_fields.items():
        assert f"{name}: {field.description}" in said


@pytest.mark.parametrize("taker", [sw.Scenario, sw.Scenario.replace, sw.load, *VERBS])
def test_completion_offers_every_setting(taker, three_parts):
    assert inspect.signature(taker).parameters.keys() >= Settings.model_fields.keys()
    assert Changes.__optional_keys__ == Settings.model_fields.keys()
    assert set(dir(three_parts)) >= Settings.model_fields.keys()


def test_the_verbs_take_settings(three_parts):
    plan = sw.solve(three_parts, min_support=0.9)
    assert plan.parts["quantity"].tolist() == [11, 7, 5]  # the reference plan
    assert (plan.scenario.min_support, three_parts.min_support) == (0.9, None)
    assert [v.setting for v in sw.evaluate(three_parts, plan, budget=1).violations] == ["budget"]
    assert sw.tables(three_parts, mission=1e-9)["quantity"].max() == 0
    assert sw.simulate(plan, runs=20, mission=1e6).support.simulated == 0
    assert sw.simulate(three_parts, runs=20, min_support=0.9).support.computed == plan.support
    assert sw.frontier(three_parts, [0.9], objective="min-cost")["value"][0] == 63_780
    with pytest.raises(sw.InputError, match="Did you mean budget"):
        sw.solve(three_parts, budgt=1)


def test_a_result_holds_the_scenario_that_it_was_given(three_parts):
    for scenario in (three_parts, pickle.loads(pickle.dumps(three_parts))):
        assert sw.evaluate(scenario, [1, 1, 1]).scenario is scenario


def test_flags_are_grouped_with_the_common_ones_first(command):
    said = command("solve", "--help").out
    places = [said.index(f"\n{topic}:") for topic in TOPICS]
    assert places == sorted(places)
    assert places[0] < said.index("--mission") < said.index("--budget") < places[1]


@pytest.mark.parametrize("name", COMMANDS)
def test_help_ends_with_an_example_of_real_flags(command, name):
    *said, title, example = command(name, "--help").out.strip().splitlines()
    words = shlex.split(example)
    assert (title, words[:2]) == ("Example:", ["sparewise", name])
    assert all(f"{word} " in "\n".join(said) for word in words if word.startswith("--"))
