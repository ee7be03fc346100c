"""What a planner asks of a plan: why, what changes, and what is in doubt."""

import threading
import zipfile

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import sparewise as sw

PARTS = pd.DataFrame(
    {
        "part": ["seal", "card", "fuse", "plate", "belt"],
        "mtbf": [900, 20_000, 700, None, 3000],
        "rate": [None, None, None, 0, None],
        "Price (€)": [40, 2500, 1, 5, 20],
        "pack": [1, 1, 10, 1, 1],
        "lead_time": "30 d",
    }
)
VOYAGE = {"mission": 2000, "min_support": 0.9, "objective": "min-cost"}
SUPPLY = {"supply": "continuous", "min_availability": 0.97, "objective": "min-cost"}
SISTERS = {"ships": [{"name": "A", "count": 3}], "depot": {"ship_time": "5 d"}}


@pytest.mark.parametrize("settings", [VOYAGE, SUPPLY, SUPPLY | SISTERS])
@pytest.mark.parametrize("part", ["seal", "card", "fuse"])
def test_explain_s_figures_are_evaluate_s(settings, part):
    plan = sw.solve(sw.Scenario(PARTS, **settings))
    said = sw.explain(plan, part)
    assert said.quantity + 1 in said.alternatives["quantity"].tolist()
    for line in said.alternatives.to_dict("records"):
        stock = plan.parts.filter(["ship", "part", "quantity", "depot_quantity"])
        stock.loc[stock["part"] == part, "quantity"] = line["quantity"]
        changed = sw.evaluate(plan.scenario, stock)
        own = changed.parts.set_index("part").loc[part]
        assert line["run_out"] == pytest.approx(1 - own["support"], abs=1e-14)
        assert line["extra_cost"] == pytest.approx(changed.cost - plan.cost)
        for name in line.keys() & {"support", "availability", "fill_rate", "delay"}:
            assert line[name] == pytest.approx(getattr(changed, name), rel=1e-12)


def test_explain_as_a_command(command, write):
    flags = ("--mission=2000", "--min-support=0.9", "--objective=min-cost", "--json")
    said = command("explain", write(PARTS.to_csv(index=False)), "Seal", *flags).json
    assert said["demand"] == pytest.approx(2000 / 900)
    for line in said["alternatives"]:
        assert line["run_out"] == pytest.approx(stats.poisson(2000 / 900).sf(line["quantity"]))
    assert "stated life" in said["reason"]
    assert "miss the 90% asked for the whole kit" in said["reason"]
    assert "save €40" in said["reason"]
    assert "Did you mean seal" in command("explain", write(PARTS.to_csv()), "sael", *flags).err


@pytest.mark.parametrize(
    ("columns", "settings", "said"),
    [
        ({}, {"fixed": {"seal": 20}}, "Fixed by you"),
        ({"min_quantity": 20}, {}, "minimum quantity"),
        ({"min_support": 0.9999}, {}, "its own floor"),
        ({"on_hand": 30}, {}, "Enough is aboard"),
        ({"group": "hull"}, {"groups": {"hull": 0.99}}, "the 99% asked for hull"),
        ({}, {"objective": "max-support", "budget": 3000}, "pass the budget of €3,000"),
        (
            {"max_quantity": 9},
            {"objective": "max-support", "min_support": None},
            "maximum quantity",
        ),
    ],
)
def test_a_line_s_reason_names_what_decided(columns, settings, said):
    plan = sw.solve(sw.Scenario(PARTS.assign(**columns), **VOYAGE | settings))
    assert said in plan.reasons[0]
    assert plan.reasons.str.endswith(".").all()


@pytest.mark.parametrize(
    ("fixed", "said"),
    [({"sael": 1}, "no part 'sael'"), ({"fuse": 3}, "packs of 10"), ({"seal": 1}, "2 aboard")],
)
def test_a_quantity_that_cannot_be_fixed(fixed, said):
    with pytest.raises(sw.InputError, match=said):
        sw.Scenario(PARTS.assign(on_hand=2), fixed=fixed, **VOYAGE)


@pytest.mark.parametrize("seed", range(12))
def test_all_that_is_offered_can_be_landed_together(seed):
    rng = np.random.default_rng(seed)
    demand = rng.lognormal(0, 1, 30)
    parts = pd.DataFrame(
        {
            "part": [f"P{at}" for at in range(30)],
            "rate": demand / 1000,
            "cost": rng.lognormal(4, 1, 30),
            "group": rng.choice(["a", "b"], 30),
            "on_hand": rng.poisson(4 * demand + 3),
        }
    )
    floors = {"min_support": 0.9, "groups": {"a": 0.97}, "min_part_support": 0.98}
    plan = sw.solve(sw.Scenario(parts, mission=1000, objective="min-cost", **floors))
    changes = sw.compare(plan).changes.set_index("part")[["buy", "land"]]
    changes = changes.reindex(parts["part"], fill_value=0)
    left = parts["on_hand"].to_numpy() + changes["buy"].to_numpy() - changes["land"].to_numpy()
    lasts = stats.poisson(demand).cdf(left)
    assert changes["buy"].tolist() == plan.parts["buy"].tolist()
    assert changes["land"].sum() > 0
    assert lasts.min() >= 0.98
    assert lasts.prod() >= 0.9 - 1e-12
    assert lasts[parts["group"] == "a"].prod() >= 0.97 - 1e-12


def test_a_tight_floor_keeps_only_its_own_parts_aboard():
    parts = pd.DataFrame({"part": ["a", "b"], "group": ["hull", "galley"], "cost": [1e6, 1]})
    floor = stats.poisson(1).cdf(8) - 1e-9
    scenario = sw.Scenario(parts.assign(rate=1e-3, on_hand=8), mission=1000, groups={"hull": floor})
    comparison = sw.compare(sw.solve(scenario, objective="min-cost"))
    assert comparison.changes[["part", "keep"]].to_numpy().tolist() == [
        ["b", stats.poisson(1).ppf(0.99)]
    ]
    assert "nothing to buy. 4 spares (4) can be landed" in str(comparison)


def test_landing_waits_for_the_purchases_and_counts_sisters():
    parts = PARTS.assign(on_hand=[0, 0, 0, 2, 0])
    plan = sw.solve(sw.Scenario(parts, ships=[{"name": "A", "count": 3}], **VOYAGE))
    said = str(sw.compare(plan))
    assert f"buy {3 * plan.parts['buy'].sum()} spares" in said
    assert "Once they have arrived, 6 spares (€30) can be landed" in said
    assert "Landing them before that would leave" in said


def test_nothing_is_landed_for_an_allowance_that_breaks_a_floor():
    scenario = sw.Scenario(PARTS, **VOYAGE)
    comparison = sw.compare(sw.evaluate(scenario, [1, 0, 0, 0, 0]), stock=[0, 5, 10, 5, 5])
    assert comparison.changes[["part", "buy", "land"]].to_numpy().tolist() == [["seal", 1, 0]]
    assert "Nothing is offered for landing" in str(comparison)


@pytest.mark.parametrize("settings", [VOYAGE, SUPPLY | SISTERS])
def test_last_year_s_plan_had_other_parts(settings):
    now, last = (sw.solve(sw.Scenario(parts, **settings)) for parts in (PARTS[1:], PARTS[:-1]))
    comparison = sw.compare(now=now, last=last)
    belt = comparison.changes.query("part == 'belt'")
    assert belt["buy"].iloc[0] > 0
    assert not belt["present"].any()
    assert "seal" not in set(comparison.changes["part"])
    assert any("not offered for landing: part seal" in each for each in comparison.warnings)


@pytest.mark.parametrize(
    ("rate", "said"), [(12.345, "needs 24,690,"), (1e-8, "needs 0.00002 (one in 50,000 missions)")]
)
def test_demand_is_readable_at_any_size(rate, said):
    parts = pd.DataFrame({"part": ["AB-101"], "name": "Shaft seal", "rate": rate, "cost": 1})
    plan = sw.solve(sw.Scenario(parts, **VOYAGE))
    assert said in sw.explain(plan, "ab-101").reason
    for slip in ("AB-110", "seal"):
        with pytest.raises(sw.InputError, match="Did you mean AB-101"):
            sw.explain(plan, slip)


def test_compare_as_a_command(command, write, tmp_path):
    table = write(PARTS.assign(now=[1, 3, 0, 2, 1]).to_csv(index=False))
    last = write("part,quantity\nseal,9\ncard,0\nfuse,10\nplate,0\nbelt,0\n", "last.csv")
    flags = ("--mission=2000", "--min-support=0.9", "--stock=now", "--stock", last)
    done = command("compare", table, *flags, "--json", "--out", tmp_path / "changes.csv")
    assert [line["plan"] for line in done.json["totals"]] == [
        "plan",
        "now",
        str(last),
        "item by item",
    ]
    for line in done.json["changes"]:
        assert line["present"] + line["buy"] - line["land"] == line["plan"]
    plate = next(line for line in done.json["changes"] if line["part"] == "plate")
    assert (plate["from"], plate["land"], plate["land_value"]) == ("now", 2, 10)


def test_doubts_are_settled_by_choosing(write):
    path = write("Part,Qty,MTBF (h),Cost\nA,4,9000,5\nB,2,,7\nC,1,500,9\n")
    settings, labels = dict(VOYAGE), []
    while (checked := sw.check(path, **settings)).scenario is None:
        first = checked.doubts[0]
        assert (first.weight, "--" in first.plain) == ("blocking", False)
        labels.append(first.choices[0].label)
        settings = first.choices[0].applied(settings)
    assert labels == [
        "“Qty” is the number installed",
        "Leave those rows out, and mark the plan as partial",
    ]
    assert checked.columns["read_as"].tolist() == ["part", "installed", "mtbf", "cost"]
    assert sw.solve(checked.scenario).parts["demand"][0] == pytest.approx(4 * 2000 / 9000)


def test_a_cell_gives_no_advice(write):
    checked = sw.check(write("part,mtbf,cost\nA,--budget 1,5\nB,9000,7\n"), **VOYAGE)
    assert [choice.setting for choice in checked.doubts[0].choices] == ["on_bad_row"]


@pytest.mark.parametrize("name", ["../outside.csv", "{outside}"])
@pytest.mark.parametrize("setting", ["parts", "usage", "lives"])
def test_no_file_is_read_outside_the_folder(write, name, setting):
    outside = write(PARTS.to_csv(index=False), "outside.csv")
    write(PARTS.to_csv(index=False), "upload/parts.csv")
    named = {"parts": "parts.csv", setting: name.format(outside=outside.as_posix())}
    path = write("".join(f'{key} = "{value}"\n' for key, value in named.items()), "upload/s.toml")
    checked = sw.check(path, within=path.parent, **VOYAGE)
    assert (checked.scenario, len(checked.columns)) == (None, 0)
    assert "not among those given" in checked.doubts[0].message


@pytest.mark.parametrize("settings", [VOYAGE | {"fixed": {"seal": 9}}, SUPPLY | SISTERS])
def test_a_saved_scenario_gives_the_same_plan(settings, write, tmp_path):
    from_frame = sw.Scenario(PARTS, **settings)
    sw.save(from_frame, tmp_path / "s.zip")
    zipfile.ZipFile(tmp_path / "s.zip").extractall(tmp_path / "out")
    sw.save(
        sw.Scenario(write(PARTS.to_csv(index=False)), **settings), tmp_path / "out" / "own.toml"
    )
    wanted = sw.solve(from_frame).parts["quantity"].tolist()
    for path in (tmp_path / "out", tmp_path / "out" / "own.toml"):
        assert sw.solve(sw.load(path)).parts["quantity"].tolist() == wanted


def test_another_thread_can_stop_a_solve():
    stop = threading.Event()
    progress = lambda line: "no plan" in line or stop.set()  # noqa: E731
    plan = sw.solve(sw.example("frigate"), gap=0, stop=stop, progress=progress)
    assert (plan.status, plan.stopped) == ("feasible", "interrupted")


def test_a_part_dropped_since_last_year_s_file(command, write):
    last = write("part,quantity\nseal,9\ngone,4\n", "last.csv")
    given = (
        write(PARTS.to_csv(index=False)),
        "--mission=2000",
        "--min-support=0.9",
        "--stock",
        last,
    )
    assert "--on-bad-row skip" in command("compare", *given).err
    done = command("compare", *given, "--on-bad-row=skip", "--json").json
    assert any("stock has gone" in warning for warning in done["warnings"])
    assert "gone" not in [line["part"] for line in done["changes"]]
