"""The entry point. It imports the numerics only once the arguments are known to need them."""

import os
import sys
from collections.abc import Sequence
from importlib import import_module

from mcviewer.cli import spelling
from mcviewer.cli.arguments import parse
from mcviewer.solver.errors import InputError

BAD_INPUT = 2
INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> int:
    spelling.use_on_console()
    try:
        options = parse(list(sys.argv[1:] if arguments is None else arguments))
        module = {"window": "window", "study": "studies"}.get(options.command, "commands")
        return int(getattr(import_module(f"mcviewer.cli.{module}"), options.command)(options) or 0)
    except InputError as error:
        print(f"mcviewer: {error}", file=sys.stderr)
        return BAD_INPUT
    except MemoryError:
        print("mcviewer: out of memory; lower the grid or the order, or close other programs", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("mcviewer: interrupted", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:
        # The reader, such as `head`, has all that it wants. Python would complain again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
