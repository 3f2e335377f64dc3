import numpy as np
from numpy.typing import NDArray

def local_cluster(
    graph: object, seeds: NDArray[np.uint32], damping: float, epsilon: float
) -> tuple[NDArray[np.uint32], NDArray[np.float64], int, float]: ...
