import gc

import pytest

import sage


def test_tables_speak_ids(tmp_path):
    tree = sage.bfs(sage.Graph.from_edges(["a,b", "x"], ["c", "y"]), "c")
    tree.save(tmp_path / "out.csv")
    expected = 'vertex,depth,parent\n"a,b",1,c\nc,0,c\nx,,\ny,,\n'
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
