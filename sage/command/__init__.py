"""The sage-graph command."""

import io
import os
import sys
import warnings

from .._errors import InputWarning, SageError


def main(arguments: list[str] | None = None) -> int:
    """Run the command and return its exit status. A user's mistake is one line on stderr."""
    import typer

    from ._app import application
    from ._display import say

    arguments = (sys.argv[1:] if arguments is None else arguments) or ["--help"]
    app = application(arguments[0])
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # for names that the locale lacks
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", InputWarning)
            warnings.showwarning = lambda message, *_, **__: say("warning", str(message))
            status = app(arguments, prog_name="sage-graph", standalone_mode=False)
        sys.stdout.flush()
    except SageError as error:
        return _fail(str(error), 1)
    except MemoryError:
        return _fail("out of memory", 1)
    except (KeyboardInterrupt, typer.Abort):
        return _fail("interrupted", 130)
    except OSError as error:
        if (
            error.filename is None
        ):  # It came from standard output, whose flush at exit would fail too.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141 if isinstance(error, BrokenPipeError) else _fail(str(error), 1)
    except Exception as error:
        # Usage errors come from Click or from Typer's copy of it, depending on Typer's version.
        if not hasattr(error, "format_message"):
            raise
        return _fail(error.format_message(), 2)
    return int(status or 0)


def _fail(message: str, status: int) -> int:
    from ._display import say

    say("error", message)
    return status
