"""Each command's output and exit status."""

import json
import math
import subprocess
import sys

import pytest

import sparewise as sw
from sparewise.scenario import examples

PAPER = examples()["paper"] / "scenario.toml"
TOTALS = {"cost_ratio", "support", "shortage", "cost", "spend", "volume", "weight"}


def test_solve_prints_one_screen(command):
    done = command("solve", examples()["frigate"] / "scenario.toml")
    assert done.status == 0
    assert len(done.out.splitlines()) <= 32
    for said in (
        "Optimal",
        "Whole-kit support",
        "max_volume",
        "estimate",
        "Most cost",
        "Most risk",
    ):
        assert said in done.out
    assert done.err.startswith("Read parts.csv")


def test_json_is_alone_on_standard_output():
    arguments = ["solve", PAPER, "--json", "--solver", "textbook"]
    plan = json.loads(subprocess.check_output([sys.executable, "-m", "sparewise", *arguments]))
    assert plan.keys() >= TOTALS | {
        "status",
        "objective",
        "value",
        "bound",
        "gap",
        "warnings",
        "partial",
    }
    assert [(p["part"], p["quantity"], p["buy"]) for p in plan["parts"]] == [
        ("1", 7, 7),
        ("2", 5, 5),
        ("3", 3, 3),
    ]


def test_flags_override_the_file(command, write):
    write("Item,Life,Outlay,System\nSeal,10,2,Hull\n")
    path = write(
        'parts = "parts.csv"\nmission = 1\nbudget = 0\n[columns]\nmtbf = "Life"\n', "s.toml"
    )
    flags = "--mission 20d --budget none --columns cost=Outlay --units mtbf=d"
    flags += " --defaults weight=3 --groups hull=0.9"
    plan = command("solve", path, *flags.split(), "--json").json
    assert (plan["cost"], plan["weight"]) == (8, 12)  # Poisson(2) needs 4 for 0.9


def test_none_lifts_a_list(command, write):
    write("part,mtbf,criticality,now\nSeal,10,A,0\nLamp,10,B,0\n")
    path = write('parts = "parts.csv"\nmission = 10\nessential = ["A"]\n', "s.toml")
    for flags, counted in (((), 1), (("--essential", "none"), 2)):
        result = command("evaluate", path, "--stock", "now", *flags, "--json").json
        assert result["support"] == pytest.approx(math.exp(-counted))


def test_evaluate_a_column_whatever_its_header(command, write):
    done = command(
        "evaluate",
        write("mtbf,Qty\n1000,0\n"),
        "--mission",
        1000,
        "--stock",
        "Qty",
        "--min-support",
        0.5,
        "--json",
    )
    assert (done.status, done.json["support"]) == (0, pytest.approx(0.367879441))
    assert done.json["violations"][0]["setting"] == "min_support"


def test_tables_simulate_frontier_and_sweep(command, tmp_path):
    first = command("tables", PAPER, "--json").json[0]
    assert (
        first.items() >= {"part": "1", "quantity": 0, "utilization": None, "allowed": False}.items()
    )
    simulated = command("simulate", PAPER, "--runs", 2000, "--seed", 3, "--json").json
    assert simulated["runs"] == 2000
    assert simulated["support"]["low"] < 0.3787 < simulated["support"]["high"]
    assert simulated["parts"][0]["shortage"].keys() == {"computed", "simulated", "low", "high"}
    curve = command("frontier", PAPER, "--points", 3, "--json").json
    assert len(curve) == 3
    assert all(point["support"] >= point["min_support"] for point in curve)
    cases = command("sweep", PAPER, "--vary", "budget=1,none", "--json").json
    assert [(case["budget"], case["status"], case["cost"]) for case in cases] == [
        (1, "infeasible", None),
        (None, "optimal", 41_700),
    ]


@pytest.mark.parametrize("ships", ["", '[[ships]]\nname = "A"\ncount = 2\n[[ships]]\nname = "B"\n'])
@pytest.mark.parametrize(
    "job",
    [
        "solve",
        "evaluate --stock on_hand",
        "tables",
        "simulate --runs 50",
        "frontier --points 2",
        "sweep --vary mission=5,9",
    ],
)
def test_every_command_writes_every_format(command, write, tmp_path, job, ships):
    write("part,mtbf,cost,on_hand,group\nSeal,10,2,1,a\nBelt,20,1,0,a\n")
    path = write(f'parts = "parts.csv"\nmission = 10\nmin_support = 0.9\n{ships}', "s.toml")
    files = [tmp_path / f"out.{suffix}" for suffix in ("csv", "xlsx", "json", "html")]
    name, *flags = job.split()
    done = command(name, path, *flags, *(f"--out={file}" for file in files))
    assert (done.status, bool(done.out.strip())) == (0, True)
    assert all(file.stat().st_size for file in files)
    assert json.loads(files[2].read_text())


def test_bad_input_is_status_2(command, write):
    done = command(
        "solve", write("part,mtbf,cost\nA,soon,1\n"), "--mission", 1, "--min-support", 0.9
    )
    assert (done.status, done.out) == (2, "")
    assert "parts.csv has 1 problem:\n- column mtbf, row 2 ('soon')" in done.err


def test_no_plan_is_status_3(command):
    done = command("solve", PAPER, "--budget", 100, "--json")
    assert (done.status, done.json["status"]) == (3, "infeasible")
    assert done.json["causes"][0].items() >= {"setting": "budget", "attainable": 41_700}.items()


def test_no_time_is_status_4(command):
    assert command("solve", PAPER, "--time-limit", "1e-9").status == 4


def test_an_interrupted_solve_prints_its_plan_and_is_status_130(command, monkeypatch):
    solve = sw.solve

    def interrupt(line):
        if "no plan" not in line:
            raise KeyboardInterrupt

    monkeypatch.setattr(sw, "solve", lambda scenario, **_: solve(scenario, progress=interrupt))
    done = command("solve", examples()["frigate"], "--gap", 0, "--json")
    assert (done.status, done.json["status"], done.json["stopped"]) == (
        130,
        "feasible",
        "interrupted",
    )


@pytest.mark.parametrize(
    ("out", "said"),
    [
        ("parts.csv", "is an input"),
        ("none/plan.csv", "does not exist"),
        ("plan.pdf", "must end in"),
    ],
)
def test_a_bad_destination_is_refused_before_the_solve(command, tmp_path, monkeypatch, out, said):
    sw.example("paper", tmp_path)
    monkeypatch.setattr(sw, "solve", pytest.fail)
    done = command("solve", tmp_path / "scenario.toml", "--out", tmp_path / out)
    assert done.status == 2
    assert said in done.err


def test_example_lists_and_copies_but_never_overwrites(command, tmp_path):
    assert [line.split()[0] for line in command("example").out.splitlines()] == [
        "auxiliary",
        "cutter",
        "fleet",
        "frigate",
        "paper",
        "squadron",
        "tender",
    ]
    assert command("example", "paper", tmp_path).status == 0
    (tmp_path / "parts.csv").write_text("mine")
    assert command("example", "paper", tmp_path).status == 2
    assert (tmp_path / "parts.csv").read_text() == "mine"
