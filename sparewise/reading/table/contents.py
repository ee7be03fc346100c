"""What a column looks like from its cells alone. Of a long one, the two ends are judged."""

import numpy as np

from sparewise.formats.cells import texts
from sparewise.reading.table import numbers
from sparewise.settings import vocabulary
from sparewise_model.arrays import Floats, Texts

_ENDS = 500  # rows at each end: enough to judge by, and no cost beside reading a long table
_MOST = 0.8  # of the cells, which leaves room for a slip or a remark
_USUAL_COUNT, _LARGEST_COUNT = 100, 5000  # the median and the top of a column of installed units
_YEARS = (1950, 2100)
_DAYS = (29_221, 54_789)  # 1980 to 2050, as Excel counts dates
_PRICE_UNITS = (1, 10, 100, 1000, 10_000)
_DUTY_STEP = 0.05  # duties are estimates, unlike reliabilities such as 0.986
_LONGEST_NAME = 80
_SURELY_RUNNING = 10  # so many numbers in a row are no counts, wherever they start


def sample(cells: Texts) -> Texts:
    return cells if len(cells) <= 2 * _ENDS else np.concatenate([cells[:_ENDS], cells[-_ENDS:]])


def kinds(cells: Texts) -> list[str]:
    return sorted(set(texts(sample(cells))) - {""})


def by_row(cells: Texts, dimension: str | None = None) -> Floats:
    """The sample's numbers, with NaN for the other cells; all NaN if it is mostly text."""
    cells = sample(cells)
    if (values := numbers.plain(cells)) is not None:
        return values
    for mark in ".,":
        parsed = numbers.parse(cells, mark, dimension, True)
        if parsed.invalid.sum() <= (1 - _MOST) * (parsed.invalid | ~np.isnan(parsed.values)).sum():
            return parsed.values * np.nan_to_num(parsed.size, nan=1)
    return np.full(len(cells), np.nan)


def figures(cells: Texts, dimension: str | None = None) -> Floats:
    values = by_row(cells, dimension)
    return values[~np.isnan(values)]


def are_figures(cells: Texts, dimension: str | None = None) -> bool:
    return len(figures(cells, dimension)) > 0


def are_names(cells: Texts) -> bool:
    """Text in every row, and hardly any of it twice."""
    shown = [cell for cell in texts(sample(cells)) if any(map(str.isalpha, cell))]
    distinct = {cell for cell in shown if cell.lower() not in vocabulary.UNKNOWN}
    return (
        len(distinct) >= max(2, _MOST * len(sample(cells)))
        and max(map(len, distinct)) <= _LONGEST_NAME
        and not any(are_figures(cells, kind) for kind in (None, "time", "money", "weight"))
        and not all(vocabulary.find_unit(cell, "time") for cell in distinct)
    )


def are_whole(values: Floats) -> bool:
    """Whole numbers that would change something as a count."""
    return bool(len(values) and values.min() >= 0 and (values % 1 == 0).all() and values.max() > 1)


def are_counts(values: Floats) -> bool:
    return (
        are_whole(values)
        and bool(np.median(values) <= _USUAL_COUNT and values.max() <= _LARGEST_COUNT)
        and not _are_running(values)
    )


def _are_running(values: Floats) -> bool:
    """An index, which may have gaps, start again in each section, or have been sorted away."""
    steps, long = np.diff(values), len(values) >= 5
    if not len(steps):
        return False
    if not long:
        return bool(values[0] <= 1 and (steps == 1).all()) or bool(
            values[0] == 10 and (steps == 10).all()
        )
    if len(values) < _SURELY_RUNNING and values.min() not in (0, 1, 10) and (steps <= 0).any():
        return False
    in_order = max(np.mean(steps == 1), np.mean(steps == 10)) > 0.6
    return bool(in_order or (np.diff(np.sort(values)) == 1).all())


def are_dates(values: Floats) -> bool:
    """Years, or days as Excel counts them. Round numbers alone, such as 2000, are neither."""
    within = (np.mean((values >= low) & (values <= high)) for low, high in (_YEARS, _DAYS))
    return bool((values % 100 != 0).any() and max(within) >= _MOST)


def are_price_units(values: Floats) -> bool:
    return bool(np.isin(values, _PRICE_UNITS).all() and 1 in values and values.max() >= 100)


def are_duties(values: Floats) -> bool:
    """Round shares, of which some are the whole."""
    steps = values.clip(0, 1) / _DUTY_STEP
    return bool(
        len(values) > 2
        and values.max() == 1
        and values.min() >= 0
        and ((values > 0) & (values < 1)).any()
        and np.allclose(steps, steps.round())
    )
