"""Where trials run: a pool of processes, or a dask.distributed cluster, behind one interface."""

import multiprocessing
import os
import signal
import sys
from collections import deque
from collections.abc import Callable, Generator, Hashable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from threading import Event, Thread, Timer
from typing import Any, TypeVar

from mcviewer.solver.errors import Checks, InputError
from mcviewer.solver.machine import usable_cores

CONNECT_SECONDS, MAX_JOBS = 10, 1024
# Windows cannot wait for more processes than this at once.
MOST_ON_WINDOWS = 61
_POLL_SECONDS = 0.1
_STALL_SECONDS = 1.0
_LOST = "the scheduler was lost; run the same command again to resume"

K = TypeVar("K", bound=Hashable)


def _follow_parent() -> None:
    """A worker leaves Ctrl+C to its parent, and does not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        if (parent := multiprocessing.parent_process()) is not None:
            parent.join()
            os._exit(1)

    Thread(target=watch, daemon=True).start()


class Workers:
    """`width` says how many jobs to keep submitted."""

    executor: Any

    def width(self) -> int:
        raise NotImplementedError

    def restart(self) -> None:
        raise NotImplementedError

    def close(self) -> None:
        raise NotImplementedError

    def run(self, jobs: Mapping[K, Callable[[], Any]], stop: Event) -> Iterator[tuple[K, Any]]:
        """Each job's value, or its exception, as it ends.

        When a process dies, the jobs that were under way run again one at a time, so only the culprit fails.
        """
        waiting = deque(jobs)
        while waiting and not stop.is_set():
            for suspect in (yield from self._until_broken(jobs, waiting, stop)):
                if (yield from self._until_broken(jobs, deque([suspect]), stop)):
                    yield suspect, InputError("its process died, perhaps for lack of memory")

    def _until_broken(
        self, jobs: Mapping[K, Callable[[], Any]], waiting: deque[K], stop: Event
    ) -> Generator[tuple[K, Any], None, list[K]]:
        """Returns the jobs that were under way if a process died."""
        running: dict[Future[Any], K] = {}
        try:
            while (waiting or running) and not stop.is_set():
                for _ in range(min(len(waiting), self.width() - len(running))):
                    future = self.executor.submit(jobs[waiting[0]])
                    running[future] = waiting.popleft()
                for future in wait(running, _POLL_SECONDS, FIRST_COMPLETED).done:
                    if future.cancelled() or isinstance(error := future.exception(), CancelledError):
                        raise InputError(_LOST)
                    if isinstance(error, BrokenProcessPool):
                        raise error
                    yield running.pop(future), error or future.result()
        except BrokenProcessPool:
            self.restart()
            return list(running.values())
        return []


class Pool(Workers):
    def __init__(self, jobs: int) -> None:
        self._jobs = min(jobs, MOST_ON_WINDOWS) if sys.platform == "win32" else jobs
        self._start()

    def _start(self) -> None:
        # A fork would copy the window's threads' locks in whatever state they were.
        self.executor = ProcessPoolExecutor(self._jobs, multiprocessing.get_context("spawn"), _follow_parent)

    def width(self) -> int:
        return 2 * self._jobs

    def restart(self) -> None:
        self.close()
        self._start()

    def close(self) -> None:
        # Before Python 3.14 there is no public way to end work that is under way.
        for process in list((self.executor._processes or {}).values()):
            process.terminate()
        # Before 3.11.5 the pool can wait for ever to hand a large job to the dead workers. Closing their pipe frees it.
        queue = self.executor._call_queue
        rescue = Timer(_STALL_SECONDS, lambda: queue._reader.close())
        rescue.start()
        try:
            self.executor.shutdown(cancel_futures=True)
        finally:
            rescue.cancel()


class Cluster(Workers):
    """The scheduler itself runs again what a lost worker had."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError("--scheduler needs the cluster extra; in a checkout, pip install '.[cluster]'") from None
        try:
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach the scheduler at {address} ({error}); check the address") from None
        self.executor = self._client.get_executor(pure=False)

    def width(self) -> int:
        try:
            return max(4, 2 * sum(self._client.nthreads().values()))
        except Exception:
            raise InputError(_LOST) from None

    def close(self) -> None:
        self._client.close()


def open_workers(jobs: int | None, scheduler: str | None, most: int = MAX_JOBS) -> Workers:
    """There is work for at `most` so many."""
    checks = Checks()
    if jobs is not None:
        checks.whole("the number of jobs", jobs, 1, MAX_JOBS)
        checks.require(scheduler is None, "a scheduler has its own workers; leave out --jobs")
    checks.finish()
    return Pool(min(jobs or usable_cores(), most)) if scheduler is None else Cluster(scheduler)
