import compileall
import gc
import json
import os
import signal
from types import SimpleNamespace

import pytest
from typer.testing import CliRunner

import sparewise as sw
import sparewise_model
import sparewise_solvers
from sparewise.cli.commands import app


def pytest_configure(config):
    """For the processes that follow: workers, notebooks and commands.

    Each has a core at most, and where Python keeps no bytecode each would compile the sources.
    """
    if not hasattr(config, "workerinput"):
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        for package in (sw, sparewise_model, sparewise_solvers):
            compileall.compile_dir(package.__path__[0], quiet=2)


def pytest_collection_finish():
    """The modules and the thousands of tests stay, so the collector need not go over them again."""
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture
def write(tmp_path):
    """Writes text or bytes to a file of the test's own, and gives its path."""

    def write(content, name="parts.csv", encoding="utf-8"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return write


@pytest.fixture
def command():
    def command(*arguments):
        result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
        data = json.loads(result.stdout) if "--json" in arguments else None
        return SimpleNamespace(
            status=result.exit_code, out=result.stdout, err=result.stderr, json=data
        )

    return command


@pytest.fixture
def ctrl_c_is_heard():
    """A background job ignores SIGINT, and so do the processes that it starts."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.fixture(scope="session")
def three_parts():
    """The paper's parts without their own floors."""
    paper = sw.example("paper")
    return paper.replace(parts=paper.parts.drop(columns=["min_support", "min_utilization"]))


@pytest.fixture(scope="session")
def frigate_plan():
    return sw.solve(sw.example("frigate"))
