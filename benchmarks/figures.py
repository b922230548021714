"""An antenna's figures from a fifth of a Yagi's noisy pattern, against NEC's own gain and NEC's own current."""

from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import mcviewer
from benchmarks.common import print_table
from mcviewer.solver.model import sphere
from mcviewer.solver.scoring.beam import Beam, beam_of
from tests import nec

RATE, SNR_DB, STEPS, SEEDS, TARGET_DB = 0.2, 30, (10, 5), 3, 0.1
# The seed of each Yagi's pose, and its frequency in MHz.
YAGIS = (1, 280), (2, 295), (3, 305), (4, 320)
COMPARED = "beamwidth_e_deg", "beamwidth_h_deg", "side_lobe_db", "front_to_back_db", "cross_polar_db"


def _toward(beam: Beam) -> np.ndarray:
    return sphere.directions_at(*np.radians(np.array([beam.beam_theta_deg, beam.beam_phi_deg])))


def errors(antenna: nec.Antenna, step: float, folder: Path) -> list[list[float]]:
    """A row for each seed of the mask and the noise."""
    solution, rows = nec.solve(antenna, step), []
    (folder / "yagi.out").write_text(solution.text)
    blind, truth = replace(mcviewer.load(folder / "yagi.out"), reference=None, wires=None), beam_of(solution.truth)
    gain = nec.gain(antenna, truth.beam_theta_deg, truth.beam_phi_deg)
    for seed in range(SEEDS):
        (found,) = mcviewer.antenna_figures(
            mcviewer.reconstruct(blind, "adaptive", rate=RATE, add_noise=SNR_DB, seed=seed)
        )
        apart = np.degrees(np.linalg.norm(_toward(found) - _toward(truth)))
        others = [getattr(found, key) - getattr(truth, key) for key in COMPARED]
        shift = (
            np.linalg.norm(np.array(found.phase_center) - np.array(truth.phase_center)) * truth.wavenumber / (2 * np.pi)
        )
        rows.append([found.directivity_dbi - gain, apart, *others, shift])
    return rows


def report(step: float) -> None:
    with TemporaryDirectory() as folder:
        found = np.abs(
            [row for pose, megahertz in YAGIS for row in errors(nec.yagi(pose, (megahertz,)), step, Path(folder))]
        )
    names = "directivity_dbi", "direction, degrees", *COMPARED, "phase centre, wavelengths"
    rows = (
        [name, f"{np.median(column):.3f}", f"{column.max():.3f}"] for name, column in zip(names, found.T, strict=True)
    )
    print_table([f"error, from a {step}° grid", "median", "worst"], rows)
    print(f"The directivity is within {TARGET_DB} dB in {np.sum(found[:, 0] <= TARGET_DB)} of {len(found)} runs.\n")


def main() -> None:
    for step in STEPS:
        report(step)
