"""The worked guides run as they are printed, in an empty folder, and print what they show.

A code block that follows "as `NAME`:" is saved under that name. A sh block is run, and a text
block straight after it is its output, in which "..." stands for anything.
"""

import doctest
import os
import re
import subprocess
import sysconfig

import pytest

from tests.support import ROOT

BLOCK = re.compile(
    r"(?:as\s`(?P<name>[\w.]+)`:\n\n)?```(?P<language>\w+)\n(?P<text>.*?)```"
    r"(?:\n\n```text\n(?P<shown>.*?)```)?",
    re.S,
)
NOT_INSTALLED_WITH_SAGE = ("networkx", "pandas", "scipy")


@pytest.fixture
def environment(tmp_path):
    """That of a user who has installed Sage and nothing else."""
    hidden = tmp_path / "hidden"
    hidden.mkdir()
    for name in NOT_INSTALLED_WITH_SAGE:
        (hidden / f"{name}.py").write_text(f"raise ModuleNotFoundError(name={name!r})")
    first = {"PATH": sysconfig.get_path("scripts"), "PYTHONPATH": str(hidden)}
    return os.environ | {
        name: os.pathsep.join(filter(None, [folder, os.environ.get(name)]))
        for name, folder in first.items()
    }


def without_noise(output):
    """Colours depend on the terminal, and the last digits of a score on the processor."""
    return re.sub(r"\x1b\[[\d;]*m|(?<=\.\d{6})\d+", "", output)


@pytest.mark.parametrize("guide", ["web-graph.md", "linked-records.md", "sampling.md"])
def test_a_guide_prints_what_it_shows(guide, tmp_path, environment):
    folder = tmp_path / "empty"
    folder.mkdir()
    compared = 0
    for block in BLOCK.finditer((ROOT / "docs/guides" / guide).read_text("utf-8")):
        if block["name"]:
            (folder / block["name"]).write_text(block["text"])
            continue
        assert block["language"] == "sh", f"this block is neither saved nor run:\n{block[0]}"
        command = ["sh", "-ec", block["text"]]
        done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
        assert (done.returncode, done.stderr) == (0, ""), block["text"]
        if block["shown"]:
            shown, printed = without_noise(block["shown"]), without_noise(done.stdout)
            flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
            assert doctest.OutputChecker().check_output(shown, printed, flags), printed
            compared += 1
    assert compared
