"""What every reader does first and last."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from mcviewer.data import memory
from mcviewer.data.examples import EXAMPLES
from mcviewer.data.settings import MAX_GRID
from mcviewer.solver.errors import InputError

# The largest thing that mcviewer can use is a vector volume on the finest grid.
MAX_ELEMENTS = 3 * MAX_GRID**3
# Deflate packs by 1032 to 1 at best.
MAX_PACKING = 1100


@contextmanager
def naming_errors(path: Path) -> Iterator[None]:
    """Check that there is a file, and make every failure to read it our own error, with its name."""
    try:
        if path.is_dir():
            raise InputError("this is a folder; give a file")
        if path.is_symlink() and not path.exists():
            raise InputError("this symbolic link leads to no file, or round in a loop; give the file itself")
        if not path.exists():
            raise InputError(f"no such file; check the path, or name an example ({', '.join(EXAMPLES)})")
        if path.stat().st_size == 0:
            raise InputError("the file is empty; copy or export it again")
        with np.errstate(all="ignore"):
            yield
    except InputError as error:
        named = (p if p.startswith(f"{path}: ") else f"{path}: {p}" for p in error.problems)
        raise InputError(*named) from None
    except PermissionError as error:
        raise InputError(f"{path}: it may not be read, or another program holds it; check both") from error
    except MemoryError as error:
        raise InputError(f"{path}: there is not enough memory to read it; close other programs") from error
    except Exception as error:
        # Parsers of damaged files fail with every kind of exception.
        raise InputError(
            f"{path}: the file is damaged ({type(error).__name__}: {str(error)[:200]}); copy or export it again"
        ) from error


def check_declared(name: str, shape: tuple[int, ...], item_bytes: int, stored_bytes: int | None) -> None:
    """Refuse an array by its declared shape, before any of it is read. `stored_bytes` is None if it sets no bound."""
    elements = math.prod(shape)
    size = " × ".join(map(str, shape))
    if elements > MAX_ELEMENTS:
        raise InputError(f"{name} declares {size} values, more than the {MAX_GRID}³ vectors that can be used")
    if stored_bytes is not None and elements * item_bytes > MAX_PACKING * stored_bytes:
        raise InputError(f"{name} declares {size} values but the file does not hold them; write it again")
    memory.require(elements * (item_bytes + 16), f"reading {name}", "close other programs")
