import numpy as np
from numpy.typing import NDArray

def many_bfs(
    graph: object, sources: NDArray[np.uint32], max_depth: int, with_depths: bool
) -> tuple[NDArray[np.int64], NDArray[np.uint32] | None]: ...
