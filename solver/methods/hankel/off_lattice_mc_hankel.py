"""mc-hankel off the lattice: the data step stays within the source model."""

from mcviewer.solver.methods.hankel.off_lattice_completion import complete as solve
from mcviewer.solver.methods.hankel.off_lattice_completion import memory

__all__ = ["memory", "solve"]
