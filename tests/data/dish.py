"""Makes the example dish in the folder that is given: a spherical scan with noise, and the meshes of the design.

The reflector is 240 mm across, and has a dent 4 mm deep that its mesh lacks.
"""

import sys
from pathlib import Path

import numpy as np

from mcviewer.io.writers.meshes import write_stl
from tests import dishes

HERTZ, DIAMETER, DEPTH, RADIUS, STEP, SNR_DB = 10e9, 8.0, 0.135, 20.0, 6.0, 45
WAVELENGTH = 299_792_458 / HERTZ


def main(folder: Path) -> None:
    theta, _, scan = dishes.sphere(RADIUS, STEP)
    values = dishes.measured(scan, dishes.currents(DIAMETER, DEPTH)).values.reshape(2, -1).conj()
    parts = np.ascontiguousarray(values.T).view(float)
    parts += np.random.default_rng(0).normal(size=parts.shape) * np.sqrt(np.mean(parts**2)) * 10 ** (-SNR_DB / 20)
    lines = [
        "# A simulated spherical scan round a dish of 240 mm that has a dent",
        "# convention: exp(+jwt)",
        "frequency [GHz],x [mm],y [mm],z [mm],Re(Etheta) [V/m],Im(Etheta) [V/m],Re(Ephi) [V/m],Im(Ephi) [V/m]",
    ]
    # Cartesian positions say that this is a scan, and no far field.
    positions = 1e3 * WAVELENGTH * scan.positions[: len(theta)]
    lines += [
        ",".join(f"{n + 0:.6g}" for n in (HERTZ / 1e9, *at.round(3), *row))
        for at, row in zip(positions, parts, strict=True)
    ]
    (folder / "dish.csv").write_text("\n".join(lines) + "\n")
    for name, triangles in ("reflector", dishes.reflector(DIAMETER, 12)), ("feed", dishes.feed_box(DIAMETER)):
        faces = np.arange(3 * len(triangles)).reshape(-1, 3)
        write_stl(WAVELENGTH * triangles.reshape(-1, 3), faces, folder / f"dish-{name}.stl", overwrite=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
