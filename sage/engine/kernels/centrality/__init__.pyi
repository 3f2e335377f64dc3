import numpy as np
from numpy.typing import NDArray

def pagerank(
    graph: object,
    damping: float,
    tol: float,
    max_iterations: int,
    home: object,
    first: object,
    heaviest: float,
    accelerates: bool,
) -> tuple[NDArray[np.float64], int, bool] | None: ...
def betweenness(graph: object, sources: NDArray[np.uint32]) -> NDArray[np.float64]: ...
def add_dependencies(
    graph: object,
    source: int,
    distance: NDArray[np.float64],
    score: NDArray[np.float64],
    weighted: bool,
    room: int,
) -> tuple[int, int]: ...
def hyperball(
    graph: object, incoming: bool, lanes: int, runs: int, seed: int
) -> tuple[
    NDArray[np.float32], NDArray[np.float32], NDArray[np.float32], NDArray[np.float32], int
]: ...
def aggregate(
    graph: object,
    values: NDArray[np.float64],
    columns: int,
    operation: int,
    weighted: bool,
    incoming: bool,
) -> NDArray[np.float64]: ...
