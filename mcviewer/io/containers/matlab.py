"""The numeric arrays, text, cells and structs of a MAT-file of version 5 to 7.

scipy.io.loadmat allocates whatever a file declares, and trusts its type codes, so a damaged file can take the
process down. This reader only ever views bytes that are there.
"""

import math
import struct
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

from mcviewer.data import memory
from mcviewer.io.containers import arrays, matlab_strings
from mcviewer.io.containers.arrays import Entry
from mcviewer.io.guards import check_declared
from mcviewer.solver.errors import InputError

HEADER_BYTES = 128
_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_TEXT_TYPES = {**_TYPES, 16: "u1", 17: "u2", 18: "u4"}
_MATRIX, _COMPRESSED = 14, 15
_UTF8 = 16
_CELL, _STRUCT, _CHAR, _NUMERIC, _OBJECT = 1, 2, 4, range(6, 16), 17
_COMPLEX_FLAG = 0x800
_MAX_DEPTH = 8

Element = tuple[int, memoryview]
# Gives one of the cells in which the file keeps its objects.
ObjectCell = Callable[[int], np.ndarray]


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


def _text(shape: tuple[int, ...], element: Element, endian: str) -> str:
    kind, data = element
    codes = np.frombuffer(data, endian + _TEXT_TYPES[kind])
    if kind == _UTF8:
        codes = np.frombuffer(bytes(data).decode("utf-8", "replace").encode("utf-32-le"), "<u4")
    is_matrix = shape[0] > 1 and codes.size % shape[0] == 0
    return arrays.characters(codes.reshape(shape[0], -1, order="F") if is_matrix else codes)


def _part(matrix: memoryview, place: int, endian: str) -> Element:
    return list(_elements(matrix, endian))[place]


def _stored_numbers(matrix: memoryview, endian: str) -> np.ndarray:
    kind, data = _part(matrix, 3, endian)
    return np.frombuffer(data, endian + _TYPES[kind])


def _object_cell(nameless: list[memoryview], endian: str, number: int) -> np.ndarray:
    """The one variable with no name holds the bytes of a struct, whose field is an object that holds the cells."""
    struct_bytes = _part(nameless[-1], 3, endian)[1][8:]
    wrapper = _part(_part(struct_bytes, 0, endian)[1], 5, endian)[1]
    return _stored_numbers(_part(_part(wrapper, 4, endian)[1], 3 + number, endian)[1], endian)


def _object(name: str, parts: list[Element], endian: str, objects: ObjectCell) -> Entry:
    kind = bytes(parts[3][1]).decode("utf-8", "replace")
    if kind != "string":
        return arrays.unreadable(name, f"a MATLAB {kind}")
    return Entry((), lambda: matlab_strings.read(name, _stored_numbers(parts[4][1], endian), objects), is_text=True)


def _variables(
    data: memoryview, endian: str, objects: ObjectCell, path: str | None, depth: int
) -> Iterator[tuple[str, Entry]]:
    """The entries in one matrix, whose `path` is its own name unless it is in a struct or a cell."""
    parts = list(_elements(data, endian))
    if len(parts) < 4:
        return
    flags = struct.unpack_from(endian + "I", parts[0][1])[0]
    kind = flags & 0xFF
    # An object has no shape before its name.
    name = path or bytes(parts[1 if kind == _OBJECT else 2][1]).decode("utf-8", "replace")
    shape = () if kind == _OBJECT else tuple(np.frombuffer(parts[1][1], endian + "u4").tolist())
    if kind == _OBJECT:
        yield name, _object(name, parts, endian, objects)
    elif kind in _NUMERIC:
        wanted = 2 if flags & _COMPLEX_FLAG else 1
        yield name, Entry(shape, partial(_numbers, name, shape, [parts[3 + n] for n in range(wanted)], endian))
    elif kind == _CHAR:
        yield name, Entry((), partial(_text, shape, parts[3], endian), is_text=True)
    elif kind == _CELL and depth < _MAX_DEPTH and len(parts[3:]) <= arrays.LARGEST_CELL:
        inside = [one for _, value in parts[3:] for one in _variables(value, endian, objects, name, depth + 1)]
        yield name, arrays.cell(name, [entry for inner, entry in inside if inner == name])
    elif kind == _STRUCT and depth < _MAX_DEPTH:
        length, names = struct.unpack_from(endian + "I", parts[3][1])[0], bytes(parts[4][1])
        keys = [names[at : at + length].split(b"\0")[0].decode() for at in range(0, len(names), length)]
        for place, (_, value) in enumerate(parts[5:]):
            owner = name if math.prod(shape) == 1 else f"{name}({place // len(keys) + 1})"
            yield from _variables(value, endian, objects, f"{owner}/{keys[place % len(keys)]}", depth + 1)
    else:
        yield name, arrays.unreadable(name, "a MATLAB object, sparse matrix or large cell")


def entries(path: Path) -> dict[str, Entry]:
    memory.require(3 * path.stat().st_size, "reading the file", "save only the variables that are needed")
    data = memoryview(path.read_bytes())
    if len(data) < HEADER_BYTES + 8:
        raise InputError("the file is truncated, or holds no variable; copy or save it again")
    endian = "<" if data[HEADER_BYTES - 2 : HEADER_BYTES] == b"IM" else ">"
    found: dict[str, Entry] = {}
    nameless: list[memoryview] = []
    objects = partial(_object_cell, nameless, endian)
    for outer in _elements(data[HEADER_BYTES:], endian):
        for kind, content in _elements(_inflate(outer[1], endian), endian) if outer[0] == _COMPRESSED else [outer]:
            if kind == _MATRIX:
                found.update(_variables(content, endian, objects, None, 0))
                if found.pop("", None) is not None:
                    nameless.append(content)
    return found
