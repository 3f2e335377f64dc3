"""JSON's tables, workbooks and NumPy's arrays."""

import gzip
import json
import random
import sys
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import sage
from sage.reading import _source
from sage.reading.documents import _json
from tests.formats.reading import INPUTS, outcome, spelt

FRAME = pd.DataFrame({"source": ["a", "b"], "target": ["b", "c"], "weight": [1.5, 2]})
EDGE = '{"u": 1, "v": 2}\n'


def written(folder, text):
    (folder / "data").write_bytes(text.encode() if isinstance(text, str) else text)
    return folder / "data"


def test_the_sample_of_json_lines():
    assert spelt(sage.read(INPUTS / "edges.jsonl")) == "1-2 2-3 3-4"


@pytest.mark.parametrize(
    ("text", "graph"),
    [
        (EDGE, "1-2"),
        ("[1, 2, 0.5]\r\n\r\n[2, 3, 4]", "1-2:0.5 2-3:4"),
        ("[[1, 2], [2, 3]]", "1-2 2-3"),
        ('{"to":"2020-01-01","from":"2020-01-02T00:00:00"}', "2020-01-01-2020-01-02T00:00:00"),
        ('{"u":"007","v":"7"}', "007-7"),
        (f'{{"u":{2**53 + 1},"v":{2**64 - 1}}}', f"{2**53 + 1}-{2**64 - 1}"),
        (f'{{"u":{2**70 + 1},"v":{2**70}}}', f"{2**70}-{2**70 + 1}"),
        ('{"u":1,"v":2,"x":[{"y":1}]}\n{"v":3,"u":2,"x":"s"}\n', "1-2 2-3"),
        (EDGE * 3000 + '{"u":2.0,"v":"x"}\n', "1-2 2-x"),
        *(
            (FRAME.to_json(orient=orient, indent=indent), "a-b:1.5 b-c:2")
            for orient in ("columns", "records", "values", "split", "table")
            for indent in (0, 2)
        ),
    ],
    ids=lambda value: value[:20],
)
def test_json_is_read_exactly(tmp_path, monkeypatch, text, graph):
    monkeypatch.setattr(_source, "BLOCK", 1 << 12)
    monkeypatch.setattr(_json, "CHUNK", 7)
    assert spelt(outcome(sage.read, written(tmp_path, text))[0]) == graph
    assert spelt(outcome(sage.read, written(tmp_path, gzip.compress(text.encode())))[0]) == graph


@pytest.mark.parametrize(
    "line",
    [
        *('{"u": 1', "null", "[1, 2]", '{"u":1}', '{"u":[1],"v":2}', '{"u":true,"v":2}'),
        *('{"u":"\\ud800","v":1}', '{"u":5,"v":6}{"u":5,"v":7}'),
        '{"u":5,"v":6,"x":' + "[" * 5000 + "]" * 5000 + "}",
    ],
    ids=lambda line: line[:20],
)
@pytest.mark.parametrize("before", [1, 2500])
def test_a_bad_line_is_named_or_skipped(tmp_path, monkeypatch, line, before):
    monkeypatch.setattr(_source, "BLOCK", 1 << 12)
    path = written(tmp_path, EDGE * before + line + '\n{"u":2,"v":3}\n')
    with pytest.raises(sage.FormatError, match=f"line {before + 1}:"):
        sage.read(path)
    g = sage.read(path, bad_rows="skip")
    assert (spelt(g), [row.line for row in g.report.first_bad_rows]) == ("1-2 2-3", [before + 1])


@pytest.mark.parametrize(
    ("rest", "message"),
    [
        ("[3, x]]", "record 2: .*not JSON"),
        ("[3, 4]", "truncated"),
        ("[3, 4]] 5", "more text after its array"),
        ("[3, " + "[" * 150 + "]" * 150 + "]]", "record 2: .*limit of 100 levels"),
    ],
    ids=range(4),
)
def test_a_damaged_array(read, rest, message):
    with pytest.raises(sage.FormatError, match=message):
        read("[[1, 2], " + rest)


def test_a_late_or_inexact_weight(tmp_path):
    path = written(tmp_path, EDGE * 2001 + '{"u":2,"v":3,"weight":4}\n')
    assert "'weight' is not in the first" in outcome(sage.read, path)[1]
    g, _ = outcome(sage.read, path, columns=("u", "v", "weight"), bad_rows="skip")
    assert spelt(g) == "2-3:4"
    path = written(tmp_path, json.dumps({"u": 1, "v": 2, "w": 2**53 + 1}))
    assert "not exact" in outcome(sage.read, path)[1]


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_a_sheet_with_a_title_and_long_ids(tmp_path):
    rows = [["Roads of 1990"], [], ["to", "from", "cost"], [2**53 - 1, 1.0, 2.5], [1, 3, 1]]
    g, _ = outcome(sage.read, workbook(tmp_path / "book", roads=rows))
    assert (spelt(g), g.report.plan.format) == (f"1-3:1 1-{2**53 - 1}:2.5", "xlsx")
    assert outcome(sage.read, workbook(tmp_path / "book", a=[["u", "v"], [2**60 + 1, 1]]))[1]


def test_several_sheets(tmp_path):
    nodes, edges = [["id"], ["a"], ["b"], ["z"]], [["source", "target"], ["a", "b"]]
    path = workbook(tmp_path / "a.xlsx", Nodes=nodes, Edges=edges)
    g, said = outcome(sage.read, path)
    assert (spelt(g), "sheet=" in said) == ("a-b", True)
    assert sage.read(path, vertices=path).ids.tolist() == ["a", "b", "z"]
    path = workbook(tmp_path / "c.xlsx", Edges=edges, More=edges)
    assert "'More'" in outcome(sage.read, path, vertices=["a", "b"])[1]
    path = workbook(tmp_path / "b.xlsx", one=nodes, two=edges)
    assert spelt(sage.read(path, sheet="two")) == spelt(sage.read(path, sheet=2)) == "a-b"
    for options in ({}, {"sheet": "three"}):
        with pytest.raises(sage.InputError, match="'one', 'two'"):
            sage.read(path, **options)


def test_a_workbook_that_cannot_be_read(tmp_path, monkeypatch):
    path = workbook(tmp_path / "a.xlsx", edges=[[1, 2]])
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/more.xml", bytes(1 << 25))
    assert "the limit" in outcome(sage.read, path)[1]
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    assert "sage-graph[xlsx]" in outcome(sage.read, path)[1]


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("dtype", ["<i8", ">u2", "f4", "f2", "U3", ">U3", "S3"])
@pytest.mark.parametrize("turned", [False, True])
def test_an_array_of_edges(tmp_path, monkeypatch, order, dtype, turned):
    monkeypatch.setattr("sage.reading.typed._numpy._STEP", 2)
    edges = np.array([[1, 2], [2, 3], [5, 4], [7, 1], [3, 9]]).astype(dtype)
    np.save(tmp_path / "a.npy", np.array(edges.T if turned else edges, order=order))
    assert spelt(sage.read(tmp_path / "a.npy", directed=True)) == "1>2 2>3 3>9 5>4 7>1"


@pytest.mark.parametrize("order", "CF")
def test_other_arrays(tmp_path, order):
    path = tmp_path / "a.npy"
    np.save(path, np.array([(2, "a", "b")], [("weight", "f4"), ("dst", "U1"), ("src", "U1")]))
    assert spelt(sage.read(path, directed=True)) == "b>a:2"
    np.save(path, np.array([[0, 1, 2], [1, 0, 3], [0, 4, 0]], order=order))
    assert "format='matrix'" in outcome(sage.read, path)[1]
    assert spelt(sage.read(path, format="matrix")) == "0>1:1 0>2:2 1>0:1 1>2:3 2>1:4"
    assert spelt(sage.read(path, columns=(0, 1))) == "0-1 0-4"
    np.save(path, np.array([[1, "a"]], object))
    assert "pickled" in outcome(sage.read, path)[1]
    np.savez(tmp_path / "a.npz", edges=np.eye(2))
    assert "numpy.savez" in outcome(sage.read, tmp_path / "a.npz")[1]


WRITERS = {
    "jsonl": lambda path: FRAME.to_json(path, orient="records", lines=True),
    "json": lambda path: FRAME.to_json(path, orient="records"),
    "columns.json": FRAME.to_json,
    "split.json": lambda path: FRAME.to_json(path, orient="split"),
    "npy": lambda path: np.save(path, np.array([["a", "b"]] * 5)),
    "records.npy": lambda path: np.save(path, np.ones(5, "i8,i8,f8")),
    "xlsx": FRAME.to_excel,
    "parquet": FRAME.to_parquet,
    "feather": lambda path: FRAME.astype({"source": "category"}).to_feather(path),
}


@pytest.mark.parametrize("ending", WRITERS)
def test_damage_gives_a_graph_or_an_error_of_ours(tmp_path, ending):
    WRITERS[ending](path := tmp_path / f"a.{ending}")
    sound, rng, refused = path.read_bytes(), random.Random(ending), 0
    for _ in range(100):
        data = bytearray(sound)
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(data))
            data[at] = rng.choice([rng.randrange(256), *b'[]{}",:\n\0\xff'])
        path.write_bytes(data[: at + 1] if rng.random() < 0.1 else data)
        refused += outcome(sage.read, path, bad_rows=rng.choice(["error", "skip"]))[0] is None
    assert refused
