import numpy as np
from numpy.typing import NDArray

def minimum_spanning_forest(
    graph: object,
) -> tuple[NDArray[np.uint32], NDArray[np.float64], float]: ...
