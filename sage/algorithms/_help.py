"""The parts of an algorithm's docstring that follow from its declaration."""

import re
import textwrap
from typing import TYPE_CHECKING

from ._bounds import legend

if TYPE_CHECKING:
    from ._declaration import Algorithm

_WIDTH = 96
_HEADING = re.compile(r"\n\n(\w+)\n-+\n")

_OPTIONS = """**options
    `threads`, `progress` and `memory_limit`, as the help of the `sage` module describes."""


def completed(docstring: str, algorithm: "Algorithm") -> str:
    """A NumPy-style docstring, with the graph, the options, the result and the bounds added."""
    opening, *rest = _HEADING.split(docstring)
    own = dict(zip(rest[::2], rest[1::2], strict=True))
    parameters = [_graph(algorithm), own.pop("Parameters", None), _OPTIONS]
    examples = own.pop("Examples", None)
    sections = {
        "Parameters": "\n".join(filter(None, parameters)),
        "Returns": _returns(algorithm),
        **own,
        "Notes": _notes(algorithm),
        "Examples": examples,
    }
    written = (f"{name}\n{'-' * len(name)}\n{text}" for name, text in sections.items() if text)
    return "\n\n".join([opening, *written])


def _graph(algorithm: "Algorithm") -> str:
    if algorithm.needs_undirected:
        return "g : Graph\n    The graph. It must be undirected, or have a reverse for every arc."
    return "g : Graph\n    The graph, which may be directed or undirected."


def _returns(algorithm: "Algorithm") -> str:
    first_line = (algorithm.result_class.__doc__ or "").partition("\n")[0]
    return f"{algorithm.result_class.__name__}\n    {first_line}"


def _notes(algorithm: "Algorithm") -> str:
    lines = [
        f"- Work: {algorithm.work}",
        f"- Depth: {algorithm.depth}",
        f"- Bytes of DRAM: {algorithm.memory or 'in proportion to the work'}",
    ]
    formulas = [algorithm.work, algorithm.depth]
    cases = {f'`method="{name}"`': method for name, method in algorithm.methods.items()}
    cases |= {f"`{name}=True`": method for name, method in algorithm.variants.items()}
    for name, method in cases.items():
        own = {"Work": method.work, "Depth": method.depth, "Bytes of DRAM": method.memory}
        lines += [f"- {what} with {name}: {value}" for what, value in own.items() if value]
        formulas += [method.work or "", method.depth or ""]
    meaning = (
        f"Here {'; '.join(legend('n m', *formulas))}. An arc is one direction of an edge. Work is "
        "the total number of steps, and depth is the longest chain of steps that must run in turn. "
        "Both are big-O bounds"
    )
    meaning += " on the expected value." if "seed" in algorithm.signature.parameters else "."
    paragraphs = (textwrap.fill(text, _WIDTH) for text in (meaning, algorithm.caveat) if text)
    return "\n\n".join(["\n".join(lines), *paragraphs])
