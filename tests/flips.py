"""Flip single bits of files that are opened as large ones are: each call is right, or refuses.

The flips are made in child processes, so that a crash is reported and not suffered.
"""

import functools
import multiprocessing
import os
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

import sage
from sage.storage.placement._home import Image
from tests import support
from tests.sgr_files import sections

# directed, weighted, named, and the arguments of `save`
KINDS = {
    "plain": (False, False, False, {}),
    "weighted": (False, True, False, {}),
    "compressed": (False, True, True, {"compress": True}),
    "reordered": (True, True, False, {"order": "degree"}),
    "named": (True, False, True, {"compress": True, "order": "locality"}),
}
CALLS_A_FLIP = 4


def make(kind, path):
    directed, weighted, named, options = KINDS[kind]
    rng = np.random.default_rng(0)
    u, v = (rng.random((2, 12_000)) ** [[3], [1]] * 2500).astype(np.int64)
    ids = np.array([f"site-{i}" for i in range(2500)]) if named else np.arange(2500) ** 2
    weights = rng.integers(1, 1000, len(u)) if weighted else None
    sage.Graph.from_edges(ids[u], ids[v], weights, directed).save(path, **options)


def calls(sound):
    """Their arguments come from the sound graph, so that each call meets the damage by itself."""
    every = support.DIRECTED_CALLS if sound.directed else support.EVERY_CALL
    found = {
        name: functools.partial(call.algorithm.face, **call.arguments(sound))
        for name, call in every.items()
    }
    some, rows = sound.ids[:: sound.n // 40].tolist(), np.arange(0, sound.n, 7)
    return found | {
        "neighbors": lambda g: [g.neighbors(each).tolist() for each in some],
        "rows": lambda g: g.rows(some).tolist(),
        "ids_at": lambda g: g.ids_at(rows).tolist(),
        "ids": lambda g: g.ids.tolist(),
        "degrees": lambda g: g.degrees.tolist(),
        "edge_batches": lambda g: [
            np.concatenate(each).tolist() for each in zip(*g.edge_batches(), strict=True)
        ],
        "subgraph": lambda g: support.arc_dict(g.subgraph(some)),
        "filter": lambda g: support.arc_dict(
            g.filter(predicate=lambda u, v, w: (u + v + w) % 3 > 0)
        ),
        "copy": lambda g: support.arc_dict(g._compressed()),
        "table": lambda g: sage.connected_components(g).to_arrow().to_pydict(),
        "warm start": lambda g: sage.pagerank(sound, start=sage.pagerank(g)).iterations,
    }


def flip_many(kind, seed, count):
    """Returns the numbers of calls that were right, and that refused."""
    Image.is_resident = lambda _: False  # so that a cache is used, if one is asked for
    rng, outcomes = np.random.default_rng(seed), [0, 0]
    with tempfile.TemporaryDirectory() as folder:
        make(kind, path := Path(folder, "g.sgr"))
        data = path.read_bytes()
        sound = sage.open(path, "dram")
        todo, expected = calls(sound), {}
        names = rng.permutation(list(todo)).tolist()
        places = [(at, size) for *_, at, size in sections(data).values()] + [(0, len(data))]
        with path.open("r+b", buffering=0) as file:
            for flip in range(count):
                start, size = places[rng.integers(len(places))]
                at = start + int(rng.integers(size))
                os.pwrite(file.fileno(), bytes([data[at] ^ 1 << int(rng.integers(8))]), at)
                for i in range(CALLS_A_FLIP * flip, CALLS_A_FLIP * (flip + 1)):
                    name, cache = names[i % len(names)], ("1M", 0)[rng.integers(2)]
                    if name not in expected:
                        expected[name] = todo[name](sound)
                    try:
                        found = todo[name](sage.open(path, check="quick", cache=cache))
                    except sage.FormatError:
                        outcomes[1] += 1
                        continue
                    _assert_same(found, expected[name], f"{name}, byte {at}, cache {cache}")
                    outcomes[0] += 1
                os.pwrite(file.fileno(), data[at : at + 1], at)
    return outcomes


def _assert_same(found, expected, what):
    if isinstance(found, sage.Result):
        object.__setattr__(found, "graph", expected.graph)
        support.assert_same_answer(found, expected)
    else:
        assert found == expected, what


def in_a_child(kind, seed, count):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(flip_many, kind, seed, count).result()


def main(flips=10_000):
    for seed, kind in enumerate(KINDS, 100):
        right, refused = in_a_child(kind, seed, int(flips) // len(KINDS))
        print(f"{kind}: {right} calls were right, and {refused} raised FormatError", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
