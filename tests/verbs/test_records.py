"""Plans from totals, failures, usage and lives, alone and beside stated lives."""

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

import sparewise as sw

MONTHS = [f"{year}-{month:02}" for year in (2023, 2024, 2025) for month in range(1, 13)]
PLAN = {"mission": "3 mo", "min_support": 0.9, "objective": "min-cost"}


def supports(scenario, part=None):
    table = sw.tables(scenario)
    return table[table["part"] == (part or table["part"][0])]["support"].to_numpy()


def row(mission="3 mo", **cells):
    settings = {name: cells.pop(name) for name in ("trust", "usage_factor") if name in cells}
    return sw.Scenario(pd.DataFrame([{"part": "a", **cells}]), mission=mission, **settings)


def by_moments(mean, variance):
    return stats.nbinom(mean**2 / (variance - mean), mean / variance)


def assert_follows(found, distribution):
    assert found == pytest.approx(distribution.cdf(np.arange(len(found))), abs=1e-10)
    assert found[-1] > 1 - 2e-9


def assert_is_a_total(scenario, used, months, size=None):
    """As docs/usage-model.md has it, for a list of one part and a mission of three months."""
    size = size or 1 + 0.8 * 12 * (used + max(used, 1) / (1 + used)) / months
    mean, table = 3 * (used + 0.4 * size) / (months + 1), sw.tables(scenario)
    x = table["quantity"].to_numpy()
    ordinary = by_moments(mean, size * (1 + 3 / (months + 1)) * mean).sf(x)
    chance = 1 - np.exp(-min(0.3 * (1 + used / size) ** -0.9, mean / size))
    tail = ordinary + (1 - ordinary) * chance * (1 + x / size) ** -2 * (x < 1000 * size)
    assert table["run_out"].to_numpy() == pytest.approx(tail, abs=1e-10)


@pytest.mark.parametrize(
    ("header", "months"),
    [
        ("Used in last 2 years", 24),
        ("Annual usage", 12),
        ("Consumption (18 months)", 18),
        ("Qty issued, past three yrs", 36),
        ("usage_per_year", 12),
        ("Usage 2025", 12),
        ("Used in 1.5 years", 18),
        ("近两年消耗量", 24),
    ],
)
def test_a_total(header, months):
    assert_is_a_total(row(**{header: 35}), 35, months)


@pytest.mark.parametrize(
    "header", ["Annual usage (h)", "Annual usage value", "Used on", "Usage notes"]
)
def test_other_headers_are_no_total(header):
    with pytest.raises(sw.InputError, match="says how often each part fails"):
        row(**{header: 35})


def test_batches_are_not_smoothed():
    found = supports(row(used=30, used_over="2 y", batch=10))
    assert found == pytest.approx(stats.nbinom(3.5, 24 / 27).cdf(np.arange(len(found)) // 10))


def test_installed_multiplies_nothing_and_caps_no_batch_that_the_total_could_hold():
    assert_is_a_total(row(used=35, used_over="2 y", installed=2, duty=0.1), 35, 24)


def test_a_part_hardly_used_goes_in_batches_of_no_more_than_are_installed():
    assert_is_a_total(row(used=0, used_over="1 mo", installed=2), 0, 1, size=2)


def test_rows_of_a_part_add_their_usage_and_the_factor_stretches_the_mission():
    parts = pd.DataFrame({"part": "a", "used": [5, 7], "used_over": "2 y", "batch": 1})
    scenario = sw.Scenario(parts, mission="12 mo", usage_factor=0.25)
    assert_follows(supports(scenario), stats.nbinom(12.5, 24 / 27))


@pytest.mark.parametrize(
    ("cells", "worth", "prior_hours"),
    [
        ({}, 0.5, 0),
        ({"mtbf": 0}, 0.5, 0),
        ({"mtbf": 4000, "trust": "records"}, 0.5, 0),
        ({"mtbf": 4000, "trust": "both"}, 0.5, 2000),
        ({"mtbf": 4000, "rate_cv": 0.5, "k_factor": 2, "trust": "both"}, 4, 8000),
    ],
)
@pytest.mark.parametrize("failures", [0, 7])
def test_failures_in_running_hours(cells, worth, prior_hours, failures):
    scenario = row(1000, failures=failures, hours=9000, installed=4, duty=0.5, **cells)
    exposure = prior_hours + 9000
    assert_follows(supports(scenario), stats.nbinom(worth + failures, exposure / (exposure + 2000)))


def test_failures_with_a_life_limit():
    """One replacement is due at 600 h. A second needs a failure before 400 h, or two."""
    found = supports(row(1000, failures=3, hours=9000, life_limit=600, trust="both"))
    rate = stats.gamma(3.5, scale=1 / 9000)
    one = integrate.quad(lambda r: rate.pdf(r) * (1 + 200 * r) * np.exp(-1000 * r), 0, 0.01)[0]
    assert found[:2] == pytest.approx([0, one], abs=2e-3)


def test_a_stated_life_is_kept_unless_a_setting_asks():
    cells = {"mtbf": 2190, "Annual usage": 500}
    assert_follows(supports(row(**cells)), stats.poisson(1))
    assert ["--trust both" in warning for warning in row(**cells).warnings] == [True]
    assert not row(**cells, trust="stated").warnings
    assert len(supports(row(**cells, trust="both"))) > 100
    junk = row(mtbf=2190, failures="several", hours="1,5", used=-1, trust="stated")
    assert_follows(supports(junk), stats.poisson(1))


def test_each_line_says_what_it_rests_on():
    parts = pd.DataFrame(
        {
            "part": list("abcde"),
            "mtbf": [5000, None, None, 5000, 0],
            "Used in last 2 years": [None, 0, None, 9, None],
            "failures": [None, None, 2, None, 0],
            "hours": 8000,
            "cost": 1,
        }
    )
    plan = sw.solve(sw.Scenario(parts, trust="both", **PLAN))
    assert plan.parts["basis"].tolist() == [
        "stated",
        "usage",
        "failures",
        "stated+usage",
        "failures",
    ]
    assert "basis" not in sw.solve(sw.Scenario(parts[:1], **PLAN)).parts


def test_records_that_contradict_a_long_life_are_named():
    assert "--trust records" in row(mtbf=1e7, failures=10, hours=1e4, trust="both").warnings[0]


def test_a_rate_of_0_stands_until_a_demand_is_seen():
    assert len(supports(row(rate=0, failures=0, hours=1e3, trust="both"))) == 1
    found = supports(row(1000, rate=0, failures=2, hours=1e3, trust="both"))
    assert_follows(found, stats.nbinom(2.5, 0.5))


@pytest.mark.parametrize(
    ("cells", "said"),
    [
        ({"used": 3}, "used_over"),
        ({"used": 3, "used_over": 24}, "less than a week"),
        ({"used": -1, "used_over": "1 y"}, r"row 1 \('-1'\): must be from 0"),
        ({"failures": 2}, "unit-hours"),
        ({"failures": 1.5, "hours": 10}, "whole number"),
        ({"failures": 1, "hours": 0}, "above 0"),
        ({"Annual usage": 1, "used_over": "2 y"}, "differs from 'Annual usage'"),
        ({"Annual usage": 1, "Used in last 2 years": 1}, "each give usage"),
        ({"Annual usage": 1e9, "batch": 1}, "past the limit"),
    ],
)
def test_bad_records(cells, said):
    with pytest.raises(sw.InputError, match=said):
        row(**cells)


def test_a_skipped_row_that_has_records_is_read_and_said():
    parts = pd.DataFrame(
        {"part": list("abc"), "mtbf": [900, None, None], "Annual usage": [None, 4, "x"]}
    )
    plan = sw.solve(sw.Scenario(parts, on_bad_row="skip", defaults={"cost": 1}, **PLAN))
    assert (plan.parts["part"].tolist(), plan.skipped["part"].tolist()) == (["a", "b"], ["c"])
    assert any("not skipped" in warning for warning in plan.warnings)


@pytest.fixture(scope="module")
def wide():
    rng = np.random.default_rng(1)
    drawn = rng.geometric(0.4, (60, 36)) * (rng.random((60, 36)) < rng.beta(1, 3, (60, 1)))
    parts = {"part": [f"P{at}" for at in range(60)], "cost": rng.lognormal(4, 1, 60).round(2)}
    return pd.DataFrame(parts | dict(zip(MONTHS, drawn.T, strict=True)))


def test_every_form_of_usage_gives_one_plan(wide, write):
    parts = wide[["part", "cost"]]
    ledger = wide.melt("part", MONTHS, "date", "quantity").query("quantity > 0")
    scenarios = [
        sw.Scenario(wide, **PLAN),
        sw.Scenario(wide, usage=wide, **PLAN),
        sw.Scenario(write(wide[["part", "cost", *MONTHS[::-1]]].to_csv(index=False)), **PLAN),
        sw.Scenario(parts, usage=wide.drop(columns="cost")[::-1], **PLAN),
        sw.Scenario(parts, usage=ledger.assign(date=ledger["date"] + "-15"), **PLAN),
    ]
    plans = [sw.solve(scenario) for scenario in scenarios]
    assert len({tuple(plan.parts["quantity"]) for plan in plans}) == 1
    assert "back-test" in plans[0].summary().lower()


def test_months_beside_lives_wait_for_a_setting(wide):
    scenario = sw.Scenario(wide.assign(mtbf=2190), **PLAN)
    assert_follows(supports(scenario), stats.poisson(1))
    assert "'2023-01' to '2025-12'" in scenario.warnings[0]
    assert set(sw.solve(scenario, trust="both").parts["basis"]) == {"stated+usage"}


def test_usage_is_read_again_when_it_is_replaced(wide):
    scenario = sw.Scenario(wide[["part", "cost"]], usage=wide, **PLAN)
    more = wide.assign(**{month: wide[month] * 3 for month in MONTHS})
    assert sw.solve(scenario, usage=more).spend > 1.5 * sw.solve(scenario).spend
    assert scenario.settings["usage"] == "DataFrame"


@pytest.fixture(scope="module")
def fleet(wide):
    rng = np.random.default_rng(2)
    lives = pd.DataFrame({"part": "u", "time": 3000 * rng.weibull(2, 6), "failed": "yes"})
    other = pd.DataFrame(
        {
            "part": list("stuuf"),
            "mtbf": [3000, None, None, None, None],
            "Annual usage": [None, 9, None, None, None],
            "failures": [None, None, None, None, 1],
            "hours": 5000,
            "installed": [1, 6, 2, 3, 2],
            "cost": 50,
        }
    )
    ships = [
        {"name": "A", "parts": wide, "count": 2},
        {"name": "B", "parts": other, "lives": lives},
        {"name": "C", "parts": other, "lives": lives.assign(time=lives["time"] / 2)},
    ]
    return sw.solve(sw.Scenario(ships=ships, **PLAN | {"min_support": 0.7}))


def test_the_simulation_agrees_with_every_story(fleet):
    simulated = sw.simulate(fleet, runs=20_000)
    computed = simulated.parts["support_computed"]
    error = np.sqrt(computed * (1 - computed) / 20_000)
    assert (abs(simulated.parts["support_simulated"] - computed) < 4.5 * error + 3e-4).all()
    assert simulated.support.simulated == pytest.approx(fleet.support, abs=0.013)


def test_what_if_follows_the_records(fleet):
    stressed = sw.stress(fleet, mission=[1.25], life=[0.8])
    assert stressed["support"][0] == pytest.approx(stressed["support"][1], rel=1e-6)
    assert stressed["support"][0] < 0.9 * fleet.support
    swept = sw.sweep(fleet.scenario, {"ships.A.usage_factor": [1, 2]})
    assert swept["spend"][0] == fleet.spend < swept["spend"][1]


def test_the_shortcut_refuses_records(wide):
    with pytest.raises(sw.InputError, match="equivalent-rate cannot plan from records"):
        sw.Scenario(wide, method="equivalent-rate", **PLAN)


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "html"])
def test_the_commands_write_their_files(command, tmp_path, suffix):
    scenario, _, usage, lives = sw.example("tender", tmp_path).files
    for verb, source in (("backtest", scenario), ("fit", lives)):
        done = command(verb, source, "--json", "--out", out := tmp_path / f"{verb}.{suffix}")
        assert (done.status, out.exists()) == (0, True)
    assert done.json[0]["distribution"] == "weibull"
    assert "is an input" in command("solve", scenario, "--out", usage).err


def test_a_later_return_does_not_leak_into_a_back_test(wide):
    returned = wide.assign(**{MONTHS[-1]: -wide[MONTHS[:-1]].sum(axis=1) // 2})
    one, other = (
        sw.backtest(sw.Scenario(table, usage_sign="positive", **PLAN)).cost
        for table in (wide, returned)
    )
    assert one == other


def test_a_part_that_the_records_leave_out_is_named_if_its_life_says_it_is_used():
    parts = pd.DataFrame({"part": ["a", "b", "c"], "cost": 1, "mtbf": [700, 100, 50_000]})
    usage = pd.DataFrame([{"part": "a", **dict.fromkeys(MONTHS, 1)}])
    scenario = sw.Scenario(parts, usage=usage, **PLAN)
    (warning,) = (line for line in sw.solve(scenario).warnings if "no use at all" in line)
    assert "row 2:" in warning
    assert "--trust stated" in warning
    assert not any("no use" in line for line in scenario.replace(trust="stated").warnings)
