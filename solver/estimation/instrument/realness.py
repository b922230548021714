"""Whether a far field can come from a real current, for which H∞(−x̂) is the conjugate of H∞(x̂)."""

import numpy as np

from mcviewer.solver.estimation.instrument import calibration
from mcviewer.solver.estimation.instrument.compact_fit import Term, free_fit
from mcviewer.solver.estimation.instrument.inner_samples import InnerSamples, inner_samples
from mcviewer.solver.sources.static_samples import StaticSamples, modes_of, opposite_rows

# A smaller share of the field than this does little harm. Meep's grid dispersion alone gives a fifth of it.
HARMLESS_SHARE = 0.05
# Noise alone stays below this many times its expected power.
SIGNIFICANT = 6.0
# With no pairs, another account of the data must raise the logarithm of their evidence by this much.
DECISIVE = 20.0
# Only so many of the samples are looked at, those of the lowest frequencies.
MOST_SAMPLES = 20_000


def share_from_pairs(samples: StaticSamples) -> float:
    """The share of the field that no real current radiates, where opposite directions show it beyond the noise."""
    opposite, measurements = opposite_rows(samples), samples.measurements
    first = np.flatnonzero(opposite > np.arange(len(samples)))
    if not len(first):
        return 0.0
    scale = np.abs(measurements.values).max() or 1.0
    ours, theirs = measurements.values[first] / scale, measurements.values[opposite[first]] / scale
    groups = np.unique(measurements.frequency_numbers[first], return_inverse=True)[1]
    # For a real current each frequency's sum of products is real and positive, and half its power.
    products = (ours * theirs).sum(axis=1)
    sums = np.bincount(groups, products.real) + 1j * np.bincount(groups, products.imag)
    powers = np.bincount(groups, (np.abs(ours) ** 2 + np.abs(theirs) ** 2).sum(axis=1))
    if not powers.any():
        return 0.0
    variance = max(float(np.sum(powers - 2 * np.abs(sums))), 0) / (4 * len(first) - len(sums))
    wrong = sums.imag**2 + np.minimum(sums.real, 0) ** 2
    if np.mean(wrong[powers > 0] / powers[powers > 0]) <= SIGNIFICANT * variance / 2:
        return 0.0
    return float(np.sqrt(np.sum(np.abs(sums) - sums.real) / powers.sum()))


def _share_from_cable(samples: StaticSamples) -> float:
    """The share that a cable turns out of phase, if a compact current is decisively likelier behind one."""
    count, rounds = calibration.QUICK
    inner = inner_samples(samples, count, merge=False)
    if inner is None or calibration.mimics_a_shift(inner):
        return 0.0
    cost, cable = calibration.likeliest(inner, calibration.delay_period(samples), 1)
    share = float(np.linalg.norm(inner.values * cable.factors(inner.radii).imag) / np.linalg.norm(inner.values))
    return share if share > HARMLESS_SHARE and cost < free_fit(inner, rounds).cost - DECISIVE else 0.0


def _misfit(inner: InnerSamples, term: Term) -> float:
    for _ in range(calibration.QUICK[1]):
        term.learn_levels()
        term.fit(inner.values, np.ones(len(inner)))
    return float(np.linalg.norm(term.values - term.denoised) / np.linalg.norm(term.values))


def _share_from_frequencies(samples: StaticSamples, count: int) -> float:
    """The share that a real current misses, if a complex one at each frequency does decisively better."""
    inner = inner_samples(samples, count, merge=False, thin=False)
    if inner is None:
        return 0.0
    real, apart = free_fit(inner), free_fit(inner)
    # Without the coupling of real and imaginary parts that mirrors a sample, and with none between frequencies.
    together = np.abs(inner.radii[:, None] - inner.radii) < 1e-6
    for matrix in apart.envelope.correlation, apart.envelope.even:
        count = len(inner)
        matrix[:] = np.kron(np.eye(2), together * (matrix[:count, :count] + matrix[count:, count:]) / 2)
    missed, left = _misfit(inner, real), _misfit(inner, apart)
    share = float(np.sqrt(max(missed**2 - left**2, 0)))
    return share if share > 2 * HARMLESS_SHARE and apart.cost < real.cost - 2 * DECISIVE else 0.0


def unreal_share(samples: StaticSamples, calibrated: bool = False) -> float:
    """The share of the field that no real current radiates, or 0 for data that show no such thing."""
    if len(samples) > MOST_SAMPLES:
        samples = samples.select(np.argsort(np.linalg.norm(modes_of(samples), axis=1), kind="stable")[:MOST_SAMPLES])
    if (share := share_from_pairs(samples)) > HARMLESS_SHARE:
        return share
    # A phase and a delay can put any two frequencies in step, so calibrated samples must reach to more of them.
    count = (calibration.FINAL if calibrated else calibration.QUICK)[0]
    return (
        0.0 if calibration.is_paired(samples) else _share_from_cable(samples) or _share_from_frequencies(samples, count)
    )
