from dataclasses import replace

import numpy as np
import pytest

from mcviewer.solver.estimation.noise.static import noise_variance, snr_db_of
from mcviewer.solver.sources.families import draw
from mcviewer.solver.sources.static_samples import degrade
from mcviewer.solver.sources.sweeps import Sweep
from tests.off_lattice_cases import measure, random_directions, swept, transverse

SOURCE = draw("blobs", 5)
LAYOUTS = {
    "sweep": lambda: swept(SOURCE),
    "high band": lambda: swept(SOURCE, Sweep(band_start=0.5)),
    "random": lambda: measure(SOURCE, random_directions(80), np.linspace(5, 60, 12)),
    "pairs": lambda: measure(SOURCE, np.vstack([random_directions(40), -random_directions(40)]), [30.0, 50.0]),
}


def found_snr(samples):
    return snr_db_of(samples, noise_variance(samples))


@pytest.mark.sweep(quick=2)
@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("snr", [10, 30])
def test_it_finds_the_snr_with_or_without_radial_noise_and_with_no_p(layout, snr):
    noisy = degrade(LAYOUTS[layout](), 1, snr, 0, "uniform")
    noisy = replace(noisy, model=replace(noisy.model, polarization=None))
    assert found_snr(noisy) == pytest.approx(snr, abs=1)
    assert found_snr(transverse(noisy)) == pytest.approx(snr, abs=2)


@pytest.mark.parametrize("family", ["blobs", "shapes", "dipoles"])
def test_closed_forms_are_clean(family):
    assert found_snr(swept(draw(family, 2))) is None


def test_samples_far_apart_cannot_tell():
    noisy = degrade(measure(SOURCE, random_directions(20), [60.0]), 1, 10, 0, "uniform")
    assert noise_variance(transverse(noisy)) is None
