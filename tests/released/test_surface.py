"""A program written against a release keeps working. Adding is free; removing or renaming fails."""

from pathlib import Path

import pytest

from tests.released.surface import surface

RELEASES = sorted(Path(__file__).parent.glob("*.txt"))


@pytest.fixture(scope="module")
def today():
    return surface()


def facts(release):
    return set(release.read_text(encoding="utf-8").splitlines())


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_nothing_released_is_lost(release, today):
    # An argument may become optional.
    assert not {fact for fact in facts(release) - today if " requires " not in fact}


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_nothing_released_needs_a_new_argument(release, today):
    known = {fact.split(" takes ")[0] for fact in facts(release)}
    required = (fact for fact in today - facts(release) if " requires " in fact)
    assert not [fact for fact in required if fact.split(" requires ")[0] in known]
