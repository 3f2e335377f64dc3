"""No name, signature or flag that a release offered is removed or changed.

A failure here means that someone's program would break: restore what is missing, and leave the
snapshot as it is. record.py adds the snapshot of a new release.
"""

import json
from pathlib import Path
from typing import Annotated, TypedDict, Unpack

import pytest
import typer

from tests.release import surface
from tests.release.comparison import RULES, breaks

pytestmark = pytest.mark.source

SNAPSHOTS = sorted(Path(__file__).parent.glob("*.json"))


@pytest.fixture(scope="module")
def today():
    return surface.describe()


def test_there_is_a_snapshot_and_pickles_for_each_release():
    archives = Path(__file__).parent.parent.glob("files/pickles-*.zip")
    assert SNAPSHOTS
    assert {f"pickles-{path.stem}" for path in SNAPSHOTS} == {path.stem for path in archives}


@pytest.mark.parametrize("section", RULES)
@pytest.mark.parametrize("snapshot", SNAPSHOTS, ids=lambda path: path.stem)
def test_what_was_released_is_still_offered(snapshot, section, today):
    released = json.loads(snapshot.read_text())
    assert released[section]
    found = breaks(section, released, today)
    assert not found, "\n".join(found)


# The rest shows that the comparison fails when it should, and only then.


def changes(section, old, new):
    return breaks(section, {section: {"it": old}}, {section: {"it": new}})


@pytest.mark.parametrize("section", RULES)
def test_a_removal_is_caught(section, today):
    name, *kept = today[section]
    less = today | {section: {each: today[section][each] for each in kept}}
    assert breaks(section, today, less) == [f"{name} is gone"]
    assert breaks(section, less, today) == []


@pytest.mark.parametrize(
    ("section", "old", "new", "broken"),
    [
        ("names", ["a", "b"], ["c", "b", "a"], False),
        ("names", ["a", "b"], ["a"], True),
        ("values", "4294967295", "-1", True),
        ("members", ["n"], ["n()"], True),
        ("fields", ["a", "b"], ["a", "b", "c"], False),
        ("fields", ["a", "b"], ["b", "a"], True),
        ("bases", ["sage.SageError", "KeyError"], ["sage.SageError"], True),
        ("summaries", ["top", "top.score"], ["top", "top.rank"], True),
    ],
)
def test_a_changed_fact(section, old, new, broken):
    assert bool(changes(section, old, new)) == broken


@pytest.mark.parametrize(
    ("new", "broken"),
    [
        (lambda g, k=1, more=0, *, seed=0, other=0: None, False),
        (lambda g, k=1, seed=0: None, False),
        (lambda g, k=2, *, seed=0: None, True),
        (lambda g, k, *, seed=0: None, True),
        (lambda graph, k=1, *, seed=0: None, True),
        (lambda g, more=0, k=1, *, seed=0: None, True),
        (lambda g, *, k=1, seed=0: None, True),
        (lambda g, /, k=1, *, seed=0: None, True),
        (lambda g, k=1, *, seed=0, other: None, True),
        (lambda g, k=1: None, True),
    ],
)
def test_a_changed_signature(new, broken):
    old = surface.parameters(lambda g, k=1, *, seed=0: None)
    assert bool(changes("signatures", old, surface.parameters(new))) == broken


def test_a_changed_set_of_options():
    class Few(TypedDict, total=False):
        threads: int

    class More(Few, total=False):
        progress: object

    def few(**options: Unpack[Few]): ...
    def more(**options: Unpack[More]): ...

    few, more = surface.parameters(few), surface.parameters(more)
    assert changes("signatures", few, more) == []
    assert changes("signatures", more, few) == ["it: progress is gone"]


def test_a_changed_flag():
    def described(command):
        app = typer.Typer(add_completion=False)
        app.command()(command)
        flags = surface.flags_of(typer.main.get_command(app))
        return {"commands": {"run": []}, "flags": {f"run {key}": flags[key] for key in flags}}

    size = typer.Option("--size", "-k")

    def old(path: Path, k: Annotated[int, size] = 1): ...
    def extended(file: Path, k: Annotated[int, size] = 1, seed: int = 0): ...
    def respelled(path: Path, size: int = 1): ...
    def retyped(path: Path, k: Annotated[float, size] = 1): ...
    def other_default(path: Path, k: Annotated[int, size] = 2): ...
    def required(path: Path, k: Annotated[int, size]): ...
    def one_more_argument(path: Path, out: Path, k: Annotated[int, size] = 1): ...

    assert breaks("flags", described(old), described(extended)) == []
    for new in (respelled, retyped, other_default, required, one_more_argument):
        assert breaks("flags", described(old), described(new)), new.__name__
