"""What is typed into a field."""

import pytest

from sparewise.app.work.entries import CHANCE, COUNT, MONEY, PARTS, SECONDS, TIME, VOLUME, WEIGHT
from sparewise.app.work.naming import field
from sparewise.figures import REQUIREMENTS

MEANT = [
    (CHANCE, 0.9, ["0,9", "0.9", ".9", "90", "90%", "90 %", "90 per cent", "９０％", "90,0"]),
    (CHANCE, 0.009, ["0.9%"]),
    (CHANCE, 0.99995, ["99.995", "99,995", "0.99995"]),
    (TIME, 2190, ["3 months", "3mo", "0,25 y", "2190 h"]),
    (TIME, 2160, ["90 d", "90 Days", "90天"]),
    (MONEY, 500_000, ["500k", "500 K", "$500k", "0,5m", "0.5 million", "500 thousand", "5e5"]),
    (MONEY, 500_000, ["500,000", "500 000", "500'000", "USD 500,000", "500k USD", "500.000,00 €"]),
    (MONEY, 1_250_000.5, ["1,250,000.50", "1.250.000,5"]),
    (PARTS, "1%", ["1%", "1 percent", "1% of the parts"]),
    (PARTS, 20, ["20", "20 parts"]),
    (VOLUME, 0.8, ["0,8", "800 l", "0.8 m³", "0.8 m3"]),
    (WEIGHT, 2000, ["2 t", "2000", "2 000 kg"]),
    (SECONDS, 300, ["300", "300 s", "5 min"]),
    (COUNT, 3, ["3"]),
    (MONEY, None, ["", "  ", "none"]),
]


@pytest.mark.parametrize(("kind", "value", "texts"), MEANT)
def test_each_way_of_writing_a_value_gives_it(kind, value, texts):
    assert {text: kind.read(text) for text in texts} == {text: [value] for text in texts}
    assert value is None or value in kind.read(kind.words(value, "USD"))


@pytest.mark.parametrize(
    ("kind", "text", "meanings"),
    [
        (TIME, "90", [2160, 90]),  # a flag takes it for hours
        (TIME, "3", [72, 3, 2190]),
        (TIME, "2,160 h", [2160, 2.16]),
        (MONEY, "500.000", [500_000, 500]),
        (MONEY, "1,250m", [1250e6, 1.25e6]),
        (WEIGHT, "1.500", [1500, 1.5]),
        (PARTS, "0.01", [0.01, "1%"]),
    ],
)
def test_an_entry_with_two_meanings_has_both(kind, text, meanings):
    assert kind.read(text) == meanings


@pytest.mark.parametrize(
    ("kind", "texts"),
    [
        (CHANCE, ["1", "100", "150%", "-5", "high", "90 days", "90-95", "9 0", "nan"]),
        (TIME, ["0 d", "3 m", "3 months 2 days", "about 90 d", "1e999 d", "9" * 101]),
        (MONEY, ["-$5", "500 bananas", "1,2,3", "half of 500", "5k5"]),
        (PARTS, ["0", "120%"]),
        (COUNT, ["0", "1.5", "2 ships and a tug"]),
    ],
)
def test_the_rest_is_refused_with_what_to_write(kind, texts):
    for text in texts:
        with pytest.raises(ValueError, match=r"[Ww]rite|must be|cannot be|at most"):
            kind.read(text)


def test_every_limit_has_a_field():
    assert all(map(field, REQUIREMENTS))
