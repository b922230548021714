"""The table of methods. It imports no numerics, so that `--help` can list it.

For each problem that it takes, a method has a module with `solve(observation, parameters)`, a generator of
iterates. For a static current the module also has `memory(order, parameters)`, its peak bytes, which off the lattice
takes the number of samples too.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from importlib import import_module
from types import ModuleType

from mcviewer.solver.model.source_model import FREE, PER_FREQUENCY

# The problems are a static current from samples on its lattice or off it, a FREE one, and a PER_FREQUENCY one.
LATTICE, OFF_LATTICE = "lattice", "off-lattice"
# A near-field scan is on a regular planar grid, with all its points or with gaps, or else anywhere.
FULL_GRID, GAPPED_GRID, SCAN = "full planar scan", "planar scan with gaps", "scan"
GRIDS = FULL_GRID, GAPPED_GRID
PER_FREQUENCY_PROBLEMS = PER_FREQUENCY, SCAN, *GRIDS
_HANKEL = ("rank", "patch", "mu", "iterations", "precision")
_OBSTACLES = {
    OFF_LATTICE: "{} needs samples on the lattice, each of which gives one mode.",
    FREE: "{} needs a polarization p, and the free model has none.",
    PER_FREQUENCY: "{} completes the spectrum of one real current, but here each frequency has a current of its own "
    "and sees only a sphere of its spectrum.",
    SCAN: "{} completes values on a regular grid, but this scan is not on an even rectangular grid in a coordinate "
    "plane, with the same components throughout; adaptive takes any scan.",
    **dict.fromkeys(GRIDS, "{} needs the modes of one real current, and a scan gives none."),
}


def obstacle_text(subject: str, problem: str) -> str:
    return _OBSTACLES[problem].format(subject)


@dataclass(frozen=True)
class Method:
    """`modules` names the method's module for each problem, and `parameters` the fields of `Parameters` that it reads.

    The errors of a `rough` method would flatten a common scale, so error projections show it on request.
    """

    name: str
    summary: str
    color: str
    modules: Mapping[str, str]
    parameters: tuple[str, ...] = ()
    rough: bool = False

    @property
    def completes_scans(self) -> bool:
        return GAPPED_GRID in self.modules and SCAN not in self.modules

    def obstacle(self, problem: str) -> str | None:
        """Why the method does not apply, if that is so."""
        return None if problem in self.modules else obstacle_text(self.name, problem)

    def load(self, problem: str = LATTICE) -> ModuleType:
        return import_module(f"{__name__}.{self.modules[problem]}")


# Okabe and Ito's colours, which stay apart under colour blindness, and a brown.
METHODS = {
    method.name: method
    for method in (
        Method(
            "zero-fill",
            "Unobserved modes, or points of a scan, are set to zero.",
            "#CC79A7",
            {LATTICE: "zero_fill", **dict.fromkeys(GRIDS, "scan.zero_fill")},
            rough=True,
        ),
        Method(
            "l1", "Least ℓ1 norm of the 3D DCT of the f and g coefficients.", "#E69F00", {LATTICE: "l1"}, rough=True
        ),
        Method(
            "min-norm",
            "The current of least norm that fits the data to their noise.",
            "#96703C",
            {
                LATTICE: "min_norm",
                OFF_LATTICE: "min_norm",
                FREE: "min_norm",
                **dict.fromkeys(PER_FREQUENCY_PROBLEMS, "per_frequency.min_norm"),
            },
            rough=True,
        ),
        Method(
            "aloha",
            "Low-rank completion of the joint Hankel matrix.",
            "#2B8CD6",
            {LATTICE: "aloha", OFF_LATTICE: "aloha", **dict.fromkeys(GRIDS, "scan.aloha")},
            _HANKEL,
        ),
        Method(
            "mc-hankel",
            "Hankel completion, projected on the source model at each step (Khan and Wahab).",
            "#D55E00",
            {LATTICE: "mc_hankel", OFF_LATTICE: "mc_hankel", **dict.fromkeys(GRIDS, "scan.mc_hankel")},
            (*_HANKEL, "gamma", "alpha"),
        ),
        Method(
            "adaptive",
            "Learns where the source lies and how smooth it is. It has nothing to tune.",
            "#009E73",
            {
                LATTICE: "adaptive.on_lattice",
                OFF_LATTICE: "adaptive.off_lattice",
                FREE: "adaptive.free",
                **dict.fromkeys(PER_FREQUENCY_PROBLEMS, "per_frequency.adaptive"),
            },
        ),
    )
}


def methods_for(problem: str, rate: float = 1.0) -> list[str]:
    """Those that run unless the user names some.

    On the lattice, min-norm would all but repeat zero-fill. A full scan has nothing to complete, unless it is thinned.
    """
    if problem == FULL_GRID and rate >= 1:
        problem = SCAN
    suitable = [name for name, method in METHODS.items() if problem in method.modules]
    return [name for name in suitable if (name, problem) != ("min-norm", LATTICE)]
