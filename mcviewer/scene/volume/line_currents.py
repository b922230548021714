"""The current in each segment of known wires. Unlike the blurred density, it keeps wires that are close apart."""

from dataclasses import dataclass

import numpy as np

from mcviewer.data.dataset import Dataset
from mcviewer.scene.comparison import Layer, Scene
from mcviewer.scene.view import PHASES
from mcviewer.scene.volume import carriers, instants, shapes
from mcviewer.scene.volume.quantities import WEAKEST_PHASE

QUANTITIES = *instants.QUANTITIES, *PHASES


@dataclass(frozen=True, eq=False)
class LineCurrent:
    """`currents` (F, 3, S) are vectors along the segments, for exp(−iωt), and `owners` (P,) each point's segment."""

    mesh: shapes.Mesh
    owners: np.ndarray
    currents: np.ndarray

    @classmethod
    def of(cls, dataset: Dataset, scene: Scene, layer: Layer) -> "LineCurrent | None":
        """For a result on known wires, and for a reference with one dipole in the middle of each segment."""
        if (dipoles := layer.field.dipoles) is None:
            return None
        if layer.result is not None and (wiring := layer.result.wiring) is not None:
            segments = wiring.wires.segments
            currents = wiring.currents[..., None] * shapes.unit(wiring.wires.spans)
        elif layer.result is None and dataset.wires is not None and len(dataset.wires) == len(dipoles.points):
            segments = dataset.wires
            lengths = np.linalg.norm(segments[:, 1] - segments[:, 0], axis=1, keepdims=True)
            if not (np.abs(segments.mean(axis=1) - dipoles.points) < 0.25 * lengths).all():
                return None
            currents = dipoles.moments / lengths
        else:
            return None
        mesh = carriers.wire_tubes(carriers.in_sides(scene, segments), np.inf)
        owners = np.repeat(np.arange(len(segments)), len(mesh.points) // len(segments))
        return cls(mesh, owners, currents.transpose(0, 2, 1))

    def peak(self, place: int, quantity: str) -> float:
        return float(self.values(place, "magnitude" if quantity in PHASES else quantity, "physics", -1).max())

    def values(self, place: int, quantity: str, convention: str, phase: float) -> np.ndarray:
        """(P,) at the frequency in a `place`, and at the instant ωt = `phase` degrees unless that is negative."""
        current = self.currents[place].conj() if convention == "engineering" else self.currents[place]
        sizes = np.linalg.norm(current, axis=0)
        if quantity in PHASES:
            part = current["xyz".index(quantity[-1])]
            found = np.where(np.abs(part) > WEAKEST_PHASE * sizes.max(), np.angle(part, deg=True), np.nan)
        elif phase >= 0:
            found = instants.Oscillation.of(current, quantity).at(instants.turn(phase, convention))
        else:
            found = sizes if quantity == "magnitude" else np.abs(current["xyz".index(quantity)])
        return found[self.owners]
