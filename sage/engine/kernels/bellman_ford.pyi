import numpy as np
from numpy.typing import NDArray

def bellman_ford(
    graph: object, source: int, widest: bool, negative: bool
) -> NDArray[np.float64]: ...
