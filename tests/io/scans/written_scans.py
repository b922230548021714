"""Scans of one lopsided source in each format, written from the closed form, and the check of what is read back."""

import numpy as np
from scipy.constants import c as LIGHT_SPEED

from tests.scans import dipole_fields

HERTZ = 2.4e9, 3.1e9
POINTS = np.array([[0.01, -0.02, -0.03], [-0.025, 0.005, -0.01]])
MOMENTS = 1e-3 * np.array([[1, 0.4j, -0.2], [0.3 - 0.5j, -0.8, 0.6j]])
IMPEDANCE = 376.730313


def grid(*lines):
    """Every combination, with the first running fastest."""
    return np.stack(np.meshgrid(*lines[::-1], indexing="ij")[::-1], axis=-1).reshape(-1, len(lines))


X, Y = np.linspace(-0.1, 0.14, 7), np.linspace(-0.09, 0.07, 5)
PLANE = grid(X, Y, [0.12])


def field(positions, hertz, letter="E"):
    """(P, 3) in V/m or A/m, for exp(+jωt)."""
    return dipole_fields(positions, 2 * np.pi * hertz / LIGHT_SPEED, POINTS, MOMENTS)["EH".index(letter)].conj()


def assert_true(dataset, count, factor=1.0, offset=(0, 0, 0)):
    scan = dataset.scan
    assert len(scan) == count
    wanted = np.zeros(count, complex)
    for wavenumber in np.unique(scan.wavenumbers):
        rows = scan.wavenumbers == wavenumber
        e, h = dipole_fields(scan.positions[rows] + offset, wavenumber, POINTS, MOMENTS)
        wanted[rows] = np.sum(scan.axes[rows] * np.where(scan.is_magnetic[rows, None], IMPEDANCE * h, e), axis=1)
    assert np.linalg.norm(scan.values[:, 0] - factor * wanted) < 1e-5 * np.linalg.norm(factor * wanted)


def parts(values):
    return np.ascontiguousarray(np.reshape(values, (len(values), -1))).view(float)


def rows(*columns, gap=","):
    return "".join(gap.join(f"{number:.8e}" for number in row) + "\n" for row in np.column_stack(columns))


def surface(system):
    """The coordinates' names, their values in metres and degrees, the positions, and the unit vectors (P, 3, 3)."""
    if system == "Cartesian":
        return ("X", "Y", "Z"), PLANE, PLANE, np.tile(np.eye(3), (len(PLANE), 1, 1))
    if system == "Cylindrical":
        at = grid([0.2], np.arange(7) * 50.0, np.linspace(-0.1, 0.2, 5))
        cos, sin = np.cos(np.radians(at[:, 1])), np.sin(np.radians(at[:, 1]))
        axes = np.array([[cos, sin, 0 * cos], [-sin, cos, 0 * cos], [0 * cos, 0 * cos, 1 + 0 * cos]]).transpose(2, 0, 1)
        return ("Rho", "Phi", "Z"), at, 0.2 * axes[:, 0] + at[:, 2:] * axes[:, 2], axes
    at = grid([0.2], np.linspace(20, 150, 5), np.arange(7) * 50.0)
    theta, phi = np.radians(at[:, 1:].T)
    outward = np.column_stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)])
    east = np.column_stack([-np.sin(phi), np.cos(phi), 0 * phi])
    return ("R", "Theta", "Phi"), at, 0.2 * outward, np.stack([outward, np.cross(east, outward), east], axis=1)


def long_table(system="Cartesian", letter="E"):
    names, at, positions, axes = surface(system)
    places = [f"{name} [{'deg' if name in ('Theta', 'Phi') else 'm'}]" for name in names]
    fields = [f"{part}({letter}{name.lower()})" for name in names for part in ("Re", "Im")]
    text = ",".join(["Frequency [GHz]", *places, *fields]) + "\n"
    for hertz in HERTZ:
        values = np.einsum("pij,pj->pi", axes, field(positions, hertz, letter))
        text += rows(np.full(len(at), hertz / 1e9), at, parts(values))
    return text


def _by_frequency(axis):
    return parts(np.column_stack([field(PLANE, hertz)[:, axis] for hertz in HERTZ]))


def pairs(axis=0):
    headings = ["x [mm]", "y [mm]", "z [mm]", *(f"{hertz:.0f}" for hertz in np.repeat(HERTZ, 2))]
    return ",".join(headings) + "\n" + rows(1e3 * PLANE, _by_frequency(axis))


def s21():
    values = 1e-3 * field(PLANE, HERTZ[0])[:, 1]
    polar = 20 * np.log10(np.abs(values)), np.angle(values, deg=True)
    return "freq [Hz],x [cm],y [cm],z [cm],S21 [dB],S21 phase [deg]\n" + rows(
        np.full(len(PLANE), HERTZ[0]), 100 * PLANE, *polar
    )


def bare():
    return rows(PLANE, parts(field(PLANE, HERTZ[0], "H")), gap=" ")


def inpe():
    lines = rows(1e3 * PLANE, _by_frequency(0), gap=", ").splitlines()
    return (
        "Points (x): 7\tPoints (y): 5\n\nPOINTS\tX(mm)\tY(mm)\tZ(mm)\tMEASURE(REAL)\tMEASURE(IMAGINARY)\n\n"
        f"Frequency, X, Y, Z, {', '.join(map(str, np.repeat(HERTZ, 2)))}\n"
    ) + "".join(f"Point {number}, {line}\n" for number, line in enumerate(lines, 1))


def feko(system="Cartesian", letter="E", origin=(0, 0, 0)):
    names, at, positions, axes = surface(system)
    titles = [name if name != "R" else "Radius" for name in names]
    fields = [f"{part}({letter}{name.lower()})" for name in names for part in ("Re", "Im")]
    kind = {"E": "Electric", "H": "Magnetic"}[letter]
    text = f"##File Type: {kind} near field\n##File Format: 4\n** A comment\n"
    for hertz in HERTZ:
        text += f"\n#Frequency: {hertz:.8E}\n#Coordinate System: {system}\n"
        text += f"#Origin: ({', '.join(map(str, origin))})\n" if any(origin) else ""
        text += "".join(f"#No. of {name} Samples: {len(set(at[:, n]))}\n" for n, name in enumerate(titles))
        text += f"#Result Type: {kind} Field Values\n#No. of Header Lines: 1\n"
        text += "#  " + "  ".join(f'"{name}"' for name in [*titles, *fields]) + "\n"
        text += rows(at, parts(np.einsum("pij,pj->pi", axes, field(positions + origin, hertz, letter))), gap="  ")
    return text


def hfss(letter="E"):
    return (
        "Grid Output Min: [-100mm -90mm 120mm] Max: [140mm 70mm 120mm] Grid Size: [40mm 40mm 0mm]\n"
        f'X, Y, Z, Complex Vector data "<{letter}x,{letter}y,{letter}z>"\n'
    ) + rows(PLANE, parts(field(PLANE, HERTZ[0], letter)), gap=" ")


def cst(letter="E"):
    unit = {"E": "V/m", "H": "A/m"}[letter]
    headings = [f"{axis} [mm]" for axis in "xyz"]
    headings += [f"{letter}{axis}{part} [{unit}]" for axis in "xyz" for part in ("Re", "Im")]
    body = rows(1e3 * PLANE, parts(field(PLANE, HERTZ[0], letter)), gap="   ")
    return "".join(f"{heading:>17}" for heading in headings) + "\n" + "-" * 153 + "\n" + body


def grasp():
    text = "VERSION: TICRA-EM-FIELD-V0.1\nFREQUENCIES [GHz]:\n 2.4 3.1\n++++\n1\n2 3 3 3\n0 0\n0 0\n"
    for hertz in HERTZ:
        values = field(PLANE, hertz) / (2 * np.pi * hertz / LIGHT_SPEED * np.sqrt(2 * IMPEDANCE))
        text += "-100.0 -90.0 140.0 70.0\n7 5 0\n" + rows(parts(values), gap=" ")
    return text
