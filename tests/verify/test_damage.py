"""Each verifier rejects each way of being wrong."""

import dataclasses

import pytest

import sage
from sage import NONE

# A square 0-1-2-3 with the tail 2-4, and the edge 5-6.
G = sage.Graph.from_edges([0, 1, 2, 3, 2, 5], [1, 2, 3, 0, 4, 6], [1, 2, 3, 9, 5, 1])


def rejects(result, message, **changes):
    """A dict patches entries of an array; anything else replaces the field."""
    sage.verify.check(result.graph, result)
    for name, change in changes.items():
        if isinstance(change, dict):
            changes[name] = getattr(result, name).copy()
            changes[name][list(change)] = list(change.values())
    with pytest.raises(sage.VerificationError, match=message):
        sage.verify.check(result.graph, dataclasses.replace(result, **changes))


def test_bfs():
    tree = sage.bfs(G, 0)
    rejects(tree, "its own parent", parent={0: 1})
    rejects(tree, "just the reached", parent={5: 0})
    rejects(tree, "one deeper", depth={4: 2})
    rejects(tree, "an arc from its parent", parent={4: 1}, depth={4: 2})
    rejects(tree, "one level down.*from 0 to 3", parent={3: 2, 2: 1}, depth={3: 3})
    rejects(tree, "one level down", parent={4: NONE}, depth={4: NONE}, reached=4)
    rejects(tree, "deeper than max_depth", max_depth=2)
    rejects(tree, "counts", reached=9)
    rejects(tree, "one entry for each", depth=tree.depth[1:])


def test_components():
    found = sage.connected_components(G)
    rejects(found, "ends of an edge", label={4: 4}, count=3)
    rejects(found, "smallest row", label={5: 0, 6: 0}, count=1)
    rejects(found, "smallest row", label={5: 6, 6: 6})
    rejects(found, "number of labels", count=3)


@pytest.mark.parametrize(("tol", "message"), [(1e-6, "one more iteration"), (0, "those of")])
def test_pagerank(tol, message):
    ranks = sage.pagerank(G, tol=tol)
    rejects(ranks, "sum to 1", score=ranks.score * 1.0001)
    rejects(ranks, message, score={0: ranks.score[0] + 1e-5, 5: ranks.score[5] - 1e-5})
    rejects(ranks, message, damping=0.8)
    rejects(ranks, "not negative", score={0: float("nan")})


def test_only_results_are_checked():
    with pytest.raises(sage.InputError, match="expected the result"):
        sage.verify.check(G, [1, 2])
