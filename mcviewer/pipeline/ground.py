"""The ground under a per-frequency current: the user's, or else the file's."""

from dataclasses import replace

import numpy as np

from mcviewer.data.dataset import Dataset
from mcviewer.data.ground_text import read_ground, typed_ground
from mcviewer.data.settings import Settings
from mcviewer.data.units import METRES
from mcviewer.solver.errors import Checks, InputError
from mcviewer.solver.estimation.extent.cube import ground_gains
from mcviewer.solver.model.domain import Domain, Plane, Surface
from mcviewer.solver.model.elements import Boxes
from mcviewer.solver.model.measurements import Measurements
from mcviewer.solver.model.surroundings import HORIZON, Ground
from mcviewer.solver.model.wires import Wires

REMEDY = "or give --ground none"
# A support may dip under z = 0 by this share of its height, as a printout rounds its wires.
ROUNDING = 1e-3
# Data that stay higher than this cos θ say too little of a ground. It is tried as a conductor, and as average soil.
LOWEST_COSINE, SOIL = 0.5, Ground(13.0, 0.005)


def ground_of(dataset: Dataset, settings: Settings) -> Ground | None:
    """In the data's unit of length. A ground that the samples or the stated centre contradict is refused."""
    if (ground := _chosen(dataset, settings)) is None or dataset.scan is not None:
        return ground
    checks, measurements = Checks(), dataset.measurements
    under = samples_under_horizon(measurements)
    checks.require(
        not under,
        f"{under} of the {len(measurements)} samples have a field under the horizon, where a ground at z = 0 allows "
        f"none; keep only θ ≤ 90° in the file, {REMEDY}",
    )
    center = settings.center or dataset.domain.center
    checks.require(center is None or center[2] >= 0, f"the centre lies under the ground at z = 0; raise it, {REMEDY}")
    checks.finish()
    return ground


def ground_warnings(dataset: Dataset, settings: Settings, measurements: Measurements, domain: Domain) -> list[str]:
    """That a ground explains data of the sky alone better than free space, if nobody said which it is."""
    if settings.ground is not None or domain.ground or isinstance(domain.support, Plane):
        return []
    if samples_under_horizon(measurements) or measurements.directions[:, 2].min() > LOWEST_COSINE:
        return []
    metres = METRES.get(dataset.unit)
    grounds = [Ground(), replace(SOIL, metres=metres) if metres else replace(SOIL, conductivity=0.0)]
    gains = ground_gains(measurements, domain, grounds)
    if max(gains) <= 0:
        return []
    return [
        "The data cover only the sky, and a ground at z = 0 explains them better than free space does. If there is "
        "one, the picture includes its reflection: state it, as with "
        f"--ground {typed_ground(grounds[int(np.argmax(gains))])}. If there is none, give --ground none."
    ]


def samples_under_horizon(measurements: Measurements) -> int:
    """How many have a field there. Solvers write zeros, which agree with a ground."""
    return int(measurements.values[measurements.directions[:, 2] < HORIZON].any(axis=1).sum())


def check_above_ground(domain: Domain) -> None:
    """A wire may end on the ground, but no part of a support may lie under it."""
    match domain.support:
        case Plane(axis=2, offset=offset):
            heights = np.array([offset])
        case Surface(triangles=corners) | Wires(segments=corners):
            heights = corners[..., 2]
        case Boxes(centers=centers):
            heights = centers[:, 2]
        case _:
            return
    if domain.ground is not None and heights.min() < -ROUNDING * np.abs(heights).max():
        what = "an element lies at" if isinstance(domain.support, Boxes) else "the support reaches down to"
        raise InputError(f"{what} z = {heights.min():.3g}, under the ground at z = 0; raise it, {REMEDY}")


def _chosen(dataset: Dataset, settings: Settings) -> Ground | None:
    if settings.ground is None:
        if dataset.unmodelled_ground:
            raise InputError(
                f"the field was computed with {dataset.unmodelled_ground}, which is not modelled; run NEC again with "
                "one GN card, no radials on it, and 0 as any RP card's first number, or take the ground as flat and "
                f"uniform with --ground {typed_ground(dataset.domain.ground)}, {REMEDY}"
            )
        return dataset.domain.ground
    ground = read_ground(settings.ground)
    if ground is None or ground.is_perfect or not ground.conductivity:
        return ground
    if dataset.unit not in METRES:
        raise InputError(
            "a conductivity in S/m needs the data's unit of length, which is not known; give the data's frequencies "
            "in hertz, or give --ground perfect or a conductivity of 0"
        )
    return replace(ground, metres=METRES[dataset.unit])
