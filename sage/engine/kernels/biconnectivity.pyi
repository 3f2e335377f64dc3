import numpy as np
from numpy.typing import NDArray

def biconnectivity(
    graph: object, beta: float
) -> tuple[int, NDArray[np.uint32], NDArray[np.uint32], NDArray[np.uint32], NDArray[np.uint32]]: ...
