import numpy as np
from numpy.typing import NDArray

def spanner(
    graph: object, k: float, seed: int
) -> tuple[NDArray[np.uint32], int, NDArray[np.uint32]]: ...
