import numpy as np
from numpy.typing import NDArray

def path_tree(graph: object, source: int, distance: NDArray[np.float64]) -> NDArray[np.uint32]: ...
