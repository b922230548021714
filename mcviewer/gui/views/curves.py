"""Residuals and error against iteration."""

from mcviewer.gui import widgets
from mcviewer.gui.controllers.document import Document
from mcviewer.gui.views.page import Page
from mcviewer.gui.views.plot import Plot, Plots, pen
from mcviewer.scene import summary
from mcviewer.scene.curves import MISFIT_NOTE, PLOTS, curves_of, plot_title


class CurvesPage(Page):
    title = "Curves"
    figure = "curves"

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        # l1 takes hundreds of iterations where the others take tens.
        self.plots = {name: Plot("iteration", log_x=True) for name in PLOTS}
        self._canvas = Plots()
        self.legend = self._canvas.legend
        self._canvas.cells.addWidget(self.plots["model_residual"], 0, 0, 2, 1)
        self._canvas.cells.addWidget(self.plots["data_misfit"], 0, 1)
        # A result has at most one of the two.
        for name in "error", "scan_error":
            self._canvas.cells.addWidget(self.plots[name], 1, 1)
        self.note = widgets.hint()
        self.arrange(self._canvas, self.note)

    def obstacle(self) -> str | None:
        layers = self.document.scene.layers
        return None if any(layer.result and layer.result.history for layer in layers) else self.why_empty()

    def _first(self) -> str:
        """The one plot of a pane."""
        results = [layer.result for layer in self.document.scene.layers if layer.result]
        return next((name for name in PLOTS if any(curves_of(result, name) for result in results)), "model_residual")

    def heading(self) -> tuple[str, str]:
        return (plot_title(self._first(), self.document.scene), "by iteration") if self.compact else super().heading()

    def refresh(self) -> None:
        scene = self.document.scene
        if not self.is_new("curves", scene):
            return
        self.note.setText(summary.SIMPLEST_CAVEAT if scene.setting else f"{MISFIT_NOTE} {summary.RESIDUAL_CAVEAT}")
        entries, only = {}, self._first() if self.compact else None
        for name, plot in self.plots.items():
            plot.begin("" if only else plot_title(name, scene))
            for layer in scene.layers if only in (None, name) else ():
                if layer.result is None:
                    continue
                # A replay is drawn over a ghost of the whole curve, which also holds the axes still.
                for curve in curves_of(layer.result, name) if layer.until is not None else ():
                    plot.draw(curve.iterations, curve.values, pen(f"{layer.color}40", dotted=curve.before_projection))
                for curve in curves_of(layer.result, name, layer.until):
                    line = pen(layer.color, layer.variant, dotted=curve.before_projection)
                    plot.draw(curve.iterations, curve.values, line)
                    if layer.until is not None:
                        plot.draw(curve.iterations[-1:], curve.values[-1:], line)
                    entries[curve.titled(layer.title)] = line
            plot.end()
            plot.setVisible(bool(plot.lines))
        self.legend.show_entries(list(entries.items()))
