"""Reading back the scores that an earlier run saved, for a warm start."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from .._errors import FormatError, file_errors
from ..graph import Graph


def read_scores(g: Graph, path: Path) -> NDArray[np.float64]:
    """Return a score for each row of the graph. A vertex that the file lacks gets 1/n."""
    import pyarrow as pa
    import pyarrow.compute as pc
    import pyarrow.parquet as pq

    ids = g._id_map.to_arrow(np.arange(g.n, dtype=np.uint32))
    try:
        with file_errors("read", path), path.open("rb") as file:
            table = pq.ParquetFile(file).read()
        places = pc.index_in(ids, table["vertex"].cast(ids.type).combine_chunks())
        scores = table["score"].cast(pa.float64()).take(places).fill_null(1 / max(g.n, 1))
    except (pa.ArrowException, KeyError):
        raise FormatError(
            f"{path} is not a Parquet file with this graph's kind of `vertex`, and a `score`"
        ) from None
    return np.asarray(scores.to_numpy().clip(0))
