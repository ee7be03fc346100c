import pytest

from sparewise_solvers import blocks, branching, core, split, tuned


@pytest.fixture(autouse=True)
def _small_problems_take_every_path(monkeypatch):
    """Start from a core of one option, and dive and split at sizes that brute force can check.

    Trees get one narrow beam, so that they leave work for the steps after them.
    """
    monkeypatch.setattr(branching, "BEAMS", (1,))
    monkeypatch.setattr(blocks, "FEW_LIMITS", 0)
    monkeypatch.setattr(core, "FIRST_CORE", 1)
    monkeypatch.setattr(tuned, "FEWEST_TO_DIVE", 16)
    monkeypatch.setattr(split, "FEWEST_OPTIONS", 2)
