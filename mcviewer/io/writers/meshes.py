"""Triangles as binary STL or PLY."""

import struct
from pathlib import Path

import numpy as np

from mcviewer.io.atomic import atomic_file


def write_stl(points: np.ndarray, faces: np.ndarray, path: Path, overwrite: bool) -> None:
    corners = points[faces]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    records = np.zeros(len(faces), [("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
    records["normal"] = normals / np.fmax(np.linalg.norm(normals, axis=1, keepdims=True), 1e-300)
    records["corners"] = corners
    with atomic_file(path, overwrite) as stream:
        stream.write(struct.pack("<80sI", b"mcviewer isosurface", len(faces)) + records.tobytes())


def write_ply(points: np.ndarray, faces: np.ndarray, path: Path, overwrite: bool) -> None:
    records = np.zeros(len(faces), [("count", "u1"), ("corners", "<i4", 3)])
    records["count"], records["corners"] = 3, faces
    head = (
        f"ply\nformat binary_little_endian 1.0\nelement vertex {len(points)}\n"
        "property float x\nproperty float y\nproperty float z\n"
        f"element face {len(faces)}\nproperty list uchar int vertex_indices\nend_header\n"
    )
    with atomic_file(path, overwrite) as stream:
        stream.write(head.encode() + points.astype("<f4").tobytes() + records.tobytes())
