"""A probe with a pattern. By reciprocity it reads the field at its own dipoles, each weighted by its moment."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.scan_surfaces import ScanSurfaces
from mcviewer.solver.model.source_model import BOTH


@dataclass(frozen=True, eq=False)
class Probe:
    """It transmits as the `dipoles`, in its own frame: it looks along +z, and is polarized along x.

    In a scan it looks along the normals of the `surfaces`, to the side on which the point `towards` (3,) lies. One that
    is the same all round its x axis needs no surfaces.
    """

    dipoles: Dipoles
    surfaces: ScanSurfaces | None
    towards: np.ndarray

    def moments_at(self, wavenumber: float) -> np.ndarray:
        """(N, 6), interpolated between its frequencies. It reads a plane wave from ahead as a point probe would."""
        own, stacked = self.dipoles.wavenumbers, self.dipoles.stacked(BOTH)
        shares = np.array([np.interp(wavenumber, own, one) for one in np.eye(len(own))])
        gains = np.array([ahead(self.dipoles.points, moments, k) for moments, k in zip(stacked, own, strict=True)])
        moments = np.tensordot(shares / gains, stacked, 1)
        return np.asarray(moments / ahead(self.dipoles.points, moments, wavenumber))

    def taps(self, positions: np.ndarray, axes: np.ndarray, wavenumber: float) -> tuple[np.ndarray, ...]:
        """The point probes whose sum it is, at M `positions` and polarized along `axes`.

        They have positions (N, M, 3) and complex axes (N, M, 3), and read H where the third result (N,) says so.
        """
        if self.surfaces is None:
            looks = np.cross(axes, np.eye(3)[np.abs(axes).argmin(axis=1)])
        else:
            normals = self.surfaces.normals(positions)
            looks = normals * np.sign(np.sum(normals * (self.towards - positions), axis=1, keepdims=True))
        across = np.cross(looks, axes)
        across /= np.linalg.norm(across, axis=1, keepdims=True)
        frames, moments = np.stack([axes, across, np.cross(axes, across)], axis=1), self.moments_at(wavenumber)
        weights, points = np.vstack([moments[:, :3], -moments[:, 3:]]), np.tile(self.dipoles.points, (2, 1))
        used = np.flatnonzero(weights.any(axis=1))
        turned = (np.einsum("ni,mij->nmj", own[used], frames) for own in (points, weights))
        return positions + next(turned), next(turned), used >= len(moments)


def ahead(points: np.ndarray, moments: np.ndarray, wavenumber: float) -> complex:
    """What stacked moments (N, 6) radiate along +z with the polarization x."""
    return complex(np.exp(-1j * wavenumber * points[:, 2]) @ (moments[:, 0] + moments[:, 4]))
