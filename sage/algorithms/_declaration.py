"""The facts that are stated once about each algorithm, beside its public function (its face).

`info`, the subcommands, `verify.check`, the manual's tables, the benchmarks and the tests all read
these declarations. `sage._public.ALGORITHMS` lists them.
"""

import functools
import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, TypeVar, cast

from .._errors import OutOfMemoryError
from ..graph import Graph
from ._help import completed
from ._result import Result

FAMILIES = (
    "paths",
    "centrality",
    "connectivity",
    "covering",
    "substructure",
    "communities",
    "neighborhoods",
)

# The bytes for each vertex that a call may take. At these rates, the paper's largest graph fits in
# the DRAM of the paper's machine.
BUDGET = 64
SMALL_BUDGET = 24

FILTER_BUDGET = 0.3  # bytes for each arc, for a call that uses a graph filter
THREADS_BUDGET = 4  # bytes for each vertex, for all threads together
_THREAD_BYTES = 4096  # and for each thread, beside its stack

FILTER_BYTES = 0.25
"""The bytes that a graph filter takes for each arc."""

_IN_ALL = ". In all, "

_Face = TypeVar("_Face", bound=Callable[..., Result])


def threads_bytes(n: int, threads: int) -> int:
    """The most bytes that this many threads add to a call. The first few may each hold bitmaps."""
    return min(threads * n // 4, THREADS_BUDGET * n) + threads * _THREAD_BYTES


@dataclass(frozen=True)
class Memory:
    """The peak DRAM of a call on two threads, with its result.

    Attributes
    ----------
    vertex : int
        The bytes for each vertex.
    filtered : bool
        Whether it also takes `FILTER_BYTES` for each arc.
    undirected : int, optional
        The bytes for each vertex of an undirected graph, if they differ.
    """

    vertex: int
    filtered: bool = False
    undirected: int | None = None

    def expected_bytes(self, g: Graph) -> int:
        vertex = self.vertex if g.directed or self.undirected is None else self.undirected
        arc = FILTER_BYTES if self.filtered else 0
        return int(vertex * g.n + arc * g.arcs)

    def __str__(self) -> str:
        arcs = f" + m/{1 / FILTER_BYTES:g}" if self.filtered else ""
        undirected = "" if self.undirected is None else f" ({self.undirected} n if undirected)"
        return f"{self.vertex} n{arcs}{undirected}"


@dataclass(frozen=True)
class Method:
    """A value of `method=`. It states a memory or a bound only if that differs from the default."""

    in_paper: bool = False
    memory: Memory | None = None
    work: str | None = None
    depth: str | None = None
    ceilings: tuple[float, float] | None = None


@dataclass(frozen=True)
class Flag:
    """The command-line flag for a parameter. Its default is the parameter's.

    Attributes
    ----------
    help : str
        What `--help` says about the flag.
    name : str, optional
        The flag's name, if it differs from the parameter's.
    takes : str
        "value" is a value of the parameter's own type. "id" is one vertex, and "ids" is one for
        each time that the flag is given. "shares" gives those vertices an equal share each.
        "scores" is a Parquet file that `-o` wrote. "counts" is an integer for each time that the
        flag is given.
    """

    help: str
    name: str | None = None
    takes: Literal["value", "id", "ids", "shares", "scores", "counts"] = "value"


SOURCE = Flag("The id of the vertex to start from.", takes="id")
SOURCES = Flag("A vertex to start from. Repeat the flag for more.", name="source", takes="ids")
SEED = Flag("The seed of the random choices. The same seed gives the same answer.")
MAX_DEPTH = Flag("Stop this many edges away from the source.")
MAX_ITERATIONS = Flag("Stop after this many iterations.")
DAMPING = Flag("The probability that the random walk follows an edge, and does not jump.")
USE_WEIGHTS = Flag(
    "Use the weights of the edges, which are ignored by default.", name="use_weights"
)
EPSILON = Flag("A smaller value gives a tighter guarantee, and takes more rounds.")


@dataclass(frozen=True, kw_only=True)
class Algorithm:
    """The facts about an algorithm that its face's signature does not give.

    Attributes
    ----------
    name : str
        The name of the face, and of the files of its kernel, its verifier and its tests.
    family : str
        One of `FAMILIES`, and the folder of those files.
    summary : str
        One line, which is the subcommand's help.
    returns : str
        The result's fields, for the manual.
    work, depth : str
        Big-O bounds of the default method, as formulas in the symbols of `_bounds.py`.
    ceilings : pair of float
        The largest ratios of the counted work and depth to those bounds that `psam verify` accepts.
        Each is about twice the ratio that it finds.
    caveat : str
        A sentence on when those bounds do not hold.
    memory : Memory or None
        The DRAM of the default method. None means that it grows with the work, not with the graph.
    budget : int
        The bytes for each vertex that no method may exceed.
    needs_undirected : bool
        Whether the face refuses a graph in which some arc has no reverse.
    methods : {str: Method}
        The values of the face's `method` parameter, if it has one.
    flags : {str: Flag}
        The parameters that the subcommand offers, in the order of its help.
    either : tuple of str
        Parameters of which the subcommand must be given exactly one.
    variants : {str: Method}
        The true-or-false parameters that change the bounds when they are true.
    gives_array : bool
        Whether the public function of this name returns just the `values` of the face's result.
        It then has no subcommand.
    verifier : str, optional
        Another algorithm of the family, whose result class and verifier this one shares.
    """

    name: str
    family: str
    summary: str
    returns: str
    work: str
    depth: str
    memory: Memory | None
    ceilings: tuple[float, float]
    caveat: str = ""
    budget: int = BUDGET
    needs_undirected: bool = False
    methods: Mapping[str, Method] = field(default_factory=dict)
    flags: Mapping[str, Flag] = field(default_factory=dict)
    either: tuple[str, ...] = ()
    variants: Mapping[str, Method] = field(default_factory=dict)
    gives_array: bool = False
    verifier: str | None = None

    @property
    def face(self) -> Callable[..., Result]:
        return _DECLARED[self.name][1]

    @property
    def signature(self) -> inspect.Signature:
        return inspect.signature(self.face)

    @property
    def command(self) -> str:
        """Its name as the command line spells it."""
        return self.name.replace("_", "-")

    @property
    def required(self) -> list[str]:
        """The parameters, after the graph, that the shortest call of the face must give."""
        _, *parameters = self.signature.parameters.values()
        bare = (x.name for x in parameters if x.default is x.empty and x.kind != x.VAR_KEYWORD)
        return [*bare, *self.either[:1]]

    @property
    def result_class(self) -> type[Result]:
        kind: type[Result] = self.face.__annotations__["return"]
        return kind

    @property
    def default_method(self) -> str | None:
        return self.signature.parameters["method"].default if self.methods else None

    def memory_by(self, method: str | None) -> Memory | None:
        own = None if method is None else self.methods[method].memory
        return own or self.memory

    def needs(self, g: Graph, given: Mapping[str, Any]) -> str:
        """What to tell a user whose call ran out of memory, if the graph alone decides that."""
        variants = (each.memory for name, each in self.variants.items() if given.get(name))
        memory = next(variants, None) or self.memory_by(given.get("method"))
        if memory is None or self.gives_array:
            return ""
        needed = memory.expected_bytes(g)
        others = ((self.memory_by(name) or memory, name) for name in self.methods)
        least, method = min(
            ((x.expected_bytes(g), name) for x, name in others), default=(needed, "")
        )
        leaner = f", or {least:,} with method={method!r}" if least < needed else ""
        return f"{self.name} needs about {needed:,} bytes for this graph{leaner}"

    def ceilings_by(self, method: str | None) -> tuple[float, float]:
        own = None if method is None else self.methods[method].ceilings
        return own or self.ceilings

    def bounds_by(self, method: str | None) -> tuple[str, str]:
        """The bounds on the work and on the depth of a method."""
        own = Method() if method is None else self.methods[method]
        return own.work or self.work, own.depth or self.depth


_DECLARED: dict[str, tuple[Algorithm, Callable[..., Result]]] = {}


def declare(algorithm: Algorithm) -> Callable[[_Face], _Face]:
    """Record an algorithm. Its face gets a complete docstring, and says what memory it needs."""

    def record(face: _Face) -> _Face:
        @functools.wraps(face)
        def declared_face(*arguments: Any, **keywords: Any) -> Result:
            try:
                return face(*arguments, **keywords)
            except OutOfMemoryError as error:
                given = algorithm.signature.bind(*arguments, **keywords).arguments
                cause = str(error).partition(_IN_ALL)[0]  # without that of a call within this one
                needs = algorithm.needs(given["g"], given)
                error.args = (f"{cause}{_IN_ALL}{needs}" if needs else cause,)
                raise

        _DECLARED[algorithm.name] = (algorithm, declared_face)
        declared_face.__doc__ = completed(inspect.getdoc(face) or algorithm.summary, algorithm)
        return cast(_Face, declared_face)

    return record


def declared() -> list[Algorithm]:
    """The algorithms whose faces have been imported, by family and then by name."""
    algorithms = [algorithm for algorithm, _ in _DECLARED.values()]
    return sorted(algorithms, key=lambda each: (FAMILIES.index(each.family), each.name))
