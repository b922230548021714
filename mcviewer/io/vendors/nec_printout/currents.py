"""The printed currents as a reference, if they prove to be the source of the printed pattern."""

import numpy as np

from mcviewer.data.units import LIGHT_SPEED
from mcviewer.io.vendors.nec_printout.ground import stated_ground
from mcviewer.io.vendors.nec_printout.runs import Run
from mcviewer.io.vendors.nec_printout.tables import leading_columns
from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.surroundings import FREE_SPACE_IMPEDANCE
from mcviewer.solver.operators.forward import FarFieldForward

# One dipole for each segment misses the pattern by 2% where segments are λ/10 long, and by 7% at λ/5.
MAX_MISFIT = 0.08
CHECKED_DIRECTIONS = 50
# NEC's own speed of light, in which it counts wavelengths.
NEC_LIGHT_SPEED = 299.8e6
# Positions are printed to this part of a wavelength, at worst.
POSITION_ROUNDING = 1e-4
# Areas are printed to 1e-5 m², which leaves this one 5% uncertain.
LEAST_AREA = 1e-4


class NoReference(Exception):
    """The message says why, in a clause."""


class WrongGeometry(NoReference):
    """The segments are not where the table of currents has them, so they must not be shown either."""


def reference_of(runs: list[Run], segments: np.ndarray | None) -> Dipoles:
    """From one run for each frequency, in ascending order. The segments come first, then any patches.

    Over a ground it is the antenna alone.
    """
    tables = [leading_columns(run.currents, 8) for run in runs]
    printed = [table for table in tables if table is not None]
    if len(printed) < len(runs):
        raise NoReference("its segment currents are missing (remove any PT card to print them)")
    if segments is None:
        raise NoReference("its geometry could not be rebuilt")
    if not all(np.array_equal(table[:, 0], np.arange(len(segments)) + 1) for table in printed):
        raise NoReference("currents are printed for only some segments (remove the PT card to print all)")

    points, spans = segments.mean(axis=1), segments[:, 1] - segments[:, 0]
    wavelength = NEC_LIGHT_SPEED / runs[-1].hertz
    places, lengths = printed[-1][:, 2:5] * wavelength, printed[-1][:, 5:6] * wavelength
    if np.abs(places - points).max() > 1e-3 * (wavelength + np.abs(points).max()) + POSITION_ROUNDING:
        raise WrongGeometry("its currents do not lie on its geometry as that was read")
    if wavelength < 1:
        # Above 300 MHz the table in wavelengths has more digits than the table in metres.
        points, spans = places, spans * lengths / np.linalg.norm(spans, axis=1, keepdims=True).clip(1e-30)
    moments = np.array([(table[:, 6] - 1j * table[:, 7])[:, None] * spans for table in printed])
    if runs[0].structure.has_patches:
        centers, patch_moments = _patches(runs)
        points, moments = np.concatenate([points, centers]), np.concatenate([moments, patch_moments], axis=1)
    wavenumbers = 2 * np.pi * np.array([run.hertz for run in runs]) / LIGHT_SPEED
    return Dipoles(wavenumbers, points, moments, stated_ground(runs[0]))


def _patches(runs: list[Run]) -> tuple[np.ndarray, np.ndarray]:
    """Their centres (P, 3) and moments (F, P, 3). NEC itself radiates each patch as one dipole."""
    geometry = leading_columns(runs[0].structure.patches, 8)
    tables = [table for run in runs if (table := leading_columns(run.patch_currents, 14)) is not None]
    if geometry is None or [len(table) for table in tables] != [len(geometry)] * len(runs):
        raise NoReference("the currents of its surface patches could not be read")
    if (areas := geometry[:, 7:]).mean() < LEAST_AREA:
        raise NoReference("its surface patches are too small for the digits to which their areas are printed")
    return geometry[:, 1:4], np.array([(table[:, 8::2] - 1j * table[:, 9::2]) * areas for table in tables])


def check_radiates(reference: Dipoles, place: int, directions: np.ndarray, field: np.ndarray) -> None:
    """`field` is rE for exp(+jωt), at the frequency in this `place`."""
    rows = np.random.default_rng(0).permutation(len(directions))[:CHECKED_DIRECTIONS]
    directions, field, wavenumber = directions[rows], field[rows], reference.wavenumbers[place]
    forward = FarFieldForward(directions, wavenumber, reference.ground)
    magnetic = forward.values(forward.apply(reference.points, reference.moments[place]))
    radiated = FREE_SPACE_IMPEDANCE * np.cross(magnetic, directions)
    if not np.linalg.norm(radiated - field.conj()) <= MAX_MISFIT * np.linalg.norm(field):
        raise NoReference(
            "its currents do not radiate its pattern, as happens with a current source, "
            "with a ground that is not modelled and with segments over a fifth of a wavelength"
        )
