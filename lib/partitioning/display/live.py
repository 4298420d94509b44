"""A figure that follows its controls.

Work happens in one background thread, so the controls never block. When they move again, the work
in hand is dropped. Axes and labels are drawn once for each set of limits and reused, since they
cost far more than the data.
"""

import base64
import html
import io
import math
import threading
import time
from collections.abc import Callable, Iterator
from functools import lru_cache, reduce
from typing import Any

import ipywidgets as widgets
import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from numpy.typing import NDArray
from PIL import Image

WORKING = " ⏳ working…"
SECONDS_BETWEEN_FRAMES = 0.3


class Stale(Exception):
    """The controls have moved since this work began."""


class LiveFigure(widgets.VBox):
    """A base for widgets. Each control is in `controls`, under its parameter's name.

    A subclass writes the generator `frames`, which gets the controls' values by name. It draws on
    the panels, and yields the status text each time that there is more to see.
    """

    frames: Callable[..., Iterator[str]]
    children: tuple[Any, ...]

    def __init__(self, figure: Figure, controls: dict[str, Any]) -> None:
        self.figure, self.controls = figure, controls
        width, height = figure.canvas.get_width_height()
        fixed_shape = {"width": f"{width}px", "max_width": "100%", "object_fit": "contain"}
        self.picture = widgets.Image(format="png", width=width, height=height, layout=fixed_shape)
        self.status = widgets.HTML().add_class("partitioning-status")
        self._legend: NDArray[np.uint8] | None = None
        self._axes = lru_cache(maxsize=24)(lambda panel, *limits: self._alone([panel]))
        self._lock = threading.Lock()
        self._pending: dict[str, Any] | None = None
        self._requested = self.values
        self._worker: threading.Thread | None = None
        panel = widgets.Box(list(controls.values()), layout={"flex_flow": "row wrap"})
        super().__init__([panel, self.status, self.picture])
        self.add_class(f"partitioning-{type(self).__name__}")
        self._show(self.values)  # in this thread, so that the still picture is complete
        for control in controls.values():
            control.observe(self._request, "value")

    def decorate(self) -> None:
        """Add what never changes, such as a legend, once the first frame is drawn."""

    @property
    def values(self) -> dict[str, Any]:
        return {
            name: getattr(control, "exact", control.value)
            for name, control in self.controls.items()
        }

    def wait(self) -> None:
        """Return when the picture matches the controls."""
        while worker := self._worker:
            worker.join()

    def drop_if_stale(self) -> None:
        if self._pending is not None:
            raise Stale

    def clear(self) -> None:
        """Remove the data from every panel."""
        for artist in self._data():
            artist.remove()
        for panel in self.figure.axes:
            panel.containers.clear()
            panel.relim()

    def _request(self, _: Any) -> None:
        with self._lock:
            if self._requested == self.values:  # A slider only settled on its notch.
                return
            self._pending = self._requested = self.values
            if self._worker is None:
                self._worker = threading.Thread(target=self._work, daemon=True)
                self._worker.start()

    def _work(self) -> None:
        while True:
            with self._lock:
                values, self._pending = self._pending, None
                if values is None:
                    self._worker = None
                    return
            self._show(values)

    def _show(self, values: dict[str, Any]) -> None:
        shown_at = -math.inf
        try:
            self.clear()
            for text in self.frames(**values):
                # The first frame is always shown, so that the picture moves during a drag.
                if WORKING not in text or time.monotonic() - shown_at > SECONDS_BETWEEN_FRAMES:
                    self.picture.value, self.status.value = self._render(), text
                    shown_at = time.monotonic()
                self.drop_if_stale()
        except Stale:
            return
        except Exception as error:  # In a thread, a traceback would reach nobody.
            self.clear()
            self.status.value = f"This cannot be computed: {html.escape(str(error))}"
            self.picture.value = self._render()

    def _data(self) -> list[Artist]:
        return [
            artist
            for panel in self.figure.axes
            for artist in (*panel.lines, *panel.collections, *panel.patches, *panel.texts)
        ]

    def _alone(self, artists: list[Any]) -> NDArray[np.uint8]:
        """The pixels of `artists` on white."""
        canvas: Any = self.figure.canvas
        canvas.get_renderer().clear()
        for artist in (self.figure.patch, *artists):
            self.figure.draw_artist(artist)
        return np.array(canvas.buffer_rgba())

    def _render(self) -> bytes:
        canvas: Any = self.figure.canvas
        if self._legend is None:
            self.decorate()
            self.figure.draw_without_rendering()
            self.figure.set_layout_engine("none")  # Panels must not shift as the limits change.
            self._legend = self._alone(self.figure.legends)
        data = sorted(self._data(), key=Artist.get_zorder)
        for artist in data:
            artist.set_visible(False)
        layers = [
            self._axes(panel, panel.get_xlim(), panel.get_ylim()) for panel in self.figure.axes
        ]
        # Layers are dark on white, so the darkest pixel wins.
        np.asarray(canvas.buffer_rgba())[:] = reduce(np.minimum, layers, self._legend)
        for artist in data:
            artist.set_visible(True)
            self.figure.draw_artist(artist)
        image = Image.frombuffer("RGBA", canvas.get_width_height(), canvas.buffer_rgba())
        png = io.BytesIO()
        image.convert("RGB").save(png, format="png", compress_level=1)
        return png.getvalue()

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        """The widget, and a still picture for readers who have no kernel."""
        still = {"image/png": base64.b64encode(self.picture.value).decode()}
        return dict(super()._repr_mimebundle_(**options)) | still | {"text/plain": repr(self)}

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: run this cell in JupyterLab for the controls>"


def round_up(value: float, least: float) -> float:
    """`least` doubled until it holds `value`, so that axis limits seldom change."""
    return least * 2.0 ** math.ceil(math.log2(max(value / least, 1)))
