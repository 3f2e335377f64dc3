import numpy as np
from numpy.typing import NDArray

def densest(graph: object, epsilon: float) -> tuple[NDArray[np.uint32], float]: ...
