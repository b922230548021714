import numpy as np
import pytest

from mcviewer.solver.errors import InputError
from tests.io.vendors.written_files import HERTZ, error_of, fuzz, grid, lines, load, polar_components

RANGES = "0 180 7\n-180 180 9\n"


def rows(hertz, gap=" ", theta_fastest=False, first_theta=0):
    axes = np.linspace(first_theta, 180, 7), np.linspace(-180, 180, 9)
    theta, phi = grid(*axes) if theta_fastest else grid(*axes[::-1])[::-1]
    polar, azimuthal = polar_components(theta, phi, hertz)
    return lines([polar.real, polar.imag, azimuthal.real, azimuthal.imag], "%.9e", gap)


def sweep(count="Frequencies", keyword="Frequency", **choices):
    return f"{RANGES}{count} 2\n" + "".join(f"{keyword} {hertz:e}\n{rows(hertz, **choices)}" for hertz in HERTZ)


@pytest.mark.parametrize(
    "choices", [{}, {"count": "frequencies", "keyword": "frequency", "gap": ", "}, {"count": "Freq", "gap": ";"}]
)
def test_a_sweep(tmp_path, choices):
    dataset = load(tmp_path, sweep(**choices))
    assert len(dataset.measurements.values) == 2 * 42
    assert error_of(dataset) < 1e-7
    assert not dataset.notices


def test_signed_theta(tmp_path):
    assert error_of(load(tmp_path, sweep(first_theta=-180).replace("0 180 7", "-180 180 7"))) < 1e-7


def test_a_file_with_no_frequency_asks_for_it(tmp_path):
    with pytest.raises(InputError, match="states no frequency"):
        load(tmp_path, RANGES + rows(3e8))
    assert error_of(load(tmp_path, RANGES + rows(3e8), frequency=(3e8,))) < 1e-7


def test_the_repeated_rows_show_the_order(tmp_path):
    dataset = load(tmp_path, sweep(theta_fastest=True))
    assert error_of(dataset) < 1e-7
    assert any("θ runs fastest" in phrase for phrase in dataset.assumptions)


def test_rows_that_fit_no_reading_are_refused(tmp_path):
    with pytest.raises(InputError, match="more than noise"):
        load(tmp_path, sweep().replace("-180 180 9", "0 90 9"))


@pytest.mark.parametrize(
    "text",
    [sweep()[:-2], sweep()[:-30], sweep().rpartition("Frequency")[0], sweep().replace("180 7", "180 7000000000000")],
    ids=range(4),
)
def test_a_file_cut_short(tmp_path, text):
    with pytest.raises(InputError, match="cut short"):
        load(tmp_path, text)


def test_fuzz(tmp_path):
    assert fuzz(tmp_path, sweep()) > 40
