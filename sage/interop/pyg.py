"""A sampler for PyTorch Geometric's loaders. It needs the packages torch and torch_geometric."""

import importlib
from collections.abc import Sequence
from typing import Any

import numpy as np

import sage

__all__ = ["NeighborSampler"]

try:
    _Base: Any = importlib.import_module("torch_geometric.sampler").BaseSampler
except ModuleNotFoundError:
    _Base = object


class NeighborSampler(_Base):  # type: ignore[misc]
    """Samples the batches of a `torch_geometric.loader.NodeLoader` from a Sage graph.

    PyTorch Geometric's node i is the vertex in row i, so features are indexed by row. As in its own
    sampler, a node draws among the nodes that point to it. The edges never have to be in memory,
    but the loader's `Data` needs an empty `edge_index`, or its batches get none.

    Parameters
    ----------
    g : sage.Graph
        The graph.
    fanouts : sequence of int
        For each hop, the most neighbours that a node draws, as for `sage.sample_neighbors`.
    weighted : bool
        Whether to draw in proportion to the weights.
    threads : int, optional
        The number of threads for each batch.
    """

    def __init__(
        self,
        g: sage.Graph,
        fanouts: Sequence[int],
        *,
        weighted: bool = False,
        threads: int | None = None,
    ) -> None:
        if _Base is object:
            raise sage.InputError(
                "NeighborSampler needs torch_geometric: pip install torch-geometric"
            )
        self._graph, self._fanouts = g, list(fanouts)
        self._weighted, self._threads = weighted, threads
        sage.sample_neighbors(self._graph, [], self._fanouts, weighted=weighted, threads=threads)

    def sample_from_nodes(self, index: Any, **_: Any) -> Any:
        """A batch's seed comes from torch's generator, so `torch.manual_seed` repeats it."""
        torch = importlib.import_module("torch")
        batch = sage.sample_neighbors(
            self._graph.reverse()._by_rows(),
            index.node.cpu().numpy(),
            self._fanouts,
            int(torch.randint(2**62, ())),
            weighted=self._weighted,
            threads=self._threads,
        )
        row, col = torch.from_numpy(batch.edge_index)
        return importlib.import_module("torch_geometric.sampler").SamplerOutput(
            node=torch.from_numpy(batch.vertices.astype(np.int64)),
            row=row,
            col=col,
            edge=None,
            num_sampled_nodes=list(batch.vertices_by_hop),
            num_sampled_edges=list(batch.edges_by_hop),
            metadata=(index.input_id, index.time),
        )

    def sample_from_edges(self, index: Any, neg_sampling: Any = None) -> Any:
        """It samples around nodes only, so this raises NotImplementedError."""
        raise NotImplementedError("NeighborSampler serves a NodeLoader, and not a LinkLoader")
