"""`update` and `quotient`, against dicts of edges."""

import collections
import json
import os
from contextlib import nullcontext

import numpy as np
import pandas as pd
import pytest

import sage
from sage.command import main
from tests import support
from tests.support import arc_dict

MERGE = {"min": min, "max": max, "sum": lambda a, b: a + b, "count": lambda a, b: a + b}
IDS = {
    "dense": lambda ids: ids,
    "sparse": lambda ids: ids * 10**10 - 10**12,
    "names": lambda ids: np.char.add("v", ids.astype(str)),
}


@pytest.fixture(autouse=True)
def _scratch(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


def pairs(u, v, directed):
    for a, b in zip(u.tolist(), v.tolist(), strict=True):
        yield (a, b) if directed else (min(a, b), max(a, b))


def edges_of(g):
    return {(u, v): w for (u, v), w in arc_dict(g).items() if g.directed or u < v}


@pytest.mark.parametrize("ids", IDS)
@pytest.mark.parametrize("seed", range(16))
def test_an_update_is_the_graph_of_the_changed_edges(ids, seed):
    rng = np.random.default_rng([seed, len(ids)])
    directed, weighted, compress, reordered = (bool(seed >> bit & 1) for bit in range(4))
    n, m, more = *rng.choice([(40, 300), (3000, 60_000)]), rng.choice([0, 1, 500, 30_000])
    ends = 2 * rng.integers(0, n, (2, m))
    ends[0, : m // 3] = 0  # a hub
    u, v = IDS[ids](ends)
    made = sage.Graph.from_edges(u, v, rng.integers(1, 99, m) if weighted else None, directed)
    made.save("old.sgr", compress=compress, order="degree" if reordered else None)
    old, before = sage.open("old.sgr"), os.stat("old.sgr").st_mtime_ns
    fresh = rng.integers(0, n + 9, (2, more)) * rng.choice([1, 2])
    add, weights = IDS[ids](fresh), rng.integers(1, 999, more) / 2
    picked = rng.integers(0, m, rng.choice([0, 7, m]))
    remove = IDS[ids](np.hstack([ends[:, picked], fresh[:, :50] + rng.integers(2)]))
    duplicates = str(rng.choice(list(MERGE) if weighted else ["min", "count"]))
    options = {"memory": str(rng.choice(["64K", "64M"])), "threads": int(rng.choice([1, 8]))}
    given = (*add, weights) if weighted else tuple(add)
    new = sage.update(old, "new.sgr", given, tuple(remove), duplicates=duplicates, **options)

    edges, asked = edges_of(old), set(pairs(*remove, directed))
    loops = np.count_nonzero(remove[0] == remove[1])
    gone = [edges.pop(edge) for edge in asked if edge in edges]
    kept = len(edges)
    for edge, w in zip(pairs(*add, directed), weights.tolist(), strict=True):
        w = w if weighted and duplicates != "count" else 1
        if edge[0] != edge[1]:
            edges[edge] = MERGE[duplicates](edges[edge], w) if edge in edges else w
    assert edges_of(sage.open("new.sgr", check="full")) == edges
    assert sorted(new.ids.tolist()) == sorted({*old.ids.tolist(), *add.ravel().tolist()})
    missed = sum(a != b for a, b in asked) + loops - len(gone)
    assert (new.report.added, new.report.removed, new.report.not_found) == (
        len(edges) - kept,
        len(gone),
        missed,
    )
    assert new.report.edges_read == new.m + new.report.self_loops + new.report.duplicates
    assert (new.compressed, new.directed) == (compress, directed)
    assert not reordered or new.ids[: old.n].tolist() == old.ids.tolist()
    assert os.stat("old.sgr").st_mtime_ns == before


def test_an_update_has_the_bytes_of_a_fresh_conversion():
    u, v = np.random.default_rng(0).integers(0, 50_000, (2, 400_000)).astype(str)
    options = {"directed": True, "compress": True}
    whole = sage.convert((u, v), "whole.sgr", **options)
    new = sage.update(sage.convert((u[:9000], v[:9000]), "old.sgr", **options), "new.sgr", (u, v))
    assert new.path.read_bytes()[4096:] == whole.path.read_bytes()[4096:]


def test_a_warm_start_takes_fewer_iterations():
    old = support.graph("kronecker")
    new = sage.update(old, "new.sgr", vertices=[-1])
    cold, warm = sage.pagerank(new), sage.pagerank(new, start=sage.pagerank(old))
    assert new.n == old.n + 1
    assert warm.iterations < cold.iterations
    np.testing.assert_allclose(warm.score, cold.score, atol=1e-5)


def test_changes_take_the_graphs_type_of_id():
    names = sage.Graph.from_edges(["10", "a"], ["9", "10"])
    new = sage.update(names, "a.sgr", [(9, 100), (10, 11)], pd.DataFrame({"u": [9], "v": [10]}))
    assert edges_of(new) == {("10", "a"): 1, ("100", "9"): 1, ("10", "11"): 1}
    numbers = sage.Graph.from_edges([1], [2])
    assert sage.update(numbers, "b.sgr", [(2, 2**63)]).ids.tolist() == [1, 2, 2**63]
    assert sage.update(sage.Graph.from_edges([], []), "c.sgr", [("a", "b")]).m == 1
    with pytest.raises(sage.InputError, match="'x' is not an integer"):
        sage.update(numbers, "d.sgr", [("1", "x")])


def test_what_an_update_refuses():
    g = sage.convert(([1], [2], [0.5]), "g.sgr")
    for arguments, options, message in [
        (("g.sgr",), {}, "overwrite the input"),
        (("h.mtx",), {}, "must be a .sgr file"),
        (("h.sgr", [(2, 3)]), {}, "have no weights"),
        (("h.sgr", [(2, 1, 7)]), {"duplicates": "error"}, "from 1 to 2 is repeated"),
        (("h.sgr",), {"directed": True}, "is undirected"),
    ]:
        with pytest.raises(sage.InputError, match=message):
            sage.update(g, *arguments, **options)
    assert os.listdir() == ["g.sgr"]
    with pytest.warns(sage.InputWarning, match="weights of the edges to add are ignored"):
        assert not sage.update(sage.Graph.from_edges([1], [2]), "h.sgr", [(2, 3, 7)]).weighted


@pytest.mark.parametrize("ids", IDS)
@pytest.mark.parametrize("duplicates", MERGE)
@pytest.mark.parametrize("directed", [False, True])
def test_a_quotient(ids, duplicates, directed):
    rng = np.random.default_rng(len(ids + duplicates))
    sage.generate.kronecker(13, 8, weights=(1, 9), directed=directed).save("g.sgr", order="degree")
    g = sage.open("g.sgr")
    labels = IDS[ids](rng.integers(0, rng.choice([9, 4000]), g.n))
    u, v, w = (np.concatenate(each) for each in zip(*g.edge_batches(rows=True), strict=True))
    edges = {}
    for edge, weight in zip(pairs(labels[u], labels[v], directed), w.tolist(), strict=True):
        weight = 1 if duplicates == "count" else weight
        edges[edge] = MERGE[duplicates](edges[edge], weight) if edge in edges else weight
    given = rng.choice([lambda: labels, labels.tolist, lambda: lambda ids: labels[g.rows(ids)]])()
    options = {"memory": "64K", "threads": int(rng.choice([1, 8])), "compress": directed}
    small = sage.quotient(g, given, "q.sgr", duplicates, **options)
    assert edges_of(small) == {(a, b): weight for (a, b), weight in edges.items() if a != b}
    assert small.ids.tolist() == np.unique(labels).tolist()
    assert small.report.self_loops == np.count_nonzero(labels[u] == labels[v])


@pytest.mark.parametrize(
    "labels", [[1, 2], [1, "a", 2], [0.5, 1, 2], {1: 2}, 7, [None] * 3, lambda ids: ids[:1]]
)
def test_bad_labels(labels):
    with pytest.raises(sage.InputError):
        sage.quotient(sage.Graph.from_edges([1, 2], [2, 3]), labels, "q.sgr")
    assert not os.listdir()


@pytest.mark.parametrize("ending", ["csv", "tsv", "parquet", "npy"])
@pytest.mark.parametrize("prefix", ["", "=", "'"])
def test_the_subcommands(ending, prefix, capsys):
    def ask(line):
        assert main([*line.split(), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    for name, edges in {"old": "12 23 45 56 67", "add": "34 78 12", "remove": "34 56"}.items():
        with open(f"{name}.txt", "w") as file:
            file.writelines(f"{prefix}{u} {prefix}{v}\n" for u, v in edges.split())
    ask("convert old.txt old.sgr")
    found = ask("update old.sgr new.sgr --add add.txt --remove remove.txt")
    assert [found[key] for key in ("vertices", "added", "removed", "not_found")] == [8, 2, 1, 1]
    ask("update new.sgr all.sgr --add old.txt --add add.txt")
    ask(f"connected-components new.sgr -o labels.{ending}")
    assert ask(f"quotient all.sgr labels.{ending} q.sgr")["self_loops_dropped"] == 6
    assert edges_of(sage.open("q.sgr")) == {(f"{prefix}1", f"{prefix}6") if prefix else (1, 6): 1}
    ask(f"connected-components old.sgr -o few.{ending}")
    assert main(["quotient", "all.sgr", f"few.{ending}", "q.sgr"]) != 0
    assert "has no label for" in capsys.readouterr().err
    ask("core-numbers all.sgr --top 2 -o top.csv --exact")
    assert pd.read_csv("top.csv", dtype=str)["vertex"].tolist() == [f"{prefix}1", f"{prefix}2"]


@pytest.mark.parametrize("name", [name for name in support.EVERY_CALL if " " not in name])
@pytest.mark.parametrize("order", [None, "degree"])
def test_top_and_look_ups_agree_with_the_table(name, order, monkeypatch):
    monkeypatch.setattr("sage.algorithms._summary._STEP", 16)
    u, v = np.random.default_rng(0).integers(0, 150, (2, 200)).astype(str)
    sage.Graph.from_edges(u, v, np.arange(200) % 7 + 1).save("g.sgr", order=order)
    result = support.EVERY_CALL[name](sage.open("g.sgr"))
    answer, frame = result.to_dict(), result.to_pandas()
    assert {key: result[key] for key in answer} == answer
    with pytest.raises((KeyError, sage.InputError)):
        result["absent"]
    if name == "random_walks":
        return  # Its own tests have its `top`, which is not of its table.
    keys = [each for each in frame if each in ("vertex", "source", "target")]
    value = next((each for each in frame if each not in keys), None)
    if value in ("label", "color"):
        lines = list(collections.Counter(frame[value]).items())
    else:
        ends = (
            zip(*(frame[key] for key in keys), strict=True)
            if len(keys) > 1
            else frame[keys[0]]
            if keys
            else [value]
        )
        lines = list(zip(ends, frame[value] if value else [True] * len(frame), strict=True))
    lines = sorted(line for line in lines if pd.notna(line[1]) and np.isfinite(line[1]))
    for k in (1, 20, 10**9):
        assert result.top(k) == sorted(lines, key=lambda line: -line[1])[:k]
        assert result.top(k, smallest=True) == sorted(lines, key=lambda line: line[1])[:k]
    assert result.top(0) == []
    result.save("top.parquet", top=3)
    assert pd.read_parquet("top.parquet").shape[0] == min(3, len(lines))


@pytest.mark.parametrize("view", [sage.Graph.reverse, lambda g: g.filter(min_weight=2).reverse()])
def test_the_file_under_a_view_is_not_overwritten(view):
    g = view(sage.convert([(0, 1, 1), (1, 2, 3)], "g.sgr", directed=True))
    for write in (sage.update, sage.convert, lambda g, to: sage.quotient(g, [0, 0, 0], to)):
        with pytest.raises(sage.InputError, match="overwrite the input"):
            write(g, "g.sgr")
    assert sage.open("g.sgr").m == 2


@pytest.mark.parametrize("count", range(1, 6))
def test_a_list_holds_edges_and_a_tuple_holds_columns(count):
    edges = np.arange(2 * count).reshape(count, 2)
    lists = edges.tolist()
    for source in (edges, list(map(tuple, lists)), tuple(edges.T.tolist()), list(edges.T)):
        assert set(edges_of(sage.read(source))) == set(map(tuple, lists))
    is_ambiguous = count in (2, 3)
    with pytest.warns(sage.InputWarning, match="as edges") if is_ambiguous else nullcontext():
        assert set(edges_of(sage.read(lists))) == set(map(tuple, lists))


@pytest.mark.parametrize("source", [(0, 5), [[0, 1], [1, 2, 3]]])
def test_edges_of_an_unclear_shape_are_refused(source):
    with pytest.raises(sage.InputError, match="list"):
        sage.read(source)
