"""Where the tests find other people's graphs, which are not part of the project."""

import os
from pathlib import Path

import pytest

VARIABLE = "SAGE_TEST_DATA"
DEFAULT = Path(__file__).resolve().parent.parent.parent / "shared/data"
MANUAL = "docs/testing.md"
START = Path.cwd()  # a relative setting counts from here, since some tests change folder


def public(name):
    """The path of a public file or folder. The calling test is skipped if it is missing."""
    chosen = os.environ.get(VARIABLE)
    folder = START / chosen if chosen else DEFAULT
    if chosen and not folder.is_dir():
        pytest.fail(f"{VARIABLE} is {chosen}, which is not a folder; see {MANUAL}", pytrace=False)
    path = folder / name
    if not path.exists():
        pytest.skip(f"set {VARIABLE} to a folder that holds {name}; see {MANUAL}")
    return path
