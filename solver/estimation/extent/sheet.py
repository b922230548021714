"""Where the source of a planar scan lies: at the depth where its plane waves come to the most compact focus."""

from dataclasses import dataclass, replace

import finufft
import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter

from mcviewer.solver.estimation.extent.side import stated_height
from mcviewer.solver.model.domain import Domain, Doubt, Plane
from mcviewer.solver.model.scan import Scan
from mcviewer.solver.model.scan_surfaces import step_of
from mcviewer.solver.pulse import pulse

FREQUENCIES, DEPTHS, FINER_DEPTHS = 5, 40, 13
# Depths are tried from this many steps of the scan to this many of its widths. Nearer, the edges of the scan
# and its gaps would make the sharpest focus. The origin may lie as near as the third figure.
NEAREST, FARTHEST, NEAREST_ORIGIN = 3.0, 2.0, 0.7
# One focus is sharper than another if it gains this much in the mean log intensity.
CLEARLY = 0.02
# Travelling waves cannot tell apart depths within this many wavelengths of the probes, nor the two sides.
RESOLUTION = 0.5
# The depth is open if the focus is as sharp over this many wavelengths.
OPEN = 3.0
# The sheet holds what is above this share of the peak and this many times the median, and a margin in wavelengths.
FAINTEST, ABOVE_MEDIAN, MARGIN = 1e-4, 3.0, 2.0
# Its points are at most this many shortest wavelengths apart, and this share of its distance from the probes.
SPACING, SPACING_BY_GAP = 0.36, 0.5


@dataclass(frozen=True, eq=False)
class Sheet:
    """`domain` has its plane, bounds and spacing.

    If the focus `is_on_probes`, it is most likely that of the scan's gaps, and says nothing of the depth.
    """

    domain: Domain
    is_on_probes: bool


def filled(scan: Scan, normal: int) -> Scan:
    """Empty rows for the two components of E along the scan's plane, on a grid without gaps."""
    probes, wavenumbers = scan.probes, scan.distinct_wavenumbers
    step = min(step_of(probes), np.pi / wavenumbers[-1])
    lines = [
        np.arange(low, high + step / 2, step) for low, high in zip(probes.min(axis=0), probes.max(axis=0), strict=True)
    ]
    lines[normal] = np.median(probes[:, [normal]], axis=0)
    *places, axes, wavenumbers = map(np.ravel, np.meshgrid(*lines, np.delete(np.arange(3), normal), wavenumbers))
    return Scan(np.transpose(places), np.eye(3)[axes], axes < 0, wavenumbers, np.zeros((len(axes), 1), complex))


def find_sheet(scan: Scan, stated: Domain, normal: int, side: int) -> Sheet:
    """For one plane, with the source on that `side` of it."""
    probes, within = scan.probes, [axis for axis in range(3) if axis != normal]
    heights, step, wavelength = probes[:, normal], step_of(probes), 2 * np.pi / scan.distinct_wavenumbers[-1]
    level, offset = float(np.median(heights)), stated_height(stated, normal)
    to_origin = max(-side * level, 0.0)
    focus = _Focus(scan, normal, level, side, step)

    nearest = NEAREST * step + np.max(side * (heights - level))
    depths = np.geomspace(nearest, max(FARTHEST * np.ptp(probes, axis=0).max(), 2 * nearest), DEPTHS)
    blurs = [focus.blur(depth) for depth in depths]
    mirrored, unresolved = [focus.blur(-depth) for depth in depths], RESOLUTION * wavelength
    is_mirrored = bool(min(mirrored) < min(blurs) - CLEARLY and depths[np.argmin(mirrored)] > unresolved)
    if offset is None:
        best = int(np.argmin(blurs))
        depth = min(
            np.linspace(depths[max(best - 1, 0)], depths[min(best + 1, DEPTHS - 1)], FINER_DEPTHS), key=focus.blur
        )
        # A small scan has no sharp focus, and people tend to put the origin on their antenna.
        if to_origin >= NEAREST_ORIGIN * step + np.ptp(heights) and (
            max(depth, to_origin) < unresolved or focus.blur(to_origin) < focus.blur(depth) + CLEARLY
        ):
            depth = to_origin
        else:
            alike = depths[np.less(blurs, min(blurs) + CLEARLY / 4)]
            stated = stated.doubting(Doubt.OPEN_DEPTH, depth < depths[-1] and np.ptp(alike) > OPEN * wavelength)
        offset, stated = level + side * float(depth), stated.doubting(Doubt.DEPTH, depth >= depths[-1])

    gap = float(np.abs(heights - offset).min())
    spacing = stated.spacing or step / np.ceil(step / min(SPACING * wavelength, SPACING_BY_GAP * max(gap, step / 2)))
    corners = np.full((2, 3), offset)
    if stated.side is None:
        reach = np.array([[-1], [1]]) * MARGIN * 2 * np.pi / scan.distinct_wavenumbers[0]
        scanned = np.array([probes.min(axis=0), probes.max(axis=0)])[:, within] + np.array([[-1], [1]]) * gap / 2
        corners[:, within] = np.clip(focus.outline(abs(offset - level)) + reach, *scanned)
    else:
        middle = np.array(stated.center)[within] if stated.center else focus.outline(abs(offset - level)).mean(axis=0)
        corners[:, within] = middle + np.array([[-0.5], [0.5]]) * stated.side
    # On a regular scan the points then lie under the probes.
    first = probes.min(axis=0)[within]
    corners[:, within] = first + spacing * np.rint((corners[:, within] - first) / spacing)
    x, y, z = corners.mean(axis=0).tolist()
    bounds = tuple(corners[0].tolist()), tuple(corners[1].tolist())
    size = max(float(np.ptp(corners, axis=0).max()), float(spacing))
    found = replace(stated, center=(x, y, z), side=size, spacing=float(spacing), bounds=bounds)
    return Sheet(
        replace(found, support=Plane(normal, offset)).doubting(Doubt.CONVENTION, is_mirrored),
        abs(offset - level) <= depths[1],
    )


class _Focus:
    """The scan's travelling waves at a few frequencies, carried back to any depth on one `side` of its `level`."""

    def __init__(self, scan: Scan, normal: int, level: float, side: int, step: float) -> None:
        flat, groups = np.delete(scan.positions, normal, axis=1), scan.rows_by_frequency()
        self._middle, sizes = (flat.min(axis=0) + flat.max(axis=0)) / 2, np.ptp(flat, axis=0)
        self._pixel = min(np.pi / scan.distinct_wavenumbers[-1], sizes.max() / 16)
        shape = tuple(fft.next_fast_len(int(2 * size / self._pixel) + 1) for size in sizes)
        across = np.hypot(*np.meshgrid(*(2 * np.pi * fft.fftfreq(n, self._pixel) for n in shape), indexing="ij"))
        groups = [rows for rows in groups if scan.values[rows].any()]
        self._waves = []
        for number in np.unique(np.linspace(0, len(groups) - 1, FREQUENCIES).round().astype(int)):
            part, wavenumber = scan.select(rows := groups[number]), scan.wavenumbers[groups[number][0]]
            values = part.values[:, 0] * np.exp(1j * wavenumber * side * (part.positions[:, normal] - level))
            fields = np.vstack([part.axes.T * ~part.is_magnetic, part.axes.T * part.is_magnetic]) * values
            x, y = np.ascontiguousarray((2 * np.pi * (flat[rows] - self._middle) / (self._pixel * np.array(shape))).T)
            fields = np.ascontiguousarray(fields[fields.any(axis=1)] / np.abs(values).max())
            spectra = finufft.nufft2d1(x, y, fields, shape, isign=-1, modeord=1, eps=1e-4, nthreads=1)
            spectra *= across < min(wavenumber, np.pi / step)
            along = np.sqrt((wavenumber**2 - across**2).clip(0))
            self._waves.append(((spectra / np.linalg.norm(spectra)).astype(np.complex64), along.astype(np.float32)))

    def image(self, depth: float) -> np.ndarray:
        """The intensity, with a mean of 1."""
        pulse()
        total = np.zeros(self._waves[0][1].shape)
        for spectra, along in self._waves:
            turns = np.cos(along * float(depth)) - 1j * np.sin(along * float(depth))
            total += np.sum(np.abs(fft.ifft2(spectra * turns)) ** 2, axis=0)
        return fft.fftshift(total / total.mean())

    def blur(self, depth: float) -> float:
        """It is least where the image is dark over the largest area."""
        return float(np.mean(np.log(self.image(depth) + 0.1)))

    def outline(self, depth: float) -> np.ndarray:
        """The lowest and the highest corner of what is bright: (2, 2)."""
        image = gaussian_filter(self.image(depth), 1.5)
        least = min(max(FAINTEST * image.max(), ABOVE_MEDIAN * np.median(image)), 0.1 * image.max())
        pixels = np.argwhere(image >= least) - np.array(image.shape) // 2
        return self._middle + self._pixel * np.array([pixels.min(axis=0), pixels.max(axis=0)])
