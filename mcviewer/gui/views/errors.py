"""The largest absolute error along one axis, for each result, on one scale."""

from mcviewer.comparison import AXES, PLANES
from mcviewer.gui import widgets
from mcviewer.gui.document import Document
from mcviewer.gui.views.space import SpacePage
from mcviewer.scales import error_scale


class ErrorsPage(SpacePage):
    title = "Errors"

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.axis = widgets.Choice(dict(enumerate(AXES)), lambda axis: document.look(projection_axis=axis))
        self.note = widgets.hint()
        self.everything = widgets.check_box(
            "All methods",
            "Add zero-fill and l1, whose errors are often so large that they flatten the common scale",
            lambda on: document.look(all_errors=on),
        )
        self.arrange(self.grid, "Along", self.axis, self.everything, self.note)

    def obstacle(self) -> str | None:
        scene = self.document.scene
        if scene.layers and not scene.compared() and not scene.baseline_is_reference:
            return "There is no reference, so this view shows how results differ. It needs a second result."
        return None if scene.compared() else "There is no result to compare yet. Press Run."

    def refresh(self) -> None:
        scene, view = self.document.scene, self.document.view
        axis, compared = view.projection_axis, scene.projected(view)
        titles = [(layer.title, layer.color) for layer, _ in compared]
        laid_out = self.lay_out([PLANES[2 - axis]] * len(compared), titles, None)
        scale = error_scale(scene, view)
        widgets.quietly(self.everything.setChecked, view.all_errors)
        if self.is_new("images", [difference for _, difference in compared], scale) or laid_out:
            self.axis.show_value(axis)
            self.grid.show_scale(scale, scene.projection_title(axis))
            for place, (_, difference) in enumerate(compared):
                self.grid.panels[place].show_values(difference.projections[axis], scale)
                self.grid.captions[place].say(scene.l2_text(difference))
            self.note.setText(
                f"The largest error of {scene.quantity} on each line of sight."
                if scene.baseline_is_reference
                else f"These are differences from {scene.baseline}, not errors. They say nothing of accuracy."
            )
        self.follow_view(laid_out)
