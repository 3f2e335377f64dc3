"""The limits that a document may not exceed, so that a hostile one is refused quickly."""

from ..._errors import FormatError

DEEPEST = 200  # far beyond what any tool writes, and well within Python's own stack
LONGEST = 1 << 24  # of one tag, value or line, which has to be held whole
CHUNK = 1 << 18  # bytes parsed at a time; their Python objects then take a few MiB


def too_deep(name: str) -> FormatError:
    return FormatError(f"{name} is nested more than {DEEPEST} levels deep")


def too_long(name: str, what: str, limit: int = LONGEST) -> FormatError:
    return FormatError(f"{name} has {what} of more than {limit >> 20} MiB, or is damaged")
