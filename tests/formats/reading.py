"""Helpers for the tests of the readers."""

import warnings

import sage
from tests.support import ROOT, arc_dict

INPUTS = ROOT / "tests/files/inputs"


def spelt(g):
    """As "a-b b-c:5", or "a>b" if directed, in order."""
    arcs = ((u, v, w) for (u, v), w in sorted(arc_dict(g).items()) if g.directed or u < v)
    return " ".join(f"{u}{'->'[g.directed]}{v}" + f":{w:g}" * g.weighted for u, v, w in arcs)


def outcome(read, *arguments, **options):
    """The graph, or None if it is refused; and all that was said of it."""
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always", sage.InputWarning)
        try:
            g = read(*arguments, **options)
        except sage.SageError as error:
            return None, str(error)
    return g, " ".join(str(each.message) for each in said)
