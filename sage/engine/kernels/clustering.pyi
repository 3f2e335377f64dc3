import numpy as np
from numpy.typing import NDArray

def clustering(graph: object, mirrored: bool) -> tuple[NDArray[np.int64], NDArray[np.float64]]: ...
