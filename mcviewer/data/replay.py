"""The iterates of a solve, kept within a fixed amount of memory."""

from dataclasses import dataclass

import numpy as np

MAX_BYTES = 16_000_000
MAX_FRAMES = 100


@dataclass(frozen=True, eq=False)
class Replay:
    """`spectra` (K, 3, n, n, n), in single precision, at the `iterations` (K,)."""

    iterations: np.ndarray
    spectra: np.ndarray


class Recorder:
    """Once it is full it drops every second frame, and takes only every second one from then on."""

    def __init__(self) -> None:
        self._frames: list[tuple[int, np.ndarray]] = []
        self._offered, self._stride = 0, 1

    def offer(self, iteration: int, spectrum: np.ndarray) -> None:
        room = min(MAX_FRAMES, MAX_BYTES // (8 * spectrum.size))
        if room and self._offered % self._stride == 0:
            self._frames.append((iteration, spectrum.astype(np.complex64)))
            if len(self._frames) > room:
                self._frames, self._stride = self._frames[::2], 2 * self._stride
        self._offered += 1

    def finish(self, last_iteration: int) -> Replay | None:
        """The frames before the last iterate, which is the result itself."""
        frames = [frame for frame in self._frames if frame[0] < last_iteration]
        return Replay(*map(np.array, zip(*frames, strict=True))) if frames else None
