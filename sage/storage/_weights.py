"""Choosing the narrowest type that holds every weight exactly."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError

WEIGHT_TYPES = ("u1", "i1", "u2", "i2", "u4", "i4", "f4", "i8", "f8")  # narrowest first


class WeightRange(NamedTuple):
    low: float = math.inf
    high: float = -math.inf
    integral: bool = True

    def including(self, weights: NDArray[np.float64]) -> "WeightRange":
        if not len(weights):
            return self
        low, high = float(weights.min()), float(weights.max())
        if not math.isfinite(low) or not math.isfinite(high):
            bad = weights[~np.isfinite(weights)][0]
            raise InputError(f"weights, and the sums of repeated ones, must be finite, not {bad}")
        integral = self.integral and np.array_equal(weights, np.rint(weights))
        return WeightRange(min(low, self.low), max(high, self.high), integral)


UNIT_WEIGHTS = WeightRange(1.0, 1.0, True)


def narrowest_type(extent: WeightRange, fits_float32: bool) -> np.dtype[Any]:
    def holds(dtype: np.dtype[Any]) -> bool:
        if dtype.kind == "f":
            return fits_float32 or dtype.itemsize == 8
        limits = np.iinfo(dtype)
        return extent.integral and limits.min <= extent.low and extent.high <= limits.max

    return next(filter(holds, map(np.dtype, WEIGHT_TYPES)))


def fits_float32(weights: NDArray[np.float64]) -> bool:
    with np.errstate(over="ignore", under="ignore"):
        return np.array_equal(weights, weights.astype(np.float32))


def as_float64(weights: NDArray[Any]) -> NDArray[np.float64]:
    """Convert weights, and refuse any that is not finite or that the conversion would round."""
    if weights.dtype.kind not in "biuf":
        raise InputError(f"weights must be real numbers, not {weights.dtype}")
    wide = np.ascontiguousarray(weights, np.float64)
    extent = WeightRange().including(wide)
    if weights.dtype.kind in "iu" and max(-extent.low, extent.high) >= 2**53:
        _require_exact(weights[np.abs(wide) >= 2**53].tolist())
    return wide


def require_unrounded(given: object, array: NDArray[Any]) -> None:
    """Refuse an integer that NumPy rounded in making an `array` of floats from a `given` list."""
    if isinstance(given, list | tuple) and array.dtype.kind == "f":
        large = (given[i] for i in np.flatnonzero(np.abs(array) >= 2**53))
        _require_exact(int(weight) for weight in large if isinstance(weight, int | np.integer))


def _require_exact(weights: Iterable[int]) -> None:
    for weight in weights:
        if float(weight) != weight:
            raise InputError(f"the weight {weight} is not exact in float64; pass it as a float")
