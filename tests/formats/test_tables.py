"""Tables as people save and type them."""

import random
import re

import numpy as np
import pytest

import sage
from sage.reading import _parse, _source
from tests.support import arc_dict

CLEAN = 'source,target,weight\nAnna,"Smith, J",1.5\nJosé,Anna,1250.25\n#tag,Anna,3\n'
ARCS = {("Anna", "Smith, J"): 1.5, ("José", "Anna"): 1250.25, ("#tag", "Anna"): 3}
SEMICOLONS = "source;target;weight\nAnna;Smith, J;1,5\nJosé;Anna;1.250,25\n#tag;Anna;3\n"


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "data").write_bytes(text if isinstance(text, bytes) else text.encode())
        return arc_dict(sage.read(tmp_path / "data", directed=True, **options))

    return read


FORMS = {
    "clean": CLEAN,
    **{code: CLEAN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no end": CLEAN.rstrip(),
    "blank rows": CLEAN.replace("\n", "\n\n,,\n  \n"),
    "comments": "# one, two\n" + CLEAN.replace("\nJ", "\n# a, b, c\n# d\nJ"),
    "semicolons": SEMICOLONS,
    "stated": "sep=;\n" + SEMICOLONS,
    "tabs": SEMICOLONS.replace(";", "\t"),
    "thousands": CLEAN.replace("1250.25", '"1,250.25"'),
    "spaces": CLEAN.replace(",", " , ").replace("Smith ,  J", "Smith, J"),
    "header": CLEAN.replace("source,target,weight", "From Node,TO_NODE,Cost (km)"),
    "order": 'w,note,dst,src,\n1.5,x,"Smith, J",Anna,\n1250.25,,Anna,José,\n3,y,Anna,#tag,\n',
    "no header": CLEAN.split("\n", 1)[1],
    "blanks": 'Anna  "Smith, J" 1.5\n José\tAnna 1250.25 \n"#tag" Anna 3\n',
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_of_one_table(read, form):
    assert read(FORMS[form]) == ARCS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.encode("cp1252"), "Windows-1252"),
        ("My network,,\n\n" + CLEAN, "line 1 is taken for a title"),
    ],
)
def test_a_guess_is_announced(read, text, message):
    with pytest.warns(sage.InputWarning, match=message):
        assert read(text) == ARCS


@pytest.mark.parametrize(
    ("text", "message", "options", "arcs"),
    [
        ("x,y\nc,d\n", "header=", {"header": True}, {("c", "d"): 1}),
        ("x,y\nc,d\n", "header=", {"header": False}, {("x", "y"): 1, ("c", "d"): 1}),
        ("p,q,r\n1,2,3\n", "columns=", {"columns": ["R", 0]}, {(3, 1): 1}),
        (
            "u,v,cost,length\n1,2,3,4\n",
            "is the weight",
            {"columns": ["u", "v", "length"]},
            {(1, 2): 4},
        ),
        ('u,v,w\n1,2,"1,234"\n', "decimal=", {"decimal": "."}, {(1, 2): 1234}),
        ("u,v\nЮлия,b\n".encode("cp1251"), "encoding=", {"encoding": "cp1251"}, {("Юлия", "b"): 1}),
        ("1 2\n3 x\n", "ids='string'", {"ids": "string"}, {("1", "2"): 1, ("3", "x"): 1}),
    ],
    ids=range(7),
)
def test_a_doubt_names_the_option_that_settles_it(read, text, message, options, arcs):
    with pytest.raises(sage.FormatError, match=message):
        read(text)
    assert read(text, **options) == arcs


def test_a_named_column_is_not_taken_for_the_weight(read):
    for text in ("source,target,year\n1,2,1999\n", "# FromNodeId\tToNodeId\tTime\n1\t2\t1999\n"):
        assert read(text) == {(1, 2): 1}
        with pytest.raises(sage.FormatError, match="no column is named as a weight"):
            read(text, weighted=True)
    assert read("# ToNodeId\tFromNodeId\n1\t2\n") == {(2, 1): 1}


def test_quotes_in_the_first_row(read):
    assert read('"1"\t"2"\n"2"\t"30"\n') == {(1, 2): 1, (2, 30): 1}
    assert read('source,target\n"a\nb",c\nc,d\n') == {("a\nb", "c"): 1, ("c", "d"): 1}


def test_ids_are_integers_if_they_all_are(read):
    assert read("u,v\n1.0,-2\n1,18\n") == {(1, -2): 1, (1, 18): 1}
    assert read("u,v\n007,7\n") == {("007", "7"): 1}
    assert read("u,v\n007,8\n", ids="integer") == {(7, 8): 1}


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("a,,1", "lacks one"),
        ("a,b", "found 2"),
        ("a,b,1,2", "found 4"),
        ("a,b,", "weight ''"),
        ("a,b,n/a", "'n/a'"),
        ("a,b,inf", "'inf'"),
    ],
)
def test_no_row_is_dropped(read, row, message):
    with pytest.raises(sage.FormatError, match=f"line 6: .*{message}"):
        read(f"{CLEAN}\n{row}\nc,d,1\n")


@pytest.mark.parametrize("threads", [1, 8])
def test_many_names_across_blocks(read, monkeypatch, threads):
    monkeypatch.setattr(_source, "BLOCK", 500_003)
    ends = np.random.default_rng(0).integers(0, 90_000, (150_000, 2)).tolist()
    pairs = [
        tuple(f"é{i}" + "\n" * (i % 9 == 0) + "x" * (1 + i % 11) for i in pair) for pair in ends
    ]
    text = "from,to\n" + "".join(f'"{u}","{v}"\n' for u, v in pairs)
    assert set(read(text, threads=threads)) == {(u, v) for u, v in pairs if u != v}


def test_the_quick_look_at_quotes_agrees_with_the_grammar():
    rng, sound = random.Random(0), 0
    pieces = [b'"', b",", b"\n", b"\r", b"a", b"\xa2#", b'"a,""\n",', b'"",', b"name,"]
    for _ in range(5000):
        text = b"".join(rng.choices(pieces, k=rng.randrange(9))) + b"\n"
        expected = bool(re.fullmatch(rb'(("([^"]|"")*"|[^",\r\n]*)[,\r\n])*', text))
        assert _parse.quotes_pair_off(text, ord(",")) == expected, text
        sound += expected
    assert 1000 < sound < 4000
