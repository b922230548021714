"""Carrying over the groups, arrays, links and attributes that a user added to a file."""

import posixpath
import re
from collections.abc import Iterator, Sequence
from io import BytesIO

import h5py

from mcviewer.data import memory
from mcviewer.data.additions import Additions
from mcviewer.io.containers import hdf5, packing
from mcviewer.io.native import grounds, layout
from mcviewer.io.native.layout import Part
from mcviewer.io.rows import conventions

# A statement of how numbers were stored is honoured on reading, and would be false of those that are written.
PAST = "original_"
_STATEMENT = re.compile(rf"(h|wavenumber)?(units?|{'|'.join(packing.NAMES)})|units?(h|wavenumber)")
# Samples may be stored in one of these and saved in the other.
_OTHER_SAMPLES = {"farfield": "measurements", "measurements": "farfield"}
# What h5py raises for an object that it cannot copy.
_FAILURES = OSError, RuntimeError, TypeError, ValueError, KeyError


def _own_nodes(node: h5py.HLObject, part: Part, path: str) -> Iterator[tuple[h5py.HLObject, Part, str, list[str]]]:
    """Each of mcviewer's own objects, with its part, its path, and the names of the user's members."""
    added = []
    for name in node if isinstance(node, h5py.Group) else ():
        inner, member = part.members.get(name, part.any_member), hdf5.find_within(node, name)
        if inner is not None and member is not None:
            yield from _own_nodes(member, inner, posixpath.join(path, name))
        elif name not in part.members and not (part is layout.RESULTS and is_result(member)):
            added.append(name)
    yield node, part, path, added


def is_result(node: h5py.HLObject | None) -> bool:
    """Whether a member of /results is meant as one, be it whole or not."""
    names = "coefficients", "moments", "method", "parameters", "sampled"
    return isinstance(node, h5py.Group) and any(name in node.attrs or name in list(node) for name in names)


def _kept_name(name: str, part: Part, path: str) -> str:
    """`path` is that of the object that has the attribute or the member."""
    if name == "ground" and name in part.attributes:
        return PAST + name
    if part is layout.ROOT or part is layout.ROOT_OF_SCAN or path.partition("/")[0] in (*_OTHER_SAMPLES, "scan"):
        is_convention = conventions.is_name(name) or conventions.is_name(name.partition("_")[2])
        is_statement = is_convention or bool(_STATEMENT.fullmatch(packing.key_of(name)))
    else:
        is_statement = packing.key_of(name) in packing.NAMES
    return PAST + name if is_statement and not name.startswith(PAST) else name


def _copy_attribute(source: h5py.HLObject, name: str, target: h5py.HLObject, new_name: str) -> None:
    target.attrs.create(new_name, source.attrs[name], dtype=source.attrs.get_id(name).dtype)


def _arrays_in(group: h5py.Group, name: str) -> list[str]:
    if not isinstance(group.get(name, getlink=True), h5py.HardLink):
        return []
    paths = [name]
    if isinstance(group[name], h5py.Group):
        group[name].visit(lambda inner: paths.append(f"{name}/{inner}"))
    return [path for path in paths if isinstance(group[path], h5py.Dataset)]


def _copy_member(source: h5py.Group, name: str, target: h5py.Group, new_name: str) -> None:
    """A link stays a link, and is not followed."""
    if not isinstance(link := source.get(name, getlink=True), h5py.HardLink):
        target[new_name] = link
        return
    size = sum(source[path].id.get_storage_size() for path in _arrays_in(source, name))
    memory.require(2 * size, f"keeping {name}", "move it to another file")
    source.copy(name, target, new_name)


def _attach_scales(source: h5py.Group, target: h5py.Group, names: Sequence[str]) -> None:
    """Dimension scales refer to addresses, which a copy does not keep."""
    paths = [path for name in names if name in list(target) for path in _arrays_in(source, name)]
    copies = {source[path].id: target[path] for path in paths}
    for copy in copies.values():
        for name in {"DIMENSION_LIST", "REFERENCE_LIST"} & set(copy.attrs):
            del copy.attrs[name]
    for path in paths:
        for number, dimension in enumerate(source[path].dims if "DIMENSION_LIST" in source[path].attrs else ()):
            for scale in dimension.values():
                if scale.id in copies:
                    target[path].dims[number].attach_scale(copies[scale.id])


def _is_added(attribute: str, part: Part, node: h5py.HLObject) -> bool:
    return attribute not in part.attributes or (attribute == "ground" and not grounds.are_stored(node.file))


def collect(group: h5py.Group, part: Part, lost: list[str]) -> Additions | None:
    """The additions to a file or to one result. The names of any that cannot be copied go into `lost`."""
    found = [
        (node, own, path, attributes, members)
        for node, own, path, members in _own_nodes(group, part, "")
        if (attributes := [name for name in node.attrs if _is_added(name, own, node)]) or members
    ]
    if not found:
        return None
    with h5py.File(stream := BytesIO(), "w") as image:
        for number, (node, own, path, attributes, members) in enumerate(found):
            target = image.create_group(str(number))
            for copy, names in (_copy_attribute, attributes), (_copy_member, members):
                for name in names:
                    try:
                        copy(node, name, target, _kept_name(name, own, path))
                    except _FAILURES:
                        lost.append(f"{name} in {node.name}")
            try:
                _attach_scales(node, target, members)
            except _FAILURES:
                lost.append(f"the dimension scales in {node.name}")
    return Additions(stream.getvalue(), tuple(path for _, _, path, _, _ in found))


def restore(additions: Additions | None, group: h5py.Group) -> None:
    """Additions to an array that is no longer written, as in a compact file, have nowhere to go."""
    if additions is None:
        return
    with h5py.File(BytesIO(additions.image), "r") as image:
        for number, path in enumerate(additions.own):
            top, slash, rest = path.partition("/")
            if top in _OTHER_SAMPLES and top not in group:
                path = _OTHER_SAMPLES[top] + slash + rest
            source = image[str(number)]
            if (target := group.require_group(path) if path == "results" else group.get(path or ".")) is None:
                continue
            for name in source.attrs:
                _copy_attribute(source, name, target, name)
            if isinstance(target, h5py.Group):
                names = {name: PAST + name if name in list(target) else name for name in source}
                for name, new_name in names.items():
                    _copy_member(source, name, target, new_name)
                _attach_scales(source, target, [name for name, new_name in names.items() if name == new_name])
