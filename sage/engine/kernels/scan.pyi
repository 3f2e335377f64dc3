import numpy as np
from numpy.typing import NDArray

def scan(graph: object) -> tuple[NDArray[np.uint32], NDArray[np.int64]]: ...
