"""The paper's accuracy metrics, on volumes of |J|."""

import numpy as np

SSIM_SIGMA = 1.5
SSIM_RADIUS = 5
NEGLIGIBLE_SLICE = 1e-6
_SLICES_AT_ONCE = 4


def compare(volume: np.ndarray, reference: np.ndarray) -> dict[str, float]:
    """psnr, ssim, nmse, rel_l2, dice25 and dice55. A metric that the reference leaves undefined is absent."""
    peak = float(np.abs(reference).max())
    if peak == 0:
        return {}
    volume, reference = (np.divide(v, peak, dtype=float) for v in (volume, reference))
    difference = volume - reference
    squared_error = float(np.vdot(difference, difference))
    nmse = squared_error / float(np.vdot(reference, reference))
    found = {}
    if (spread := float(np.ptp(reference))) > 1e-12:
        # The floor is rounding error, and keeps an exact result finite.
        found["psnr"] = float(-10 * np.log10(max(squared_error / volume.size / spread**2, 1e-32)))
        if (ssim := triplanar_ssim(volume, reference)) is not None:
            found["ssim"] = ssim
    return found | {
        "nmse": nmse,
        "rel_l2": nmse**0.5,
        "dice25": dice(volume >= 0.25, reference >= 0.25),
        "dice55": dice(volume >= 0.55, reference >= 0.55),
    }


def dice(first: np.ndarray, second: np.ndarray) -> float:
    total = np.count_nonzero(first) + np.count_nonzero(second)
    return float(2 * np.count_nonzero(first & second) / total) if total else 1.0


def triplanar_ssim(volume: np.ndarray, reference: np.ndarray) -> float | None:
    """Mean SSIM over the slices of all three axes, each slice with its own reference range.

    scikit-image's `structural_similarity` takes one slice at a time, and nearly twice as long.
    """
    peak = np.abs(reference).max()
    window = _window_matrix(len(reference))
    scores = []
    for axis in range(3):
        ours, theirs = np.moveaxis(volume, axis, 0), np.moveaxis(reference, axis, 0)
        low, high = theirs.min(axis=(1, 2)), theirs.max(axis=(1, 2))
        used = np.flatnonzero((high >= NEGLIGIBLE_SLICE * peak) & (high - low > 1e-12 * peak))
        for start in range(0, len(used), _SLICES_AT_ONCE):
            some = used[start : start + _SLICES_AT_ONCE]
            scores.append(_ssim(ours[some], theirs[some], (high - low)[some, None, None], window))
    return float(np.concatenate(scores).mean()) if scores else None


def _window_matrix(size: int) -> np.ndarray:
    """Gaussian means at the positions where the whole window fits, as a matrix."""
    offsets = np.arange(size) - np.arange(SSIM_RADIUS, size - SSIM_RADIUS)[:, None]
    weights = np.exp(-0.5 * (offsets / SSIM_SIGMA) ** 2) * (np.abs(offsets) <= SSIM_RADIUS)
    return weights / weights.sum(axis=1, keepdims=True)


def _ssim(x: np.ndarray, y: np.ndarray, spread: np.ndarray, window: np.ndarray) -> np.ndarray:
    mean_x, mean_y, power, product = (window @ v @ window.T for v in (x, y, x * x + y * y, x * y))
    c1, c2 = (0.01 * spread) ** 2, (0.03 * spread) ** 2
    cross, squares = mean_x * mean_y, mean_x**2 + mean_y**2
    local = (2 * cross + c1) * (2 * (product - cross) + c2) / ((squares + c1) * (power - squares + c2))
    return local.mean(axis=(1, 2))
