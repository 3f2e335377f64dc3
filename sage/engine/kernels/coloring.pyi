import numpy as np
from numpy.typing import NDArray

def coloring(graph: object, seed: int) -> tuple[NDArray[np.uint32], int]: ...
