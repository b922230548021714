"""How many threads BLAS may use while mcviewer computes."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import cache
from threading import Lock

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


class SharedLimit:
    """Holds the limit from the first of some overlapping tasks to the last, and then leaves BLAS as it was.

    Only the thread that set a limit can lift it, so it has a thread of its own.
    """

    def __init__(self) -> None:
        self._lock = Lock()
        self._tasks = 0
        self._keeper: ThreadPoolExecutor
        self._limit = ExitStack()

    def __enter__(self) -> None:
        with self._lock:
            if self._tasks == 0:
                self._keeper = ThreadPoolExecutor(1)
                self._keeper.submit(self._limit.enter_context, one_blas_thread()).result()
            self._tasks += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._tasks -= 1
            if self._tasks == 0:
                self._keeper.submit(self._limit.close).result()
                self._keeper.shutdown()
