"""The peers' samplers, walkers and searches. Each gives a call to time, or None if it is absent."""

import importlib
import importlib.util
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import sage

Timed = Callable[[], object] | None


def _module(name: str) -> Any:
    return importlib.import_module(name) if importlib.util.find_spec(name) else None


def _arcs(g: sage.Graph, both_ways: bool) -> list[NDArray[Any]]:
    batches = g.edge_batches(rows=True, both_ways=both_ways)
    return [np.concatenate(column) for column in zip(*batches, strict=True)]


def pyg_lib_sampler(g: sage.Graph, seeds: NDArray[Any], fanouts: list[int], threads: int) -> Timed:
    if (library := _module("pyg_lib")) is None:
        return None
    torch = _module("torch")
    torch.set_num_threads(threads)
    arrays = (np.append(0, g.degrees.cumsum()), _arcs(g, True)[1], seeds)
    tensors = [torch.from_numpy(each.astype(np.int64)) for each in arrays]
    return lambda: library.sampler.neighbor_sample(*tensors, fanouts, return_edge_id=False)


def ensmallen_walker(g: sage.Graph, count: int, steps: int, folder: Path) -> Timed:
    """Uniform walks, on RAYON_NUM_THREADS threads. Its node2vec crashes on some processors."""
    if (library := _module("ensmallen")) is None:
        return None
    from ..crawl.stand_in import write_lines

    with (path := folder / "ensmallen.tsv").open("wb") as file:
        rank = np.cumsum(g.degrees > 0) - 1  # It crashes on a graph that has isolated vertices.
        write_lines(file, *(rank[ends] for ends in _arcs(g, False)[:2]))
    twin = library.Graph.from_csv(
        directed=False,
        edge_path=str(path),
        edge_list_separator="\t",
        edge_list_header=False,
        sources_column_number=0,
        destinations_column_number=1,
        edge_list_numeric_node_ids=True,
        number_of_nodes=int(rank[-1]) + 1,
        verbose=False,
    )
    path.unlink()
    twin.enable(
        vector_sources=True,
    )
    return lambda: twin.random_walks(walk_length=steps + 1, quantity=count)


def networkit_searcher(g: sage.Graph, pairs: NDArray[Any]) -> Timed:
    """One thread searches from both ends of each pair."""
    if (library := _module("networkit")) is None:
        return None
    u, v, w = _arcs(g, False)
    twin = library.Graph(g.n, weighted=g.weighted, directed=g.directed)
    ends = (u.astype(np.uint64), v.astype(np.uint64))
    twin.addEdges((w, ends) if g.weighted else ends)
    kind = (
        library.distance.BidirectionalDijkstra if g.weighted else library.distance.BidirectionalBFS
    )

    def distances() -> list[float]:
        found = []
        for source, target in pairs.tolist():
            search = kind(twin, source, target)  # One that is used again gives wrong distances.
            search.run()
            found.append(search.getDistance())
        return found

    return distances
