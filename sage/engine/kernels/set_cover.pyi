import numpy as np
from numpy.typing import NDArray

def set_cover(
    graph: object, epsilon: float, seed: int, elements: NDArray[np.uint32] | None
) -> tuple[NDArray[np.uint32], NDArray[np.uint32]]: ...
