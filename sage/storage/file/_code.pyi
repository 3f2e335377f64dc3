import numpy as np
from numpy.typing import NDArray

PADDING: int

def encode(
    offsets: NDArray[np.int64], targets: NDArray[np.uint32], block_size: int
) -> tuple[NDArray[np.uint8], NDArray[np.int64]]: ...
def first_bad_row(graph: object) -> int | None: ...
