"""The manual's reference covers everything that is public."""

import json

import psam_sim
import sage
from sage._public import ALGORITHMS
from tests.support import ROOT
from tools import reference

MODULES = (sage, sage.generate, sage.verify, sage.engine, psam_sim, psam_sim.baselines)
LISTED = [name for names in reference.pages().values() for name in names]


def test_every_public_name_is_listed_once():
    public = {f"{module.__name__}.{name}" for module in MODULES for name in module.__all__}
    assert sorted(LISTED) == sorted(public | {"sage", "psam_sim"})


def test_every_list_of_names_has_a_page():
    pages = ROOT.glob("docs/reference/*.md")
    filled = {page.stem for page in pages if reference.MARKER in page.read_text("utf-8")}
    assert filled == {*reference.pages(), "command"}


def test_every_subcommand_is_listed():
    expected = {f"sage-graph {each.name.replace('_', '-')}" for each in ALGORITHMS}
    expected.remove("sage-graph aggregate")
    for release in ROOT.glob("tests/release/*.json"):
        expected |= json.loads(release.read_text())["commands"].keys()
    assert "sage-graph psam verify" in expected
    assert expected <= reference.commands().keys()
