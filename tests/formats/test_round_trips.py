"""What other libraries write by default is read as the same graph, or Sage says why not."""

import random

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq
import pytest
import scipy.io
import scipy.sparse

import sage
from tests.formats.reading import outcome
from tests.support import arc_dict

AWKWARD = [
    *("a,b", 'say "hi"', "it's", "two\nlines", "a\tb", "a b", " lead", "trail ", "#tag", "%pc"),
    *("NA", "null", "007", "7", "1e5", "Zoë", "東京", "source", "target", "a;b", "a|b", "x\\y"),
]
SEEDS = range(12)


def random_rows(seed, named):
    rng = random.Random(seed)
    if named:
        ids = [*rng.sample(AWKWARD, 5), "ann", "bob", "cy"]
    else:
        ids = rng.sample(range(rng.choice([20, 10**6, 10**15])), 8)
    pairs = rng.sample([(u, v) for u in ids for v in ids if u != v], rng.randint(9, 30))
    columns = {"source": [u for u, _ in pairs], "target": [v for _, v in pairs]}
    weights = [rng.randint(1, 99) / 4 if seed % 2 else 1 for _ in pairs]
    return columns | ({"weight": weights} if seed % 2 else {}), dict(
        zip(pairs, weights, strict=True)
    )


def by(frame, method, **options):
    return lambda columns, path: getattr(frame(columns), method)(path, **options)


WRITERS = {
    **{f"pandas.{x}": by(pd.DataFrame, f"to_{x}") for x in ("csv", "parquet", "feather", "json")},
    "pandas.xlsx": by(pd.DataFrame, "to_excel"),
    **{
        f"polars.{x}": by(pl.DataFrame, f"write_{x}")
        for x in ("csv", "parquet", "ipc", "ipc_stream", "json", "ndjson")
    },
    "polars.xlsx": by(pl.DataFrame, "write_excel"),
    "arrow.csv": lambda columns, path: pyarrow.csv.write_csv(pa.table(columns), path),
    "arrow.parquet": lambda columns, path: pq.write_table(pa.table(columns), path),
    "records.npy": lambda columns, path: np.save(
        path, np.rec.fromarrays(list(columns.values()), names=list(columns))
    ),
    **{f"{ord(x)}.txt": by(pd.DataFrame, "to_csv", sep=x, index=False) for x in ",;\t| "},
}


@pytest.mark.parametrize("named", [False, True])
@pytest.mark.parametrize("name", WRITERS)
def test_a_table_comes_back(tmp_path, name, named):
    same = 0
    for seed in SEEDS:
        columns, arcs = random_rows(seed, named)
        WRITERS[name](columns, tmp_path / name)
        g, said = outcome(sage.read, tmp_path / name, directed=True, threads=[1, 8][seed % 3 == 0])
        is_same = g is not None and arc_dict(g) == arcs
        assert is_same or (said and name.endswith((".csv", ".txt", ".xlsx"))), (seed, said)
        if "trim=" in said:
            g, _ = outcome(sage.read, tmp_path / name, directed=True, trim=False)
        same += g is not None and arc_dict(g) == arcs
    assert same > len(SEEDS) / 2 if named else same == len(SEEDS)


@pytest.mark.parametrize("named", [False, True])
@pytest.mark.parametrize("name", ["arrow.csv", "polars.parquet", "polars.ndjson"])
def test_shards_and_frames_give_the_same_graph(tmp_path, name, named):
    for seed in SEEDS:
        columns, arcs = random_rows(seed, named)
        for at in range(3):
            WRITERS[name]({k: v[at::3] for k, v in columns.items()}, tmp_path / f"{at}.{name}")
        assert arc_dict(outcome(sage.read, tmp_path, directed=True, trim=False)[0]) == arcs
        for frame in (pd.DataFrame, pl.DataFrame, pa.table):
            assert arc_dict(sage.Graph.from_pandas(frame(columns), directed=True)) == arcs


@pytest.mark.parametrize("seed", SEEDS)
def test_arrays_and_matrices_come_back(tmp_path, seed):
    columns, arcs = random_rows(seed, named=False)
    rows = np.column_stack(list(columns.values()))
    np.save(tmp_path / "rows.npy", rows)
    np.savetxt(tmp_path / "rows.txt", rows)
    for name in ("rows.npy", "rows.txt"):
        assert arc_dict(outcome(sage.read, tmp_path / name, directed=True)[0]) == arcs
    _, ends = np.unique(rows[:, :2].ravel(), return_inverse=True)
    matrix = scipy.sparse.csr_array((list(arcs.values()), (ends[::2], ends[1::2])), (8, 8))
    scipy.sparse.save_npz(tmp_path / "m.npz", matrix)
    scipy.io.mmwrite(tmp_path / "m.mtx", matrix)
    np.save(tmp_path / "m.npy", matrix.toarray())
    np.savetxt(tmp_path / "m.txt", matrix.toarray())
    for name, first in (("m.npz", 0), ("m.mtx", 1), ("m.npy", 0), ("m.txt", 0)):
        found = arc_dict(outcome(sage.read, tmp_path / name, directed=True)[0])
        assert {(u - first, v - first): w for (u, v), w in found.items()} == dict(matrix.todok())
