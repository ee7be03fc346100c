"""Figures as people read them."""

import pytest

from sparewise.formats.display import at_most


@pytest.mark.parametrize(("gap", "said"), [(0.0149, "1.49%"), (3e-7, "0.01%"), (0.125, "12.5%")])
def test_a_gap_is_never_understated_nor_given_an_exponent(gap, said):
    assert at_most(gap) == said
