"""The zero-field condition of A. E. H. Love (1901): on a closed surface, the currents that leave no field inside it.

Those are the true tangential fields, J = n × H and M = −n × E. Any currents with the right field outside differ from
them by currents that radiate only inwards. So the condition is a fixed linear map of the moments, which changes no
reading, and the solver need not know of it.
"""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from mcviewer.solver.errors import InputError
from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.domain import Domain, Surface
from mcviewer.solver.model.measurements import transverse_bases
from mcviewer.solver.model.scan import Scan
from mcviewer.solver.model.source_model import BOTH
from mcviewer.solver.model.support import patches_of
from mcviewer.solver.operators.conjugate_gradients import conjugate_gradients
from mcviewer.solver.operators.probes import ProbeForward
from mcviewer.solver.pulse import pulse

# The fields are set this many spacings off the surface, where its points look like a smooth sheet, and no nearer than
# the second figure to any other part of it. They are set at places that are the third figure apart.
OFFSET, CLEARANCE, STEP = 1.3, 1.0, 1.3
# A ridge, as a share of a dipole's own field, keeps out the ripples that are too fine to reach those places.
RIDGE, TOLERANCE, MOST_STEPS = 1e-3, 2e-3, 150


def matrix_bytes(domain: Domain) -> int:
    assert isinstance(domain.support, Surface) and domain.spacing
    points = domain.support.area / domain.spacing**2
    return int(8 * 6 * points * 6 * points / STEP**2)


class ZeroField:
    """For a `domain` on a surface, with its spacing. The condition holds inside each of its closed parts."""

    def __init__(self, domain: Domain) -> None:
        surface, spacing = domain.support, domain.spacing
        assert isinstance(surface, Surface) and spacing
        self._domain, self._patches = domain, patches_of(domain, spacing)
        sides, tree = surface.outward_signs(), KDTree(self._patches.points)
        self._is_closed = sides[self._patches.parts] != 0
        marks = patches_of(domain, STEP * spacing)
        outward = (sides[marks.parts, None] * marks.normals)[sides[marks.parts] != 0]
        self._layers = []
        for sign in -1, 1:
            places = marks.points[sides[marks.parts] != 0] + sign * OFFSET * spacing * outward
            gaps, nearest = tree.query(places)
            heights = np.sum((places - tree.data[nearest]) * self._patches.normals[nearest], axis=1)
            is_clear = (gaps > CLEARANCE * spacing) & (sign * heights * sides[self._patches.parts[nearest]] >= 0)
            self._layers.append((places[is_clear], transverse_bases(outward[is_clear])))
        if not len(self._layers[0][0]):
            raise InputError(
                "the zero-field condition needs a closed surface that is over two thirds of a wavelength thick; give a "
                "watertight mesh round the antenna, or a smaller --spacing, or leave out --zero-field"
            )

    def _probes(self, wavenumber: float) -> Scan:
        """Tangential E and H inside, and then tangential E outside."""
        parts = [(*self._layers[0], False), (*self._layers[0], True), (*self._layers[1], False)]
        positions = np.concatenate([places.repeat(2, axis=0) for places, _, _ in parts])
        reads_h = np.concatenate([np.full(2 * len(places), is_h) for places, _, is_h in parts])
        axes = np.concatenate([axes.reshape(-1, 3) for _, axes, _ in parts])
        return Scan(positions, axes, reads_h, np.full(len(axes), wavenumber), np.zeros((len(axes), 1), complex))

    def imposed_on(self, currents: Sequence[Dipoles]) -> list[Dipoles]:
        """They all lie on the domain's points, and have the same frequencies."""
        points, stacked = self._patches.points, np.array([one.stacked(BOTH) for one in currents])
        tangential = (self._patches.tangential(6) * self._is_closed[:, None, None]).astype(np.float32)
        for place, wavenumber in enumerate(currents[0].wavenumbers):
            if stacked[:, place].any():
                forward = ProbeForward(self._probes(wavenumber), self._domain.ground, BOTH)
                parts = [forward.columns(points[rows]).astype(np.complex64) for rows in forward.batches(len(points))]
                matrix = np.concatenate(parts).reshape(-1, forward.count)
                inside = np.arange(forward.count) < 4 * len(self._layers[0][0])
                stacked[:, place] -= _inward_part(matrix, tangential, inside, stacked[:, place])
        return [
            Dipoles.of_stacked(one.wavenumbers, points, own, one.ground, BOTH)
            for one, own in zip(currents, stacked, strict=True)
        ]


def _inward_part(matrix: np.ndarray, tangential: np.ndarray, inside: np.ndarray, moments: np.ndarray) -> np.ndarray:
    """The currents (N, V, 6) that have the field of these `moments` inside, and none outside."""
    sizes = np.abs(moments).max(axis=(1, 2), keepdims=True).clip(1e-300)
    unit = float(np.vdot(matrix, matrix).real) / len(matrix)

    def back(readings: np.ndarray) -> np.ndarray:
        pulse()
        found = (matrix @ readings.conj().T).conj().reshape(len(tangential), 6, -1)
        return (tangential @ found).reshape(len(matrix), -1).T / unit

    wanted = back((moments / sizes).reshape(len(moments), -1).astype(np.complex64) @ matrix * inside)
    found = conjugate_gradients(
        lambda x: back(x @ matrix) + RIDGE * x, wanted, tolerance=TOLERANCE, most_steps=MOST_STEPS
    )
    return sizes * found.x.reshape(moments.shape)
