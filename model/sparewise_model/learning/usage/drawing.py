"""Random missions from the story of the usage model. It does not use the tables."""

import numpy as np

from sparewise_model.arrays import Floats, Ints
from sparewise_model.learning.usage.learning import Usage


def draw(usage: Usage, hours: Floats, runs: int, rng: np.random.Generator) -> Ints:
    """Units demanded, as (run, part): the unknown chances, the busy periods, then their batches."""
    size = (runs, len(usage))
    chance = rng.beta(usage.busy, usage.idle, size)
    odds = rng.gamma(usage.more, size=size) / rng.gamma(usage.stop, size=size)  # (1 - q) / q
    fraction, whole = np.modf(hours / usage.period)
    busy = rng.binomial(whole.astype(np.int64), chance) + (rng.random(size) < fraction * chance)
    # Batches add up to one negative binomial, which is a Poisson count with a gamma mean.
    return np.asarray(busy + rng.poisson(rng.gamma(busy * usage.evenness) * odds))
