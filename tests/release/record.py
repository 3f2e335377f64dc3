"""Record what a release offers, so that the tests hold every later release to it.

In a built checkout of the release, with its commit as the name:

    python -m tests.release.record NAME

That writes tests/release/NAME.json and tests/files/pickles-NAME.zip, which are never edited
afterwards. If the manual lists new Cython names, use them in released_names.pyx too.
"""

import contextlib
import json
import pickle
import sys
import tempfile
import zipfile
from pathlib import Path

from . import pickled, surface


def write_snapshot(path):
    """JSON with one fact to a line, which keeps it short and easy to search."""
    sections = []
    for section, facts in surface.describe().items():
        lines = (f"  {json.dumps(name)}: {json.dumps(fact)}" for name, fact in facts.items())
        sections.append(f'"{section}": {{\n' + ",\n".join(lines) + "\n}")
    path.write_text("{\n" + ",\n".join(sections) + "\n}\n")


def write_pickles(path):
    with (
        zipfile.ZipFile(path, "w") as archive,
        tempfile.TemporaryDirectory() as folder,
        contextlib.chdir(folder),
    ):
        for name, make in (pickled.GRAPHS | pickled.RESULTS).items():
            value = make()
            if name == "graph in a file":
                value._path = Path(pickled.MAPPED)  # relative, so that it loads on any machine
            archive.writestr(zipfile.ZipInfo(name), pickle.dumps(value), zipfile.ZIP_DEFLATED)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    print(f"Recording the Sage in {surface.TREE}")
    write_snapshot(Path(__file__).resolve().with_name(f"{sys.argv[1]}.json"))
    write_pickles(pickled.FILES / f"pickles-{sys.argv[1]}.zip")
