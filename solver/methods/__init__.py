"""The table of methods. It imports no numerics, so that `--help` can list it.

A method is a module with `solve(observation, parameters)`, a generator of iterates, and
`memory(order, parameters)`, its peak bytes.
"""

from dataclasses import dataclass
from importlib import import_module
from types import ModuleType

_HANKEL = ("rank", "patch", "mu", "iterations", "precision")


@dataclass(frozen=True)
class Method:
    """`parameters` names the fields of `Parameters` that the method reads.

    The errors of a `rough` method would flatten a common scale, so error projections show it on request.
    """

    name: str
    summary: str
    color: str
    parameters: tuple[str, ...] = ()
    rough: bool = False

    def load(self) -> ModuleType:
        module = "adaptive.on_lattice" if self.name == "adaptive" else self.name.replace("-", "_")
        return import_module(f"{__name__}.{module}")


# Okabe and Ito's colours, which stay apart under colour blindness.
METHODS = {
    method.name: method
    for method in (
        Method("zero-fill", "Unobserved modes are set to zero.", "#CC79A7", rough=True),
        Method("l1", "Least ℓ1 norm of the 3D DCT of the f and g coefficients.", "#E69F00", rough=True),
        Method("aloha", "Low-rank completion of the joint Hankel matrix.", "#2B8CD6", _HANKEL),
        Method(
            "mc-hankel",
            "Hankel completion, projected on the source model at each step (Khan and Wahab).",
            "#D55E00",
            (*_HANKEL, "gamma", "alpha"),
        ),
        Method("adaptive", "Learns where the source lies and how smooth it is. It has nothing to tune.", "#009E73"),
    )
}
