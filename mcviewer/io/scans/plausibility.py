"""What a whole scan shows on opening: a unit of length that cannot be right, or amplitudes on only one surface."""

from dataclasses import replace

import numpy as np

from mcviewer.data.dataset import Dataset
from mcviewer.data.doubts import WRONG_UNIT
from mcviewer.data.units import short_length
from mcviewer.solver.model.scan import Scan
from mcviewer.solver.model.scan_surfaces import PLANE, step_of

# In wavelengths: no plane is scanned in longer steps than the first, and no range is larger than the second.
LONGEST_STEP, LARGEST = 1.5, 5000.0
# Across fewer wavelengths than this a field has much the same phase, or its opposite. This share of its power may not.
TINY, OUT_OF_PHASE = 0.06, 0.25
# Nor is a radiating antenna scanned over less than this many metres.
SMALLEST = 1.5e-3
# A scan this many times beyond those limits is not solved, since it would take all the memory.
HOPELESS = 15.0
NO_PHASE = "The scan has amplitudes and no phase"


def in_wavelengths(scan: Scan) -> tuple[float, float]:
    """Its step and its size, at its highest frequency."""
    probes, wavelength = scan.probes, 2 * np.pi / float(scan.distinct_wavenumbers[-1])
    return step_of(probes) / wavelength if len(probes) > 1 else 0.0, float(np.ptp(probes, axis=0).max()) / wavelength


def excess(scan: Scan) -> float:
    """How many times too large its lengths are, at least."""
    step, size = np.multiply(in_wavelengths(scan), scan.distinct_wavenumbers[0] / scan.distinct_wavenumbers[-1])
    # Seen from far enough any surface counts as thick, so this asks less than `Scan.normal` does.
    sizes = np.sort(np.ptp(scan.probes, axis=0))
    is_planar = scan.normal is not None or sizes[0] < 0.02 * sizes[1]
    return float(max(step / LONGEST_STEP * is_planar, size / LARGEST * (1 if is_planar else HOPELESS / 3)))


def _is_too_small(scan: Scan) -> bool:
    if in_wavelengths(scan)[1] > TINY or len(scan.probes) < 9:
        return False
    values = scan.values[scan.rows_by_frequency()[-1], 0]
    values = values / np.abs(values).max().clip(1e-300)
    out_of_phase = (1 - abs(values @ values) / np.vdot(values, values).real.clip(1e-300)) / 2
    return bool(out_of_phase > OUT_OF_PHASE or np.ptp(scan.probes, axis=0).max() < SMALLEST)


def _unit_notices(scan: Scan) -> list[str]:
    step, size = in_wavelengths(scan)
    facts = f"{WRONG_UNIT}: the scan's step is {_rounded(step)} wavelengths, and its size {_rounded(size)}."
    remedy = "Check the unit of the positions, and that of the frequency."
    if excess(scan) > 1:
        return [f"{facts} Millimetres may have been read as {'centi' * (excess(scan) < HOPELESS)}metres. {remedy}"]
    return [f"{facts} Metres may have been read as millimetres. {remedy}"] if _is_too_small(scan) else []


def _rounded(number: float) -> str:
    return f"{float(f'{number:.2g}'):,g}"


def second_surface(scan: Scan) -> str:
    """Where amplitudes should be measured next, if they lie on one surface. The beam must have changed by then."""
    if scan.has_phase or (scan.surfaces is not None and len(scan.surfaces.levels) > 1):
        return ""
    wavelength, shape = 2 * np.pi / float(np.median(scan.distinct_wavenumbers)), PLANE
    distance = 2 * wavelength
    if scan.normal is not None:
        powers = np.abs(scan.values[:, 0] / np.abs(scan.values).max()) ** 4
        spread = np.trace(np.cov(scan.positions.T, aweights=powers, bias=True))
        distance = max(distance, min(4 * spread / wavelength, np.ptp(scan.probes, axis=0).max() / 4))
    elif scan.surfaces is not None:
        distance, shape = max(distance, float(scan.surfaces.levels[0]) / 2), scan.surfaces.shape
    return (
        f"{NO_PHASE}, so it needs a second {shape}. Measure one about {short_length(distance, 'm', 2)} farther from "
        "the antenna, and open both together."
    )


def checked(dataset: Dataset) -> Dataset:
    """With the notices that its scan calls for, in place of those of its parts."""
    if (scan := dataset.scan) is None:
        return dataset
    kept = [notice for notice in dataset.notices if not notice.startswith((WRONG_UNIT, NO_PHASE))]
    found = [] if dataset.wires is not None else _unit_notices(scan)
    return replace(dataset, notices=(*found, *filter(None, [second_surface(scan)]), *kept))
