import csv
import gc
import json

import numpy as np
import pyarrow.parquet
import pytest

import sage


def test_tables_speak_ids(tmp_path):
    tree = sage.bfs(sage.Graph.from_edges(["a,b", "x"], ["c", "y"]), "c")
    tree.save(tmp_path / "out.csv")
    expected = 'vertex,depth,parent\n"a,b",1,"c"\nc,0,c\nx,,\ny,,\n'
    assert (tmp_path / "out.csv").read_text() == expected
    sage.connected_components(sage.Graph.from_edges([2**64 - 1], [7])).save(tmp_path / "out.tsv")
    assert (tmp_path / "out.tsv").read_text() == f"vertex\tlabel\n7\t7\n{2**64 - 1}\t7\n"
    with pytest.raises(sage.InputError, match=r"name it \.csv"):
        tree.save(tmp_path / "out.xyz")


def test_an_array_outlives_its_result_and_graph():
    depth = sage.bfs(sage.generate.grid(400), 0).depth
    gc.collect()
    assert depth[-1] == 798


def test_repr():
    found = sage.connected_components(sage.generate.grid(2))
    assert repr(found) == "<ComponentsResult: label=uint32[4], count=1>"


NAMES = ["=1+1", "007", "MARCH1", "<b>x</b>", "a;@b", "plain 1", "Mary", "far"]


@pytest.fixture
def tree():
    return sage.bfs(sage.Graph.from_edges([*NAMES[:6], "far"], [*NAMES[1:7], "far"]), NAMES[0])


def test_every_format_has_the_same_table(tree, tmp_path):
    rows = tree.to_arrow().to_pylist()
    assert {"vertex": "007", "depth": 1, "parent": "=1+1"} in rows
    assert {"vertex": "far", "depth": None, "parent": None} in rows
    for suffix in ("parquet", "jsonl", "npy"):
        tree.save(tmp_path / f"out.{suffix}")
    assert pyarrow.parquet.read_table(tmp_path / "out.parquet").to_pylist() == rows
    assert list(map(json.loads, (tmp_path / "out.jsonl").read_text().splitlines())) == rows
    array = np.load(tmp_path / "out.npy")
    assert {
        v: d if known else None for v, d, known in array[["vertex", "depth", "has_depth"]].tolist()
    } == tree.to_dict()
    frame = tree.to_pandas().set_index("vertex")
    assert (frame.depth["007"], frame.depth.isna().sum(), frame.depth.dtype.kind) == (1, 1, "u")


def test_a_name_stays_text(tree, tmp_path):
    def names(**options):
        tree.save(tmp_path / "out.csv", **options)
        return {row[0] for row in csv.reader((tmp_path / "out.csv").read_text().splitlines()[1:])}

    assert names() == {"'=1+1", "'007", "'MARCH1", *NAMES[3:]}
    assert names(exact=True) == set(NAMES)
    assert '"a;@b"' in (tmp_path / "out.csv").read_text()
    assert "<b>" not in tree._repr_html_()
    assert "<td>&lt;b&gt;x&lt;/b&gt;</td>" in tree._repr_html_()
