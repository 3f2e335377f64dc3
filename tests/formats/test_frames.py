"""Columns with types: in frames, in Parquet and Arrow files, and in Hive's folders."""

import uuid
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import sage
from sage import Graph
from tests.formats.reading import INPUTS, outcome, spelt

UUIDS = [uuid.UUID(int=2**127 + i) for i in range(3)]
NAMES, NUMBERS, LONG = ["a", "b", "c"], [1, 2, 3], [2**63 + i for i in range(3)]
COLUMNS = {
    **{
        f"pandas {kind}": (pd.DataFrame, lambda x, kind=kind: pd.Series(x, dtype=kind), ids)
        for ids, kinds in (
            (NUMBERS, ("Int8", "Float64", "Sparse[int]", "Sparse[float]", "int64[pyarrow]", "O")),
            (NAMES, ("string", "category", "object")),
            (LONG, ("UInt64", "uint64")),
        )
        for kind in kinds
    },
    "pandas uuid": (pd.DataFrame, list, UUIDS),
    "pandas decimal": (pd.DataFrame, list, list(map(Decimal, LONG))),
    "arrow decimal": (pa.table, pa.array, list(map(Decimal, LONG))),
    "arrow uuid": (pa.table, lambda x: pa.array([u.bytes for u in x], pa.binary(16)), UUIDS),
    "arrow view": (pa.table, lambda x: pa.array(x, pa.string_view()), NAMES),
    "polars categorical": (pl.DataFrame, lambda x: pl.Series(x, dtype=pl.Categorical), NAMES),
    "polars enum": (pl.DataFrame, lambda x: pl.Series(x, dtype=pl.Enum(NAMES)), NAMES),
    "polars lazy": (pl.LazyFrame, list, NUMBERS),
}


@pytest.mark.parametrize("kind", COLUMNS)
def test_ids_of_any_type_are_exact(kind):
    frame, column, (a, b, c) = COLUMNS[kind]
    g = Graph.from_pandas(frame({"u": column([a, b]), "v": column([b, c])}))
    assert spelt(g) == f"{a}-{b} {b}-{c}"


@pytest.mark.parametrize(
    "weights",
    [
        *(pd.Series([0.5, 2], dtype=kind) for kind in ("O", "Float32", "Sparse", "category")),
        [Decimal("0.50"), Decimal(2)],
    ],
)
def test_weights_of_any_type(weights):
    frame = pd.DataFrame({"u": [1, 2], "v": [2, 3], "weight": weights})
    assert spelt(Graph.from_pandas(frame)) == "1-2:0.5 2-3:2"


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame, pa.table])
def test_options_on_frames(frame):
    assert spelt(Graph.from_pandas(frame({"u": [1, 2], "v": ["a", "1"]}))) == "1-2 1-a"
    gaps = frame({"u": [1, None, 3, 1], "v": [2, 2, 4, 1], "w": [1, 1, None, 5]})
    assert "row 2" in outcome(Graph.from_pandas, gaps)[1]
    g = Graph.from_pandas(gaps, bad_rows="skip", vertices=frame({"id": [1, 2, 9]}))
    assert (spelt(g), g.ids.tolist(), g.report.bad_rows) == ("1-2:1", [1, 2, 9], 2)
    pairs = frame({"a": [1, 1], "b": [1, 2]})
    assert spelt(Graph.from_pandas(pairs, bipartite=True)) == "a:1-b:1 a:1-b:2"
    assert Graph.from_pandas(pairs, ids="string").ids.tolist() == ["1", "2"]
    assert Graph.from_pandas(frame({"u": ["1"], "v": ["2"]}), ids="integer").ids.tolist() == [1, 2]
    for odd in ([[1], [2]], [{"x": 1}, {"x": 2}], [True, False], [1.5, 2.0]):
        g, said = outcome(Graph.from_pandas, frame({"u": odd, "v": [1, 2]}))
        assert (g, "'u'" in said) == (None, True)
    g, said = outcome(Graph.from_pandas, frame({"u": [None], "v": [1]}), bad_rows="skip")
    assert (g.m, "most rows" in said) == (0, True)


def test_a_missing_id_in_half_precision():
    u = pa.array(np.array([1, np.nan, 5], "f2"), mask=np.array([False, False, True]))
    g, _ = outcome(Graph.from_arrow, pa.table({"u": u, "v": [2, 3, 4]}), bad_rows="skip")
    assert (spelt(g), g.report.bad_rows) == ("1-2", 2)


def test_what_is_said_of_odd_columns():
    g, said = outcome(Graph.from_pandas, pd.DataFrame({1: [5], 2: [6], 3: [7]}), columns=(1, 2))
    assert (spelt(g), "places" in said) == ("6-7", True)
    assert "the column '" in outcome(sage.read, INPUTS / "list_column.parquet")[1]
    holed = pa.DictionaryArray.from_arrays([0, 1], ["a", None])
    assert "missing" in outcome(Graph.from_arrow, pa.table({"u": holed, "v": ["b", "c"]}))[1]
    assert "LazyFrame" in outcome(Graph.from_pandas, pl.LazyFrame({"u": [1]}).select("x"))[1]


@pytest.mark.parametrize("keys", [["src"], ["dst"], ["weight"], ["day", "dst"], ["src", "weight"]])
@pytest.mark.parametrize("ids", [NUMBERS, ["a/b", "c d", "e=f"], ["007", "07", "7"]])
def test_a_folder_partitioned_by_any_column(tmp_path, keys, ids):
    a, b, c = ids
    table = pa.table({"day": [1, 2], "src": [a, b], "dst": [b, c], "weight": [0.5, 2.0]})
    pq.write_to_dataset(table, tmp_path, keys)
    assert spelt(sage.read(tmp_path, directed=True)) == f"{a}>{b}:0.5 {b}>{c}:2"


def test_parquet_is_read_in_bounded_memory(tmp_path):
    ends = np.random.default_rng(0).integers(0, 1000, (2, 1 << 22))
    pq.write_table(pa.table({"u": ends[0], "v": ends[1]}), tmp_path / "a.parquet")
    before, held = pa.total_allocated_bytes(), []
    shard_options = sage.reading._options.Options()
    with sage.storage.builder._workspace.Workspace(None) as workspace:
        for _ in sage.reading._shards.edges(tmp_path, shard_options, workspace).batches:
            held.append(pa.total_allocated_bytes() - before)
    assert 0 < max(held) < ends.nbytes / 3
