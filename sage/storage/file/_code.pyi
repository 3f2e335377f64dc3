import numpy as np
from numpy.typing import NDArray

PADDING: int
GROUP: int
FAR: int

def encode(
    offsets: NDArray[np.int64], targets: NDArray[np.uint32], first: int, block_size: int
) -> tuple[NDArray[np.uint8], NDArray[np.int64], NDArray[np.uint8]]: ...
def first_bad_row(graph: object) -> int | None: ...
def first_bad_entry(graph: object) -> int | None: ...
