"""Other people's spellings of a file give the values of its plain twin, and what is not used is named."""

import numpy as np
import pytest

import mcviewer
from mcviewer.data.doubts import MISREADINGS
from mcviewer.data.settings import Settings
from mcviewer.io import meshes
from mcviewer.io.decks.arithmetic import evaluate
from mcviewer.io.decks.cards import read_deck
from mcviewer.io.element_table import read_elements
from mcviewer.io.vendors import bases, signs
from mcviewer.pipeline.ground import ground_of
from mcviewer.solver.model.surroundings import Ground
from mcviewer.solver.operators.forward import radiate
from tests import nec


@pytest.fixture
def opened(tmp_path):
    def load(text, **options):
        (tmp_path / "a.txt").write_text(text, "utf-8")
        return mcviewer.load(tmp_path / "a.txt", **options)

    return load


def lines(rows, delimiter=" "):
    return "".join(delimiter.join(f"{value:.10g}" for value in row) + "\n" for row in rows)


def assert_same_scan(found, wanted):
    np.testing.assert_allclose(found.scan.positions, wanted.scan.positions, atol=1e-12)
    np.testing.assert_allclose(found.scan.values, wanted.scan.values, rtol=1e-8)


def mast(*cards):
    start = "CE", "GW 1 11 0 0 0 0 0.6 9.8 .002", "GE 1"
    return nec.run("\n".join([*start, *cards[:-1], "EX 0 1 1 0 1 0", "FR 0 1 0 0 7.1 0", cards[-1], "EN", ""]))


@pytest.mark.parametrize("cards", [("GN 1", "GD 0 0 0 0 13 .005"), ("GN 0 0 0 0 80 4 13 .005",)])
def test_a_cliff_of_no_radius_is_the_second_medium(opened, cards):
    dataset = opened(mast(*cards, "RP 3 18 12 1000 0 0 5 30"))
    measured = dataset.measurements
    assert ground_of(dataset, Settings()) == Ground(13, 0.005) and not dataset.notices
    misfit = np.linalg.norm(radiate(dataset.reference.dipoles, measured) - measured.values)
    assert misfit < 0.003 * np.linalg.norm(measured.values)


@pytest.mark.parametrize(("cliff", "mode"), [("0 2", 3), ("5 0", 3), ("0 0", 2)])
def test_other_cliffs_are_not_modelled(opened, cliff, mode):
    assert (
        "cliff"
        in opened(mast("GN 1", f"GD 0 0 0 0 13 .005 {cliff}", f"RP {mode} 9 6 1000 0 0 10 60")).unmodelled_ground
    )


def test_a_screen_under_a_near_field_is_named_and_never_good(opened):
    dataset = opened(mast("GN 0 32 0 0 13 .005 10 .001", "NE 0 9 9 1 -40 -40 25 10 10 0"))
    assert dataset.notices[0].startswith(MISREADINGS) and "radial wire screen" in dataset.notices[0]
    with pytest.raises(mcviewer.InputError, match="radial wire screen"):
        ground_of(dataset, Settings())


def wires(*cards):
    return read_deck("\n".join(["CE", *cards, "GE 0"]))[0]


@pytest.mark.parametrize(
    ("text", "inches"),
    [("61/2in", 30.5), ("1ft+3/8 in", 12.375), ("-a/2in", -1.5), ("1/2^2in", 0.25), ("6in/2", 3), ("6in/2in*1in", 3)],
)
def test_a_unit_belongs_to_the_whole_fraction(text, inches):
    assert evaluate(text, {"a": 3}) == pytest.approx(0.0254 * inches)


@pytest.mark.parametrize(
    "cards",
    [
        ["SY h=.8", "GW\t1\t5\t0\t-h+ .05\t0\t0\th -.05\t0\t.001"],
        ["GW\t1\t5\t0 -.75\t0\t0\t.75\t0\t.001"],
        ["SY R-2=.7, h=.75, load=unknown*2", "GW 1 5 0 -h 0 0 h 0 .001"],
        ["GW 1 5 0 -.75 -1 0 .75 -1 .001", "GM 0 0 0 0 0 0 0 1 1.001"],
    ],
)
def test_spellings_of_one_dipole(cards):
    np.testing.assert_allclose(wires(*cards).segments, wires("GW 1 5 0 -.75 0 0 .75 0 .001").segments, atol=1e-12)


def test_a_symbol_that_cannot_be_read_is_refused_where_it_is_used():
    with pytest.raises(mcviewer.InputError, match=r"line 3.*uses r-2.*line 2.*must be letters"):
        wires("SY R=5, R-2=.7", "GW 1 5 0 0 0 0 R-2 0 .001")


@pytest.mark.parametrize(("copies", "heights"), [(0, [1, 12, 13, 4]), (1, [1, 2, 3, 4, 12, 13])])
def test_a_range_of_tags_moves_only_those(copies, heights):
    rods = [f"GW {tag} 1 0 0 {tag} 1 0 {tag} .001" for tag in (1, 2, 3, 4)]
    assert wires(*rods, f"GM 0 {copies} 0 0 0 0 0 10 2.003").centers[:, 2].tolist() == heights


@pytest.mark.parametrize("end", ["1", "0", ""])
def test_nec_4s_helix(end):
    twin = wires("GH 1 60 .24 1.2 .3 .3 .3 .3 .002")
    np.testing.assert_allclose(wires(f"GH 1 60 5 1.2 .3 .3 .002 .002 {end}").segments, twin.segments, atol=1e-12)


POINTS = np.indices((3, 4, 2)).reshape(3, -1).T * 0.04 + [-0.04, -0.08, 0.15]
PARTS = np.random.default_rng(0).normal(size=(len(POINTS), 6))
GRID = "Grid Output Min: [-40mm -80mm 150mm] Max: [40mm 40mm 190mm] Grid Size: [40mm 40mm 40mm]"
VECTOR = 'Complex Vector data "<Ex,Ey,Ez>"\n'
FLD = f"{GRID}\nX, Y, Z, {VECTOR}{lines(np.hstack([POINTS, PARTS]))}"


def efe(entries, length=1, field=1):
    counts = "".join(f"#No. of {axis} Samples: {count}\n" for axis, count in zip("XYZ", (3, 4, 2), strict=True))
    rows = lines(np.hstack([POINTS * length, PARTS * field]))
    return f"##File Type: Electric near field\n#Frequency: 3E9\n{entries}{counts}{rows}"


def test_fekos_units(opened):
    twin = opened(efe("#Origin: (0, 0, 0.1)\n"))
    found = opened(efe("#Origin: (0, 0, 100)\n#Spatial Units: mm\n#Result Units: kV/m\n", 1e3, 1e-3))
    assert_same_scan(found, twin)
    assert found.notices == twin.notices
    for entry in "Spatial Units: furlong", "Result Units: dBV/m", "Result Units: A/m":
        with pytest.raises(mcviewer.InputError, match=entry.replace(": ", ".*")):
            opened(efe(f"#{entry}\n"))


def test_hfss_without_points_or_with_one_component(opened):
    twin = opened(FLD, frequency=3e9)
    assert_same_scan(opened(f"{GRID}\n{VECTOR}{lines(PARTS)}", frequency=3e9), twin)
    assert len(opened(f"{GRID}\n{VECTOR}Nan\n{lines(PARTS[1:])}", frequency=3e9).scan) == len(twin.scan) - 3
    with pytest.raises(mcviewer.InputError, match="cut short"):
        opened(f"{GRID}\n{VECTOR}{lines(PARTS[1:])}", frequency=3e9)
    one = f'{GRID}\nX, Y, Z, Complex data "Ey"\n{lines(np.hstack([POINTS, PARTS[:, 2:4]]))}'
    scan = opened(one, frequency=3e9).scan
    np.testing.assert_allclose(scan.values, twin.scan.values[twin.scan.axes[:, 1] == 1])
    assert (scan.axes == [0, 1, 0]).all()
    with pytest.raises(mcviewer.InputError, match="holds Ey"):
        opened(one, frequency=3e9, component="Ex")


TABLE = "x [m],y [m],z [m],Ex_re,Ex_im\n" + lines(np.hstack([POINTS, PARTS[:, :2]]), ",")


@pytest.mark.parametrize(
    ("text", "named"),
    [
        (FLD.replace(GRID, f'{GRID} CS: "RelativeCS1"'), "RelativeCS1, which the file does not define"),
        (FLD.replace(GRID, f"{GRID} Phase: 90deg"), "Phase: 90deg"),
        (efe("#Scale Factor: 2\n"), "Scale Factor: 2"),
        ("# Operator: Kim\n# Origin: 0 0 1\n" + TABLE, "used: 'origin: 0 0 1'."),
    ],
    ids=["frame", "fld", "efe", "table"],
)
def test_what_is_stated_and_not_used_is_named(opened, text, named):
    assert named in " ".join(opened(text, frequency=3e9).notices)


def test_an_element_tables_columns_are_read_or_named(tmp_path):
    (path := tmp_path / "a.csv").write_text(
        "# unit: mm\nx,y,z,size_x,size_y,size_z,phase shift,delay\n0,0,0,0,0,0,90,2\n"
    )
    elements = read_elements(path, "m")
    assert elements.rows[0].phase == 90
    assert "not used: delay." in elements.notices[0] and "unit: mm" in elements.notices[1]


def test_a_planar_grid_is_not_held_to_the_limit_for_angles(opened):
    head = "VERSION: TICRA-EM-FIELD-V0.1\nFREQUENCIES [GHz]:\n 0.01\n++++\n1\n1 3 3 3\n0 0\n-2e4 -2e4 2e4 2e4\n6 4 0\n"
    assert np.ptp(opened(head + lines(PARTS), length_unit="mm").scan.positions, axis=0) == pytest.approx([40, 40, 0])


def pattern(thetas, phis, moment=(1, 0.5j, 0.3), place=(0.2, -0.3, 0.25)):
    """θ, φ, Eθ and Eφ of a dipole, on the signed unit vectors. Its place is in wavelengths."""
    phi, theta = (grid.ravel() for grid in np.meshgrid(phis, thetas, indexing="ij"))
    basis = bases.spherical(theta, phi)
    phase = np.exp(2j * np.pi * basis.directions @ place)
    return theta, phi, basis.first @ moment * phase, basis.second @ moment * phase


def rows_of(theta, phi, first, second):
    return np.column_stack([theta, phi, first.real, first.imag, second.real, second.imag])


def table(*columns):
    head = "# convention: engineering\ntheta [deg],phi [deg],Etheta_re,Etheta_im,Ephi_re,Ephi_im\n"
    return head + lines(rows_of(*columns), ",")


def ffe(theta, *columns):
    counts = f"#No. of Theta Samples: {len(set(theta))}\n#No. of Phi Samples: {len(set(columns[0]))}\n"
    return f"##File Type: Far field\n#Frequency: 3E9\n{counts}{lines(rows_of(theta, *columns))}"


def cuts(theta, phi, *field, title="Field data in cuts"):
    rows, thetas = rows_of(theta, phi, *field) / [1, 1, *[np.sqrt(2 * 376.730313)] * 4], np.unique(theta)
    sweep = f"{thetas[0]} {thetas[1] - thetas[0]} {len(thetas)}"
    return "".join(f"{title}\n{sweep} {one} 1 1 2\n{lines(rows[phi == one, 2:])}" for one in np.unique(phi))


LAYERS = [f"E({axis}). {part} part" for axis in ("Theta", "Phi") for part in ("Real", "Imaginary")]
SATENV = "2\nFrequency=3000(MHz)\n\n"


def satenv(theta, phi, *field):
    rows = rows_of(np.radians(phi), np.radians(theta), *field)
    return SATENV + "\t".join(["Phi", "Theta", *LAYERS]) + "\n" + lines(rows, "\t")


def wide_satenv(theta, phi, *field):
    thetas, phis = np.radians(np.unique(theta)), np.radians(np.unique(phi))
    heading = "\t".join(["Phi", *(f"{layer}=" + lines([thetas], "\t").strip() for layer in LAYERS)])
    parts = rows_of(theta, phi, *field)[:, 2:].reshape(len(phis), -1, 4).swapaxes(1, 2).reshape(len(phis), -1)
    return f"{SATENV}{heading}\n" + lines(np.column_stack([phis, parts]), "\t")


def assert_same_pattern(found, wanted):
    found, wanted = found.measurements, wanted.measurements
    nearest = (found.directions @ wanted.directions.T).argmax(axis=1)
    assert len(found) == len(wanted)
    np.testing.assert_allclose(found.values, wanted.values[nearest], atol=1e-8)


@pytest.mark.parametrize("write", [table, ffe, cuts, satenv, wide_satenv])
@pytest.mark.parametrize(
    ("thetas", "phis"),
    [(range(-170, 171, 10), range(0, 180, 10)), (range(-55, 56, 10), range(0, 180, 15)), (range(-90, 91, 5), (0, 90))],
)
def test_the_sign_at_negative_theta_is_found_without_repeats(opened, write, thetas, phis):
    theta, phi, *field = pattern(thetas, phis)
    twin = opened(table(theta, phi, *field), frequency=3e9)
    for sign in 1, -1:
        found = opened(write(theta, phi, *(np.where(theta < 0, sign, 1) * field)), frequency=3e9)
        assert_same_pattern(found, twin)
        assert (signs.NEGATED in found.notices) == (sign < 0) and signs.UNDECIDED not in found.notices


def test_the_sign_at_negative_theta_on_a_scanned_sphere(opened):
    theta, phi, *field = pattern(range(-120, 121, 10), range(0, 180, 10))
    head = "r [m],theta [deg],phi [deg],Etheta_re,Etheta_im,Ephi_re,Ephi_im\n"
    twin, found = (
        opened(head + lines(np.insert(rows_of(theta, phi, *one), 0, 0.2, axis=1), ","), frequency=3e9, part="near")
        for one in (field, np.where(theta < 0, -1, 1) * field)
    )
    assert_same_scan(found, twin)
    assert signs.NEGATED in found.notices and signs.NEGATED not in twin.notices


def test_satenvs_columns_in_any_order(opened):
    text = satenv(*pattern(range(-180, 181, 30), range(0, 180, 30)))
    assert_same_pattern(opened("\n".join("\t".join(line.split("\t")[::-1]) for line in text.split("\n"))), opened(text))


def test_a_sound_pattern_is_never_negated():
    rng = np.random.default_rng(0)
    for trial in range(150):
        step = rng.choice([5, 15, 30])
        moment = np.eye(3)[trial % 3] if trial % 2 else rng.normal(size=3)
        place = rng.normal(size=3) * rng.choice([0, 0.3, 3])
        thetas = np.arange(-90 + step / 2 * rng.integers(2), 91, step)
        theta, phi, *field = pattern(
            thetas, np.arange(0, 180, rng.choice([step, 90])) + rng.choice([0, step / 2]), moment, place
        )
        basis = bases.spherical(theta, phi)
        assert signs.NEGATED not in signs.continuous(theta, basis.directions, basis.field(*field))[1]


def test_satenvs_own_signs(opened):
    theta, phi, first, second = pattern(range(-180, 181, 10), range(0, 180, 10))
    sign = np.where(theta <= 0, -1, 1)
    found = opened(satenv(theta, phi, sign * first, -sign * second))
    assert_same_pattern(found, opened(table(theta, phi, first, second), frequency=3e9))
    assert "Eφ negated" in found.notices[1]
    spoilt = opened(satenv(theta, phi, np.where(theta == 0, np.exp(1j * phi), first), second))
    assert "left out" in " ".join(spoilt.notices)


def test_a_cuts_titles_state_its_frequencies(opened):
    columns = pattern(range(0, 181, 30), range(0, 360, 30))
    text = "".join(cuts(*columns, title=f"Field data in cuts, freq = {one} GHz") for one in (2, 3))
    assert opened(text).wavenumbers == pytest.approx(opened(text, frequency=[2e9, 3e9]).wavenumbers)
    assert "states 3 GHz" in opened(text, part="2", frequency=4e9).notices[0]


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("A dipole\n*\n14.05\n***Wires***\n1\n0, -5, 0, 0, 5, 0, 8e-4, -1\n", "MMANA"),
        ('<?xml version="1.0"?>\n<EmissionScan>\n<Data/>\n</EmissionScan>\n', "IEC"),
        ('<?xml version="1.0"?>\n<a/>\n', "XML"),
        ('{\n  "theta": [0, 1, 2, 3]\n}\n', "JSON"),
        ('[{"x": 1, "y": 2, "z": 3}]', "JSON"),
    ],
)
def test_a_kind_that_is_not_read_is_named_wherever_it_is_given(tmp_path, text, name):
    (path := tmp_path / "a").write_text(text)
    for read in mcviewer.load, meshes.read_triangles, lambda path: read_elements(path, "m"):
        with pytest.raises(mcviewer.InputError, match=name):
            read(path)
