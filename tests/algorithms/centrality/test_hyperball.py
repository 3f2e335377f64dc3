import networkx as nx
import numpy as np
import pytest

import sage
from tests import support


@pytest.mark.parametrize("direction", ["in", "out"])
def test_against_networkx(direction):
    g = support.random_graph(1, 300, 500, directed=True)
    twin = g.to_networkx() if direction == "in" else g.to_networkx().reverse()
    found = sage.hyperball(g, 0.02, direction=direction)
    exact = {
        "harmonic": nx.harmonic_centrality(twin),
        "closeness": nx.closeness_centrality(twin),
        "reachable": {v: 1 + len(nx.ancestors(twin, v)) for v in twin},
    }
    for name, values in exact.items():
        np.testing.assert_allclose(getattr(found, name), [values[v] for v in g.ids], rtol=0.09)
    lengths = [d for _, row in nx.all_pairs_shortest_path_length(twin) for d in row.values()]
    within = np.bincount(lengths).cumsum()
    np.testing.assert_allclose(found.neighborhood, within[: len(found.neighborhood)], rtol=0.06)
    expected = np.interp(0.9 * within[-1], within, range(len(within)))
    assert found.effective_diameter == pytest.approx(expected, rel=0.05)


@pytest.mark.parametrize("size", [5, 100])
@pytest.mark.parametrize("limit", [None, "100M"])
def test_the_error_is_as_stated_and_there_is_no_bias(size, limit):
    """Each of many paths gives an independent estimate."""
    u = np.flatnonzero(np.arange(400 * size) % size)
    found = sage.hyperball(sage.Graph.from_edges(u - 1, u), memory_limit=limit)
    ratios = found.reachable[::size] / size
    assert found.error <= 0.1
    assert ratios.std() == pytest.approx(found.error, rel=0.15)
    assert ratios.mean() == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize("directed", [False, True])
def test_no_score_is_biased(directed):
    """Most vertices reach nearly all the others, where clipping at n would show."""
    g = support.random_graph(3, 300, 1200, directed)
    twin = g.to_networkx()
    exact = {
        "harmonic": nx.harmonic_centrality(twin),
        "closeness": nx.closeness_centrality(twin),
        "reachable": {v: 1 + len(nx.ancestors(twin, v)) for v in twin},
    }
    runs = [sage.hyperball(g, seed=seed, threads=1) for seed in range(400)]
    for name, values in exact.items():
        ratios = [getattr(each, name).sum() / sum(values.values()) for each in runs]
        assert np.mean(ratios) == pytest.approx(1, abs=0.015), name
    pairs = np.mean([each.neighborhood[-1] for each in runs])
    assert pairs == pytest.approx(sum(exact["reachable"].values()), rel=0.015)


def test_progress_moves_within_a_run():
    seen = []
    sage.hyperball(sage.generate.grid(400), support.ONE_RUN, progress=lambda *at: seen.append(at))
    assert seen == sorted(seen)
    assert any(0 < done < total for done, total in seen)


def test_more_memory_takes_fewer_scans():
    g = sage.generate.uniform(14, 4)
    least, more = (sage.hyperball(g, memory_limit=each * g.n) for each in (64, 180))
    assert least.peak_bytes <= 64 * g.n < more.peak_bytes <= 180 * g.n
    assert more.iterations < least.iterations / 2


def test_a_long_path_visits_only_what_changes():
    g = support.path(30_000)
    sage.verify.check(g, sage.hyperball(g, support.ONE_RUN))


def test_the_web_graph():
    g = sage.read(support.public("webgraph/cnr-2000.graph"))
    found = sage.hyperball(g)
    sage.verify.check(g, found)
    exact = [325_557, 3_454_267, 34_531_824, 37_455_851_843]
    np.testing.assert_allclose(found.neighborhood[[0, 1, 2, -1]], exact, rtol=2 * found.error)


def test_the_verifier_and_the_refusals():
    g = sage.generate.grid(60)
    found = sage.hyperball(g)
    found.harmonic[:] *= 3
    with pytest.raises(sage.VerificationError, match="harmonic"):
        sage.verify.check(g, found)
    for options in ({"error": 0}, {"direction": "up"}):
        with pytest.raises(sage.InputError, match=next(iter(options))):
            sage.hyperball(g, **options)
