"""adaptive for a free current: three real components, with a 3 × 3 covariance at each point."""

from collections.abc import Iterator

from mcviewer.solver.methods.adaptive import least_squares, off_lattice
from mcviewer.solver.methods.adaptive.envelope import Prior, Schedule
from mcviewer.solver.methods.adaptive.vector_fit import Magnetized, VectorFit
from mcviewer.solver.methods.iterate import Iterate
from mcviewer.solver.methods.parameters import Parameters
from mcviewer.solver.problems.off_lattice import OffLatticeObservation

# Loops have more freedom, so they are believed only where their extent is under this share of the plain one.
SIMPLER = 0.9
# The prior of points has a say only where its squared error is under this share of the smooth one's.
CLEAR_LEAD = 0.7


class FreeBlend(off_lattice.ScatteredBlend):
    # Smooth currents without loops and with them, which share their kernel so that their extents compare; and points.
    priors = Prior(0.85, 0.8, 4), Magnetized(0.85, 0.8, 4), Prior(0.3, 0.45, 0)
    schedule = Schedule(rounds=12, last_floor=1e-5, tolerance=1e-2, steps=40)
    fit = VectorFit

    def choose(self) -> None:
        """Held-out samples cannot show a wrong gradient, so the simpler smooth current is kept, not the better fit."""
        tried, self.candidates = self.candidates, []
        for plain, magnetized, points in zip(tried[::3], tried[1::3], tried[2::3], strict=True):
            assert isinstance(plain.fit, VectorFit) and isinstance(magnetized.fit, VectorFit)
            smooth = magnetized if magnetized.fit.extent() < SIMPLER * plain.fit.extent() else plain
            self.candidates += (
                [smooth, points] if points.losses().min() < CLEAR_LEAD * smooth.losses().min() else [smooth]
            )
        super().choose()


def solve(observation: OffLatticeObservation, parameters: Parameters) -> Iterator[Iterate]:
    return off_lattice.solve(observation, parameters, FreeBlend)


def memory(order: int, parameters: Parameters, samples: int) -> int:
    # Each prior may be fitted under two readings of the noise.
    return least_squares.memory(order, samples, components=3, fits=2 * len(FreeBlend.priors))
