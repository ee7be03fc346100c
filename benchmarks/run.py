"""Measures every ratio in docs/performance.md, each pair side by side. Run it on an idle machine.

pip install -e ".[benchmarks]" && python benchmarks/run.py [--quick] [NAME ...]
"""

import argparse
import compileall
import importlib

import classes
import commands
import depot
import equipment
import limits
import overruns
import peer
import records
import robustness
import slow
import solving
import steps
from measuring import hardware

BENCHMARKS = {
    "textbook": solving.textbook,
    "peer-tables": peer.tables,
    "peer-kit": peer.kit,
    "command": commands.whole,
    "small-commands": commands.small,
    "reports": commands.reports,
    "usage": records.usage,
    "classes": classes.standbys,
    "equipment": equipment.speed,
    "depot": depot.speed,
    "small-depots": depot.small,
    "metric": depot.metric,
    "large": solving.large,
    "questions": solving.questions,
    "proofs": robustness.proofs,
    "slow": slow.lists,
    "worst": robustness.worst,
    "steps": steps.earnings,
    "limits": limits.refusals,
    "growth": limits.growth,
    "overruns": overruns.overruns,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(BENCHMARKS)}; default all")
    parser.add_argument("--quick", action="store_true", help="fewer seeds and smaller sizes")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(BENCHMARKS):
        parser.error(f"no benchmark is called {unknown.pop()}")
    for package in ("sparewise", "sparewise_model", "sparewise_solvers"):
        # As pip does for the libraries that we are timed against, but not for a checkout.
        compileall.compile_dir(importlib.import_module(package).__path__[0], quiet=1)
    print(f"{hardware()}\n\n| work | found | target |\n|---|---|---|")
    missed = 0
    for name in arguments.names or BENCHMARKS:
        for line in BENCHMARKS[name](arguments.quick):
            print(line, flush=True)
            missed += not line.met
    raise SystemExit(bool(missed))


if __name__ == "__main__":
    main()
