"""The manual's reference covers everything that is public, and all of that has a docstring."""

import inspect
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
    expected -= {"sage-graph aggregate", "sage-graph distances-between", "sage-graph similarity"}
    for release in ROOT.glob("tests/release/*.json"):
        expected |= json.loads(release.read_text())["commands"].keys()
    assert "sage-graph psam verify" in expected
    assert expected <= reference.commands().keys()


def test_everything_public_has_a_docstring():
    things = {name: reference.lookup(name) for name in LISTED}
    things = {name: thing for name, thing in things.items() if callable(thing)}
    for name, thing in list(things.items()):
        if inspect.isclass(thing):
            things |= {f"{name}.{key}": each for key, each in reference.members(thing).items()}
    assert {"sage.Graph.from_edges", "sage.Graph.ids", "sage.Result.seconds"} <= things.keys()

    def is_documented(name, thing):
        # A dataclass or a named tuple that has no docstring is given its signature as one.
        return thing.__doc__ and not thing.__doc__.startswith(name.rpartition(".")[2] + "(")

    assert not [name for name, thing in things.items() if not is_documented(name, thing)]
