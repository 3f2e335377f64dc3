from typing import Any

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
def betweenness(graph: object, sources: NDArray[np.uint32]) -> Any: ...
def add_dependencies(
    graph: object,
    source: int,
    distance: NDArray[np.float64] | NDArray[np.uint32],
    score: NDArray[np.float64],
    weighted: bool,
    room: int,
) -> tuple[int, int]: ...
def hyperball(
    graph: object,
    incoming: bool,
    width: int,
    top: int,
    step: int,
    numerator: float,
    runs: int,
    seed: int,
) -> tuple[
    NDArray[np.float64], NDArray[np.float64], NDArray[np.float64], list[float], float, int
]: ...
def aggregate(
    graph: object,
    values: NDArray[Any],
    out: NDArray[Any] | None,
    columns: int,
    operation: int,
    weighted: bool,
    incoming: bool,
) -> NDArray[Any]: ...
