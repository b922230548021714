"""A model's surface, joined to a dataset to be drawn. STL states no unit, so its size is held against the source's."""

from dataclasses import replace

import numpy as np

from mcviewer.data.currents import DipoleCurrent
from mcviewer.data.dataset import Dataset
from mcviewer.data.units import METRES, length_text
from mcviewer.io import meshes
from mcviewer.solver.errors import InputError
from mcviewer.solver.estimation.extent.cube import find_cube
from mcviewer.solver.model.domain import ORIGIN, Cube

# A model may be this many times larger or smaller than the source before its unit is in doubt.
DOUBTFUL_RATIO = 8.0
# A model that has been scaled must be at least this share of the source's size.
LEAST_FILL = 0.3
# Centimetres and inches are too near these to be told by size, so they are never assumed.
UNIT_NAMES = {"m": "metres", "mm": "millimetres", "um": "micrometres"}
SUBJECT = "The STL model"


def with_geometry(dataset: Dataset, source: str) -> Dataset:
    triangles, notices = meshes.read_triangles(source), [one for one in dataset.notices if not one.startswith(SUBJECT)]
    if (cube := _source_cube(dataset)) is not None:
        triangles, notice = _fitted(triangles, cube, dataset.unit)
        if notice:
            notices.append(f"{SUBJECT} {notice}")
    return replace(dataset, triangles=triangles, notices=tuple(notices))


def _source_cube(dataset: Dataset) -> Cube | None:
    if not dataset.per_frequency:
        return Cube(dataset.domain.center or ORIGIN, dataset.side)
    for field in dataset.fields().values():
        if isinstance(field, DipoleCurrent) and field.cube.side > 0:
            return field.cube
    if dataset.scan is not None:
        return Cube.around(dataset.scan.positions)
    try:
        return find_cube(dataset.measurements, dataset.domain).cube
    except InputError:
        # The solve will say why the data show no cube.
        return None


def _meets(corners: np.ndarray, cube: Cube) -> bool:
    low, high = cube.corners()
    return bool((corners[0] <= high).all() and (corners[1] >= low).all())


def _has_detail_in(triangles: np.ndarray, cube: Cube) -> bool:
    """Whether a whole triangle lies in the cube, as those of an antenna on a large platform do."""
    return bool((np.abs(triangles - cube.center) <= cube.side / 2).all(axis=(1, 2)).any())


def _fitted(triangles: np.ndarray, cube: Cube, unit: str) -> tuple[np.ndarray, str]:
    """The triangles in the data's unit, and what to tell the user."""
    corners = np.array([triangles.min(axis=(0, 1)), triangles.max(axis=(0, 1))])
    size = float(np.ptp(corners, axis=0).max())
    ratio = size / cube.side
    if 1 / DOUBTFUL_RATIO <= ratio <= DOUBTFUL_RATIO:
        if _meets(corners, cube):
            return triangles, ""
        return triangles, "lies outside the source's cube. Export it with the same origin and axes as the far field."
    sizes = f"is {size:.4g} across, and the source about {length_text(cube.side, unit, 2)}"
    if unit in METRES and not (ratio > 1 and _has_detail_in(triangles, cube)):
        for other, name in UNIT_NAMES.items():
            factor = METRES[other] / METRES[unit]
            fits = LEAST_FILL <= ratio * factor <= DOUBTFUL_RATIO and _meets(corners * factor, cube)
            if fits and abs(np.log10(factor)) > 2.5:
                return triangles * factor, f"{sizes}, so it was taken to be in {name} and scaled by {factor:g}."
    wanted = UNIT_NAMES.get(unit, unit or "the data's unit")
    return triangles, f"{sizes}. It is drawn as it is; if its unit is another, export it in {wanted}."
