"""When each ship demands each part. Time 0 is the end of the warm-up.

What is uncertain is drawn once a run, and sisters share it. Demand goes on while a position is
empty, as the tables assume.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sparewise_model.arrays import Columns, Floats, Ints, ranges
from sparewise_model.errors import InputError
from sparewise_model.fleet import Fleet, Positions, Withdrawals
from sparewise_model.learning.totals import Consumption
from sparewise_model.learning.usage.learning import Usage
from sparewise_model.lifetimes import LIFETIMES, Lifetime
from sparewise_model.simulation.lives import lasts, parameters

MOST_AT_ONCE = 20_000_000  # events of one kind; about 3 GB
_LIVES = (10, 40, 160)  # that a position goes through first: the fewest that forget its start
_REMEMBERED = 0.01  # the share of the time that may be spent in single lives longer than that
_OLDEST = 1e9  # hours: a ship's age is drawn up to this, to put it anywhere in every cycle


@dataclass(frozen=True, eq=False)
class Demands(Columns):
    """Each is for one unit."""

    run: Ints
    part: Ints
    sister: Ints
    time: Floats


def pace(fleet: Fleet) -> tuple[Floats, Floats]:
    """Roughly, by part and over all sisters: demands an hour, and lives drawn to warm up."""
    rate, lives = np.zeros((2, len(fleet.parts)))
    for life, rows, stock in _by_life(fleet):
        np.add.at(rate, stock, rows.installed / _cycle(life, rows, rows.shape, rows.scale))
        wears = (rows.shape != life.constant_at) | np.isfinite(rows.life_limit)
        np.add.at(lives, stock, rows.installed * wears * _lives_before(life, rows))
    for each in fleet.withdrawals:
        rate[each.stock] += (
            each.story.rate + each.surprises.rate * each.surprises.batch
        ) * each.hours
    return rate * fleet.sisters, lives * fleet.sisters


@dataclass(frozen=True, eq=False)
class Arrivals:
    """Of a batch of runs, from each part's `warm_up` hours before 0 until `length`."""

    fleet: Fleet
    warm_up: Floats
    length: float
    runs: int
    rng: np.random.Generator

    def draw(self) -> Demands:
        none = np.zeros(0, dtype=np.int64)
        pieces = [Demands(none, none, none, np.zeros(0)), *self._failures()]
        for each in self.fleet.withdrawals:
            if isinstance(each.story, Consumption):
                pieces.append(self._of_totals(each, each.story))
            else:
                pieces.append(self._of_periods(each, each.story))
            if each.surprises.rate.any():
                pieces.append(self._surprises(each))
        return Demands.joined(pieces)

    def _failures(self) -> Iterator[Demands]:
        fleet, rng = self.fleet, self.rng
        believed = fleet.beliefs.draw(rng, self.runs) if len(fleet.beliefs) else None
        ages = rng.uniform(0, _OLDEST, (self.runs, len(fleet.ships), fleet.sisters.max()))
        for life, rows, stock in _by_life(fleet):
            shape, scale = parameters(fleet, rows, believed, self.runs, rng)
            constant = (shape == life.constant_at) & np.isinf(rows.life_limit)
            yield self._at_random(stock, constant * (rows.installed * rows.horizon) / scale)[0]
            if not constant.all():
                cycle = np.where(constant, np.inf, _cycle(life, rows, shape, scale))
                yield from self._renewals(life, rows, stock, (shape, scale, cycle), ages)

    def _at_random(self, stock: Ints, rate: Floats) -> tuple[Demands, Ints]:
        """Events at a constant rate on each ship, which is (run, row); and the row of each."""
        sisters, first = self.fleet.sisters[stock], -self.warm_up[stock]
        mean = self._bounded(rate * (sisters * (self.length - first)), stock)
        cells = np.repeat(np.arange(mean.size), self.rng.poisson(mean).ravel())
        run, row = np.divmod(cells, len(stock))
        sister = (self.rng.random(len(row)) * sisters[row]).astype(np.int64)
        return Demands(run, stock[row], sister, self.rng.uniform(first[row], self.length)), row

    def _renewals(
        self,
        life: Lifetime,
        rows: Positions,
        stock: Ints,
        drawn: tuple[Floats, Floats, Floats],
        ages: Floats,
    ) -> Iterator[Demands]:
        """A ship's positions start together, so those that only ever fall due stay in step."""
        shape, scale, cycle = drawn
        before, hulls = _lives_before(life, rows), self.fleet.sisters[stock]
        span = self.warm_up[stock] + self.length
        self._bounded(rows.installed * hulls * span / cycle, stock)
        run, row = np.nonzero(np.isfinite(cycle))
        count = (rows.installed * hulls)[row]
        run, row = np.repeat(run, count), np.repeat(row, count)
        sister, part = ranges(np.zeros_like(count), count) % hulls[row], stock[row]
        shape, scale, cycle = shape[run, row], scale[run, row], cycle[run, row]
        duty, limit, first = rows.horizon[row], rows.life_limit[row], -self.warm_up[part]

        clock = -(ages[run, self.fleet.ship_of[part], sister] % cycle)
        clock = np.where(cycle < _OLDEST, clock, -cycle * self.rng.random(len(cycle)))
        clock -= cycle * (before[row] + np.ceil(-first / cycle))
        clock += lasts(life, self.rng, shape, scale, np.minimum(rows.age[row], limit), limit) / duty
        going, times = np.arange(len(row)), clock[:, None]
        while len(going):
            at, which = np.nonzero((times >= first[going, None]) & (times < self.length))
            unit = going[at]
            yield Demands(run[unit], part[unit], sister[unit], times[at, which])
            more = times[:, -1] < self.length
            going, clock = going[more], times[more, -1:]
            # As positions finish, each of the rest draws more lives at once.
            left = float(np.median((self.length - clock[:, 0]) / cycle[going])) if more.any() else 0
            ahead = int(np.clip(left + 2, 1, max(MOST_AT_ONCE // 8 // max(len(going), 1), 1)))
            each = going[:, None]
            shapes = np.broadcast_to(shape[each], (len(going), ahead))
            lives = lasts(life, self.rng, shapes, scale[each], np.zeros(shapes.shape), limit[each])
            times = clock + np.cumsum(lives, axis=1) / duty[each]

    def _of_totals(self, drawn: Withdrawals, story: Consumption) -> Demands:
        """Batches come at random. Unless stated, their sizes are logarithmic, with variance φ."""
        units = self.rng.gamma(story.batches, size=(self.runs, len(story))) / story.batches
        units *= story.rate * drawn.hours
        size = np.maximum(story.size, 1 + 1e-9)
        mean = np.where(story.whole, story.size, (size - 1) / np.log(size))
        batches, row = self._at_random(drawn.stock, units / mean)
        sizes = np.where(story.whole[row], story.size[row], self.rng.logseries(1 - 1 / size[row]))
        return self._in_units(batches, sizes.astype(np.int64))

    def _of_periods(self, drawn: Withdrawals, story: Usage) -> Demands:
        """Each ship may draw a batch once a period, on a day of its own for each part."""
        rng, size = self.rng, (self.runs, len(story))
        chance = rng.beta(story.busy, story.idle, size)
        odds = rng.gamma(story.more, size=size) / rng.gamma(story.stop, size=size)
        hulls = self.fleet.sisters[drawn.stock] * (drawn.hours > 0)
        row, sister = np.repeat(np.arange(len(story)), hulls), ranges(np.zeros_like(hulls), hulls)
        part, period = drawn.stock[row], story.period[row] / drawn.hours[row]
        first = rng.random((self.runs, len(row))) * period - self.warm_up[part]
        periods = np.ceil((self.warm_up[part] + self.length) / period).astype(np.int64)
        self._bounded(np.broadcast_to(periods, first.shape), part)
        line, nth = np.repeat(np.arange(len(row)), periods), ranges(np.zeros_like(row), periods)
        run, at = np.nonzero(rng.random((self.runs, len(line))) < chance[:, row[line]])
        line, row = line[at], row[line[at]]
        batches = Demands(run, part[line], sister[line], first[run, line] + nth[at] * period[line])
        sizes = 1 + rng.poisson(rng.gamma(story.evenness[row]) * odds[run, row])
        return self._in_units(batches, sizes * (batches.time < self.length))

    def _surprises(self, drawn: Withdrawals) -> Demands:
        """They come on top of the ordinary demand."""
        rate = np.tile(drawn.surprises.rate * drawn.hours, (self.runs, 1))
        batches, row = self._at_random(drawn.stock, rate)
        return self._in_units(batches, drawn.surprises[row].sizes(self.rng))

    def _in_units(self, batches: Demands, sizes: Ints) -> Demands:
        self._bounded(sizes[None], batches.part)
        return batches[np.repeat(np.arange(len(sizes)), sizes)]

    def _bounded(self, events: Floats | Ints, stock: Ints) -> Floats | Ints:
        """`events` is (run, row), and is given back if there is room for them."""
        if events.sum() > MOST_AT_ONCE:
            raise InputError(
                f"The simulation drew more than {MOST_AT_ONCE:,} demands at once, most of them for"
                f" {self.fleet.describe_part(stock[events.sum(axis=0).argmax()])}. Check its"
                " units, and how uncertain its rate is."
            )
        return events


def _by_life(fleet: Fleet) -> Iterator[tuple[Lifetime, Positions, Ints]]:
    """The rows that need replacements, and their parts."""
    rows = fleet.positions
    wears = (rows.horizon > 0) & (np.isfinite(rows.scale) | np.isfinite(rows.life_limit))
    for kind, life in enumerate(LIFETIMES):
        if (mine := wears & (rows.kind == kind)).any():
            yield life, rows[mine], fleet.stock[mine]


def _cycle(life: Lifetime, rows: Positions, shape: Floats, scale: Floats) -> Floats:
    """Roughly, the calendar hours between a position's replacements."""
    with np.errstate(over="ignore"):
        return np.minimum(life.mean(shape) * scale, rows.life_limit) / rows.horizon


def _lives_before(life: Lifetime, rows: Positions) -> Ints:
    """Lives that vary widely take longer to settle."""
    mean, lives = life.mean(rows.shape), np.full(len(rows), _LIVES[-1])
    for each in _LIVES[-2::-1]:
        with np.errstate(over="ignore", invalid="ignore"):
            settled = life.mean_below(each * mean, rows.shape) >= (1 - _REMEMBERED) * mean
        lives[settled | (rows.life_limit <= each * mean * rows.scale)] = each
    return lives
