"""Sums of sources with different polarizations, which only the free model fits."""

from dataclasses import dataclass, replace

import numpy as np

from mcviewer.solver.model.lattice_model import LatticeModel
from mcviewer.solver.model.source_model import FREE
from mcviewer.solver.sources.families import draw
from mcviewer.solver.sources.shapes import Source


@dataclass(frozen=True)
class Mixture:
    """It answers as a `Source` does. The `parts` share one side and one order."""

    parts: tuple[Source, ...]

    def model(self) -> LatticeModel:
        return LatticeModel(None, FREE, self.parts[0].side, self.parts[0].order)

    def spectrum(self) -> np.ndarray:
        return np.sum([part.spectrum() for part in self.parts], axis=0)

    def far_field(self, wavevectors: np.ndarray) -> np.ndarray:
        return np.sum([part.far_field(wavevectors) for part in self.parts], axis=0)


def three_polarizations(seed: int, loops: bool = False) -> Mixture:
    """Three blobs f p, each with its own p. With `loops`, each p also has a blob in g."""
    sources = [draw("blobs", 3 * seed + part) for part in range(3)]
    return Mixture(tuple(replace(source, f=source.f[:1], g=source.g[:1] if loops else ()) for source in sources))
