import numpy as np
from numpy.typing import NDArray

def cores(graph: object, bucketed: bool) -> NDArray[np.uint32]: ...
