import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from mcviewer.data.import_options import ImportOptions
from mcviewer.io.vendors import cst_ffs
from mcviewer.solver.errors import InputError
from tests.io.vendors.vendor_truth import IMPEDANCE, error, frame, fuzz, load, sweep, volts

UPRIGHT = np.eye(3)


def source(position=(0, 0, 0), axes=UPRIGHT, step=15, power=1.0, ground=False):
    theta, phi = sweep(range(0, 181, step), range(0, 361, step))
    outward, polar, azimuthal = (vector @ axes for vector in frame(theta, phi))
    head = "\n// CST Farfield Source File\n \n// Version:\n3.0 \n\n// Data Type\nFarfield \n\n// #Frequencies\n2 \n"
    for label, vector in ("Position", position), ("zAxis", axes[2]), ("xAxis", axes[0]):
        head += f"\n// {label}\n" + " ".join(f"{value:.8e}" for value in vector) + " \n"
    head += "\n// Radiated/Accepted/Stimulated Power , Frequency \n"
    body = ""
    for hertz in 280e6, 320e6:
        field = volts(outward, hertz, position)
        if ground:
            field[theta > 90] = 0
        a, b = (field * polar).sum(1), (field * azimuthal).sum(1)
        density = (abs(a) ** 2 + abs(b) ** 2) * np.sin(np.radians(theta)) / (2 * IMPEDANCE)
        head += f"{power * density[phi < 360].sum() * np.radians(step) ** 2:e} \n-1 \n-1 \n{hertz:e} \n\n"
        body += f"\n// >> Total #phi samples, total #theta samples\n{360 // step + 1} {180 // step + 1}\n\n// >> Phi\n"
        for row in zip(phi, theta, a.real, a.imag, b.real, b.imag, strict=True):
            body += "{:8.3f} {:8.3f} {:.8e} {:.8e} {:.8e} {:.8e}\n".format(*row)
    return head + body


@pytest.mark.parametrize("position", [(0, 0, 0), (0.4, -0.7, 0.2)])
@pytest.mark.parametrize("turn", [(0, 0, 0), (0.3, -0.9, 0.5)])
def test_the_field_comes_out_in_the_global_frame(tmp_path, position, turn):
    dataset = load(tmp_path, source(position, Rotation.from_rotvec(turn).as_matrix()))
    assert error(dataset) < 1e-6
    assert len(dataset.measurements.values) == 2 * (11 * 24 + 2)
    assert dataset.format == "CST farfield source"
    assert dataset.scale_known
    assert any("position" in phrase for phrase in dataset.assumptions) == any(position)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_windows_text_and_other_labels(tmp_path, encoding):
    text = source().replace("CST Farfield Source File", "by a script").replace("3.0 \n", "3.0 // version\n")
    assert error(load(tmp_path, text.replace("\n", "\r\n"), encoding)) < 1e-6


@pytest.mark.parametrize("power", [-1, 2])
def test_the_scale_is_known_only_if_the_power_confirms_it(tmp_path, power):
    assert not load(tmp_path, source(power=power)).scale_known


def test_zeros_under_a_ground_are_no_samples(tmp_path):
    dataset = load(tmp_path, source(ground=True))
    assert error(dataset) < 1e-6
    assert "image" in " ".join(dataset.notices)


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda text: text.replace("Farfield \n", "Multipoles \n"), "multipole"),
        (lambda text: text.replace("3.0 \n", "1.1 \n"), "version"),
        (lambda text: text[: text.rindex("// >> Total")], "cut short"),
        (lambda text: text[:-2], "cut short"),
        (lambda text: text[:-500], "cut short"),
        (lambda text: text.replace("25 13", "2500000 1300000"), "cut short"),
        (lambda text: text + text.splitlines()[-1], "goes on"),
        (lambda text: text.replace("zAxis\n0.00000000e+00 0.00000000e+00 1", "zAxis\n1 0 0"), "parallel"),
    ],
)
def test_refusals(tmp_path, damage, cause):
    with pytest.raises(InputError, match=cause):
        load(tmp_path, damage(source()))


def test_fuzz(tmp_path):
    fuzz(tmp_path, source(step=90), cst_ffs, ImportOptions())
