"""What the page claims of a plan."""

import pytest

from sparewise.app.outcome import _roughly


@pytest.mark.parametrize(("gap", "said"), [(0.0149, "1.49%"), (3e-7, "0.01%"), (0.125, "12.5%")])
def test_a_gap_is_never_understated_nor_given_an_exponent(gap, said):
    assert _roughly(gap) == said
