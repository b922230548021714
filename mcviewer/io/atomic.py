"""The one way that files are written: whole, or not at all."""

import errno
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from mcviewer.solver.errors import InputError

_NOT_PERMITTED = "it is read-only or open in another program; close it there, or save elsewhere"
_CAUSES = {
    errno.ENOSPC: "the disk is full; free some space, or save elsewhere",
    errno.EDQUOT: "the disk quota is used up; free some space, or save elsewhere",
    errno.EFBIG: "the file is too large for this disk; lower the grid, or save elsewhere",
    errno.EROFS: "the disk is read-only; save elsewhere",
    errno.ELOOP: "it is a symbolic link that leads round in a loop; remove the link, or save elsewhere",
    errno.EACCES: _NOT_PERMITTED,
    errno.EPERM: _NOT_PERMITTED,
    errno.EBUSY: _NOT_PERMITTED,
}


@contextmanager
def explained(path: Path) -> Iterator[None]:
    """Turn a failure to write into a message."""
    try:
        yield
    except OSError as error:
        cause = _CAUSES.get(error.errno or 0, f"{error.strerror or error}; save elsewhere")
        raise InputError(f"cannot write {path}: {cause}") from error


def followed(path: Path) -> Path:
    """Where the path's symbolic links lead. Versions of Python differ on what `resolve` does with a loop."""
    try:
        path.stat()
    except OSError as error:
        if error.errno == errno.ELOOP:
            raise InputError(f"cannot write {path}: {_CAUSES[errno.ELOOP]}") from error
    return path.resolve()


def check_target(path: Path, overwrite: bool) -> None:
    """Refuse a target that cannot work, so that callers can learn it before a long solve."""
    with explained(path):
        folder = followed(path).parent
        if not folder.is_dir():
            raise InputError(f"cannot write {path}: the folder {path.parent} does not exist; create it first")
        if path.exists() and not path.is_file():
            raise InputError(f"cannot write {path}: it is not a plain file; give a file name")
        if path.exists() and not overwrite:
            raise InputError(f"{path} exists; choose another name, or replace it with --overwrite")
        if not os.access(folder, os.W_OK):
            raise InputError(f"cannot write {path}: the folder is read-only; save elsewhere")
        if path.exists() and not os.access(path, os.W_OK):
            raise InputError(f"cannot write {path}: the file is read-only; choose another name")


@contextmanager
def atomic_file(path: Path, overwrite: bool) -> Iterator[BinaryIO]:
    """A binary file that takes the name `path` only once it is complete and on disk."""
    check_target(path, overwrite)
    target = followed(path)
    draft = target.with_name(f".{target.name[:40]}.{secrets.token_hex(4)}.part")
    try:
        with explained(path):
            with draft.open("x+b") as stream:
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            check_target(path, overwrite)
            if target.exists():
                with suppress(OSError):  # Some disks have no permissions to copy.
                    shutil.copymode(target, draft)
            draft.replace(target)
    finally:
        with suppress(OSError):
            draft.unlink()


def write_text(path: Path, text: str, overwrite: bool) -> None:
    with atomic_file(path, overwrite) as stream:
        stream.write(text.encode("utf-8"))
