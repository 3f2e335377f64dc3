import numpy as np
from numpy.typing import NDArray

FAMILIES: dict[str, int]

def edges(
    family: int, scale: int, seed: int, first: int, count: int
) -> tuple[NDArray[np.uint32], NDArray[np.uint32]]: ...
def weights(
    tails: NDArray[np.uint32], heads: NDArray[np.uint32], seed: int, low: int, high: int
) -> NDArray[np.float64]: ...
