"""Small things read off a scene's volumes: a line profile, and the arrows on a slice."""

import numpy as np
from scipy.ndimage import map_coordinates
from scipy.special import ndtr

from mcviewer.scene.comparison import PLANES, Layer, Scene, plane_of
from mcviewer.scene.scales import number_text
from mcviewer.scene.view import View
from mcviewer.solver.model.source_model import ELECTRIC

PROFILE_POINTS = 200
ARROWS_ACROSS = 16
# Shorter arrows than this share of the longest are left out.
SHORTEST_ARROW = 0.06


def _along_line(scene: Scene, volume: np.ndarray, view: View) -> tuple[np.ndarray, np.ndarray]:
    axis, (start, end) = view.profile_axis, np.reshape(view.profile, (2, 2))
    along = np.linspace(0, 1, PROFILE_POINTS)
    u, v = ((start + np.outer(along, end - start) + 0.5) * (scene.grid - 1)).T
    values = map_coordinates(plane_of(volume, axis, scene.indices(view.cursor)[axis]), [v, u], order=1, mode="nearest")
    return along * np.linalg.norm(end - start) * scene.side * scene.ruler.factor, values


def profile(scene: Scene, layer: Layer, view: View) -> tuple[np.ndarray, np.ndarray]:
    """Distances along the view's line, and the layer's values there."""
    return _along_line(scene, layer.values, view)


def crossing(scene: Scene, layer: Layer, view: View) -> float | None:
    """The peak current that crosses the view's line, at any depth. Only an antenna's electric current has one."""
    (start, end), dipoles = np.reshape(view.profile, (2, 2)) * scene.side, layer.field.dipoles
    if (
        dipoles is None
        or scene.wavenumber is None
        or scene.kind != ELECTRIC
        or not (length := np.hypot(*(end - start)))
    ):
        return None
    plane, along = list(PLANES[2 - view.profile_axis][:2]), (end - start) / length
    across, offsets = np.array([-along[1], along[0]]), ((dipoles.points - scene.center)[:, plane] - start) / scene.blur
    on_line = ndtr(length / scene.blur - offsets @ along) - ndtr(-offsets @ along)
    weights = on_line * np.exp(-0.5 * (offsets @ across) ** 2) / (np.sqrt(2 * np.pi) * scene.blur)
    return float(abs(weights @ dipoles.moments[dipoles.place_of(scene.wavenumber)][:, plane] @ across))


def profile_legend(scene: Scene, layer: Layer, view: View) -> str:
    """With the current that crosses the line, where that is in amperes."""
    if not scene.value_unit.startswith("A") or (amperes := crossing(scene, layer, view)) is None:
        return layer.title
    factor, unit = next((pair for pair in ((1, "A"), (1e3, "mA")) if amperes * pair[0] >= 1), (1e6, "µA"))
    return f"{layer.title}: {number_text(amperes * factor, 3)} {unit} cross the line"


def band(scene: Scene, layer: Layer, view: View) -> tuple[np.ndarray, np.ndarray, np.ndarray] | None:
    """The distances, and the profile less and plus two deviations, where its error was estimated."""
    if layer.deviation is None or layer.deviation is layer.samples or scene.is_phase or layer.until is not None:
        return None
    distances, values = profile(scene, layer, view)
    width = 2 * _along_line(scene, layer.deviation.values, view)[1]
    return distances, values - width if scene.signed else np.maximum(values - width, 0), values + width


def profile_title(scene: Scene, view: View) -> str:
    ends = np.tile(scene.cursor_at(scene.indices(view.cursor)), (2, 1))
    ends[:, PLANES[2 - view.profile_axis][:2]] = np.reshape(view.profile, (2, 2))
    start, end = (
        ", ".join(number_text(scene.reading(axis, round(at, 3))) for axis, at in enumerate(point)) for point in ends
    )
    distance = f"distance ({scene.ruler.unit})" if scene.unit else "distance"
    return f"{distance} from ({start}) towards ({end})"


def arrow_spacing(view: View) -> float:
    return 1 / (ARROWS_ACROSS * view.zoom)


def arrows(scene: Scene, layer: Layer, view: View, axis: int) -> tuple[np.ndarray, np.ndarray]:
    """The middles (K, 2) and in-plane vectors (K, 2) of the arrows on the slice across `axis`, in sides.

    The scene's `vector_peak` is one and a half spacings long, in every layer.
    """
    if layer.vectors is None:
        return np.empty((0, 2)), np.empty((0, 2))
    plane, values = PLANES[2 - axis], layer.vectors.values
    last = values.shape[-1] - 1
    depth = (view.cursor[axis] + 0.5) * last
    below, above = (plane_of(values, axis, int(step(depth)))[list(plane[:2])] for step in (np.floor, np.ceil))
    offsets = (np.arange(ARROWS_ACROSS) - (ARROWS_ACROSS - 1) / 2) * arrow_spacing(view)
    middles = np.stack(np.meshgrid(*(view.center[one] + offsets for one in plane[:2])), axis=-1).reshape(-1, 2)
    places = (middles.T[::-1] + 0.5) * last
    parts = [map_coordinates(part, places, order=1, mode="nearest") for part in below + (above - below) * (depth % 1)]
    vectors = np.stack(parts, axis=1).astype(float) / scene.vector_peak
    shown = np.hypot(*vectors.T) >= SHORTEST_ARROW
    return middles[shown], vectors[shown] * 1.5 * arrow_spacing(view)
