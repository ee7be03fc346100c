import pytest

from sparewise_solvers import tuned
from sparewise_solvers.bounding import beam_search, decomposition
from sparewise_solvers.mip import core


@pytest.fixture(autouse=True)
def _small_problems_take_every_path(monkeypatch):
    """Start from a core of one option, and dive at sizes that brute force can check.

    Trees get one narrow beam, so that they leave work for the steps after them. These are sizes,
    which must reach the tests that go through `sw.solve`. Steps are chosen by `Task.steps`.
    """
    monkeypatch.setattr(beam_search, "BEAMS", (1,))
    monkeypatch.setattr(decomposition, "FEW_LIMITS", 0)
    monkeypatch.setattr(core, "FIRST_CORE", 1)
    monkeypatch.setattr(tuned, "FEWEST_TO_DIVE", 16)
