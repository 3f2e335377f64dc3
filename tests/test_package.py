import json
import re
import shutil
import subprocess
import sys
import zipfile

import pytest

from sage.algorithms._memory import _RATES
from tests import support
from tests.support import ROOT

LAYERS = [
    "engine",
    "storage",
    "graph",
    "formats",
    "generate",
    "algorithms",
    "verify",
    "interop",
    "command",
]


def test_the_manual_gives_the_memory_that_info_does():
    rows = re.findall(
        r"^\| `(\w+)\(.*\| (\d+) n( \+ m/4)? \|$", (ROOT / "docs/algorithms.md").read_text(), re.M
    )
    assert {name: (int(rate), 0.25 * bool(more)) for name, rate, more in rows} == _RATES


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
            "sage/engine/codec.h",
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
