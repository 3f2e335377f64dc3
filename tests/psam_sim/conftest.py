from pathlib import Path

import pytest

from tests.compiling import compile_kernels


@pytest.fixture(scope="session")
def specimens(tmp_path_factory):
    source = Path(__file__).with_name("specimens.pyx")
    return compile_kernels(source, tmp_path_factory.mktemp("specimens"), counted=True)


@pytest.fixture(scope="session")
def cheats(tmp_path_factory):
    source = Path(__file__).with_name("cheats.pyx")
    return compile_kernels(source, tmp_path_factory.mktemp("cheats"), counted=True)
