"""The guide to a kernel of one's own can be followed, and the names promised for kernels exist."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import sage
from tests.support import ROOT

GUIDE = (ROOT / "docs/guides/own-kernel.md").read_text()
MANUAL = (ROOT / "docs/kernels.md").read_text()

# A fenced block, with the file name that ends the sentence before it, if there is one.
BLOCK = re.compile(r"(?:`([\w.]+)`:\n\n)?^```(\w+)\n(.*?)^```", re.M | re.S)
DECIMAL = re.compile(r"\d+\.\d+")
TOLERANCE = 1.5  # The guide's decimals come from counts, which depend on the compiler.


def run(command, folder):
    program, *arguments = shlex.split(command)
    assert program == "python"
    done = subprocess.run([sys.executable, *arguments], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def assert_as_shown(printed, shown):
    assert DECIMAL.sub("#", printed) == DECIMAL.sub("#", shown)
    for found, expected in zip(DECIMAL.findall(printed), DECIMAL.findall(shown), strict=True):
        assert 1 / TOLERANCE <= float(found) / float(expected) <= TOLERANCE, printed


def test_the_guide_can_be_followed_and_prints_what_it_shows(tmp_path):
    printed, compared = None, 0
    for name, language, text in BLOCK.findall(GUIDE):
        if language == "sh":
            printed = run(text, tmp_path)
        elif language == "text":
            assert_as_shown(printed, text)
            compared += 1
        else:
            (tmp_path / name).write_text(text)
    assert compared == GUIDE.count("```sh") - 1 > 0  # Only the build's output is not shown.


def test_the_promised_names_exist():
    module, checked = None, 0
    for named, names in re.findall(r"^\| (?:`(\w+)` )?\| (`.*?) \|", MANUAL, re.M):
        module = named or module
        engine = Path(sage.get_include(), "sage/engine")
        files = [*engine.rglob(f"{module}*.pxd"), *engine.glob(f"{module}/*.pxd")]
        declared = {word for file in files for word in re.findall(r"\w+", file.read_text())}
        assert set(re.findall(r"`(\w+)`", names)) <= declared
        checked += 1
    assert checked > 10
