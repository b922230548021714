"""An unknown or wrong p, a cable, and wild samples: how well each is found, and how often sound data are blamed."""

from dataclasses import replace
from itertools import product
from time import process_time

import numpy as np

import mcviewer
from benchmarks.common import print_table
from mcviewer.data.dataset import Dataset
from mcviewer.data.settings import Settings
from mcviewer.pipeline.static_trial import StaticTrial
from mcviewer.solver.estimation.instrument.mixed_polarization import degrees_between
from mcviewer.solver.sources.mismatch import miscalibrated, tilted

SEEDS = range(100, 110)
LAYOUTS: dict[str, dict] = {"lattice": {"rate": 0.3}, "sweep": {"directions": 100, "sweep": 12}}
NOISES = {"clean": None, "10 dB": 10}


def simulated(source: str, layout: str, seed: int, noise: str = "clean") -> Dataset:
    return mcviewer.simulate(source, seed=seed, add_noise=NOISES[noise], **LAYOUTS[layout])


def with_values(data: Dataset, values: np.ndarray) -> Dataset:
    return replace(data, far_field=replace(data.required_far_field(), values=values))


def adaptive(data: Dataset, **settings: object) -> mcviewer.Result:
    return mcviewer.reconstruct(data, "adaptive", grid=11, **settings).results["adaptive"]  # type: ignore[arg-type]


def unknown_p(layout: str, noise: str) -> list[object]:
    angles, stated = [], []
    for seed in SEEDS:
        data = simulated("blobs", layout, seed, noise)
        trial = StaticTrial(data, Settings(polarization="auto"), [])
        angles.append(degrees_between(trial.samples.model.p, data.static_samples.model.p))
        stated.append(trial.findings.details["polarization_error_deg"])
    within = np.count_nonzero(np.array(angles) < 2 * np.array(stated))
    return [layout, noise, *(f"{value:.2g}°" for value in (np.median(angles), max(angles), np.median(stated))), within]


def wrong_p(layout: str) -> list[object]:
    caught = 0
    for seed in SEEDS:
        data = simulated("blobs", layout, seed)
        trial = StaticTrial(data, Settings(polarization=tilted(data.static_samples.model, 1, seed)), [])
        caught += "better_polarization" in trial.findings.details
    return [layout, caught]


def false_alarms(layout: str) -> list[object]:
    alarms, seconds = 0, []
    for source, noise, seed in product(["J1", "J2", "blobs", "shapes", "dipoles"], NOISES, SEEDS):
        data, started = simulated(source, layout, seed, noise), process_time()
        findings = StaticTrial(data, Settings(), []).findings
        seconds.append(process_time() - started)
        alarms += bool(findings.warnings) or "set_aside" in findings.details
    data, started = simulated("blobs", layout, SEEDS[0]), process_time()
    adaptive(data)
    solve = process_time() - started - np.median(seconds)
    return [layout, len(seconds), alarms, f"{np.median(seconds) / solve:.0%}"]


def cable(layout: str) -> list[object]:
    errors = []
    for seed in SEEDS:
        data, random = simulated("blobs", layout, seed), np.random.default_rng(seed)
        values = miscalibrated(data.measurements, data.side, random.uniform(0, 360), random.uniform(0, 5), 0)
        errors.append(adaptive(with_values(data, values), calibrate=True).metrics["vector_error"])
    return [layout, f"{np.median(errors):.2g}", f"{max(errors):.2g}"]


def wild(layout: str, size: float) -> list[object]:
    """Five transverse errors, each `size` times the field's root mean square."""
    found = sound = 0
    for seed in SEEDS:
        data, random = simulated("blobs", layout, seed), np.random.default_rng(seed)
        samples, values = data.measurements, data.measurements.values.copy()
        rows = random.choice(len(values), 5, replace=False)
        errors = np.cross(samples.directions[rows], random.standard_normal((5, 6)).view(complex))
        errors /= np.linalg.norm(errors, axis=1, keepdims=True)
        values[rows] += errors * size * np.linalg.norm(values) / np.sqrt(len(values))
        listed = StaticTrial(with_values(data, values), Settings(), []).findings.details.get("set_aside", [])
        for entry in listed:
            wavevector = np.multiply(entry["direction"], entry["wavenumber"])
            is_wild = np.linalg.norm(samples.wavevectors[rows] - wavevector, axis=1).min() < 1e-6
            found, sound = found + is_wild, sound + (not is_wild)
    return [layout, size, found, sound]


def main() -> None:
    headings = ["samples", "noise", "median error of p", "largest", "median stated", "within twice the stated"]
    print_table(headings, (unknown_p(*case) for case in product(LAYOUTS, NOISES)))
    print_table(["samples", "sound data sets", "blamed", "checks over an adaptive solve"], map(false_alarms, LAYOUTS))
    print_table(["samples", "median error after calibration", "largest"], map(cable, LAYOUTS))
    print_table(["samples", "size", "wild found", "sound lost"], (wild(*case) for case in product(LAYOUTS, [1, 5])))
    print_table(["samples", "p 1° off caught"], map(wrong_p, LAYOUTS))
