import numpy as np
from numpy.typing import NDArray

def label_propagation(
    graph: object, both_ways: bool, max_iterations: int
) -> tuple[NDArray[np.uint32], int, int, bool]: ...
def local_cluster(
    graph: object, seeds: NDArray[np.uint32], damping: float, epsilon: float
) -> tuple[NDArray[np.uint32], NDArray[np.float64], int, float]: ...
def degree_order(graph: object, permutation: object) -> NDArray[np.uint32]: ...
def locality_order(graph: object) -> NDArray[np.uint32]: ...
def leiden(
    graph: object,
    resolution: float,
    by_size: bool,
    unit: float,
    seed: int,
    iterations: int,
    start: NDArray[np.uint32] | None,
    until_stable: bool,
) -> tuple[NDArray[np.uint32], NDArray[np.int64], int, int, bool]: ...
def local_pagerank(
    graph: object, seeds: NDArray[np.uint32], damping: float, epsilon: float
) -> tuple[NDArray[np.uint32], NDArray[np.float64]]: ...
