"""Which convergence curves there are, for the window and for print."""

from dataclasses import dataclass

import numpy as np

from mcviewer.data.dataset import Result
from mcviewer.scene.comparison import Scene

# A log axis has no zero, so exact values are drawn at rounding error.
FLOOR = 1e-17

MISFIT_NOTE = "While solving, the misfit of aloha and mc-hankel is their low-rank estimate's; Metrics has the result's."

# Each plot's title, and its curves in a result's history.
PLOTS = {
    "model_residual": ("Model residual", ("model_residual", "model_residual_before")),
    "data_misfit": ("Misfit while solving", ("data_misfit",)),
    "error": ("Vector error", ("error",)),
    "scan_error": ("Error on the points left out", ("scan_error",)),
}


@dataclass(frozen=True, eq=False)
class Curve:
    name: str
    iterations: np.ndarray
    values: np.ndarray

    @property
    def before_projection(self) -> bool:
        return self.name == "model_residual_before"

    def titled(self, title: str) -> str:
        return f"{title}, before projection" if self.before_projection else title


def curves_of(result: Result, plot: str, until: int | None = None) -> list[Curve]:
    history = result.history
    if until is not None and "iteration" in history:
        history = {name: values[history["iteration"] <= until] for name, values in history.items()}
    return [
        Curve(name, history["iteration"], np.fmax(history[name], FLOOR))
        for name in PLOTS[plot][1]
        if name in history and "iteration" in history
    ]


def plot_title(plot: str, scene: Scene) -> str:
    if not scene.setting:
        return PLOTS[plot][0]
    return f"{'Current error' if plot == 'error' else PLOTS[plot][0]}, at the middle frequency"
