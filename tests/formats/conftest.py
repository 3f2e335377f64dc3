import json

import pytest

import sage


@pytest.fixture
def read(tmp_path):
    """Read a file that holds some bytes, some text, or any other value as JSON."""

    def read(text, name="data", **options):
        text = text if isinstance(text, bytes | str) else json.dumps(text)
        (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return sage.read(tmp_path / name, **options)

    return read
