import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from mcviewer.solver.errors import InputError
from tests.io.vendors.written_files import HERTZ, along, error_of, fuzz, grid, lines, load, unit_vectors

TITLE = "##File Type: Far field\n##File Format: 7\n##Source: dipoles\n** File exported by a test\n"
AXES = Rotation.from_rotvec([0.4, -0.9, 0.3]).as_matrix()


def block(hertz, entries="", scale=1.0, origin=None, cartesian=False, ground=False):
    names, axes = ("Theta", "Phi"), (np.arange(0, 181, 30), np.arange(0, 361, 60))
    if cartesian:
        names, axes = ("U", "V"), (np.linspace(-1, 1, 9), np.linspace(-1, 1, 5))
    theta, phi = first, second = grid(*axes)
    if cartesian:
        theta = np.degrees(np.arcsin(np.minimum(np.hypot(first, second), 1)))
        phi = np.degrees(np.arctan2(second, first))
    outward, *vectors = (vector if origin is None else vector @ AXES for vector in unit_vectors(theta, phi))
    polar, azimuthal = scale * np.array(along(outward, vectors, hertz, origin or (0, 0, 0)))
    if ground:
        polar[theta > 90] = azimuthal[theta > 90] = 0
    if origin:
        for key, vector in ("Origin", origin), ("U-Vector", AXES[0]), ("V-Vector", 2 * AXES[1]):
            entries += f"#{key}: ({', '.join(f'{value:.8E}' for value in vector)})\n"
    columns = [first, second, polar.real, polar.imag, azimuthal.real, azimuthal.imag, 0 * phi, 0 * phi]
    return (
        f"\n{entries}#Frequency:   {hertz:.8E}\n#Coordinate System: {'Cartesian' if cartesian else 'Spherical'}\n"
        f"#No. of {names[0]} Samples: {len(axes[0])}\n#No. of {names[1]} Samples: {len(axes[1])}\n"
        f'#Result Type: Gain\n#No. of Header Lines: 1\n#  "{names[0]}"  "{names[1]}"  "Re(Etheta)"  "Im(Etheta)" '
        f'"Re(Ephi)"  "Im(Ephi)"  "Gain(Theta)""Gain(Phi)"\n{lines(columns, "%18.8E")}'
    )


SWEEP = TITLE + "".join(block(hertz) for hertz in HERTZ)


@pytest.mark.parametrize(("ending", "encoding"), [("\n", "utf-8"), ("\r\n", "utf-16"), ("\r", "utf-8-sig")])
def test_a_sweep(tmp_path, ending, encoding):
    dataset = load(tmp_path, SWEEP.replace("\n", ending), encoding)
    assert dataset.format.startswith("FEKO")
    assert len(dataset.measurements.values) == 2 * 32
    assert error_of(dataset) < 1e-7


@pytest.mark.parametrize("cartesian", [False, True])
@pytest.mark.parametrize("origin", [None, (0.7, -0.2, 0.4)])
def test_frames_and_grids(tmp_path, origin, cartesian):
    assert error_of(load(tmp_path, TITLE + block(3e8, origin=origin, cartesian=cartesian))) < 1e-6


@pytest.mark.parametrize(
    ("entry", "second"),
    [
        ("#Request Name: Field{}\n", "Field2"),
        ("#Configuration Name: Port{}\n#Request Name: Field\n", "Port2 / Field"),
        ("#Incident Wave Direction: (9.0E+001, {}.0E+001)\n", "incident wave direction 90 20"),
        ("", "request #2"),
    ],
)
def test_the_user_picks_among_sources(tmp_path, entry, second):
    text = TITLE + "".join(block(hertz, entry.format(number), number) for hertz in HERTZ for number in (1, 2))
    with pytest.raises(InputError, match="holds 2 far fields"):
        load(tmp_path, text)
    dataset = load(tmp_path, text, part=second)
    assert len(dataset.measurements.values) == 2 * 32
    assert error_of(dataset, 2) < 1e-7


def test_over_a_ground_the_image_is_named(tmp_path):
    dataset = load(tmp_path, TITLE + block(3e8, ground=True))
    assert error_of(dataset) < 1e-7
    assert "image" in dataset.notices[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SWEEP[:-3], "cut short"),
        (SWEEP[:-152], "cut short"),
        (SWEEP + "\n#Frequency: 4E8\n", "cut short"),
        (SWEEP.replace("Theta Samples: 7", "Theta Samples: 7000000000000"), "header counts"),
        (SWEEP.replace("Re(", "Gain(").replace("Im(", "Gain("), "no phase"),
        (TITLE + block(3e8, "#U-Vector: (1, 1, 0)\n"), "right angles"),
    ],
    ids=range(6),
)
def test_refusals(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, text)


@pytest.mark.slow
def test_fuzz(tmp_path):
    assert fuzz(tmp_path, TITLE + block(3e8, origin=(0.1, 0.2, 0.3)) + block(4e8, cartesian=True)) > 40
