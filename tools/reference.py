"""A Sphinx extension that fills in the pages of docs/reference/.

Each page has its introduction in Markdown, followed by `MARKER`. The extension replaces the marker
with entries for the public names, or for the subcommands, which it finds in the code.
"""

import collections
import functools
import importlib
import inspect
import re
import sys
import textwrap
from collections.abc import Iterator
from typing import Any

import typer
import typer.core

import sage
from psam_sim._command import app as psam_app
from sage._public import ALGORITHMS
from sage.algorithms._declaration import FAMILIES
from sage.command._app import application

MARKER = "<!-- tools/manual adds the entries here when it builds the site. -->"

# The modules, other than `sage`, whose `__all__` is public, and the page of each.
_MODULES = {
    "sage.generate": "generate",
    "sage.verify": "verify",
    "sage.engine": "engine",
    "psam_sim": "psam_sim",
    "psam_sim.baselines": "psam_sim",
}
_SHARED_FLAGS = "Flags that all algorithms take"


def lookup(name: str) -> Any:
    """The object that has this dotted name."""
    module, _, attribute = name.rpartition(".")
    return getattr(importlib.import_module(module), attribute) if module else sys.modules[name]


def _page_of(thing: Any) -> str:
    """The page for a public name of `sage`, which follows from where it is defined."""
    if thing is sage.Graph or not callable(thing):
        return "graph"
    if inspect.isclass(thing) and issubclass(thing, Exception):
        return "errors"
    match thing.__module__.split("."):
        case ["sage", "algorithms", family, _]:
            return family
        case ["sage"] | ["sage", "algorithms", _]:
            return "common"
        case ["sage", "engine"]:
            return "engine"
    return "files"


def _functions_first(module: str) -> list[str]:
    """The dotted names of a module's functions, then of its classes, then of its constants."""
    names = (f"{module}.{name}" for name in importlib.import_module(module).__all__)
    return sorted(
        (name for name in names if not inspect.ismodule(lookup(name))),
        key=lambda name: (not callable(lookup(name)), inspect.isclass(lookup(name))),
    )


def pages() -> dict[str, list[str]]:
    """The dotted names that each page documents, in order."""
    found = collections.defaultdict(list, common=["sage"])
    for module, page in _MODULES.items():
        found[page] += [module, *_functions_first(module)]
    placed = set()
    for algorithm in ALGORITHMS:
        # A result class follows the algorithm that owns it, and not those that share it.
        owned = [] if algorithm.verifier else [algorithm.result_class.__name__]
        names = [f"sage.{name}" for name in (algorithm.name, *owned)]
        found[algorithm.family] += names
        placed.update(names)
    for name in _functions_first("sage"):
        if name not in placed:
            found[_page_of(lookup(name))].append(name)
    return dict(found)


def members(cls: type) -> dict[str, Any]:
    """A class's public methods and properties, apart from those that it inherits from Result."""
    kinds = (classmethod, staticmethod, property, functools.cached_property)
    return {
        name: member
        for base in reversed(cls.__mro__)
        if base.__module__.startswith(("sage", "psam_sim"))
        and (base is cls or base is not sage.Result)
        for name, member in vars(base).items()
        if not name.startswith("_") and (inspect.isfunction(member) or isinstance(member, kinds))
    }


def _constant_docstring(name: str) -> str:
    """The string that follows a constant's assignment, in the module that defines it."""
    from sphinx.pycode import ModuleAnalyzer
    from sphinx.util import logging

    package, _, attribute = name.rpartition(".")
    for path, module in list(sys.modules.items()):
        has_it = path.startswith(package) and vars(module).get(attribute) is lookup(name)
        docstrings = ModuleAnalyzer.for_module(path).find_attr_docs() if has_it else {}
        if ("", attribute) in docstrings:
            return "\n".join(docstrings["", attribute])
    logging.getLogger(__name__).warning("%s has no docstring", name)
    return ""


def _directive(name: str) -> str:
    """The reStructuredText that documents a name."""
    thing = lookup(name)
    if inspect.ismodule(thing):
        return f".. automodule:: {name}"
    if not callable(thing):
        module, _, attribute = name.rpartition(".")
        text = textwrap.indent(_constant_docstring(name), "   ")
        return f".. py:data:: {attribute}\n   :module: {module}\n\n{text}"
    if not inspect.isclass(thing):
        return f".. autofunction:: {name}"
    if issubclass(thing, Exception):
        return f".. autoexception:: {name}\n   :show-inheritance:"
    lines = [f".. autoclass:: {name}"]
    for key, member in members(thing).items():
        is_property = isinstance(member, property | functools.cached_property)
        lines.append(f"   .. auto{'property' if is_property else 'method'}:: {key}")
    return "\n\n".join(lines)


def _entries(names: list[str]) -> Iterator[str]:
    for name in names:
        if inspect.ismodule(lookup(name)) and name != names[0]:
            yield f"## {name}"
        yield f"```{{eval-rst}}\n{_directive(name)}\n```"


def commands() -> dict[str, Any]:
    """The parser of every command, by the words that invoke it."""
    found = {}

    def visit(words: str, command: Any) -> None:
        found[words] = command
        for word, child in getattr(command, "commands", {}).items():
            # `psam` hands its arguments to a program of its own.
            visit(f"{words} {word}", typer.main.get_command(psam_app) if word == "psam" else child)

    visit("sage-graph", typer.main.get_command(application()))
    return found


def _escaped(text: str | None) -> str:
    """A help text as one line of Markdown, in which the flags that it mentions are code."""
    pieces = re.split(r"(`[^`]*`|(?<![\w-])--\w[\w-]*)", " ".join((text or "").split()))
    pieces[::2] = (re.sub(r"([*_|<\[\\])", r"\\\1", plain) for plain in pieces[::2])
    pieces[1::2] = (f"`{code.strip('`')}`" for code in pieces[1::2])
    return "".join(pieces)


def _placeholder(parameter: Any) -> str:
    return parameter.metavar or parameter.name.upper()


def _flag_line(parameter: Any) -> str:
    if isinstance(parameter, typer.core.TyperArgument):
        spellings = [_placeholder(parameter)]
    else:
        value = "" if parameter.is_flag else f" {_placeholder(parameter)}"
        spellings = [each + value for each in (*parameter.opts, *parameter.secondary_opts)]
    shown = ", ".join(f"`{each}`" for each in spellings).replace("|", "\\|")
    default = parameter.default
    unset = default is None or default is False or default in ((), [])
    cell = "Required" if parameter.required else "" if unset else f"`{default}`"
    return f"| {shown} | {cell} | {_escaped(parameter.help)} |"


def _flag_lines(command: Any) -> list[str]:
    return [_flag_line(each) for each in command.params if not getattr(each, "hidden", False)]


def _flag_table(lines: list[str]) -> str:
    return "\n".join(["| Argument | Default | Meaning |", "|---|---|---|", *lines]) if lines else ""


def _command_entry(words: str, command: Any, level: int, omit: list[str]) -> Iterator[str]:
    arguments = [each for each in command.params if isinstance(each, typer.core.TyperArgument)]
    rest = ["COMMAND"] if hasattr(command, "commands") else map(_placeholder, arguments)
    yield f"{'#' * level} {words.removeprefix('sage-graph ')}"
    yield f"```text\n{' '.join([words, '[OPTIONS]', *rest])}\n```"
    yield _escaped(command.help)
    yield _flag_table([line for line in _flag_lines(command) if line not in omit])


def _command_entries() -> Iterator[str]:
    """The flags that all the algorithms share are listed once, ahead of the algorithms."""
    parsers = commands()
    algorithms = {f"sage-graph {each.command}": each for each in ALGORITHMS if not each.gives_array}
    for words, command in parsers.items():
        if words not in algorithms:
            yield from _command_entry(words, command, max(2, len(words.split())), [])
    first, *others = (_flag_lines(parsers[words]) for words in algorithms)
    shared = [line for line in first if all(line in lines for lines in others)]
    yield f"## {_SHARED_FLAGS}"
    yield _flag_table(shared)
    anchor = _SHARED_FLAGS.lower().replace(" ", "-")
    for family in FAMILIES:
        yield f"## Algorithms: {family}"
        yield f"These commands also have the [{_SHARED_FLAGS.lower()}](#{anchor})."
        for words, algorithm in algorithms.items():
            if algorithm.family == family:
                yield from _command_entry(words, parsers[words], 3, shared)


def _fill_in(_app: Any, document: str, source: list[str]) -> None:
    if MARKER in source[0]:
        page = document.removeprefix("reference/")
        parts = _command_entries() if page == "command" else _entries(pages()[page])
        source[0] = source[0].replace(MARKER, "\n\n".join(parts))


def _hide_private_constructor(
    _app: Any, what: str, _name: str, _thing: Any, _options: Any, signature: str | None, _: Any
) -> tuple[str, None] | None:
    """A class whose constructor has a private parameter is not for programs to call."""
    return ("", None) if what == "class" and re.search(r"[( ]_\w", signature or "") else None


def _unlink_plain_words(_app: Any, tree: Any) -> None:
    """Undo the links that Sphinx makes of text that names nothing in Python."""
    from docutils.nodes import literal
    from sphinx.addnodes import pending_xref

    for link in list(tree.findall(pending_xref)):
        is_in_a_type = link.get("refdomain") == "py" and link.get("refspecific")
        if link.rawsource.startswith("`."):  # a suffix such as `.pyx`, which would lose its dot
            link.replace_self(literal(text=link.rawsource.strip("`")))
        elif is_in_a_type and link["reftarget"].islower():  # prose, such as "iterable of ids"
            link.replace_self(link.children)


def setup(sphinx: Any) -> None:
    sphinx.connect("source-read", _fill_in)
    sphinx.connect("autodoc-process-signature", _hide_private_constructor)
    sphinx.connect("doctree-read", _unlink_plain_words)
