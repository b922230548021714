"""Makes resources/horn.csv: a planar scan in front of a horn's aperture, with noise. Run it with the file's path.

The aperture is 90 × 60 mm at z = 0, off the axis, with a cosine taper, a flare's phase, a squint and some
cross-polarization. It is a sheet of magnetic dipoles, whose field is summed here in closed form, for exp(+jωt).
"""

import sys

import numpy as np

HERTZ = 9.5e9, 10e9, 10.5e9
CENTER, SIZE, FLARE, SQUINT = (0.012, -0.008), (0.09, 0.06), 0.25, np.radians(6)
HEIGHT, STEP, POINTS, SNR_DB = 0.09, 0.014, 21, 45


def aperture(wavenumber: float) -> tuple[np.ndarray, np.ndarray]:
    """The points (V, 3) and the magnetic moments (V, 3) in V·m."""
    u, v = (grid.ravel() for grid in np.meshgrid((np.arange(36) + 0.5) / 36 - 0.5, (np.arange(24) + 0.5) / 24 - 0.5))
    x, y = u * SIZE[0], v * SIZE[1]
    phase = np.exp(-1j * wavenumber * ((x**2 + y**2) / (2 * FLARE) + x * np.sin(SQUINT)))
    e_y = 100 * np.cos(np.pi * u) * (1 + 0.6 * v) * phase
    e_x = 20j * np.sin(2 * np.pi * u) * np.cos(np.pi * v) * phase
    moments = 2 * np.column_stack([e_y, -e_x, 0 * e_x]) * SIZE[0] * SIZE[1] / len(u)
    return np.column_stack([x + CENTER[0], y + CENTER[1], 0 * x]), moments


def field(probes: np.ndarray, hertz: float) -> np.ndarray:
    """E (M, 3) in V/m."""
    wavenumber = 2 * np.pi * hertz / 299_792_458
    points, moments = aperture(wavenumber)
    offsets = probes[:, None] - points
    r = np.linalg.norm(offsets, axis=2, keepdims=True)
    green = np.exp(-1j * wavenumber * r) / (4 * np.pi * r)
    return np.sum(-green * (1j * wavenumber + 1 / r) * np.cross(moments, offsets / r), axis=1)


def main(path: str) -> None:
    y, x = (np.indices((POINTS, POINTS)).reshape(2, -1) - POINTS // 2) * STEP
    probes, random = np.column_stack([x, y, np.full_like(x, HEIGHT)]), np.random.default_rng(0)
    lines = [
        "# A simulated planar scan, 90 mm in front of a horn's aperture",
        "# convention: exp(+jwt)",
        "frequency [GHz],x [mm],y [mm],z [mm],Re(Ex) [V/m],Im(Ex) [V/m],Re(Ey) [V/m],Im(Ey) [V/m]",
    ]
    for hertz in HERTZ:
        parts = np.ascontiguousarray(field(probes, hertz)[:, :2]).view(float)
        parts += random.normal(size=parts.shape) * np.sqrt(np.mean(parts**2)) * 10 ** (-SNR_DB / 20)
        lines += [",".join(f"{n:.6g}" for n in (hertz / 1e9, *row)) for row in np.hstack([1e3 * probes, parts])]
    with open(path, "w") as stream:
        stream.write("\n".join(lines) + "\n")


if __name__ == "__main__":
    main(sys.argv[1])
