from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

def select(
    graph: object,
    vertices: NDArray[np.bool_] | None,
    low: float,
    high: float,
    removals: Callable[[list[Any]], Iterable[tuple[NDArray[np.uint32], NDArray[np.uint32]]]],
    block_size: int,
) -> list[Any]: ...
def neighbor_lists(
    graph: object, rows: NDArray[np.uint32], weighted: bool, only_offsets: bool = False
) -> tuple[NDArray[np.int64], NDArray[np.uint32], NDArray[np.float64] | None]: ...
