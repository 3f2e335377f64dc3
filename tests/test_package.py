import collections
import inspect
import json
import re
import shutil
import subprocess
import sys
import zipfile

import pytest

import sage
from sage._public import ALGORITHMS
from sage.algorithms._declaration import FAMILIES
from tests import support
from tests.support import ROOT

LAYERS = [
    "engine",
    "storage",
    "tables",
    "graph",
    "formats",
    "generate",
    "algorithms",
    "verify",
    "interop",
    "command",
]


MOST_UNITS = 20  # A folder with more than this no longer fits on a screen.


def sources(*patterns):
    files = (file for pattern in patterns for file in ROOT.glob(pattern))
    return [file for file in files if file.suffix in (".py", ".pyx", ".pxd", ".pxi", ".h", ".c")]


def test_no_folder_is_crowded():
    """The files of one stem are one unit, and so is a subfolder."""
    units = collections.defaultdict(set)
    for file in sources("sage/**/*", "psam_sim/**/*"):
        path = file.relative_to(ROOT)
        for entry in (path, *path.parents[:-2]):
            units[entry.parent].add(entry.name.split(".")[0])
    crowded = {folder: names for folder, names in units.items() if len(names) > MOST_UNITS}
    assert not crowded


@pytest.mark.parametrize("algorithm", ALGORITHMS, ids=lambda algorithm: algorithm.name)
def test_an_algorithm_has_one_name_and_one_family(algorithm):
    family, name = algorithm.family, algorithm.name
    assert family in FAMILIES
    assert (algorithm.face is getattr(sage, name)) != algorithm.gives_array
    assert algorithm.face.__module__ == f"sage.algorithms.{family}._{name}"
    assert algorithm.result_class is getattr(sage, algorithm.result_class.__name__)
    assert (ROOT / f"sage/engine/kernels/{family}/{name}.pxi").exists()
    assert (ROOT / f"sage/verify/{family}/_{algorithm.verifier or name}.py").exists()
    assert (ROOT / f"tests/algorithms/{family}/test_{name}.py").exists()


def test_every_face_is_declared_and_exported():
    faces = sources("sage/algorithms/*/_*.py")
    declaring = {file.stem[1:] for file in faces if "@declare(" in file.read_text()}
    functions = (getattr(sage, name) for name in sage.__all__)
    exported = {
        function.__name__
        for function in functions
        if inspect.isfunction(function) and function.__module__.startswith("sage.algorithms.")
    }
    assert (
        declaring
        == exported - {"map_sources", "stream_components"}
        == {each.name for each in ALGORITHMS}
    )


def test_the_layers_above_a_graph_keep_out_of_it():
    above = [f"sage/{layer}" for layer in LAYERS[LAYERS.index("graph") + 1 :]]
    folders = [f"{folder}/**/*" for folder in (*above, "psam_sim", "bench")]
    for file in sources("sage/generate.py", *folders):
        text = file.read_text().replace("storage._contents import", "")
        assert not re.search(r"\._contents\b|\._batches\(", text), file


def test_import_is_light():
    loaded = set(
        support.python(
            "import sage, sys; sage.bfs(sage.generate.grid(2), 0); print(*sys.modules)"
        ).split()
    )
    assert not loaded & {"psam_sim", "psutil", "rich", "typer", "scipy", "networkx", "pyarrow"}


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_only_those_below(layer):
    above = "|".join([*LAYERS[LAYERS.index(layer) + 1 :], "psam_sim"])
    files = [*ROOT.glob(f"sage/{layer}/**/*.p[yx]*"), *ROOT.glob(f"sage/{layer}.py")]
    assert files
    for file in (file for file in files if file.suffix != ".pyc"):
        assert not re.search(rf"^ *(from|import) (\.+|sage\.)?({above})\b", file.read_text(), re.M)


def test_a_wheel_built_from_the_sdist_works_elsewhere(tmp_path, monkeypatch):
    (compiler := tmp_path / "cc").write_text('#!/bin/sh\nexec cc "$@" -O0\n')  # which is quicker
    compiler.chmod(0o755)
    monkeypatch.setenv("CC", str(compiler))
    for name in ("SAGE_SANITIZED", "LD_PRELOAD"):  # a wheel is the same under tools/sanitize
        monkeypatch.delenv(name, raising=False)

    def call(*arguments, cwd=tmp_path):
        return subprocess.check_output([sys.executable, *arguments], cwd=cwd, text=True)

    def build(kind, cwd):
        code = f"import setuptools.build_meta as b; print(b.build_{kind}({str(tmp_path)!r}))"
        return tmp_path / call("-c", code, cwd=cwd).split()[-1]

    shutil.copytree(ROOT, tmp_path / "tree", ignore=shutil.ignore_patterns(".*", "build", "*.so"))
    sdist = build("sdist", tmp_path / "tree")
    call("-m", "tarfile", "-e", sdist)
    source = tmp_path / sdist.name.removesuffix(".tar.gz")
    with zipfile.ZipFile(build("wheel", source)) as wheel:
        wheel.extractall(tmp_path / "site")
        assert {
            "sage/py.typed",
            "sage/engine/layouts/codec.h",
            "sage/engine/edge_map.pxd",
            "sage/engine/arcs.pyi",
        } <= set(wheel.namelist())
    shutil.rmtree(source)
    where = call(
        "-c", "import psam_sim._engine.memory as m; print(m.__file__)", cwd=tmp_path / "site"
    )
    assert where.startswith(str(tmp_path))
    demo = json.loads(call("-m", "sage", "demo", "--scale", "10", "--json", cwd=tmp_path / "site"))
    assert [run["large_writes"] for run in demo["runs"]] == [0, 0, 0]
