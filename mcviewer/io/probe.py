"""The probe that `--probe` names: a pattern's file, an open waveguide or a dipole."""

import re
from contextlib import suppress
from dataclasses import replace

import numpy as np

from mcviewer.data.dataset import Dataset
from mcviewer.data.examples import located
from mcviewer.data.import_options import ImportOptions
from mcviewer.data.units import METRES, frequency_text, read_length, short_length, to_hertz
from mcviewer.io import loading
from mcviewer.io.preview import question_of
from mcviewer.io.rows.conventions import NO_CONVENTION
from mcviewer.solver.errors import InputError
from mcviewer.solver.estimation.instrument import probe_dipoles
from mcviewer.solver.model.dipoles import SAME_WAVENUMBER, Dipoles
from mcviewer.solver.model.probe import ahead
from mcviewer.solver.model.source_model import BOTH
from mcviewer.solver.operators.forward import FarFieldForward
from mcviewer.solver.sources.directions import spread_evenly

# A standard waveguide's number is its broad wall in hundredths of an inch, and its narrow wall is half that. These are
# the ones for which that is not exact.
WAVEGUIDES = {
    284: (2.840, 1.340),
    229: (2.290, 1.145),
    187: (1.872, 0.872),
    137: (1.372, 0.622),
    112: (1.122, 0.497),
    90: (0.900, 0.400),
    62: (0.622, 0.311),
    42: (0.420, 0.170),
    22: (0.224, 0.112),
    19: (0.188, 0.094),
    15: (0.148, 0.074),
    12: (0.122, 0.061),
    6: (0.065, 0.0325),
    5: (0.051, 0.0255),
    4: (0.043, 0.0215),
    3: (0.034, 0.017),
}
EXACT = 2300, 2100, 1800, 1500, 1150, 975, 770, 650, 510, 430, 340, 159, 102, 75, 51, 34, 28, 10, 8, 6.5, 5.1, 4.3, 3.4
# The dipoles must give a file's pattern this closely. Along +z it must have this share of its peak, polarized along x.
WORST_FIT, LEAST_AHEAD = 0.2, 0.3


def read_probe(text: str, dataset: Dataset, wavenumbers: np.ndarray) -> tuple[Dipoles, str]:
    """At these frequencies of a scan, with its name for a sentence."""
    if dataset.scan is None:
        raise InputError("only a near-field scan can be corrected for a probe; leave out --probe")
    kind, _, size = (part.strip() for part in text.lower().partition(":"))
    if kind == "waveguide" or (not size and re.fullmatch(r"wr[- ]?[\d.]+", kind)):
        return _waveguide(size or kind, wavenumbers, dataset.unit)
    if kind == "dipole":
        length = _lengths(size, 1, dataset.unit)[0] if size else np.pi / float(np.median(wavenumbers))
        if length * wavenumbers[-1] > 3 * np.pi:
            raise InputError(f"the dipole is over 1.5 wavelengths long; give its unit, as in dipole:15mm, not {text!r}")
        return probe_dipoles.of_wire(length, wavenumbers), f"a dipole of {short_length(length, dataset.unit)}"
    try:
        return _from_file(text, dataset, wavenumbers)
    except InputError as error:
        raise InputError(*(f"the probe: {problem}" for problem in error.problems)) from None


def _lengths(text: str, count: int, unit: str) -> list[float]:
    """A unit after the last serves all."""
    parts = re.split("[x×]", text)
    last = re.sub(r".*[\d.] *", "", parts[-1])
    with suppress(ValueError):
        lengths = [read_length(part + last * part.strip()[-1:].isdigit(), unit) for part in parts]
        if len(lengths) == count and min(lengths) > 0:
            return lengths
    raise InputError(
        "the probe must be a pattern's file, waveguide:WR90, waveguide:22.86x10.16mm, dipole or dipole:15mm, and "
        f"{text!r} is no such size"
    )


def _waveguide(size: str, wavenumbers: np.ndarray, unit: str) -> tuple[Dipoles, str]:
    if named := re.fullmatch(r"wr[- ]?(\d+(?:\.\d+)?)", size):
        if (number := float(named[1])) not in (*WAVEGUIDES, *EXACT):
            raise InputError(
                f"WR{number:g} is no waveguide that mcviewer knows; give its size, as in waveguide:23x10mm"
            )
        inches = WAVEGUIDES.get(number, (number / 100, number / 200))  # type: ignore[call-overload]
        narrow, broad = sorted(0.0254 / METRES[unit] * one for one in inches)
    else:
        narrow, broad = sorted(_lengths(size, 2, unit))
    name = f"an open waveguide of {short_length(broad, unit, 4)} × {short_length(narrow, unit, 4)}"
    cutoff = np.pi / broad
    if wavenumbers[0] <= cutoff or wavenumbers[-1] > 3 * cutoff:
        outside = wavenumbers[0] if wavenumbers[0] <= cutoff else wavenumbers[-1]
        raise InputError(
            f"{name} is no probe at {frequency_text(outside, unit)}, since its cutoff is at "
            f"{frequency_text(cutoff, unit)}; check its size, or pick other --frequencies"
        )
    return probe_dipoles.of_waveguide(broad, narrow, wavenumbers), name


def _from_file(name: str, scan: Dataset, wavenumbers: np.ndarray) -> tuple[Dipoles, str]:
    """A file that states no frequency is taken at the scan's, and one that states no convention in the scan's."""
    name, options = str(located(name)), ImportOptions(current="per-frequency")
    if question_of(name, options).frequencies == len(wavenumbers):
        hertz = tuple(to_hertz(float(one), scan.unit) or 0.0 for one in wavenumbers)
        options = replace(options, frequency=hertz)
    dataset = loading.read(name, options)
    if any(notice.startswith(NO_CONVENTION) for notice in dataset.notices):
        dataset = loading.read(name, replace(options, convention=scan.convention))
    if dataset.scan is not None or not dataset.has_samples or dataset.unit not in METRES:
        raise InputError(f"{dataset.name} must hold a far-field pattern, with its frequencies in hertz")
    pattern = dataset.measurements
    pattern = replace(pattern, wavenumbers=pattern.wavenumbers * METRES[scan.unit] / METRES[dataset.unit])
    own = pattern.distinct_wavenumbers
    for wavenumber in wavenumbers[[0, -1]]:
        if not own[0] * (1 - SAME_WAVENUMBER) <= wavenumber <= own[-1] * (1 + SAME_WAVENUMBER):
            band = " to ".join(dict.fromkeys(frequency_text(float(end), scan.unit) for end in own[[0, -1]]))
            raise InputError(
                f"{dataset.name} has no pattern at {frequency_text(float(wavenumber), scan.unit)}, only at {band}; "
                "give a file that covers the scan's band, or pick other --frequencies"
            )
    above = np.searchsorted(own, wavenumbers)
    needed = np.isin(pattern.frequency_numbers, np.clip([above - 1, above], 0, len(own) - 1))
    dipoles, misfit = probe_dipoles.of_pattern(pattern.select(needed))
    if misfit > WORST_FIT:
        raise InputError(f"no small source radiates the pattern in {dataset.name}; check its frequency and its phases")
    wavenumber, moments = float(dipoles.wavenumbers[0]), dipoles.stacked(BOTH)[0]
    peak = np.abs(FarFieldForward(spread_evenly(200), wavenumber, None, BOTH).apply(dipoles.points, moments)).max()
    if abs(ahead(dipoles.points, moments, wavenumber)) < LEAST_AHEAD * peak:
        raise InputError(f"the pattern in {dataset.name} must look along +z and be polarized along x; turn it so")
    return dipoles, f"the pattern in {dataset.name}"
