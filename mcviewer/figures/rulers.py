"""The rulers and the orientation marker of the 3D view and its figure, as lines and text on the picture."""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from mcviewer.figures.camera import Camera
from mcviewer.scene.scales import number_text
from mcviewer.scene.view import View
from mcviewer.scene.volume.frame import Frame

AXIS_COLORS = "#D9534F", "#C9A21A", "#3F83E0"
# In heights of the text: the room that rulers need on each side of the box, and the least picture that has them.
MARGINS, LEAST_PICTURE = np.array([4.6, 2.8]), 20


@dataclass
class Marks:
    """Lines (2 ends, 2) and the middles of texts, each with a colour, or "" for that of faint text."""

    lines: list[tuple[np.ndarray, str]] = field(default_factory=list)
    texts: list[tuple[np.ndarray, str, str]] = field(default_factory=list)


def has_rulers(size: np.ndarray, em: float) -> bool:
    return bool(size.min() >= LEAST_PICTURE * em)


def fitted(camera: tuple[float, ...], frame: Frame, size: np.ndarray, em: float) -> tuple[float, ...]:
    """The camera that looks the same way, and fills a picture of this size whose text is `em` high."""
    camera = frame.oblique if camera == View.camera else camera
    looking, points, margins = Camera.of(camera), frame.outline, np.array([em, 2 * em])
    if has_rulers(size, em):
        # Of the box, only the floor and the upright edge on the left are drawn.
        floor, top = frame.corners[::2], frame.corners[1::2]
        points, margins = np.vstack([points, floor, top[np.argmin(top @ looking.axes[0])]]), MARGINS * em
    return looking.fitted(points, (size - 2 * margins).clip(size / 2) / size.min(), camera[6:])


def _reach(text: str, outward: np.ndarray, em: float) -> float:
    """From the middle of a text to its edge."""
    return float(np.abs(outward) @ (0.32 * em * len(text), 0.55 * em))


def rulers(frame: Frame, project: Callable[[np.ndarray], np.ndarray], em: float) -> Marks:
    """Each axis has its ticks on the box's outermost edge below or to the left, unless it is seen end-on."""
    marks, corners = Marks(), frame.corners
    middle = project(corners.mean(axis=0))
    for axis in range(3):
        edges = corners[
            [pair for pair in combinations(range(8), 2) if pair[1] - pair[0] == pair[0] ^ pair[1] == 4 >> axis]
        ]
        ends = project(edges)
        along = (ends[:, 1] - ends[:, 0]).mean(axis=0)
        if (length := float(np.linalg.norm(along))) < 3 * em or len(frame.ticks[axis]) < 2:
            continue
        outward = np.array([along[1], -along[0]]) / length
        outward *= -np.sign(outward[0] if (axis == 2 and abs(outward[0]) > 0.7) or not outward[1] else outward[1])
        edge = int(np.argmax((ends.mean(axis=1) - middle) @ outward))
        marks.lines.append((ends[edge], ""))
        places = np.tile(edges[edge, 0], (len(frame.ticks[axis]), 1))
        places[:, axis] = frame.ticks[axis]
        texts = [number_text(count * frame.step, 6) for count in frame.counts[axis]]
        longest = max(texts, key=len)
        room = (2 * _reach(longest, along / length, em) + em) * (len(texts) - 1) / length
        stride = next((stride for stride in (1, 2, 5, 10) if stride >= room), 20)
        named = frame.counts[axis] % stride == 0
        if named.sum() < 2:
            # One number alone would give no scale.
            named = np.isin(np.arange(len(texts)), (1, len(texts) - 2) if len(texts) > 6 else (0, len(texts) - 1))
        for place, is_named, text in zip(project(places), named, texts, strict=True):
            marks.lines.append((np.array([place, place + (0.4 if is_named else 0.2) * em * outward]), ""))
            if is_named:
                at = place + (0.6 * em + _reach(text, outward, em)) * outward
                if all(
                    (np.abs(at - other) > (0.32 * em * len(text + said), em)).any() for other, said, _ in marks.texts
                ):
                    marks.texts.append((at, text, ""))
        title = frame.titles[axis]
        if abs(outward[0]) > 0.9:
            at = ends[edge, ends[edge, :, 1].argmax()] + em * np.array([outward[0], 1.5])
        else:
            away = 0.8 * em + 2 * _reach(longest, outward, em) + _reach(title, outward, em)
            at = ends[edge].mean(axis=0) + away * outward
        marks.texts.append((at, title, ""))
    return marks


def add_marker(marks: Marks, camera: Camera, corner: np.ndarray, em: float) -> None:
    """The three axes, above and to the right of a corner of the picture."""
    origin = corner + 2.7 * em
    for axis in np.argsort(camera.axes[2]):
        towards = camera.axes[:2, axis]
        if (length := np.linalg.norm(towards)) > 0.15:
            marks.lines.append((np.array([origin, origin + 1.6 * em * towards]), AXIS_COLORS[axis]))
            marks.texts.append((origin + em * towards * (1.6 + 0.6 / length), "xyz"[axis], AXIS_COLORS[axis]))
