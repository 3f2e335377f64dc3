"""The engine's three gates, and the size of its build, read from the sources."""

import collections
import re

import pytest

from tests.support import ROOT

pytestmark = pytest.mark.source

ENGINE = ROOT / "sage/engine"


def cython_sources(*folders):
    files = [f for folder in folders for f in (ROOT / folder).rglob("*.p[yx][xdi]")]
    return [file for file in files if file.suffix != ".pyi"]


def breaches(pattern, files):
    assert len(files) > 50
    return [f"{f.name}: {found[0]}" for f in files for found in re.finditer(pattern, f.read_text())]


def test_only_adjacency_knows_the_layout():
    """The filter makes the masks that the gate reads, and a view keeps them."""
    inside = {"filter", "mask", "views"}
    files = cython_sources("sage/engine", "sage/verify")
    files = [f for f in files if f.stem.partition("_")[0] not in inside]
    files = [f for f in files if not {"layouts", "cache"} & set(f.parts)]
    holders = r"\b(r|out|into|arcs|forward|backward|whole|sets|ours|theirs)"
    fields = "offsets|targets|weights|starts|index|ends|shifts|block_bits"
    anywhere = r"\.(decoded|masked|mask\.\w+|paging|cache)\b|\b(MaskRow|row_address)\b"
    assert not breaches(rf"{holders}\.({fields})\b|{anywhere}", files)


@pytest.mark.parametrize(
    ("gate", "pattern"),
    [("parallel", r"prange|pragma omp|\bomp_"), ("memory", r"\b([mc]|re)alloc\(|\bmmap\(")],
)
def test_only_a_gate_starts_threads_or_allocates(gate, pattern):
    assert not breaches(
        pattern, [f for f in cython_sources("sage") if gate not in (f.stem, f.parent.name)]
    )


@pytest.mark.parametrize(
    "family", sorted(ENGINE.glob("kernels/*/__init__.pyx")), ids=lambda f: f.parent.name
)
def test_a_family_includes_each_of_its_files_and_their_names_differ(family):
    """Cython would let one file's name hide another's."""
    included = re.findall(r'^include "(.+)"', family.read_text(), re.M)
    assert {file.name for file in family.parent.glob("*.pxi")} <= set(included)
    owners = collections.defaultdict(set)
    for name in included:
        text = (family.parent / name).read_text()
        defined = re.findall(r'^c?def (?!extern)[^=(:\n]*?(\w+)(?: "\w+")?[(:]', text, re.M)
        for each in defined + re.findall(r"^    ([A-Z_]+) = ", text, re.M):
            owners[each].add(name)
        for module, names in re.findall(r"^from (\S+) cimport (\([^)]*\)|.*)", text, re.M):
            for each in re.findall(r"\w+", names):
                owners[each].add(module)
    del owners["enum"]  # one that has no name
    assert not {name: files for name, files in owners.items() if len(files) > 1}


def test_no_kernel_asks_where_the_graph_lies_or_whether_it_is_counted():
    questions = r"\b(COUNTED|IDEAL|is_cached|is_left_to_linux|most_expected|mark_missing)\b"
    assert not breaches(questions, cython_sources("sage/engine/kernels"))


@pytest.mark.parametrize(
    "kernel", ["paths/bfs", "paths/shortest_paths", "substructure/core_numbers"]
)
def test_some_kernels_use_documented_names_alone(kernel):
    table = (ROOT / "docs/kernels.md").read_text().partition("## Primitives")[2].partition("###")[0]
    documented = set(re.findall(r"\w+", " ".join(re.findall(r"`([^`]+)`", table))))
    text = (ENGINE / f"kernels/{kernel}.pxi").read_text()
    imports = re.findall(r"^from \.+(\S+) cimport (\([^)]*\)|.*)", text, re.M)
    used = {name for module, names in imports for name in (module, *re.findall(r"\w+", names))}
    assert len(used) > 10
    assert used <= documented


def test_there_are_few_extension_modules():
    plain, counted = (list(ROOT.glob(f"{each}/**/*.pyx")) for each in ("sage", "psam_sim"))
    assert len(plain) + len(counted) + len(list(ENGINE.rglob("*.pyx"))) <= 70


def test_the_manual_lists_every_difference_of_the_counted_build():
    files = [*cython_sources("sage/engine"), *ENGINE.rglob("*.h")]
    differing = {f.name for f in files if re.search(r"\b(SAGE_)?(COUNTED|IDEAL)\b", f.read_text())}
    section = (ROOT / "docs/cost-model.md").read_text().partition("## How the counted build")[2]
    assert differing - {"native.pxd"} == set(re.findall(r"`(\w+\.(?:h|p[xy][dix]))`", section))
