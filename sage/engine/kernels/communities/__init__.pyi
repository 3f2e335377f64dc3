import numpy as np
from numpy.typing import NDArray

def label_propagation(
    graph: object, both_ways: bool, max_iterations: int
) -> tuple[NDArray[np.uint32], int, int, bool]: ...
def local_cluster(
    graph: object, seeds: NDArray[np.uint32], damping: float, epsilon: float
) -> tuple[NDArray[np.uint32], NDArray[np.float64], int, float]: ...
