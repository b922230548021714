"""Threads that share the tiles of one solve. NumPy releases the interpreter's lock while it computes."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from queue import SimpleQueue
from threading import Lock, Thread
from typing import Any, TypeVar

from mcviewer.solver.blas import SharedLimit, one_blas_thread
from mcviewer.solver.machine import usable_cores

# Beyond this, the threads spend their time waiting for the interpreter's lock.
MOST_THREADS = 4

T = TypeVar("T")


_alone = ContextVar("alone", default=False)
_shared_limit = SharedLimit()


@contextmanager
def on_one_core() -> Iterator[None]:
    """For a task whose neighbours have the other cores. It leaves the process as it was, which others may share."""
    token = _alone.set(True)
    try:
        with _shared_limit, one_blas_thread():
            yield
    finally:
        _alone.reset(token)


def pool_size() -> int:
    """MCVIEWER_THREADS overrides the choice. No result depends on it."""
    if _alone.get():
        return 1
    wanted = os.environ.get("MCVIEWER_THREADS", "")
    return max(1, int(wanted) if wanted.isdecimal() else min(MOST_THREADS, usable_cores()))


class ThreadPool:
    """The caller works too, and takes over what a helper is late for, so a busy machine costs no more than one thread.

    A ThreadPoolExecutor cannot do that, and its futures cost a tenth of an iteration.
    """

    def __init__(self, size: int) -> None:
        self._queues: list[SimpleQueue[Any]] = [SimpleQueue() for _ in range(size - 1)]
        self._working = [Lock() for _ in self._queues]
        self._threads = [
            Thread(target=self._serve, args=(place,), name="solver", daemon=True) for place in range(size - 1)
        ]
        self._error: BaseException | None = None

    def __enter__(self) -> "ThreadPool":
        for thread in self._threads:
            thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        for queue in self._queues:
            queue.put(None)
        for thread in self._threads:
            thread.join()

    def __len__(self) -> int:
        return len(self._queues) + 1

    def _serve(self, place: int) -> None:
        while (job := self._queues[place].get()) is not None:
            work, left = job
            with self._working[place]:
                try:
                    _drain(left.pop, work, place + 1)
                except BaseException as error:
                    self._error = error

    def run(self, work: Callable[[T, int], object], items: Sequence[T]) -> None:
        """Call `work(item, thread's number)` for every item. Each thread tends to get the same ones each time."""
        left = deque(items)
        for queue in self._queues:
            queue.put((work, left))
        _drain(left.popleft, work, 0)
        for working in self._working:
            with working:
                pass
        if self._error is not None:
            raise self._error


ALONE = ThreadPool(1)


def _drain(take: Callable[[], T], work: Callable[[T, int], object], thread: int) -> None:
    while True:
        try:
            item = take()
        except IndexError:
            return
        work(item, thread)
