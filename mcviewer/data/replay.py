"""The iterates of a solve, kept within a fixed amount of memory."""

from dataclasses import dataclass, replace

import numpy as np

from mcviewer.data.currents import DipoleCurrent, SpectralCurrent

MAX_BYTES = 16_000_000
MAX_FRAMES = 100

Frame = SpectralCurrent | DipoleCurrent


@dataclass(frozen=True, eq=False)
class Replay:
    """The `frames`, in single precision, at the `iterations` (K,)."""

    iterations: np.ndarray
    frames: tuple[Frame, ...]

    @property
    def spectra(self) -> np.ndarray:
        """(K, 3, n, n, n), of a static current."""
        return np.array([frame.coefficients for frame in self.frames])


def _in_single_precision(frame: Frame) -> tuple[Frame, int]:
    """The frame, and its bytes."""
    if isinstance(frame, SpectralCurrent):
        return SpectralCurrent(frame.coefficients.astype(np.complex64)), 8 * frame.coefficients.size
    magnetic = None if frame.dipoles.magnetic is None else frame.dipoles.magnetic.astype(np.complex64)
    dipoles = replace(frame.dipoles, moments=frame.dipoles.moments.astype(np.complex64), magnetic=magnetic)
    size = dipoles.moments.nbytes * (1 if magnetic is None else 2)
    return replace(frame, dipoles=dipoles), size + dipoles.points.nbytes


class Recorder:
    """Once it is full it drops every second frame, and takes only every second one from then on."""

    def __init__(self) -> None:
        self._kept: list[tuple[int, Frame, int]] = []
        self._offered, self._stride = 0, 1

    def offer(self, iteration: int, frame: Frame) -> None:
        if self._offered % self._stride == 0:
            frame, size = _in_single_precision(frame)
            if size <= MAX_BYTES:
                self._kept.append((iteration, frame, size))
            while len(self._kept) > MAX_FRAMES or sum(size for _, _, size in self._kept) > MAX_BYTES:
                self._kept, self._stride = self._kept[::2], 2 * self._stride
        self._offered += 1

    def finish(self, last_iteration: int) -> Replay | None:
        """The frames before the last iterate, which is the result itself."""
        frames = {iteration: frame for iteration, frame, _ in self._kept if iteration < last_iteration}
        return Replay(np.array(list(frames)), tuple(frames.values())) if frames else None
