"""What a result radiates, on the whole sphere and at all its frequencies, less any region that is switched off."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from mcviewer.data import memory
from mcviewer.data.currents import DipoleCurrent, middle
from mcviewer.data.dataset import Dataset, Result
from mcviewer.data.ground_text import typed_ground
from mcviewer.data.names import printable
from mcviewer.data.units import METRES, to_hertz
from mcviewer.io.atomic import atomic_file
from mcviewer.io.vendors.grasp_sph import MAX_DEGREE
from mcviewer.io.writers import patterns
from mcviewer.io.writers.spherical_waves import write_partition
from mcviewer.pipeline.derived import region
from mcviewer.pipeline.derived.pattern import (
    Radiator,
    ground_under,
    impedance_of,
    radiated,
    radiator_of,
    radius_of,
    shells_of,
    sight_at,
    vouching,
)
from mcviewer.scene.antenna.region import region_of
from mcviewer.scene.scan_facts import scan_notice
from mcviewer.scene.view import View, subject_of
from mcviewer.solver.errors import InputError
from mcviewer.solver.model import sphere
from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.operators import spherical_waves
from mcviewer.solver.scoring.beam import UNMEASURED_SHARE
from mcviewer.solver.sources.directions import spread_evenly

# In degrees. A source far from the origin has a phase that turns fast, and the grid follows it down to this step.
FINEST_FOR_OFFSET = 1.0
_WRITERS = {
    ".ffe": patterns.write_ffe,
    ".ffs": patterns.write_ffs,
    ".ffd": patterns.write_ffd,
    ".cut": patterns.write_cut,
}


def unmeasured_notice(dataset: Dataset, result: Result) -> str:
    """In ASCII. It is empty if the data vouch for the whole pattern."""
    if dataset.scan is not None:
        return scan_notice(result)
    if (dipoles := result.field.dipoles) is None:
        return ""
    directions = spread_evenly(4000)
    sight = sight_at(dataset, result, middle(dipoles.wavenumbers))
    share = sight.vouches(directions if dipoles.ground is None else directions[directions[:, 2] > 0]).mean()
    return f"The data settle only {share:.0%} of this pattern's directions." if share < 1 - UNMEASURED_SHARE else ""


def switched_off(result: Result | None, view: View) -> tuple[Dipoles, str]:
    """The current without the view's region, and a clause in ASCII that says so."""
    dipoles, box = region.dipoles_of(result), region_of(result, view)
    if not region.inside(dipoles.points, box).any():
        raise InputError("the region holds none of the current; give its ends in the data's own lengths")
    if isinstance(box, region.MeshPart):
        less = f", less the part {printable(box.name).encode('ascii', 'replace').decode()}".replace("\n", " ")
    else:
        less = ", less the region {:g}:{:g},{:g}:{:g},{:g}:{:g}".format(*box)
    return region.without(dipoles, box), less


def write(dataset: Dataset, view: View, path: Path, overwrite: bool) -> None:
    result, suffix = subject_of(dataset, view), path.suffix.lower()
    if (current := radiator_of(result)) is None:
        raise InputError(f"{dataset.name} has no result whose pattern could be exported; reconstruct first")
    if suffix != ".csv" and dataset.unit not in METRES:
        raise InputError(
            f"a {suffix} file needs frequencies in hertz, and these data have no unit of length; "
            "export the pattern as .csv, which holds wavenumbers"
        )
    remark = "The far field of a reconstructed current"
    if (ground := ground_under(current)) is not None:
        remark += f" over a ground at z = 0 ({typed_ground(ground)})"
    if view.switching_off:
        dipoles, less = switched_off(result, view)
        assert isinstance(current, DipoleCurrent)
        current, remark = replace(current, dipoles=dipoles), remark + less
    if not dataset.scale_known:
        remark += ", on an arbitrary scale"
    if result is not None and (notice := unmeasured_notice(dataset, result)):
        remark += f". {notice}"
    if suffix == ".sph":
        _write_waves(dataset, current, remark, path, overwrite)
        return
    pattern = _on_sphere(dataset, current, remark)
    if dataset.scan is not None and result is not None:
        vouched = vouching(dataset, result)(sphere.directions_at(np.radians(pattern.theta), np.radians(pattern.phi)))
        pattern = replace(pattern, vouched=vouched)
    with atomic_file(path, overwrite) as stream:
        if suffix == ".csv":
            patterns.write_csv(pattern, stream, dataset.convention, impedance_of(dataset))
        else:
            _WRITERS[suffix](pattern, stream)


def _extent(dataset: Dataset, current: Radiator) -> tuple[list[float], float]:
    """The wavenumbers, and how far the current reaches from the origin."""
    if current.dipoles is None:
        reach = radius_of(dataset, current) + float(np.linalg.norm(dataset.domain.cube.center))
        return [shell.wavenumber for shell in shells_of(dataset)], reach
    return current.dipoles.wavenumbers.tolist(), float(np.linalg.norm(current.dipoles.points, axis=1).max())


def _components(
    dataset: Dataset, current: Radiator, theta: np.ndarray, phi: np.ndarray, wavenumber: float
) -> np.ndarray:
    field = radiated(dataset, current, sphere.directions_at(theta, phi), wavenumber)
    return np.dstack([sphere.component(field, theta, phi, part) for part in ("theta", "phi")])


def _write_waves(dataset: Dataset, current: Radiator, remark: str, path: Path, overwrite: bool) -> None:
    """About the origin. A pattern that stops at the horizon has no such expansion, but one with its image has."""
    if (ground := ground_under(current)) is not None:
        if not ground.is_perfect:
            raise InputError("spherical waves cannot hold a lossy ground's reflection; export .cut, .ffd or .ffe")
        assert isinstance(current, DipoleCurrent)
        current = replace(current, dipoles=current.dipoles.with_image())
        remark = f"With its image, so true only above z = 0. {remark}"
    wavenumbers, reach = _extent(dataset, current)
    if (degree := sphere.degree_of(wavenumbers[-1] * reach)) > MAX_DEGREE:
        raise InputError(
            f"the current reaches so far from the origin that it needs spherical waves up to n = {degree}, and "
            f"{MAX_DEGREE} is the most; export .cut, .ffd or .ffe"
        )
    memory.require(1500 * degree**2, "exporting these spherical waves", "close other programs")
    with atomic_file(path, overwrite) as stream:
        for wavenumber in wavenumbers:
            theta, phi = spherical_waves.grid(sphere.degree_of(wavenumber * reach))
            coefficients = spherical_waves.coefficients_of(_components(dataset, current, theta, phi, wavenumber))
            hertz = to_hertz(wavenumber, dataset.unit)
            assert hertz is not None
            write_partition(coefficients, hertz, remark, stream)


def _on_sphere(dataset: Dataset, current: Radiator, remark: str) -> patterns.SpherePattern:
    radius, (wavenumbers, reach) = radius_of(dataset, current), _extent(dataset, current)
    size = wavenumbers[-1] * radius
    theta, phi = sphere.grid(
        min(sphere.step_for(size), max(sphere.step_for(wavenumbers[-1] * reach), FINEST_FOR_OFFSET))
    )
    memory.require(32 * theta.size * (len(wavenumbers) + 20), "exporting this pattern", "solve at fewer --frequencies")
    fields, integrals = np.empty((len(wavenumbers), *theta.shape, 2), complex), []
    for place, wavenumber in enumerate(wavenumbers):
        fields[place] = _components(dataset, current, theta, phi, wavenumber)
        directions, weights = sphere.quadrature(wavenumber * radius, ground_under(current) is not None)
        integrals.append(weights @ np.sum(np.abs(radiated(dataset, current, directions, wavenumber)) ** 2, axis=1))
    return patterns.SpherePattern(
        np.degrees(theta), np.degrees(phi), wavenumbers, fields, integrals, dataset.unit, dataset.scale_known, remark
    )
