import pytest

from sparewise_solvers import blocks, core, split, tuned


@pytest.fixture(autouse=True)
def _small_problems_take_every_path(monkeypatch):
    """Start from a core of one option, and dive and split at sizes that brute force can check."""
    monkeypatch.setattr(blocks, "FEW_LIMITS", 0)
    monkeypatch.setattr(core, "FIRST_CORE", 1)
    monkeypatch.setattr(tuned, "FEWEST_TO_DIVE", 16)
    monkeypatch.setattr(split, "FEWEST_OPTIONS", 2)
