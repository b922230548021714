"""The methods against the paper's table, and against data from an independent Maxwell solver."""

import csv
from dataclasses import replace

import numpy as np
import pytest

import mcviewer
from mcviewer.data.examples import resource
from mcviewer.solver.sources.shapes import Blob
from tests.support import LATTICE_METHODS, lopsided, relative


@pytest.mark.slow
@pytest.mark.parametrize("source", ["J1", "J2"])
def test_clean_data_at_half_reproduce_the_paper(source):
    rows = csv.DictReader(resource("paper-results.csv").read_text().splitlines())
    paper = {
        r["method"]: float(r["psnr"]) for r in rows if (r["source"], r["snr_db"], r["rate"]) == (source, "", "0.5")
    }
    methods = "zero-fill", "aloha", "mc-hankel"
    trials = [mcviewer.reconstruct(source, methods, rate=0.5, seed=seed).results for seed in range(5)]
    ours = {method: np.mean([trial[method].metrics["psnr"] for trial in trials]) for method in methods}
    assert ours == pytest.approx({method: paper[method] for method in methods}, abs=3)
    assert ours["mc-hankel"] > ours["aloha"]
    assert max(trial["mc-hankel"].metrics["model_residual"] for trial in trials) < 1e-14


def meep_error(method, **settings):
    return mcviewer.reconstruct("meep-a", method, grid=11, **settings).results[method].metrics["vector_error"]


def test_meep_with_all_samples():
    assert meep_error("mc-hankel", rank="auto") < 0.01


@pytest.mark.slow
def test_meep_with_half_the_samples():
    assert np.median([meep_error("mc-hankel", rank="auto", rate=0.5, seed=seed) for seed in range(7)]) < 0.08


@pytest.mark.slow
@pytest.mark.parametrize(
    "changes",
    [
        {"polarization": (0, 0, 1)},
        {"polarization": (1, 0, 0)},
        {"side": 2.5, "f": (Blob(2, (0.5, -0.2, 0.1), (11, 8, 9)),), "g": (Blob(0.1, (-0.2, 0.3, 0), (7, 9, 8)),)},
    ],
)
def test_axis_polarizations_and_other_sides(changes):
    results = mcviewer.reconstruct(lopsided(**changes), rate=0.6, grid=11).results
    assert list(results) == LATTICE_METHODS
    assert all(np.isfinite(result.coefficients).all() for result in results.values())
    assert results["mc-hankel"].metrics["vector_error"] < 0.12 < results["zero-fill"].metrics["vector_error"]


def test_no_method_sees_the_reference(solved):
    blind = mcviewer.reconstruct(replace(lopsided(), reference=None, name="J1"), rate=0.5, rank=20, grid=31, seed=3)
    for label, result in blind.results.items():
        assert np.array_equal(result.coefficients, solved.results[label].coefficients)
        assert "psnr" not in result.metrics


@pytest.mark.parametrize("name", ["J1", "J2"])
def test_simulate_regenerates_the_examples(name):
    shipped, fresh = mcviewer.load(name), mcviewer.simulate(name)
    assert relative(fresh.far_field.values, shipped.far_field.values) < 1e-12
    assert fresh.rank == shipped.rank
