import numpy as np
from numpy.typing import NDArray

def bfs(
    graph: object, source: int, max_depth: int, direction: int
) -> tuple[NDArray[np.uint32], NDArray[np.uint32], int]: ...
