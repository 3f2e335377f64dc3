import numpy as np
from numpy.typing import NDArray

def ldd(
    graph: object, beta: float, seed: int
) -> tuple[NDArray[np.uint32], int, int, NDArray[np.uint32]]: ...
