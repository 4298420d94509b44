"""A matplotlib figure that follows its controls: the base for a widget of your own."""

from typing import Any

import ipywidgets as widgets
from matplotlib.figure import Figure

from ..figures.rendering import encode
from ..widgets.scenes import WORKING, round_up
from ..widgets.worker import Live, Stale

__all__ = ["WORKING", "LiveFigure", "Stale", "round_up"]


class LiveFigure(Live):
    """A subclass writes the generator `frames`, which gets the controls' values by name.

    It draws on the panels, and yields the status text each time that there is more to see. If it
    raises, or the figure cannot be drawn, the status says why and the next move tries again.

    Parameters
    ----------
    figure : Figure
        From `new_figure`. Its data are cleared before each call of `frames`.
    controls : dict
        Widgets with a `value`, each under the name of its argument of `frames`.
    """

    def __init__(self, figure: Figure, controls: dict[str, Any]) -> None:
        self.figure, self._decorated = figure, False
        self._width = round(100 * figure.get_figwidth())
        shape = {"width": f"{self._width}px", "max_width": "100%", "object_fit": "contain"}
        super().__init__(controls, widgets.Image(format="png", layout=shape))

    def decorate(self) -> None:
        """Add what never changes, such as a legend, once the first frame is drawn."""

    def clear(self) -> None:
        """Remove the data from every panel."""
        for panel in self.figure.axes:
            for artist in (*panel.lines, *panel.collections, *panel.patches, *panel.texts):
                artist.remove()
            panel.containers.clear()
            panel.relim()

    def _show(self, values: dict[str, Any]) -> None:
        self.clear()
        super()._show(values)

    def missing_from(self, frame: str) -> int:
        """Released programs yield only text, with `WORKING` in it and … for each missing number."""
        return frame.count("…") if WORKING in frame else 0

    def present(self, frame: str | None) -> None:
        """Show the figure as it now stands, or with None its empty panels."""
        if frame is None:
            self.clear()
        elif not self._decorated:
            self.decorate()
            self._decorated = True
        [self.picture.value] = encode(self.figure, ["png"], 150)

    def still(self) -> tuple[bytes, int]:
        """The PNG on show, and its width in pixels."""
        return bytes(self.picture.value), self._width
