"""The manual's sage-graph commands run. Its Python examples are doctests."""

import gzip
import re

import pytest

import sage
from sage.command import main
from sage.storage.placement import _topology
from tests.support import ROOT

PAGES = [
    page
    for page in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))
    if "\nsage-graph " in page.read_text()
]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_commands_of_a_page(page, tmp_path, monkeypatch):
    if page.name == "larger-than-memory.md" and len(_topology.sockets()) > 2:
        pytest.skip("its example has replicas for two sockets")
    monkeypatch.chdir(tmp_path)
    for socket in "01":
        (tmp_path / f"pmem{socket}").mkdir()
    (tmp_path / "edges.txt.gz").write_bytes(gzip.compress(b"1 2\n2 3\n"))
    (tmp_path / "roads.csv").write_text("from,to,weight\nA,B,4\n")
    sage.write(sage.generate.grid(5, path="web.sgr"), "graph.bin")
    blocks = "".join(re.findall(r"```sh\n(.*?)```", page.read_text(), re.S))
    commands = re.findall(r"^(?:tools/)?sage-graph ([^#\n]*)", blocks, re.M)
    assert commands
    for command in commands:
        if command.strip() == "demo" and page.name != "README.md":
            continue  # It takes no input, so once is enough.
        assert main(command.replace("/pmem", "pmem").split()) == 0, command
