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
