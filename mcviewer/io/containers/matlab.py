"""The numeric arrays, strings and structs of a MAT-file of version 5 to 7.

scipy.io.loadmat allocates whatever a file declares, and trusts its type codes, so a damaged file can take the
process down. This reader only ever views bytes that are there.
"""

import math
import struct
import zlib
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from mcviewer.data import memory
from mcviewer.io.containers.arrays import Entry
from mcviewer.io.guards import check_declared
from mcviewer.solver.errors import InputError

HEADER_BYTES = 128
_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_TEXT_TYPES = {**_TYPES, 16: "u1", 17: "u2", 18: "u4"}
_MATRIX, _COMPRESSED = 14, 15
_STRUCT, _CHAR, _NUMERIC = 2, 4, range(6, 16)
_COMPLEX_FLAG = 0x800
_MAX_DEPTH = 8

Element = tuple[int, memoryview]


def _elements(data: memoryview, endian: str) -> Iterator[Element]:
    at = 0
    while at + 8 <= len(data):
        kind, size = struct.unpack_from(endian + "II", data, at)
        if kind >> 16:  # Up to four bytes are packed into the tag itself.
            yield kind & 0xFFFF, data[at + 4 : at + 4 + min(4, kind >> 16)]
            at += 8
            continue
        if at + 8 + size > len(data):
            raise InputError("the file is truncated; copy or save it again")
        yield kind, data[at + 8 : at + 8 + size]
        at += 8 + (size if kind == _COMPRESSED else -(-size // 8) * 8)


def _inflate(packed: memoryview, endian: str) -> memoryview:
    size = struct.unpack(endian + "II", zlib.decompressobj().decompress(packed[:4096], 8))[1] + 8
    check_declared("a variable", (size // 16,), 16, len(packed))
    stream = zlib.decompressobj()
    data = stream.decompress(packed, size + 8)
    if not stream.eof:
        raise InputError("a compressed variable is damaged; copy or save the file again")
    return memoryview(data)


def _numbers(name: str, shape: tuple[int, ...], parts: list[Element], endian: str) -> np.ndarray:
    check_declared(name, shape, 1, len(parts[0][1]))
    real, *imaginary = (np.frombuffer(data, endian + _TYPES[kind]).reshape(shape, order="F") for kind, data in parts)
    return real + 1j * imaginary[0].astype(float) if imaginary else real.astype(float)


def _variables(data: memoryview, endian: str, path: str | None, depth: int) -> Iterator[tuple[str, Entry]]:
    """The entries in one matrix, whose `path` is its own name unless it is a struct's field."""
    parts = list(_elements(data, endian))
    if len(parts) < 4:
        return
    flags = struct.unpack_from(endian + "I", parts[0][1])[0]
    if (kind := flags & 0xFF) not in (_STRUCT, _CHAR, *_NUMERIC):
        return
    shape = tuple(np.frombuffer(parts[1][1], endian + "u4").tolist())
    name = path or bytes(parts[2][1]).decode("utf-8", "replace")
    if kind in _NUMERIC and name:
        wanted = 2 if flags & _COMPLEX_FLAG else 1
        yield name, Entry(shape, partial(_numbers, name, shape, [parts[3 + n] for n in range(wanted)], endian))
    elif kind == _CHAR and shape[0] == 1:
        codes = np.frombuffer(parts[3][1], endian + _TEXT_TYPES[parts[3][0]])[:1000]
        yield name, Entry((), lambda: "".join(map(chr, codes.tolist())), is_text=True)
    elif kind == _STRUCT and depth < _MAX_DEPTH:
        length, names = struct.unpack_from(endian + "I", parts[3][1])[0], bytes(parts[4][1])
        keys = [names[at : at + length].split(b"\0")[0].decode() for at in range(0, len(names), length)]
        for place, (_, value) in enumerate(parts[5:]):
            owner = name if math.prod(shape) == 1 else f"{name}({place // len(keys) + 1})"
            yield from _variables(value, endian, f"{owner}/{keys[place % len(keys)]}", depth + 1)


def entries(path: Path) -> dict[str, Entry]:
    memory.require(3 * path.stat().st_size, "reading the file", "save only the variables that are needed")
    data = memoryview(path.read_bytes())
    if len(data) < HEADER_BYTES + 8:
        raise InputError("the file is truncated, or holds no variable; copy or save it again")
    endian = "<" if data[HEADER_BYTES - 2 : HEADER_BYTES] == b"IM" else ">"
    found: dict[str, Entry] = {}
    for outer in _elements(data[HEADER_BYTES:], endian):
        for kind, content in _elements(_inflate(outer[1], endian), endian) if outer[0] == _COMPRESSED else [outer]:
            if kind == _MATRIX:
                found.update(_variables(content, endian, None, 0))
    return found
