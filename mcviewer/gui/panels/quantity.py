"""The bar above the views: what is shown, and what it is compared with."""

from PySide6.QtWidgets import QHBoxLayout, QWidget

from mcviewer.data.dataset import REFERENCE
from mcviewer.gui import widgets
from mcviewer.gui.controllers.document import Document
from mcviewer.scene.builder import STALE_MARK, is_swamped
from mcviewer.scene.comparison import baseline_label
from mcviewer.scene.kinds import SYMBOLS, kinds_of, named
from mcviewer.scene.view import QUANTITIES, UNCERTAINTY, absence_note, absent_labels, kind_of, quantities_of

_TITLES = {"te": "TE part, f p", "tm": "TM part, p × ∇g", UNCERTAINTY: "estimated error, σ(J)"}


class QuantityBar(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._shown: object = None
        self.quantity = widgets.Choice(
            QUANTITIES, lambda name: document.look(quantity=name), "What every view shows (Alt+1 to 0)"
        )
        self.kind = widgets.Choice(
            {kind: f"{kind} current" for kind in SYMBOLS},
            lambda kind: document.look(kind=kind),
            "J and M have different units, so the views show one kind at a time",
        )
        self.kind.hide()
        self.difference = widgets.check_box(
            "Difference",
            "Show each result minus the volume that it is compared with (D)",
            lambda on: document.look(difference=on),
        )
        self.baseline = widgets.Choice(
            {},
            lambda label: document.look(baseline=label),
            "The volume that sets every scale, and from which differences are taken",
        )
        self.baseline.setMaximumWidth(180)
        # The window puts this in its status bar, where it takes no room from the views.
        self.caveat = widgets.ShortLabel(faint=True)
        self.end_flicker = widgets.button(
            "End flicker", "Show all results again (Shift+F)", lambda: document.look(flicker=())
        )
        layout = QHBoxLayout(self)
        layout.setContentsMargins(4, 0, 0, 0)
        self._comparison = widgets.row(" Compare with", self.baseline, self.difference)
        for part in widgets.label("Show"), self.kind, self.quantity, self._comparison:
            layout.addWidget(part)
        layout.addWidget(self.end_flicker)
        layout.addStretch()
        document.opened.connect(self._forget)
        document.results_changed.connect(self._refresh)
        document.changed.connect(self._refresh)

    def _forget(self) -> None:
        self._shown = None

    def _refresh(self) -> None:
        dataset, view = self._document.dataset, self._document.view
        if dataset is None:
            self._shown = None
            self.caveat.setText("")
            return
        kinds, others = kinds_of(dataset, view.hidden), absent_labels(dataset, view)
        labels, chosen = [label for label in dataset.fields() if label not in others], baseline_label(dataset, view)
        swamped = [layer.label for layer in self._document.scene.layers if is_swamped(layer)]
        if self._shown == (
            shown := (quantities_of(dataset), kinds, others, labels, chosen, view.scene_key(), view.flicker, swamped)
        ):
            return
        self._shown = shown
        names, kind = quantities_of(dataset), kind_of(dataset, view)
        self.kind.setVisible(len(kinds) > 1)
        self.kind.show_value(kind)
        self.quantity.offer({name: named(_TITLES.get(name, title), kind) for name, title in names.items()})
        self.quantity.show_value(view.quantity if view.quantity in names else "magnitude")
        widgets.quietly(self.difference.setChecked, view.difference)
        self.baseline.offer({label: label for label in labels})
        self.baseline.show_value(chosen)
        self._comparison.setVisible(len(labels) > 1)
        self.end_flicker.setVisible(bool(view.flicker))
        notes = {
            named("σ exceeds |J| at the peak", kind) + f" of {', '.join(swamped)}: even the peak is in doubt.": swamped,
            "F swaps the two.": view.flicker,
            absence_note(dataset, view): set(others) - set(view.hidden),
            "With no true current, Errors shows how the results differ.": chosen not in (REFERENCE, None)
            and len(labels) > 1,
            f"{STALE_MARK} Made with other settings.": set(view.stale) - set(view.hidden),
            "The simplest current that explains the data.": dataset.per_frequency and dataset.results,
        }
        self.caveat.setText("  ".join(note for note, due in notes.items() if due))
