"""A script that reads through an HDF5 file in a process of its own: PATH SECONDS.

A few damaged files make the HDF5 library crash or loop for ever, which no exception reports. Here that costs
nothing. Ordinary errors are left for the real reader to explain.
"""

import faulthandler
import os
import sys
from contextlib import suppress
from typing import Any

WHOLE_BYTES = 1_000_000
MOST_OBJECTS = 20_000
# Printed once the libraries are loaded. Only a failure after that can be the file's.
READY = "ready"


def probe(path: str, seconds: float) -> None:
    import h5py
    import hdf5plugin  # noqa: F401

    print(f"\n{READY}", flush=True)

    def visit(node: Any) -> None:
        faulthandler.dump_traceback_later(seconds, exit=True)
        with suppress(Exception):
            for name in node.attrs:
                with suppress(Exception):
                    node.attrs.get(name)
        if isinstance(node, h5py.Group):
            for name in node:
                with suppress(Exception):
                    if isinstance(node.get(name, getlink=True), h5py.HardLink):
                        waiting.append(node[name])
        elif not (node.is_virtual or node.external):
            node[() if node.nbytes <= WHOLE_BYTES else (0,) * node.ndim]

    faulthandler.dump_traceback_later(seconds, exit=True)
    waiting, seen = [h5py.File(path, "r", locking="best-effort")], set[Any]()
    while waiting and len(seen) < MOST_OBJECTS:
        with suppress(Exception):
            if (node := waiting.pop()).id not in seen:
                seen.add(node.id)
                visit(node)


if __name__ == "__main__":
    with suppress(Exception):
        probe(sys.argv[1], float(sys.argv[2]))
    os._exit(0)
