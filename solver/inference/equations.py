"""One frequency's readings, reduced to normal equations whose size does not depend on their number."""

from dataclasses import dataclass

import numpy as np

from mcviewer.solver.pulse import pulse


@dataclass(frozen=True, eq=False)
class Equations:
    """For `count` complex readings y = B c + noise: `gram` is BᴴB, `projection` is Bᴴy and `energy` is yᴴy.

    `gram` is real where each direction's opposite was sampled too. The equations of disjoint readings add.
    """

    gram: np.ndarray
    projection: np.ndarray
    energy: float
    count: int

    def __add__(self, other: "Equations") -> "Equations":
        gram, projection = self.gram + other.gram, self.projection + other.projection
        return Equations(gram, projection, self.energy + other.energy, self.count + other.count)

    def __sub__(self, other: "Equations") -> "Equations":
        gram, projection = self.gram - other.gram, self.projection - other.projection
        return Equations(gram, projection, self.energy - other.energy, self.count - other.count)

    def first(self, size: int) -> "Equations":
        return Equations(self.gram[:size, :size].copy(), self.projection[:size], self.energy, self.count)

    def within(self, span: np.ndarray) -> "Equations":
        """The equations for c′, where c = `span` c′."""
        pulse()
        if np.iscomplexobj(self.gram) and not np.iscomplexobj(span):
            gram = unpack(span.T @ pack(self.gram) @ span)
        else:
            gram = span.conj().T @ self.gram @ span
        return Equations(gram, times(span.conj().T, self.projection), self.energy, self.count)

    def residual(self, coefficients: np.ndarray) -> float:
        """‖y − B c‖²."""
        change = np.vdot(coefficients, times(self.gram, coefficients) - 2 * self.projection).real
        return max(self.energy + float(change), 0.0)


def times(matrix: np.ndarray, vector: np.ndarray) -> np.ndarray:
    """The product with a complex vector, without a copy of the matrix in another type."""
    if np.iscomplexobj(matrix):
        return matrix @ vector.astype(matrix.dtype)
    return matrix @ vector.real.astype(matrix.dtype) + 1j * (matrix @ vector.imag.astype(matrix.dtype))


def pack(hermitian: np.ndarray) -> np.ndarray:
    """The sum of the real and imaginary parts. It loses nothing, and real congruences keep that form."""
    return hermitian.real + hermitian.imag


def unpack(packed: np.ndarray) -> np.ndarray:
    return (packed + packed.mT) / 2 + 0.5j * (packed - packed.mT)
