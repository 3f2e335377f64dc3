import numpy as np
from numpy.typing import NDArray

def betweenness(graph: object, sources: NDArray[np.uint32]) -> NDArray[np.float64]: ...
