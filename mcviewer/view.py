"""The user's choices of what to look at and how."""

from dataclasses import dataclass


@dataclass(frozen=True)
class View:
    """Positions are fractions of the side, from −0.5 to 0.5. `levels` are fractions of the baseline's peak."""

    cursor: tuple[float, ...] = (0.0, 0.0, 0.0)
    center: tuple[float, ...] = (0.0, 0.0, 0.0)
    zoom: float = 1.0
    baseline: str = ""
    hidden: tuple[str, ...] = ()
    colormap: str = "viridis"
    levels: tuple[float, ...] = (0.2, 0.55)
    projection_axis: int = 2
    all_errors: bool = False

    def scene_key(self) -> tuple[object, ...]:
        """The choices that call for other volumes, not just for drawing again."""
        return self.baseline, self.hidden
