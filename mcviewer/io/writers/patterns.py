"""Patterns on the whole sphere, as FEKO's .ffe, CST's .ffs, HFSS's .ffd, GRASP's .cut, or CSV."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import BinaryIO

import numpy as np

from mcviewer.data.units import to_hertz
from mcviewer.solver.model.surroundings import FREE_SPACE_IMPEDANCE

# FEKO's directivity, in dB, where there is no field.
NO_FIELD_DB = -1000
# What CST takes for a power that is not known.
UNKNOWN_POWER = -1.0


@dataclass(frozen=True, eq=False)
class SpherePattern:
    """`theta` and `phi` are in degrees, indexed [θ, φ]. `fields` (F, θ, φ, 2) are peak rEθ and rEφ, for exp(−iωt).

    `integrals` (F,) are those of |rE|² over the sphere. `remark` is one line of ASCII text. `vouched` [θ, φ] marks
    the directions that a near-field scan vouches for.
    """

    theta: np.ndarray
    phi: np.ndarray
    wavenumbers: Sequence[float]
    fields: np.ndarray
    integrals: Sequence[float]
    unit: str
    in_volts: bool
    remark: str
    vouched: np.ndarray | None = None

    def hertz(self, place: int) -> float | None:
        return to_hertz(self.wavenumbers[place], self.unit)

    def rows(self, place: int, convention: str = "engineering") -> np.ndarray:
        """θ, φ, and the real and imaginary parts of both components. θ runs fastest."""
        field = self.fields[place].conj() if convention == "engineering" else self.fields[place]
        return np.dstack([self.theta, self.phi, field.view(float)]).swapaxes(0, 1).reshape(-1, 6)


def say(stream: BinaryIO, *lines: str) -> None:
    stream.write("".join(f"{line}\n" for line in lines).encode("ascii"))


def write_ffe(pattern: SpherePattern, stream: BinaryIO) -> None:
    headings = ["Theta", "Phi", "Re(Etheta)", "Im(Etheta)", "Re(Ephi)", "Im(Ephi)"]
    headings += [f"Directivity({part})" for part in ("Theta", "Phi", "Total")]
    say(stream, "##File Type: Far field", "##File Format: 4", "##Source: mcviewer", f"** {pattern.remark}")
    for place, integral in enumerate(pattern.integrals):
        say(
            stream,
            "",
            "#Request Name: FarField1",
            f"#Frequency: {pattern.hertz(place):.11E}",
            "#Coordinate System: Spherical",
            f"#No. of Theta Samples: {pattern.theta.shape[0]}",
            f"#No. of Phi Samples: {pattern.theta.shape[1]}",
            "#Result Type: Directivity",
            "#No. of Header Lines: 1",
            "#" + " ".join(f'"{heading}"'.rjust(18) for heading in headings),
        )
        rows = pattern.rows(place)
        parts = 4 * np.pi * (rows[:, 2::2] ** 2 + rows[:, 3::2] ** 2) / (integral or 1)
        directivities = np.maximum(np.column_stack([parts, parts.sum(axis=1)]), 10 ** (NO_FIELD_DB / 10))
        np.savetxt(stream, np.hstack([rows, 10 * np.log10(directivities)]), "%18.8E")


def write_ffs(pattern: SpherePattern, stream: BinaryIO) -> None:
    """CST's reader goes by the layout, so the file has no remark."""
    header = {
        "Version:": "3.0",
        "Data Type": "Farfield",
        "#Frequencies": len(pattern.wavenumbers),
        "Position": "0 0 0",
        "zAxis": "0 0 1",
        "xAxis": "1 0 0",
    }
    say(stream, "// CST Farfield Source File", "", *(f"// {name}\n{value}\n" for name, value in header.items()))
    say(stream, "// Radiated/Accepted/Stimulated Power , Frequency")
    for place, integral in enumerate(pattern.integrals):
        watts = integral / (2 * FREE_SPACE_IMPEDANCE) if pattern.in_volts else UNKNOWN_POWER
        # A far field shows no loss and no mismatch, so the three powers are one.
        say(stream, *[f"{watts:.8e}"] * 3, f"{pattern.hertz(place):.11e}", "")
    thetas, phis = pattern.theta.shape
    for place in range(len(pattern.wavenumbers)):
        say(stream, "", "// >> Total #phi samples, total #theta samples", f"{phis} {thetas}", "")
        say(stream, "// >> Phi, Theta, Re(E_Theta), Im(E_Theta), Re(E_Phi), Im(E_Phi):")
        np.savetxt(stream, pattern.rows(place)[:, [1, 0, 2, 3, 4, 5]], ["%8.3f"] * 2 + ["%16.8e"] * 4)


def write_ffd(pattern: SpherePattern, stream: BinaryIO) -> None:
    """φ runs fastest. The format has no place for a remark."""
    thetas, phis = pattern.theta.shape
    say(stream, f"0 180 {thetas}", f"0 360 {phis}", f"Frequencies {len(pattern.wavenumbers)}")
    for place, field in enumerate(pattern.fields):
        say(stream, f"Frequency {pattern.hertz(place):.11e}")
        np.savetxt(stream, field.conj().view(float).reshape(-1, 4), "%.8e")


def write_cut(pattern: SpherePattern, stream: BinaryIO) -> None:
    """Polar cuts of the θ and φ components, in √W. Only the titles, which are free text, can hold the frequency."""
    for place, field in enumerate(pattern.fields):
        title = f"Field data in cuts at a frequency of {pattern.hertz(place):.12g} Hz. {pattern.remark}"
        values = (field.conj() / np.sqrt(2 * FREE_SPACE_IMPEDANCE)).view(float)
        for column, phi in enumerate(pattern.phi[0, :-1]):
            say(stream, title, f"{0:18.10E}{pattern.theta[1, 0]:18.10E}{len(values):5d}{phi:18.10E}    1    1    2")
            np.savetxt(stream, values[:, column], "%17.10E")


def write_csv(pattern: SpherePattern, stream: BinaryIO, convention: str, impedance: float) -> None:
    first = "wavenumber" if pattern.hertz(0) is None else "frequency_hz"
    say(stream, f"# {pattern.remark}", f"# convention: {convention}", f"# impedance: {impedance:.12g}")
    last = [] if pattern.vouched is None else [pattern.vouched.T.ravel()]
    say(stream, f"{first},theta_deg,phi_deg,Etheta_re,Etheta_im,Ephi_re,Ephi_im" + ",vouched" * len(last))
    for place, wavenumber in enumerate(pattern.wavenumbers):
        rows = np.insert(pattern.rows(place, convention), 0, pattern.hertz(place) or wavenumber, axis=1)
        np.savetxt(stream, np.column_stack([rows, *last]), ["%.12g"] + ["%.9g"] * (6 + len(last)), ",")
