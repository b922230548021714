"""The largest absolute error along one axis, for each result, on one scale."""

from mcviewer.gui import widgets
from mcviewer.gui.controllers import navigation
from mcviewer.gui.controllers.document import Document
from mcviewer.gui.views.volume.geometry_box import GeometryBox
from mcviewer.gui.views.volume.space import SpacePage
from mcviewer.scene.comparison import AXES, PLANES
from mcviewer.scene.scales import error_scale, own_scale


class ErrorsPage(SpacePage):
    title = "Errors"
    figure = "errors"

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.axis = widgets.Choice(dict(enumerate(AXES)), lambda axis: document.look(projection_axis=axis))
        self.note = widgets.hint()
        self.everything = widgets.check_box(
            "All methods",
            "Add zero-fill, l1 and min-norm, whose errors are often so large that they flatten the common scale",
            lambda on: document.look(all_errors=on),
        )
        self.jump = widgets.button(
            "Go to the largest",
            "Move the crosshair to the largest error (E)",
            lambda: navigation.jump_to_largest_error(document),
        )
        self.geometry_box = GeometryBox(document)
        self.arrange(self.grid, "Along", self.axis, self.everything, self.geometry_box, self.jump, self.note)

    def obstacle(self) -> str | None:
        scene = self.document.scene
        if scene.projected(self.document.view):
            return None
        if scene.pending:
            return "Waiting for a result…"
        if scene.layers and not scene.baseline_is_reference:
            return (
                "There is no reference. For a map of this result's error, choose Solve ▸ Estimate the error (Ctrl+U). "
                "With a second result, this view shows how the two differ."
            )
        return "There is no result to compare yet. Press Run."

    def heading(self) -> tuple[str, str]:
        return self.title, f"{self.document.scene.projection_title(self.document.view.projection_axis)}, on one scale"

    def refresh(self) -> None:
        scene, view = self.document.scene, self.document.view
        axis, compared = view.projection_axis, scene.projected(view)
        titles = [(layer.title, layer.color) for layer, _ in compared]
        laid_out = self.lay_out([PLANES[2 - axis]] * len(compared), titles, None)
        scale = error_scale(scene, view)
        widgets.quietly(self.everything.setChecked, view.all_errors)
        self.geometry_box.follow()
        for place in range(len(compared)):
            self.grid.show_outline(place, scene.outline(view, axis, None))
        name = "the envelope" if scene.is_instant else scene.quantity.removeprefix("Δ")
        name = "the current" if scene.shows_estimates else name
        if self.is_new("images", [difference for _, difference in compared], scale, view.own_scale, name) or laid_out:
            self.axis.show_value(axis)
            self.grid.show_scale(scale, scene.projection_title(axis))
            for place, (layer, difference) in enumerate(compared):
                own = own_scale(scene, view, layer, of_errors=True)
                self.grid.panels[place].show_values(difference.projections[axis], own or scale)
                self.grid.panels[place].mark(own)
                self.grid.captions[place].say(scene.l2_text(difference), f"{difference.rel_l2:.1%} off")
            self.note.setText(
                f"The largest {scene.error_word} of {name} on each line of sight. A click goes to it."
                if scene.baseline_is_reference or scene.shows_estimates
                else f"These are differences from {scene.baseline}, not errors. They say nothing of accuracy."
            )
        self.follow_view(laid_out)

    def pick(self, place: int, u: float, v: float) -> None:
        """The crosshair also goes to the depth at which that largest error lies."""
        scene, view = self.document.scene, self.document.view
        navigation.move_into(self.document, scene.projected(view)[place][1], view.projection_axis, u, v)
