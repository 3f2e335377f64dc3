"""Reading back the scores that an earlier run saved, for a warm start."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from .._errors import FormatError, file_errors
from ..graph import NONE, Graph
from ..storage.ids._ids import IntegerIds, StringIds
from ..storage.ids._names import as_buffers


def read_scores(g: Graph, path: Path) -> NDArray[np.float64]:
    """Return a score for each row of the graph. A vertex that the file lacks gets 1/n."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    scores = np.full(g.n, 1 / max(g.n, 1))
    kind = g._id_map.to_arrow(np.empty(0, np.uint32)).type
    try:
        with file_errors("read", path), path.open("rb") as file:
            for part in pq.ParquetFile(file).iter_batches(columns=["vertex", "score"]):
                ids = (part := part.drop_null())["vertex"].cast(kind)
                if pa.types.is_integer(kind):
                    rows = g._id_map.find_all(IntegerIds(len(ids), values=ids.to_numpy()))
                else:
                    rows = g._id_map.find_all(StringIds(*as_buffers(ids)))
                found = part["score"].cast(pa.float64()).to_numpy()
                scores[rows[rows != NONE]] = found[rows != NONE].clip(0)
    except (pa.ArrowException, KeyError):
        raise FormatError(
            f"{path} is not a Parquet file with this graph's kind of `vertex`, and a `score`"
        ) from None
    return scores
