import json
import tempfile
import tracemalloc

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import sage
from sage.command import main
from tests.formats.reading import INPUTS


@pytest.mark.parametrize("kind", ["parquet", "names", "mixed"])
def test_against_networkx(tmp_path, monkeypatch, kind):
    rng = np.random.default_rng(0)
    u, v = rng.integers(0, 30_000, (2, 45_000)) * 10**9
    frame = pd.DataFrame({"source": u, "target": v, "weight": rng.random(len(u))})
    if kind == "names":
        frame[["source", "target"]] = "é" + frame[["source", "target"]].astype(str)
    for i in range(3):
        part = frame[i::3]
        if kind == "parquet" or (kind == "mixed" and i != 1):
            part.to_parquet(tmp_path / f"part-{i}", index=False)
        else:
            part.to_csv(tmp_path / f"part-{i}", index=False)
    monkeypatch.delattr(tempfile, "TemporaryFile")  # so that a spill would fail
    for least in (None, 0.6):
        twin = nx.from_pandas_edgelist(frame[frame.weight >= (least or 0)])
        twin.add_nodes_from([*frame.source, *frame.target])
        parts = {min(part): part for part in nx.connected_components(twin)}
        for threads in (1, 8):
            found = sage.stream_components(tmp_path, least, threads=threads)
            assert found.to_dict() == {v: label for label, part in parts.items() for v in part}
            assert (found.count, found.graph.report.edges_read) == (len(parts), len(frame))


def test_any_source_gives_what_a_graph_would(tmp_path):
    sage.generate.kronecker(9, 1).save(tmp_path / "g.sgr", order="locality")
    names = ("two_id_spaces.csv", "nodes_and_edges", "pajek.net", "r_scientific.csv", "hive")
    for source in (tmp_path / "g.sgr", *(INPUTS / name for name in names)):
        assert (
            sage.stream_components(source).to_dict()
            == sage.connected_components(sage.read(source)).to_dict()
        )
    sage.verify.check(sage.read(source), sage.stream_components(source, vertices=None))
    with pytest.raises(sage.InputError, match="needs weights"):
        sage.stream_components(source, 0.5)


def test_memory_does_not_follow_the_edges(tmp_path):
    def peak(count):
        ends = np.random.default_rng(0).integers(0, 1000, (count, 2))
        np.save(tmp_path / "edges.npy", ends)
        tracemalloc.start()
        sage.stream_components(tmp_path / "edges.npy")
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert peak(4_000_000) < 1.5 * peak(1_000_000)


def test_the_command(tmp_path, capsys):
    out = tmp_path / "labels.csv"
    flags = ["--min-weight", "6", "-o", str(out), "--json"]
    assert main(["stream-components", str(INPUTS / "neo4j_weight.csv"), *flags]) == 0
    assert json.loads(capsys.readouterr().out)["components"] == 2
    assert out.read_text().split() == ["vertex,label", "a,a", "b,b", "c,b"]
