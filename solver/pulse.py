"""Signs of life from long computations, so that a caller can show progress and stop them between a method's steps."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_listener: ContextVar[Callable[[str], object] | None] = ContextVar("listener", default=None)


def pulse(stage: str = "") -> None:
    """Call this at least once a second. The listener may raise an exception, so leave nothing half changed."""
    if (listener := _listener.get()) is not None:
        listener(stage)


@contextmanager
def listening(listener: Callable[[str], object]) -> Iterator[None]:
    """Within the block, and on this thread, the listener hears each pulse's stage, or "" if that is unchanged."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
