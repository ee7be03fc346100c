"""The library leaves the program that it runs in alone. Each test has a process of its own."""

import subprocess
import sys
from pathlib import Path

import pytest

SHIP = Path(__file__).parents[2] / "benchmarks" / "ships" / "ship-200"
OPTIMUM = 286_995.91  # of min-cost, computed independently
_START = f"""
import os, sys, threading, time
import sparewise as sw

def solve():
    plan = sw.solve(sw.load({str(SHIP)!r}), objective="min-cost", gap=0)
    assert "milp" in plan.history["step"].tolist()
    assert plan.status == "optimal" and round(plan.value, 2) == {OPTIMUM}
    return plan.status
"""


def host(program):
    command = [sys.executable, "-c", _START + program]
    done = subprocess.run(command, capture_output=True, text=True, timeout=200, check=False)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.split()


def test_a_thread_that_prints_during_a_solve_loses_no_line():
    *lines, count = host("""
done = threading.Event()

def chatter():
    count = 0
    while not done.wait(0.0005):
        print(count, flush=True)
        os.write(1, b"raw\\n")
        count += 1
    print(count)

threading.Thread(target=chatter).start()
try:
    solve()
finally:
    done.set()
""")
    assert int(count) > 20
    assert lines == [word for number in range(int(count)) for word in (str(number), "raw")]


def test_a_solve_needs_no_standard_streams():
    assert host("""
kept = os.dup(1)
sys.stdin = sys.stdout = sys.stderr = None
os.closerange(0, 3)
os.write(kept, solve().encode())
""") == ["optimal"]


def test_two_threads_are_inside_highs_at_once():
    assert host("""
from concurrent.futures import ThreadPoolExecutor
import highspy

both, run, met = threading.Barrier(2, timeout=60), highspy.Highs.run, []

def together(highs):
    if not met and len(highs.getLp().integrality_):
        met.append(both.wait())
    return run(highs)

highspy.Highs.run = together
with ThreadPoolExecutor(2) as pool:
    print(*[future.result() for future in [pool.submit(solve), pool.submit(solve)]], len(met))
""") == ["optimal", "optimal", "2"]


@pytest.mark.parametrize("before", [True, False])
def test_the_host_uses_highs_with_its_own_thread_count(before):
    said = host(f"""
import highspy

def own():
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 3)
    x = highs.addIntegral(ub=7.5)
    highs.maximize(x)
    return highs.getObjectiveValue()

print({"own()" if before else "7.0"}, solve(), own())
""")
    assert said == ["7.0", "optimal", "7.0"]
