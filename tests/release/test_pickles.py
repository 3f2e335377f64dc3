"""What an earlier release pickled still loads, and is as good as new."""

import contextlib
import dataclasses
import json
import pickle
import zipfile

import numpy as np
import pytest

import sage
from tests.release.pickled import FILES, GRAPHS, RESULTS

ARCHIVES = sorted(FILES.glob("pickles-*.zip"))


def stored(cases):
    found = [
        pytest.param(entry.name, entry.read_bytes(), id=f"{archive.stem}-{entry.name}")
        for archive in ARCHIVES
        for entry in zipfile.Path(archive).iterdir()
        if entry.name in cases
    ]
    return pytest.mark.parametrize(("name", "data"), found)


def load(data):
    with contextlib.chdir(FILES):  # where the one graph that refers to a file finds it
        return pickle.loads(data)


def assert_same_graph(old, new):
    assert type(old) is sage.Graph
    for name in ("n", "m", "directed", "weighted"):
        assert getattr(old, name) == getattr(new, name), name
    assert old.ids.tolist() == new.ids.tolist()
    assert np.array_equal(old.to_scipy().toarray(), new.to_scipy().toarray())


@pytest.mark.parametrize("archive", ARCHIVES, ids=lambda path: path.stem)
def test_every_pickle_is_tested_and_every_result_class_is_pickled(archive):
    snapshot = FILES.parent / "release" / f"{archive.stem.removeprefix('pickles-')}.json"
    pickles = {entry.name: entry.read_bytes() for entry in zipfile.Path(archive).iterdir()}
    assert pickles.keys() <= (GRAPHS | RESULTS).keys()
    bases = json.loads(snapshot.read_text())["bases"]
    classes = {f"sage.{type(load(data)).__name__}" for data in pickles.values()}
    assert classes == {"sage.Graph", *(name for name in bases if "sage.Result" in bases[name])}


@stored(GRAPHS)
def test_a_graph(name, data, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    old, new = load(data), GRAPHS[name]()
    assert_same_graph(old, new)
    assert (old.compressed, old.path) == (name == "graph compressed", new.path)
    tree = sage.bfs(old, old.ids[0])
    sage.verify.check(new, tree)
    assert list(tree.to_dict()) == new.ids.tolist()


@stored(RESULTS)
def test_a_result(name, data):
    old, new = load(data), RESULTS[name]()
    assert type(old) is type(new)
    assert_same_graph(old.graph, new.graph)
    sage.verify.check(old.graph, old)
    sage.verify.check(new.graph, old)
    assert old.seconds > 0
    assert old.peak_bytes >= 0
    assert repr(old).startswith(f"<{type(new).__name__}")

    if type(old) is sage.HyperBallResult:
        # These are estimates, from other random draws.
        for name in ("harmonic", "closeness", "reachable"):
            np.testing.assert_allclose(getattr(old, name), getattr(new, name), rtol=3 * new.error)
        assert list(old.to_dict()) == list(new.to_dict())
        assert pickle.loads(pickle.dumps(old)).to_dict() == old.to_dict()
        return

    # Any tree will do for these, and the verifier has just checked the old one.
    any_tree = type(old) in (sage.SpannerResult, sage.SpanningForestResult)
    free = {"graph", "parent", *["edges"] * any_tree}
    if type(old) is sage.PageRankResult:
        # This counts the work done, and the default method now meets `tol` with less.
        assert new.iterations <= old.iterations
        free.add("iterations")
    for field in dataclasses.fields(new):
        if field.name in free or field.name.startswith("_"):
            continue
        was, now = getattr(old, field.name), getattr(new, field.name)
        if np.asarray(now).dtype.kind == "f":
            np.testing.assert_allclose(was, now, atol=1e-5, err_msg=field.name)
        else:
            np.testing.assert_equal(was, now, err_msg=field.name)

    exported, expected = old.to_dict(), new.to_dict()
    assert exported.keys() == expected.keys()
    if hasattr(old, "score"):
        assert exported == pytest.approx(expected, abs=1e-5)
    elif not any_tree:
        assert exported == expected
    assert pickle.loads(pickle.dumps(old)).to_dict() == exported


@stored(["shortest_paths with its path tree"])
def test_a_cached_path_tree(name, data):
    assert load(data).path_to(80) == [10, 40, 50, 60, 70, 80]
