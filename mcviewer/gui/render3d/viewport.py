"""One volume's share of the 3D view: its renderer, title, rulers and actors."""

from typing import Any

import numpy as np
from vtkmodules.vtkRenderingCore import vtkLight, vtkRenderer, vtkTextActor

from mcviewer.figures.rendering import LIGHTS
from mcviewer.gui import theme
from mcviewer.gui.render3d.actors import EM, Overlay, ShapeActor, rgb, volume_of, write
from mcviewer.gui.render3d.geometry import Cloud
from mcviewer.scene.volume.frame import Frame
from mcviewer.scene.volume.shapes import lines
from mcviewer.scene.volume.stage import Shape

CROSS_COLOR = "#FF4FA3"


class Viewport:
    def __init__(self, camera: Any) -> None:
        self.renderer = vtkRenderer()
        self.renderer.SetActiveCamera(camera)
        for towards, intensity in LIGHTS:
            light = vtkLight()
            light.SetLightTypeToCameraLight()
            light.SetPosition(*towards)
            light.SetIntensity(intensity)
            self.renderer.AddLight(light)
        self.actors: list[ShapeActor] = []
        self._floor, self._cross, self.planes = ShapeActor(), ShapeActor(), [ShapeActor() for _ in range(3)]
        self._cloud: Cloud | None = None
        self._volume: Any = None
        self.overlay, self.title = Overlay(self.renderer), vtkTextActor()
        for prop in self.title, *(guide.actor for guide in (self._floor, self._cross, *self.planes)):
            self.renderer.AddViewProp(prop)

    def dress(self, title: str, size: np.ndarray, em: float, frame: Frame) -> None:
        """`size` and `em` are in pixels. A title that is too long loses its middle."""
        self.renderer.SetBackground(rgb(theme.paper()))
        most = max(2, int(size[0] / (1.45 * em)))
        write(
            self.title,
            title if len(title) <= 2 * most else f"{title[:most]}…{title[1 - most :]}",
            EM + 1,
            theme.ink(),
            True,
        )
        self.title.SetPosition(round(size[0] / 2), round(size[1] - em))
        mixed = np.average([rgb(theme.paper()), rgb(theme.faint())], axis=0, weights=(3, 1))
        self._floor.show(Shape(lines(frame.floor), "#" + (255 * mixed).astype(np.uint8).tobytes().hex()))

    def show(self, shapes: list[Shape], cloud: Cloud | None) -> None:
        while len(self.actors) < len(shapes):
            self.actors.append(ShapeActor())
            self.renderer.AddActor(self.actors[-1].actor)
        while len(self.actors) > len(shapes):
            self.renderer.RemoveActor(self.actors.pop().actor)
        for actor, shape in zip(self.actors, shapes, strict=True):
            actor.show(shape)
        self._show_cloud(cloud)

    def _show_cloud(self, cloud: Cloud | None) -> None:
        if cloud is self._cloud:
            return
        if cloud is not None and self._cloud is not None and cloud.scale == self._cloud.scale:
            # A new volume would compile its shaders again, for every frame of an animation.
            self._cloud = cloud
            self._volume.GetMapper().SetInputData(cloud.image)
            return
        if self._volume is not None:
            self.renderer.RemoveVolume(self._volume)
        self._cloud, self._volume = cloud, None if cloud is None else volume_of(cloud)
        if self._volume is not None:
            self.renderer.AddVolume(self._volume)

    def show_cursor(self, cursor: tuple[float, ...] | None, frame: Frame) -> None:
        for guide in self._cross, *self.planes:
            guide.actor.SetVisibility(cursor is not None)
        if cursor is None:
            return
        for axis, plane in enumerate(self.planes):
            corners = np.delete(frame.box, axis, axis=1)[[(0, 0), (1, 0), (1, 1), (0, 1)], (0, 1)]
            corners = np.insert(corners, axis, cursor[axis], axis=1)
            plane.show(Shape(lines(np.stack([corners, np.roll(corners, 1, axis=0)], axis=1)), theme.plane().name()))
        ends = np.tile(cursor, (3, 2, 1))
        ends[range(3), :, range(3)] = frame.box.T
        self._cross.show(Shape(lines(ends), CROSS_COLOR))
