from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

_Rows: TypeAlias = NDArray[np.uint32]
_Keys: TypeAlias = NDArray[np.uint64]
_Weights: TypeAlias = NDArray[np.float64] | None

POLICIES: dict[str, int]

def encode(
    tails: _Rows,
    heads: _Rows,
    weights: _Weights,
    row_of: _Rows | None,
    bits: int,
    both_ways: bool,
    keys: _Keys,
    key_weights: _Weights,
) -> int: ...
def sort(keys: _Keys, weights: _Weights, spare_keys: _Keys, spare_weights: _Weights) -> None: ...
def merge_pairs(
    keys: _Keys,
    weights: _Weights,
    out_keys: _Keys,
    out_weights: _Weights,
    starts: NDArray[np.int64],
) -> None: ...
def merge_repeats(
    keys: _Keys, weights: _Weights, out_keys: _Keys, out_weights: _Weights, policy: int
) -> tuple[int, int | None]: ...
def decode(keys: _Keys, bits: int, base: int, targets: _Rows, ends: NDArray[np.int64]) -> None: ...
