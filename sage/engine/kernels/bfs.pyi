import numpy as np
from numpy.typing import NDArray

def bfs(
    graph: object, sources: NDArray[np.uint32], max_depth: int, direction: int
) -> tuple[NDArray[np.uint32], NDArray[np.uint32], int]: ...
