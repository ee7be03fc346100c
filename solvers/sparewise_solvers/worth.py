"""What a little more of a limit is worth, estimated from the relaxation."""

import numpy as np

from sparewise_model.arrays import Floats, Ints
from sparewise_model.problem import Problem


def gains(problem: Problem, limits: Ints, more: float) -> Floats:
    return np.zeros(len(limits))
