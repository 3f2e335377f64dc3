import collections
import inspect
import re
import shutil
import tarfile

import pytest

import sage
from sage._public import ALGORITHMS
from sage.algorithms._declaration import FAMILIES
from tests import support
from tests.support import ROOT

pytestmark = pytest.mark.source

LAYERS = [
    "engine",
    "storage",
    "reading",
    "graph",
    "files",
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
        == exported - {"map_sources", "stream_components", "walk_batches"}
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


def test_the_source_archive_has_every_source_file(tmp_path):
    """tools/wheel goes on to build a wheel from the archive, and to run it elsewhere."""
    tree = tmp_path / "tree"
    shutil.copytree(ROOT, tree, ignore=shutil.ignore_patterns(".*", "build", "*.so", "*.egg-info"))
    code = "import setuptools.build_meta as backend; print(backend.build_sdist('..'))"
    with tarfile.open(tmp_path / support.python(code, cwd=tree).split()[-1]) as archive:
        packed = {name.partition("/")[2] for name in archive.getnames()}
    needed = {str(file.relative_to(ROOT)) for file in sources("sage/**/*", "psam_sim/**/*")}
    assert needed <= packed


def opening_of_last_group(text):
    depth = 0
    for bracket in reversed(list(re.finditer(r"(?<!\\)[()]", text))):
        depth += 1 if bracket[0] == ")" else -1
        if depth == 0:
            return text[bracket.start() :][:3]
    return None


def test_a_group_that_is_repeated_possessively_is_atomic():
    """Before Python 3.11.5, any other group keeps the input of a repetition that failed halfway."""
    openings = collections.defaultdict(list)
    for file in (ROOT / "sage").rglob("*.py"):
        for line in file.read_text().splitlines():
            for end in re.finditer(r"(?<!\\)\)(?=[*+?]\+)", line):
                openings[opening_of_last_group(line[: end.end()])].append(f"{file.name}: {line}")
    assert openings.pop("(?>")
    assert not openings


def test_source_that_hides_the_installed_package_is_named(tmp_path):
    compiled = shutil.ignore_patterns("*.so", "*.c", "__pycache__")
    shutil.copytree(ROOT / "sage", tmp_path / "sage", ignore=compiled)
    code = "import sage\ntry: sage.open\nexcept ImportError as error: print(error)"
    assert f"source in {tmp_path}, and it is not compiled" in support.python(code, cwd=tmp_path)
