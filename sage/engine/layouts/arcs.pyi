from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

class Rows:
    def __init__(self, graph: object, incoming: bool) -> None: ...
    def fill_degrees(self, result: NDArray[np.int64]) -> None: ...
    def find_arcs(
        self, tails: NDArray[np.uint32], heads: NDArray[np.uint32], result: NDArray[np.bool_]
    ) -> None: ...
    def next_batch(self, last: int, weighted: bool, size: int) -> tuple[Any, ...] | None: ...

def degrees(graph: object, incoming: bool = False) -> NDArray[np.int64]: ...
def exist(
    graph: object, tails: NDArray[np.uint32], heads: NDArray[np.uint32]
) -> NDArray[np.bool_]: ...
def batches(
    graph: object,
    first: int,
    last: int,
    weighted: bool = False,
    incoming: bool = False,
    size: int = ...,
) -> Iterator[tuple[NDArray[np.uint32], NDArray[np.uint32], Any]]: ...
def scan(graph: object) -> tuple[NDArray[np.uint32], NDArray[np.int64]]: ...
