"""Settings, and the public surface."""

import pickle
import subprocess
import sys
from typing import get_args

import pandas as pd
import pytest

import sparewise as sw
from sparewise.settings.schema import Settings
from sparewise_model.measures import OBJECTIVES
from sparewise_solvers.solve import SOLVERS


@pytest.mark.parametrize(
    ("text", "hours"), [("90 d", 2160), ("1y", 8760), ("36", 36), ("2 weeks", 336)]
)
def test_a_mission_takes_a_unit(three_parts, text, hours):
    assert three_parts.replace(mission=text).mission == hours


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ({"min_suport": 0.9}, "Did you mean min_support"),
        ({"budget.x": 1}, "budget.x is not a setting"),
        ({"ships.Nobody.count": 2}, "names no ship"),
        ({"min_support": 95}, "for 95% write 0.95"),
        ({"min_support": 1}, "below 1"),
        ({"budget": -1}, "cannot be negative"),
        ({"max_weight": "1,250"}, "no thousands separator"),
        ({"budget": float("nan")}, "finite number"),
        ({"budget": True}, "finite number"),
        ({"mission": "3 parsecs"}, "must be one of h, d"),
        ({"mission": None}, "mission is missing"),
        ({"objective": "cheapest"}, "'min-cost'"),
        ({"columns": {"cots": "x"}}, "Did you mean cost"),
        ({"columns": {"cost": "x"}}, "no header of that name"),
        ({"units": {"weight": "h"}}, "weight can be in kg"),
        ({"defaults": {"duty": 7}}, "share from 0 to 1"),
        ({"groups": {"hull": 0.9}}, "no part is in 'hull'"),
        ({"ships": [{"name": "A", "gap": 0}]}, "holds for the whole fleet"),
        ({"ships": [{"name": "A"}, {"name": "A"}]}, "two are named A"),
        ({"ships": [{"count": 2}]}, r"ships\[1\].name is missing"),
    ],
)
def test_bad_settings(three_parts, settings, said):
    with pytest.raises(sw.InputError, match=said):
        three_parts.replace(**settings)


@pytest.mark.parametrize("text", ["2_400_000", "2.4e6", "$2,400,000", "2.4M", "240万"])
def test_a_budget_as_people_write_it(three_parts, text):
    assert three_parts.replace(budget=text).budget == 2_400_000


def test_one_ship_s_setting(three_parts):
    fleet = three_parts.replace(min_support=0.9, ships=[{"name": "A", "mission": 3000}])
    rows = sw.sweep(fleet, {"ships.A.count": ["1", "3"]})
    assert rows[["ships.A.count", "spend"]].to_numpy().tolist() == [[1, 63_780], [3, 191_340]]
    assert "mission has no effect on A" in fleet.warnings[0]


def test_a_scenario_file_s_mistakes_are_named(write):
    with pytest.raises(
        sw.InputError, match=r"s.toml is not valid TOML.*line 2.*\n  mission = 90 d"
    ):
        sw.load(write('parts = "p.csv"\nmission = 90 d\n', "s.toml"))
    with pytest.raises(sw.InputError, match=r"s.toml: groups.budget.*above the first \[table\]"):
        sw.load(write("[groups]\nhull = 0.9\nbudget = 5000\n", "s.toml"))


def test_a_scenario_is_immutable():
    parts = pd.DataFrame({"mtbf": [100.0], "cost": 1})
    scenario = sw.Scenario(parts, mission=100, budget=5)
    parts.loc[0, "mtbf"] = 1
    with pytest.raises(AttributeError, match="replace"):
        scenario.budget = 1
    changed = scenario.replace(budget=None, units={"mtbf": "h"})
    assert (scenario.budget, changed.budget, changed.parts["mtbf"][0]) == (5, None, 100)


def test_a_plan_can_be_pickled(frigate_plan):
    assert pickle.loads(pickle.dumps(frigate_plan)).parts.equals(frigate_plan.parts)


def test_the_settings_offer_what_the_model_has():
    assert get_args(Settings.model_fields["objective"].annotation) == tuple(OBJECTIVES)
    assert get_args(Settings.model_fields["solver"].annotation) == tuple(SOLVERS)


def test_every_public_name_exists_and_is_documented():
    assert all(getattr(sw, name).__doc__ for name in sw.__all__)


def test_help_loads_no_heavy_library():
    script = (
        "import sys, sparewise.cli.commands; print({'numpy', 'pandas', 'pyomo'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


def test_a_command_that_solves_with_pyomo_does_not_wait_for_scipy_stats():
    script = """import atexit, sys, sparewise as sw, sparewise.cli
atexit.register(lambda: print("pyomo.core" in sys.modules, "scipy.stats" in sys.modules))
sys.argv[1:] = ["solve", str(sw.example("frigate").files[0])]
sparewise.cli.main()"""
    said = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert said.splitlines()[-1] == "True False"
