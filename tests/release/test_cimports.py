"""A kernel written against a release still compiles. test_surface.py checks the manual's list."""

import json
import os
import re
import shlex
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

import sage

SOURCE = Path(__file__).with_name("released_names.pyx")


def complaints(text, folder):
    """What Cython or the C compiler has against a kernel; nothing, if it compiles."""
    (folder / "kernel.pyx").write_text(text)
    include = f"-I{sage.get_include()}"
    cython = [sys.executable, "-m", "cython", "-3", include, "kernel.pyx"]
    compiler = [
        *shlex.split(os.environ.get("CC", "cc")),
        "-fsyntax-only",
        "-Werror=implicit-function-declaration",
        "-Werror=incompatible-pointer-types",
        "-Werror=int-conversion",
        include,
        f"-I{sysconfig.get_path('include')}",
        "kernel.c",
    ]
    for command in (cython, compiler):
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
        if done.returncode:
            return f"{shlex.join(command)} failed:\n{done.stderr}"
    return ""


def test_the_released_names_compile(tmp_path):
    found = complaints(SOURCE.read_text(), tmp_path)
    assert not found, found


def test_a_field_of_another_type_would_not(tmp_path):
    text = "from sage.engine.frontier cimport Subset\ncdef Subset s\ncdef char* size = &s.size\n"
    assert "Cannot assign type" in complaints(text, tmp_path)


@pytest.mark.parametrize("snapshot", sorted(SOURCE.parent.glob("*.json")), ids=lambda p: p.stem)
def test_the_kernel_uses_every_released_name(snapshot):
    pattern = r"from sage\.engine\.(\w+) cimport (\([^)]*\)|.*)"
    text = SOURCE.read_text()
    imported, code = dict(re.findall(pattern, text)), re.sub(pattern, "", text)
    for module, names in json.loads(snapshot.read_text())["cimports"].items():
        for name, _, field in (each.partition(".") for each in names):
            assert name in re.findall(r"\w+", imported[module])
            assert re.search(rf"&\w+\.{field}\b" if field else rf"\b{name}\b", code), (name, field)
