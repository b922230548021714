"""Surfaces whose sections and outlines are known."""

import numpy as np
from scipy.spatial import ConvexHull


def box(low, high):
    corners = np.array([[(low, high)[side][axis] for axis, side in enumerate(at)] for at in np.ndindex(2, 2, 2)], float)
    return corners[ConvexHull(corners).simplices]


def ball(center, radius, count=2000):
    points = np.random.default_rng(0).normal(size=(count, 3))
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    return points[ConvexHull(points).simplices] * radius + center


def write_stl(path, triangles):
    vertices = ("".join(f"vertex {x} {y} {z}\n" for x, y, z in corners) for corners in triangles)
    facets = "".join(f"facet normal 0 0 0\nouter loop\n{three}endloop\nendfacet\n" for three in vertices)
    path.write_text(f"solid model\n{facets}endsolid model\n")
    return str(path)
