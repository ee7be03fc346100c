"""Timing, memory, and the lines of the report."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Line:
    work: str
    found: str
    target: str = ""
    met: bool = True

    def __str__(self) -> str:
        return f"| {self.work} | {self.found} | {self.target}{' **MISSED**' * (not self.met)} |"


def timed(work: Callable[[], Any], repeats: int = 1) -> tuple[float, Any]:
    """The least time of some runs, and the last one's result."""
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - began)
    return min(times), result


# A child's peak memory starts from its parent's, so a small process stands in between.
_WATCHER = """import resource, subprocess, sys, time
began = time.perf_counter()
done = subprocess.run(sys.argv[1:], stdout=subprocess.PIPE, text=True, check=True)
print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
print(done.stdout)"""


def process(*arguments: object, repeats: int = 1) -> tuple[float, float, str]:
    """Of Python with those arguments: the least time, the peak memory in GB, and its output."""
    command = [sys.executable, "-c", _WATCHER, sys.executable, *map(str, arguments)]
    runs = []
    for _ in range(repeats):
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        if done.returncode:
            raise RuntimeError(done.stderr)
        figures, _, output = done.stdout.partition("\n")
        seconds, memory = map(float, figures.split())
        runs.append((seconds, memory / (1e9 if sys.platform == "darwin" else 1e9 / 1024), output))
    return min(runs)


def hardware() -> str:
    import platform
    from importlib.metadata import version

    libraries = (f"{name} {version(name)}" for name in ("numpy", "pandas", "pyomo", "highspy"))
    machine = f"{os.cpu_count()} cores, {platform.machine()}"
    return f"{machine}; Python {platform.python_version()}, {', '.join(libraries)}"
