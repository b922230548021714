"""A first guess at the grid of an array's elements, from a current that was found without them."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from mcviewer.solver.model.dipoles import Dipoles

# The pitches that are tried, in wavelengths, and the share of the strongest line's power that makes a line count.
PITCHES, FAINT = np.arange(0.35, 1.5, 0.002), 0.03
# The power is that of the current under a Gaussian blur of this many wavelengths.
BLUR = 0.1
# An element's length along its current, in wavelengths and at most in pitches.
LENGTH, FILL = 0.45, 0.9


@dataclass(frozen=True)
class GridGuess:
    """As `Elements.grid` takes them."""

    normal: int
    counts: tuple[int, int]
    pitches: tuple[float, float]
    center: tuple[float, ...]
    size: tuple[float, ...]


def guess_grid(dipoles: Dipoles) -> GridGuess:
    """The power of a regular array repeats along each axis, so its transform peaks at the pitch."""
    place = len(dipoles.wavenumbers) // 2
    stacked = dipoles.stacked()[place]
    wavelength, parts = 2 * np.pi / dipoles.wavenumbers[place], np.abs(stacked).astype(float) + 1e-300
    near = KDTree(dipoles.points)
    pairs = near.sparse_distance_matrix(near, 3 * BLUR * wavelength, output_type="ndarray")
    moments, blurred = stacked / parts.max(), np.zeros(parts.shape, complex)
    np.add.at(
        blurred, pairs["i"], np.exp(-0.5 * (pairs["v"][:, None] / (BLUR * wavelength)) ** 2) * moments[pairs["j"]]
    )
    weights = np.vecdot(moments, blurred).real.clip(1e-300)
    weights /= weights.sum()
    center = weights @ dipoles.points
    normal = int(np.argmin(weights @ (dipoles.points - center) ** 2))
    counts, pitches, size = [], [], np.zeros(3)
    for axis in np.delete(np.arange(3), normal):
        line = dipoles.points[:, axis] - center[axis]
        sums = np.exp(2j * np.pi * line / (wavelength * PITCHES[:, None])) @ weights
        # The array's outline gives false peaks at wide pitches, so those count less.
        best = (np.abs(sums) / np.sqrt(PITCHES)).argmax()
        pitch = wavelength * PITCHES[best]
        start = pitch * np.angle(sums[best]) / (2 * np.pi)
        numbers = np.rint((line - start) / pitch).astype(int)
        powers = np.bincount(numbers - numbers.min(), weights)
        low, high = np.flatnonzero(powers >= FAINT * powers.max())[[0, -1]] + numbers.min()
        if high > low:
            rows = (numbers >= low) & (numbers <= high)
            pitch, start = np.polyfit(numbers[rows], line[rows], 1, w=np.sqrt(weights[rows]))
        center[axis] += start + pitch * (low + high) / 2
        counts.append(int(high - low + 1))
        pitches.append(float(pitch))
        if parts[:, axis::3].sum() > 0.3 * parts.sum():
            size[axis] = min(LENGTH * wavelength, FILL * pitch)
    return GridGuess(normal, (counts[0], counts[1]), (pitches[0], pitches[1]), (*center.tolist(),), (*size.tolist(),))
