"""The compiled verifiers of BFS, components and PageRank, against definitions and on any damage."""

import dataclasses

import numpy as np
import pytest
from scipy.sparse import csgraph

import sage
from sage import NONE
from sage.engine import _call
from sage.verify import _textbook
from tests import support

NAMES = ["star", "path", "grid", "sparse", "kronecker", "directed sparse", "directed hubs"]


@pytest.fixture(scope="module", params=NAMES)
def layouts(request, tmp_path_factory):
    g, path = support.graph(request.param), tmp_path_factory.mktemp("scans") / "g.sgr"
    g.save(path, compress=True)
    return [g, sage.open(path), *([g.filter(max_weight=9)] if g.weighted else [])]


def complaint(result, threads=None, **changes):
    try:
        sage.verify.check(result.graph, dataclasses.replace(result, **changes), threads=threads)
    except sage.VerificationError as error:
        return str(error)
    return None


def first_long_arc(g, depth, limit):
    u, v, _ = support.arcs_of(g)
    depth = depth.astype(np.int64)
    long = (depth[u] < limit) & (depth[v] > depth[u] + 1)
    return min(zip(u[long].tolist(), v[long].tolist(), strict=True), default=None)


@pytest.mark.parametrize("threads", [1, 8])
def test_a_tree_that_lacks_a_leaf(layouts, threads):
    for g in layouts:
        tree = sage.bfs(g, support.busiest(g))
        assert complaint(tree, threads) is None
        leaves = np.setdiff1d(np.flatnonzero(tree.depth != NONE), tree.parent)
        for leaf in np.random.default_rng(0).permutation(leaves)[:3]:
            parent, depth = tree.parent.copy(), tree.depth.copy()
            parent[leaf] = depth[leaf] = NONE
            said = complaint(tree, threads, parent=parent, depth=depth, reached=tree.reached - 1)
            tail, head = first_long_arc(g, depth, g.n)
            assert said.endswith(f"one level down: not so for the edge from {tail} to {head}")


@pytest.mark.parametrize("deepest", range(252, 258))
def test_depths_at_the_end_of_a_byte(deepest):
    tree = sage.bfs(support.path(300), 0, deepest)
    assert complaint(tree) is None
    assert f"from {deepest} to {deepest + 1}" in complaint(tree, max_depth=deepest + 1)


@pytest.mark.parametrize("directed", [False, True])
def test_a_tree_passes_just_if_it_is_breadth_first(directed):
    rng, verdicts = np.random.default_rng(1), set()
    for g in support.small_random_graphs(60, directed):
        tree, arcs = sage.bfs(g, 0), support.arc_dict(g)
        for v, u in rng.integers(g.n, size=(10, 2)).tolist():
            parent, depth = tree.parent.copy(), tree.depth.copy()
            parent[v], depth[v] = u, min(int(tree.depth[u]) + 1, NONE)
            right = (u, v) in arcs and depth[v] == tree.depth[v] != NONE
            assert (complaint(tree, parent=parent, depth=depth) is None) == right
            verdicts.add(right)
    assert verdicts == {False, True}


@pytest.mark.parametrize("threads", [1, 8])
def test_components_are_scipys(layouts, threads):
    for g in layouts:
        _, classes = csgraph.connected_components(support.as_scipy(g))
        smallest = np.unique(classes, return_index=True)[1][classes]
        assert np.array_equal(_call.natively(_textbook.components, g, threads=threads), smallest)


def test_classes_that_are_merged_or_split():
    found = sage.connected_components(support.graph("sparse"))
    sizes = np.bincount(found.label)
    giant, other = np.argsort(-sizes)[:2]
    merged = np.where(found.label == max(giant, other), min(giant, other), found.label)
    assert "can be reached" in complaint(found, 8, label=merged, count=found.count - 1)
    split, last = found.label.copy(), np.flatnonzero(found.label == giant)[-1]
    split[last] = last
    assert f"one label: not so for the edge from {last} to" in complaint(found, 8, label=split)


@pytest.mark.parametrize("threads", [1, 8])
@pytest.mark.parametrize("weighted", [False, True])
def test_the_walk_is_the_matrixs(layouts, threads, weighted):
    for g in layouts:
        start, home = np.random.default_rng(2).dirichlet(np.ones(g.n), 2)
        matrix = support.as_scipy(g).astype(float)
        if not weighted:
            matrix.data[:] = 1
        outflow, score = np.ravel(matrix.sum(axis=1)), start
        for steps in range(4):
            walk = (g, score, start, steps, home, 0.7, 0.05 * weighted)
            assert _call.natively(_textbook.distance_from_walk, *walk, threads=threads) < 1e-11
            followed = matrix.T @ (score / np.where(outflow, outflow, 1))
            score = 0.7 * followed + home * (0.3 + 0.7 * score[outflow == 0].sum())


def results(g):
    yield from ((sage.bfs(g, support.busiest(g)), name) for name in ("parent", "depth"))
    yield sage.connected_components(g), "label"
    yield from ((sage.pagerank(g, tol=tol, max_iterations=50), "score") for tol in (0, 1e-3))


def test_arrays_of_any_form():
    for result, name in results(support.random_graph(3, 300, 900)):
        right = getattr(result, name)
        unaligned = np.frombuffer(b"\0" + right.tobytes(), right.dtype, offset=1)
        swapped = right.astype(right.dtype.newbyteorder())
        for same in (right.repeat(2)[::2], unaligned, swapped, right.astype(float), right.tolist()):
            assert complaint(result, **{name: same}) is None
        for wrong in (right[:-1], right[:, None], right.view(np.uint8), None, 7):
            assert f"{name} has one entry for each" in complaint(result, **{name: wrong})
        for kind in (object, str, complex, bool):
            assert f"{name} holds values" in complaint(result, **{name: right.astype(kind)})
        for shift in (2.0**32, -(2.0**32), 0.5, np.nan):
            assert complaint(result, **{name: right + shift})


@pytest.mark.parametrize("name", ["kronecker", "directed sparse"])
def test_wild_entries_get_one_complaint_at_any_threads(name):
    g, rng = support.graph(name), np.random.default_rng(4)
    for result, field in results(g):
        for count in (3, g.n):
            wild = getattr(result, field).copy()
            wild[rng.integers(g.n, size=count)] = rng.choice([g.n, 2**31, NONE - 1], count)
            said = complaint(result, 1, **{field: wild})
            assert "not so" in said
            assert said == complaint(result, 8, **{field: wild})


def test_threads_reach_every_compiled_verifier(monkeypatch):
    g, asked, team = support.clique(5), set(), _call.Team
    checked = [result for result, _ in results(g)]
    checked += [sage.triangle_count(g), sage.multi_source_bfs(g, [0, 1])]
    checked.append(sage.betweenness(g, 0, weighted=True))
    monkeypatch.setattr(_call, "Team", lambda n, *rest: asked.add(n) or team(n, *rest))
    for result in checked:
        sage.verify.check(g, result, threads=3)
    assert asked == {3}
    with pytest.raises(sage.InputError, match="threads"):
        sage.verify.check(g, checked[0], threads=0)
