"""One graph in each of the ways in which a look-up may have to read it."""

import os

import numpy as np

import sage
from sage.storage.placement._home import Image

LAYOUTS = (
    "plain",
    "compressed",
    "long blocks",
    "view",
    "compressed view",
    "cached",
    "cached view",
    "mapped",
)


def in_layout(layout, u, v, weights, directed, folder, monkeypatch, n=None):
    """A view has had other edges filtered out. A file is opened as a large one is."""
    u, v = np.asarray(u), np.asarray(v)
    n = n or int(max(u.max(), v.max())) + 1
    g = sage.Graph.from_edges(u, v, weights, directed, n)
    if "view" in layout:
        more = np.random.default_rng(0).choice(np.append(u, v), (2, 2 * len(u)))
        more[1] = np.random.default_rng(1).integers(0, n, 2 * len(u))
        given = None if weights is None else np.append(weights, np.full(2 * len(u), max(weights)))
        kept = np.concatenate(
            [a.astype(np.int64) * n + b for a, b, _ in g.edge_batches(both_ways=True)]
        )
        g = sage.Graph.from_edges(np.append(u, more[0]), np.append(v, more[1]), given, directed, n)
    if layout in ("cached", "cached view", "mapped"):
        monkeypatch.setattr(Image, "is_resident", lambda _: False)
    path = os.path.join(folder, f"{len(os.listdir(folder))}.sgr")
    compress = layout not in ("plain", "view", "cached view")
    g.save(path, compress, block_size=1024 if layout == "long blocks" else 64)
    g = sage.open(path, check="quick", cache="1M" if "cached" in layout else None)
    return g.filter(predicate=lambda a, b, _: np.isin(a * n + b, kept)) if "view" in layout else g


def skewed_edges(seed, n=3000, m=20_000):
    """With a hub of more than a span, many short rows, and weights of which some are 0."""
    rng = np.random.default_rng(seed)
    u, v = (n * rng.random((2, m)) ** [[4], [1]]).astype(int)
    return u, v, rng.integers(0, 9, m) / 4


def require_law(counts, chances):
    """Both are dicts. The counts must have a chance of one in a million, by Pearson's test."""
    from scipy.stats import chisquare

    chances = {key: chance for key, chance in chances.items() if chance}
    assert counts.keys() <= chances.keys()
    seen, expected = np.array(
        [(counts.get(key, 0), chance) for key, chance in chances.items()], float
    ).T
    expected *= seen.sum() / expected.sum()
    assert expected.min() > 5
    assert chisquare(seen, expected).pvalue > 1e-6
