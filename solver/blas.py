"""How many threads BLAS may use while mcviewer computes."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

import scipy.linalg  # noqa: F401  (its BLAS must be loaded before the controller looks for libraries)
from threadpoolctl import ThreadpoolController


@cache
def _controller() -> ThreadpoolController:
    return ThreadpoolController()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """The products are tile-sized, so more threads only wait for each other.

    NumPy and SciPy also ship a BLAS each, and two spinning pools make a solve twenty times slower.
    """
    with _controller().limit(limits=1, user_api="blas"):
        yield


def one_blas_thread_for_good() -> None:
    """For a process that computes on several threads: one of them could lift the limit under another."""
    _controller().limit(limits=1, user_api="blas")
