"""What a user added to one of mcviewer's files."""

from dataclasses import dataclass


@dataclass(frozen=True, eq=False)
class Additions:
    """An HDF5 file's `image` that holds them. Its group N has those of the object at the path `own[N]`."""

    image: bytes
    own: tuple[str, ...]
