"""The scale of HyperBall's registers of four bits, and the error that their rounding adds."""

import math
from typing import NamedTuple

import numpy as np

_OCTAVE = 1 << 23  # in the bits of a float32
_LARGEST_DRAW = 8  # An exponential number with a mean of 1 is seldom larger than this,
_LEAST_DRAW = 0.1  # or smaller than this, and it then adds little to a sum of such numbers.
_LOWEST_STEP = 15
_POINTS = 256  # at which an integral over an octave, or over a step, is taken


class Registers(NamedTuple):
    top: int  # the bits of the largest draw
    step: int
    mean: float  # of what a register stands for, over the draw that it holds
    variance: float  # of what it stands for, relative to its mean; 1 if it did not round

    @classmethod
    def reaching(cls, n: int) -> "Registers":
        """With the finest steps that reach the least of n draws."""
        top = np.float32(_LARGEST_DRAW).view(np.int32).item()
        step = round(_OCTAVE * math.log2(_LARGEST_DRAW * max(n, 2) / _LEAST_DRAW) / _LOWEST_STEP)
        points = (np.arange(_POINTS) + 0.5) / _POINTS
        draws = (2**points).astype(np.float32)[::8, None]
        ratios = (draws.view(np.int32) + (step * points).astype(np.int32)).view(np.float32) / draws
        mean = float(ratios.mean())
        return cls(top, step, mean, 2 * float(np.square(ratios).mean()) / mean**2 - 1)

    def numerator(self, count: int) -> float:
        """This over the sum of so many registers estimates the size, with no bias."""
        return self.mean * (count - self.variance)

    def error(self, count: int, runs: int) -> float:
        """The relative standard error of the mean of some runs."""
        return math.sqrt(self.variance / (runs * (count - 2)))
