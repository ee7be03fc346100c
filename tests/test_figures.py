"""The table of figures is complete: it agrees with the model, the settings and the results."""

from typing import get_args

import pandas as pd
import pytest

import sparewise as sw
from sparewise import figures
from sparewise.settings.schema import Settings
from sparewise_model import measures

PARTS = pd.DataFrame({"part": ["seal"], "mtbf": [900], "cost": [4], "lead_time": [240]})


def test_every_limit_of_the_model_has_words_under_its_own_total():
    for setting, figure in measures.LIMITS.items():
        limit = figures.REQUIREMENTS[setting]
        assert limit.total.name == figure.name
        assert limit.obstacle or setting.startswith("depot.")


def test_every_floor_cap_and_objective_of_the_settings_has_words():
    bounds = {name for name in Settings.model_fields if name.startswith(("min_", "max_"))}
    assert bounds <= figures.REQUIREMENTS.keys()
    assert set(get_args(Settings.model_fields["objective"].annotation)) == figures.AIMS.keys()


@pytest.mark.parametrize(("supply", "mission"), [("none", 500), ("continuous", None)])
def test_a_mode_lists_just_the_totals_that_its_results_have(supply, mission):
    plan = sw.solve(sw.Scenario(PARTS, supply=supply, mission=mission, min_support=0.9))
    assert vars(plan.exact).keys() == figures.MODES[supply].totals.keys()
    assert figures.mode_showing(plan.ships) is figures.MODES[supply]


@pytest.mark.parametrize(
    ("setting", "value", "roughly", "exactly"),
    [
        ("min_support", 0.999995, "99.9995%", "99.9995%"),
        ("budget", 1234.6, "€1,235", "€1,234.6"),
        ("depot.max_volume", 1.234567, "1.2346 m³", "1.234567 m³"),
        ("max_shortage", 2, "2", "2"),
    ],
)
def test_a_limit_is_shown_in_its_unit(setting, value, roughly, exactly):
    limit = figures.REQUIREMENTS[setting]
    assert (limit.amount(value, "€"), limit.amount(value, "€", exactly=True)) == (roughly, exactly)
