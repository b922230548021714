"""Pictures as a GIF or an MP4 that loops."""

import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import BinaryIO

import numpy as np
from PIL import Image

from mcviewer.io.atomic import atomic_file
from mcviewer.solver.errors import InputError

MOVIE_FORMATS = {".mp4": "MP4 video", ".gif": "Animated GIF"}
FRAMES_PER_SECOND = 20
# A GIF's one palette is made from about this many of its frames.
PALETTE_FRAMES = 6


def write_movie(frames: Sequence[np.ndarray], path: Path, overwrite: bool) -> None:
    """The frames are [row, column, RGB] bytes, all of one even size."""
    with atomic_file(path, overwrite) as stream:
        (_write_gif if path.suffix.lower() == ".gif" else _write_mp4)(frames, stream)


def _write_gif(frames: Sequence[np.ndarray], stream: BinaryIO) -> None:
    # With a palette for each frame, the colour bar would flicker.
    some = Image.fromarray(np.concatenate(frames[:: max(1, len(frames) // PALETTE_FRAMES)]))
    palette = some.quantize(method=Image.Quantize.MAXCOVERAGE)
    first, *rest = (Image.fromarray(frame).quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    first.save(stream, "GIF", save_all=True, append_images=rest, duration=1000 // FRAMES_PER_SECOND, loop=0)


def _write_mp4(frames: Sequence[np.ndarray], stream: BinaryIO) -> None:
    from imageio_ffmpeg import get_ffmpeg_exe

    height, width, _ = frames[0].shape
    source = f"-f rawvideo -pix_fmt rgb24 -s {width}x{height} -r {FRAMES_PER_SECOND} -i -"
    encoding = "-c:v libx264 -preset veryfast -crf 18 -pix_fmt yuv420p -movflags +faststart"
    # An MP4's index is written last, so ffmpeg needs a file of its own in which to seek.
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, "movie.mp4")
        try:
            command = [get_ffmpeg_exe(), "-v", "error", *source.split(), *encoding.split(), str(draft)]
            subprocess.run(command, input=b"".join(map(np.ndarray.tobytes, frames)), capture_output=True, check=True)
        except (RuntimeError, subprocess.CalledProcessError) as error:
            cause = getattr(error, "stderr", b"").decode(errors="replace").strip() or error
            raise InputError(f"ffmpeg could not make the video ({cause}); save a GIF instead") from error
        with draft.open("rb") as made:
            shutil.copyfileobj(made, stream)
