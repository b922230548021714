"""What lies round the source: free space, which is None, or a flat ground that fills z < 0."""

import math
from dataclasses import dataclass

import numpy as np

# In ohms.
FREE_SPACE_IMPEDANCE = 376.730313412
# A point's image lies at the point times MIRROR, and a moment's image is the moment times −MIRROR.
MIRROR = np.array([1.0, 1.0, -1.0])
# A direction this little under the horizon is on it.
HORIZON = -2e-4


@dataclass(frozen=True)
class Ground:
    """A relative `permittivity` and a `conductivity` in S/m. By default it is a perfect conductor.

    `metres` is the data's unit of length, which only a finite conductivity needs.
    """

    permittivity: float = 1.0
    conductivity: float = math.inf
    metres: float = 1.0

    @property
    def is_perfect(self) -> bool:
        return self.conductivity == math.inf

    def reflection(self, cosines: np.ndarray, wavenumber: float) -> tuple[np.ndarray, np.ndarray]:
        """Fresnel's coefficients for vertical and horizontal polarization, for exp(−iωt), at these cos θ."""
        if self.is_perfect:
            return np.ones_like(cosines), -np.ones_like(cosines)
        cosines = cosines.clip(1e-12)
        relative = self.permittivity + 1j * self.conductivity * FREE_SPACE_IMPEDANCE * self.metres / wavenumber
        root = np.sqrt(relative - 1 + cosines**2)
        return (relative * cosines - root) / (relative * cosines + root), (cosines - root) / (cosines + root)
