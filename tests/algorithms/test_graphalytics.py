"""The 24 validation cases of LDBC Graphalytics."""

import csv

import numpy as np
import pytest

import sage
from tests import support

RUNS = {
    "BFS": lambda g, source: sage.bfs(g, int(source)),
    "SSSP": lambda g, source: sage.shortest_paths(g, int(source)),
    "WCC": sage.connected_components,
    "PR": lambda g, damping, iterations: sage.pagerank(g, float(damping), 0, int(iterations)),
    "LCC": sage.clustering,
    "CDLP": lambda g, max_iterations: sage.label_propagation(g, int(max_iterations)),
}
TOLERANCES = {"relative 1e-4": {"rel": 1e-4}, "absolute 1e-6": {"abs": 1e-6}}


@pytest.mark.parametrize("number", range(24))
def test_a_case(number):
    table = support.public("graphalytics/PARAMS.tsv")
    folder = table.parent
    cases = list(csv.DictReader(table.read_text().splitlines(), delimiter="\t"))
    assert len(cases) == 24
    case, name = cases[number], cases[number]["input"].split()[0]
    form = "graphalytics" if name.endswith(".v") else "adjacency"
    g = sage.read(folder / name, format=form, directed=case["directed"] == "yes")
    options = dict(each.split("=") for each in case["parameters"].split() if each != "-")
    found = RUNS[case["algorithm"]](g, **options)
    sage.verify.check(g, found)
    ours = {v: 2**63 - 1 if x is None else x for v, x in found.to_dict().items()}
    expected = {int(v): x for v, x in np.loadtxt(folder / case["expected_output"])}
    if case["tolerance"] == "same partition":
        expected = {v: min(u for u in expected if expected[u] == x) for v, x in expected.items()}
    assert {v: float(x) for v, x in ours.items()} == pytest.approx(
        expected, **TOLERANCES.get(case["tolerance"], {"rel": 0, "abs": 0})
    )
