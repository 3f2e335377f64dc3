"""It runs only where PyTorch Geometric is installed, which the default run does not do."""

import importlib.util

import numpy as np
import pytest

import sage
from sage.interop.pyg import NeighborSampler
from tests import support


@pytest.mark.skipif(importlib.util.find_spec("torch_geometric"), reason="it is installed")
def test_the_error_names_the_package():
    with pytest.raises(sage.InputError, match="pip install torch-geometric"):
        NeighborSampler(sage.generate.grid(2), [1])


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("workers", [0, 2])
def test_a_loader_gives_batches_of_the_graphs_edges(workers, tmp_path):
    geometric, torch = map(pytest.importorskip, ("torch_geometric", "torch"))
    u, v = np.random.default_rng(0).integers(0, 500, (2, 5000)).astype(str)
    g = sage.convert((u, v), tmp_path / "g.sgr", directed=True, order="degree")
    none = torch.empty(2, 0, dtype=torch.long)
    data = geometric.data.Data(x=torch.arange(g.n)[:, None], edge_index=none, num_nodes=g.n)
    sampler, arcs = NeighborSampler(g, [3, 2]), support.arc_dict(g)
    loader = geometric.loader.NodeLoader(data, sampler, batch_size=200, num_workers=workers)
    epochs = [[batch.n_id.tolist() for batch in loader] for _ in range(2)]
    assert epochs[0] != epochs[1]
    for first, batch in zip(range(0, g.n, 200), loader, strict=True):
        assert batch.x[: batch.batch_size, 0].tolist() == list(range(first, min(first + 200, g.n)))
        ends = g.ids_at(batch.x[batch.edge_index, 0].numpy())
        assert len(ends.T) > batch.batch_size
        assert set(map(tuple, ends.T.tolist())) <= arcs.keys()
