import numpy as np
from numpy.typing import NDArray

def strong_components(graph: object) -> tuple[NDArray[np.uint32], int]: ...
