import numpy as np
import pytest

import mcviewer
from mcviewer.data.units import LIGHT_SPEED
from mcviewer.solver.model.surroundings import FREE_SPACE_IMPEDANCE


def partition(moment=(1, 2, 3), title="Any program", remark="text", end="a\nb"):
    """A dipole of this many A·m at a wavelength of 1 m, by Hansen's closed form."""
    x, y, z = np.array(moment) * np.sqrt(FREE_SPACE_IMPEDANCE / 12)
    rows = [
        f" 0.0E+00 0.0E+00 {q.real:.8E} {q.imag:.8E}\n" for q in (-z, (-x - 1j * y) / 2**0.5, (x - 1j * y) / 2**0.5)
    ]
    header = f"{title}\nhorn\n 4 4 1 1\n{remark}\n" + 2 * " 0.0 0.0 0.0 0.0 0.0\n" + f"{end}\n"
    return f"{header} 0 {z**2 / 2}\n{rows[0]} 1 {(x**2 + y**2) / 2}\n{rows[1]}{rows[2]}"


def load(tmp_path, text, **options):
    (tmp_path / "a").write_bytes(text.encode())
    return mcviewer.load(tmp_path / "a", **options)


def assert_dipole(samples, moment):
    assert np.abs(samples.values - 0.5j * np.cross(samples.directions, moment)).max() < 1e-6


@pytest.mark.parametrize(
    "text",
    [
        partition(title="Source: horn, Freq [GHz]:    0.299792458"),
        partition(remark=" Frequency =   2.99792458E+008 Hz", end=" \n ").replace("1 1\n", "1 1 1\n"),
        partition(title="", remark="frequency: 299,792458 MHz").replace("\n", "\r\n"),
    ],
)
def test_a_dipole_at_the_stated_frequency(tmp_path, text):
    read = load(tmp_path, text)
    assert read.wavenumbers == pytest.approx([2 * np.pi])
    assert_dipole(read.measurements, (1, 2, 3))


def test_partitions_are_frequencies_or_beams(tmp_path):
    text = partition() + partition((0, 1, 0))
    with pytest.raises(mcviewer.InputError, match="give all 2 with --frequency"):
        load(tmp_path, text)
    low, high = load(tmp_path, text, frequency=[2 * LIGHT_SPEED, LIGHT_SPEED]).measurements.by_frequency()
    assert_dipole(low, (0, 1, 0))
    assert_dipole(high, (1, 2, 3))
    assert_dipole(load(tmp_path, text, frequency=LIGHT_SPEED, part="2").measurements, (0, 1, 0))
    text = text.replace("text", "Frequency = 1 GHz")
    with pytest.raises(mcviewer.InputError, match="--part"):
        load(tmp_path, text)
    assert_dipole(load(tmp_path, text, part="2").measurements, (0, 1, 0))


def test_a_file_that_is_cut_short_is_refused(tmp_path):
    lines = (2 * partition(title="SWE")).splitlines(keepends=True)
    cuts = ["".join(lines[:count]) for count in range(3, len(lines)) if count != len(lines) // 2]
    for text in *cuts, "".join(lines)[:-6]:
        with pytest.raises(mcviewer.InputError, match="cut short"):
            load(tmp_path, text, frequency=[1e9, 2e9])


@pytest.mark.parametrize(("counts", "cause"), [("4 4 1 2", "m = 2"), ("4 4 2 1", "m = 1"), ("4 4 1e15 1", "cut short")])
def test_counts_that_do_not_fit_are_refused(tmp_path, counts, cause):
    with pytest.raises(mcviewer.InputError, match=cause):
        load(tmp_path, partition().replace("4 4 1 1", counts), frequency=1e9)
