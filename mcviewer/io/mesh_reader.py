"""A program that reads OBJ and PLY files with PyVista, and prints each one's triangles (T, 3, 3) as a .npy array.

VTK's readers crash on some damaged files, so they run in a process of their own. It stops at the first that is damaged.
"""

import sys
from io import BytesIO

import numpy as np
import pyvista


def triangles_of(name: str) -> np.ndarray:
    with pyvista.VtkErrorCatcher(raise_errors=True):
        mesh = (pyvista.PLYReader if name.lower().endswith(".ply") else pyvista.OBJReader)(name).read()
    if not mesh.n_points:
        raise ValueError(name)
    if not len(mesh.faces):
        return np.empty((0, 3, 3))
    mesh = pyvista.PolyData(mesh.points, faces=mesh.faces).triangulate()
    return np.asarray(mesh.points[mesh.regular_faces], float)


if __name__ == "__main__":
    for argument in sys.argv[1:]:
        np.save(array := BytesIO(), triangles_of(argument))
        sys.stdout.buffer.write(array.getvalue())
        sys.stdout.flush()
