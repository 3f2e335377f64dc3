"""Writes the manual's tables of algorithms from their declarations. Run it as tools/manual."""

import importlib
import re
from collections.abc import Iterator
from pathlib import Path

from sage._public import ALGORITHMS
from sage.algorithms._bounds import SYMBOLS, meaning
from sage.algorithms._declaration import FAMILIES, Algorithm

PAGES = [Path(__file__).parents[1] / f"docs/{x}.md" for x in ("algorithms", "reference/bounds")]


def _call(algorithm: Algorithm) -> str:
    """The call with the parameters that may be given by position."""
    parameters = [
        each.name if each.default is each.empty else f"{each.name}={each.default!r}"
        for each in algorithm.signature.parameters.values()
        if each.kind == each.POSITIONAL_OR_KEYWORD
    ]
    call = f"`{algorithm.name}({', '.join(parameters)})`".replace("'", '"')
    return call + "".join(f", or `{name}=`" for name in algorithm.either[1:])


def _calls() -> Iterator[list[str]]:
    yield ["Call", "Result", "Work", "Depth", "DRAM"]
    for family in FAMILIES:
        yield [f"**[{family.capitalize()}](reference/{family}.md)**", "", "", "", ""]
        for each in ALGORITHMS:
            if each.family == family:
                memory = str(each.memory or "In proportion to the work")
                yield [_call(each), each.returns, each.work, each.depth, memory]


def _methods() -> Iterator[list[str]]:
    yield ["Call", "Default", "Other `method=`", "Work", "Depth", "DRAM"]
    for each in ALGORITHMS:
        shown = {
            name: f'`"{name}"`' + "*" * method.in_paper for name, method in each.methods.items()
        }
        for name in each.methods:
            if name != each.default_method:
                facts = [*each.bounds_by(name), str(each.memory_by(name))]
                yield [f"`{each.name}`", shown[str(each.default_method)], shown[name], *facts]
        for name, own in each.variants.items():
            yield [
                f"`{each.name}`",
                "",
                f"`{name}=True`",
                *map(str, (own.work, own.depth, own.memory)),
            ]


def _symbols() -> Iterator[list[str]]:
    yield ["Symbol", "Meaning"]
    for symbol in SYMBOLS:
        yield [symbol, re.sub(r"^the\b", "The", meaning(symbol))]


def _caveats() -> Iterator[list[str]]:
    yield ["Call", "Note on its bounds"]
    yield from ([f"`{each.name}`", each.caveat] for each in ALGORITHMS if each.caveat)


def _verifiers() -> Iterator[list[str]]:
    yield ["Call", "What its verifier proves"]
    for each in ALGORITHMS:
        path = f"sage.verify.{each.family}._{each.verifier or each.name}"
        yield [f"`{each.name}`", " ".join(importlib.import_module(path).check.__doc__.split())]


def _markdown(rows: Iterator[list[str]]) -> str:
    lines = [f"| {' | '.join(row)} |\n" for row in rows]
    columns = lines[0].count("|") - 1
    lines.insert(1, "|---" * columns + "|\n")
    return "".join(lines)


def rewritten(text: str) -> str:
    """The manual, with the table under each of this tool's comments made afresh."""
    tables = {"calls": _calls, "symbols": _symbols, "caveats": _caveats, "methods": _methods}
    for name, rows in (tables | {"verifiers": _verifiers}).items():
        comment = f"<!-- tools/manual writes the table of {name} from the declarations. -->\n\n"
        if comment not in text:
            continue
        before, after = text.split(comment)
        rest = re.sub(r"\A(\|.*\n)*", "", after)
        text = before + comment + _markdown(rows()) + rest
    return text


if __name__ == "__main__":
    for page in PAGES:
        page.write_text(rewritten(page.read_text("utf-8")), "utf-8")
