"""What a user can set in a method. The defaults are the paper's."""

from dataclasses import dataclass

from mcviewer.solver.errors import MAX_ORDER, Checks

PRECISIONS = ("float32", "float64")
MASKS = {
    "uniform": "every ±ℓ pair is equally likely",
    "low-frequency": "a pair's chance falls as 1 / (1 + |ℓ|²)",
    "aperture": "all directions within a double cone, around an axis that the seed draws",
    "frequencies": "all directions at some frequencies, and none at the others",
}
MAX_PATCH = 9
# A patch in two dimensions needs a longer edge to hold about as many values.
SCAN_PATCH = 5
MAX_ITERATIONS = 100_000
MAX_SEED = 2**63 - 1


@dataclass(frozen=True)
class Parameters:
    """`rank` is a number or "auto". `alpha` None takes the data weight from the SNR."""

    rank: int | str = "auto"
    patch: int = 3
    mu: float = 10.0
    iterations: int = 30
    gamma: float = 1.0
    alpha: float | None = None
    precision: str = "float32"
    seed: int = 0

    def check(self, checks: Checks, order: int = MAX_ORDER, is_patch_known: bool = True) -> None:
        size = 2 * order + 1
        if checks.whole("the patch", self.patch, 2, min(MAX_PATCH, size)) and self.rank != "auto":
            # Until the data have decided the patch, the larger default bounds the rank.
            patch, at = (self.patch, f" at patch {self.patch}") if is_patch_known else (SCAN_PATCH, "")
            checks.whole(f"the rank, if not auto,{at}", self.rank, 1, min(3 * patch**3, size**3))
        checks.positive("mu", self.mu, 1e6)
        checks.whole("iterations", self.iterations, 1, MAX_ITERATIONS)
        checks.number("gamma", self.gamma, 0, 1)
        if self.alpha is not None:
            checks.positive("alpha", self.alpha, 1)
        checks.choice("the precision", self.precision, PRECISIONS)
        checks.whole("the seed", self.seed, 0, MAX_SEED)
