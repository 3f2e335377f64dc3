"""What the imported Sage offers to programs, as plain data.

Everything is reached through public names, so private modules are free to move.
"""

import contextlib
import dataclasses
import enum
import importlib
import inspect
import io
import json
import re
import sys
import tempfile
import tomllib
import typing
from pathlib import Path
from unittest.mock import patch

import typer
import typer.core

import psam_sim
import sage

from .comparison import REQUIRED, UNSTATED

TREE = Path(sage.get_include())
MODULES = (
    "sage",
    "sage.engine",
    "sage.generate",
    "sage.graph",
    "sage.verify",
    "psam_sim",
    "psam_sim.baselines",
)
PROTOCOLS = ("__call__", "__contains__", "__enter__", "__getitem__", "__iter__", "__len__")

# The values of an algorithm's flags, where it requires them.
NEEDED = {"--target": "3", "--fanout": "2", "--length": "2", "--source": "0", "--k": "3"}


def describe():
    """Sections of {name: fact}. `comparison.RULES` says how each section's facts may change."""
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder), _meter_installed():
        return _python() | _command() | {"cimports": manual_cimports()}


def manual_cimports():
    """The names and struct fields that the manual's table promises, by module."""
    listed, module = {}, None
    manual = (TREE / "docs/kernels.md").read_text()
    for named, names in re.findall(r"^\| (?:`(\w+)` )?\| (`.*?) \|", manual, re.M):
        module = named or module
        for name, fields in re.findall(r"`(\w+)`(?: \((.*?)\))?", names):
            dotted = [f"{name}.{field}" for field in re.findall(r"`([\w.]+)`", fields)]
            listed.setdefault(module, []).extend([name, *dotted])
    return listed


def _python():
    modules = {name: importlib.import_module(name) for name in MODULES}
    things = {
        f"{prefix}.{name}": getattr(module, name)
        for prefix, module in modules.items()
        for name in module.__all__
    } | _classes_without_a_name()
    labels = {}
    for name, thing in things.items():
        labels.setdefault(id(thing), name)

    found = {section: {} for section in ("values", "signatures", "members", "fields", "bases")}
    for name, thing in things.items():
        if inspect.isclass(thing):
            _add_class(found, name, thing, labels)
        elif callable(thing):
            found["signatures"][name] = parameters(thing, labels)
        elif isinstance(thing, int | float | str):
            found["values"][name] = repr(thing)
        else:
            found["values"][name] = "a " + labels.get(id(type(thing)), type(thing).__name__)

    names = {prefix: list(module.__all__) for prefix, module in modules.items()}
    names["attributes of sage"] = _exposed_by_sage()
    names["rows of psam_sim.TABLE_1"] = [row.name for row in psam_sim.TABLE_1]
    names["attributes of a psam_sim.Instance"] = _public(
        vars(psam_sim.Instance(sage.generate.grid(2)))
    )
    return {"names": names} | found


def _public(names):
    return [name for name in names if not name.startswith("_")]


def _exposed_by_sage():
    """Importing a submodule makes it an attribute, so ask what `import sage` alone would give."""
    exposed = ["__version__"] * hasattr(sage, "__version__")
    for name in _public(sorted({path.stem for path in (TREE / "sage").iterdir()})):
        with patch.dict(vars(sage)):
            vars(sage).pop(name, None)
            if inspect.ismodule(getattr(sage, name, None)):
                exposed.append(name)
    return exposed


def _classes_without_a_name():
    """Programs meet these as values, though no `__all__` lists them."""
    sage.generate.grid(2).save("tiny.sgr")
    with sage.open("tiny.sgr") as g:
        met = {"Placement": g.placement, "Copy": g.placement.copies[0], "Report": g.report}
    try:
        sage.open("missing.sgr")
    except sage.SageError as error:
        met["the error for a missing file"] = error
    return {name: type(value) for name, value in met.items()}


def _add_class(found, name, cls, labels):
    found["bases"][name] = [
        labels.get(id(base), base.__name__)
        for base in cls.__mro__[1:-1]
        if id(base) in labels or base.__module__ == "builtins"
    ]
    fields = getattr(cls, "_fields", [])
    if dataclasses.is_dataclass(cls):
        fields = [field.name for field in dataclasses.fields(cls)]
    if fields := _public(fields):
        found["fields"][name] = fields

    # A constructor that needs a private argument is not for programs to call.
    if not issubclass(cls, BaseException):
        needed = parameters(cls, labels)
        if not any(each[0].startswith("_") and each[2] == REQUIRED for each in needed):
            found["signatures"][name] = [each for each in needed if not each[0].startswith("_")]

    own = {key for base in cls.__mro__ if base.__module__ != "builtins" for key in vars(base)}
    members = found["members"][name] = []
    for key in sorted({*fields, *_public(own), *own.intersection(PROTOCOLS)}):
        value = getattr(cls, key, None)
        if key in fields or not callable(value):
            members.append(key)
        elif inspect.isfunction(inspect.getattr_static(cls, key)):
            members.append(f"{key}()")
            found["signatures"][f"{name}.{key}"] = parameters(value, labels)[1:]
        else:
            members += [f"{key}()", f"{key}() on the class"]
            found["signatures"][f"{name}.{key}"] = parameters(value, labels)


def parameters(function, labels=None):
    """[name, kind, default] for each. `**options: Unpack[...]` counts as the keys that it takes."""
    listed = []
    for each in inspect.signature(function).parameters.values():
        annotation = each.annotation
        if each.kind is each.VAR_KEYWORD and isinstance(annotation, str):
            annotation = typing.get_type_hints(function)[each.name]
        if each.kind is each.VAR_KEYWORD and typing.get_origin(annotation) is typing.Unpack:
            (options,) = typing.get_args(annotation)
            for key in sorted(options.__required_keys__ | options.__optional_keys__):
                default = REQUIRED if key in options.__required_keys__ else UNSTATED
                listed.append([key, "keyword", default])
        elif each.kind is each.VAR_KEYWORD:
            listed.append(["**", "keyword", UNSTATED])
        elif each.kind is each.VAR_POSITIONAL:
            listed.append(["*", "position", UNSTATED])
        else:
            kinds = {each.POSITIONAL_ONLY: "position", each.KEYWORD_ONLY: "keyword"}
            listed.append([each.name, kinds.get(each.kind, "either"), _shown(each.default, labels)])
    return listed


def _shown(default, labels):
    if default is inspect.Parameter.empty:
        return REQUIRED
    if labels and id(default) in labels and not isinstance(default, int | float | str):
        return labels[id(default)]
    return re.sub(r" at 0x\w+", "", repr(default))


@contextlib.contextmanager
def _meter_installed():
    """Declare the tree's entry points in the current folder, as pip would have."""
    points = tomllib.loads((TREE / "pyproject.toml").read_text())["project"]["entry-points"]
    lines = [f"{name} = {target}" for name, target in points["sage.meter"].items()]
    (folder := Path("meter-0.dist-info").resolve()).mkdir()
    (folder / "METADATA").write_text("Name: meter\nVersion: 0\n")
    (folder / "entry_points.txt").write_text("\n".join(["[sage.meter]", *lines]))
    with patch.object(sys, "path", [str(folder.parent), str(TREE), *sys.path]):
        yield


def _run(*arguments):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        status = sage.command.main(list(arguments))
    assert status == 0, f"sage-graph {' '.join(arguments)} exits with {status}"
    return printed.getvalue()


def _parser(*words):
    """The parser that `sage-graph WORDS --help` ends up in, caught as it is called."""
    spy = patch.object(typer.Typer, "__call__", autospec=True, side_effect=typer.Typer.__call__)
    with spy as calls:
        _run(*words, "--help")
    return typer.main.get_command(calls.call_args.args[0])


def _command():
    commands, flags = {}, {}

    def visit(name, command):
        children = getattr(command, "commands", {})
        commands[name] = list(children)
        flags.update({f"{name} {key}": fact for key, fact in flags_of(command).items()})
        for word, child in children.items():
            visit(f"{name} {word}", _parser(word) if word == "psam" else child)

    visit("sage-graph", _parser())

    Path("g.wel").write_text("0 1 1\n1 2 2\n0 2 4\n2 3 1\n4 5 3\n")
    summaries = {}
    for word in commands["sage-graph"]:
        if word.replace("-", "_") in sage.__all__ and f"sage-graph {word} --verify" in flags:
            line = [word, "g.wel", "--json", "--verify", "--threads", "1", "-o", "out.csv"]
            for flag, value in NEEDED.items():
                fact = flags.get(f"sage-graph {word} {flag}")
                if fact and (fact["required"] or fact["multiple"]):
                    line += [flag, value]
            line += ["--cost"] * (word == "bfs")  # which adds the same keys to any of them
            summaries[f"sage-graph {word}"] = sorted(set(_keys(json.loads(_run(*line)))))
    return {"commands": commands, "flags": flags, "summaries": summaries}


def flags_of(command):
    """An entry for each spelling of a flag, and for each argument by its place: #1, #2..."""
    found, place = {}, 0
    hints = typing.get_type_hints(command.callback) if command.callback else {}
    for each in command.params:
        default = each.default
        if each.required or default in (None, (), []):
            default = None
        fact = {
            "type": _type_of(hints.get(each.name, bool)),  # Typer adds switches for completion
            "default": json.loads(json.dumps(default, default=str)),
            "required": each.required,
            "multiple": each.multiple,
            "values": each.nargs,
        }
        if isinstance(each, typer.core.TyperArgument):
            found[f"#{(place := place + 1)}"] = fact
        else:
            fact |= {"spellings": list(each.opts), "secondary": list(each.secondary_opts)}
            found |= dict.fromkeys(each.opts, fact)
    return found


def _type_of(hint):
    """The Python type of one value, or its choices. Typer's own types differ between versions."""
    if typing.get_origin(hint) is typing.Literal:
        return [str(choice) for choice in typing.get_args(hint)]
    if inner := [each for each in typing.get_args(hint) if each is not type(None)]:
        types = [_type_of(each) for each in inner]
        return types[0] if len(types) == 1 else ", ".join(map(str, types))
    if issubclass(hint, enum.Enum):
        return [str(choice.value) for choice in hint]
    return hint.__name__


def _keys(value, prefix=""):
    if isinstance(value, dict):
        for key, inner in value.items():
            yield prefix + key
            yield from _keys(inner, f"{prefix}{key}.")
    elif isinstance(value, list):
        for inner in value:
            yield from _keys(inner, prefix)
