"""Running hdf5_probe.py on a file, and telling a failure of the file from one of the process."""

import re
import signal
import subprocess
import sys
import threading
from pathlib import Path

from mcviewer.io.containers import hdf5_probe

_START_SECONDS = 30.0
_REMEMBERED = 64
_CRASH_SIGNALS = "SIGSEGV", "SIGBUS", "SIGABRT", "SIGFPE", "SIGILL"
# Windows ends a process with these on a bad access, a division by zero, a full stack, a bad heap and an abort.
_CRASH_STATUSES = {0xC0000005, 0xC0000094, 0xC00000FD, 0xC0000374, 0xC0000409, 3}

_verdicts: dict[tuple[Path, int, int, int], bool] = {}


def _has_interpreter() -> bool:
    """In a frozen or embedded Python, sys.executable is the application, which must not be started again."""
    is_python = re.match(r"python|pypy", Path(sys.executable or "").name, re.I)
    return bool(is_python) and not getattr(sys, "frozen", False) and Path(hdf5_probe.__file__).is_file()


def _is_crash(status: int) -> bool:
    if sys.platform == "win32":
        return status in _CRASH_STATUSES
    return any(-status == getattr(signal, name) for name in _CRASH_SIGNALS)


def _try(path: Path, seconds: float) -> bool | None:
    """Whether the library failed on the file, or None if the process could not tell."""
    if not _has_interpreter():
        return None
    command = [sys.executable, "-P", hdf5_probe.__file__, str(path), str(seconds)]
    try:
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    except OSError:
        return None
    with process:
        assert process.stdout is not None
        deadline = threading.Timer(_START_SECONDS, process.kill)
        deadline.start()
        try:
            started = any(line.strip() == hdf5_probe.READY.encode() for line in process.stdout)
        finally:
            deadline.cancel()
        stalled = b"Timeout (" in process.stdout.read()
    if started and (stalled or _is_crash(process.returncode)):
        return True
    return False if started and process.returncode == 0 else None


def breaks_library(path: Path, seconds: float) -> bool:
    """Each state of a file is tried once. A trial that tells nothing is not held against it, nor remembered."""
    status = path.stat()
    state = path, status.st_mtime_ns, status.st_size, status.st_ino
    verdict = _verdicts.get(state)
    if verdict is None and (verdict := _try(path, seconds)) is not None:
        if len(_verdicts) >= _REMEMBERED:
            _verdicts.clear()
        _verdicts[state] = verdict
    return bool(verdict)
