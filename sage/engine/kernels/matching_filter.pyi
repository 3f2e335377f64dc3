import numpy as np
from numpy.typing import NDArray

def matching(graph: object, seed: int) -> NDArray[np.uint32]: ...
