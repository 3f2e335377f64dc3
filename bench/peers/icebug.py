"""icebug, a fork of NetworKit that keeps its graph in Arrow arrays.

It installs under the name `networkit`, so it needs a folder of its own.
"""

from typing import Any

import numpy as np

from ..measure import Settings
from . import networkit

CASES = networkit.CASES


def load(settings: Settings) -> Any:
    import pyarrow

    work, library = settings.workload, networkit.library()
    if work.directed:
        return networkit.load(settings)
    library.setNumberOfThreads(settings.threads)
    offsets, targets, _ = work.csr()
    arrays = (pyarrow.array(each.astype(np.uint64)) for each in (targets, offsets))
    return library.Graph.fromCSR(len(offsets) - 1, False, *arrays)
