"""A widget that follows its controls.

Work happens in one background thread, so the controls never block. When they move again, the work
in hand is dropped.
"""

import base64
import html
import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

import ipywidgets as widgets

from . import notebook_cell

SECONDS_BETWEEN_FRAMES = 0.2
SECONDS_TO_DELIVER = 0.05  # After a first frame, the cores are left to the browser.
PATIENCE = 2  # seconds that a cell waits for a complete picture


class Stale(Exception):
    """The controls have moved since this work began."""


class Live(widgets.VBox):
    """A base for widgets. Each control is in `controls`, under its parameter's name.

    A subclass writes the generator `frames`, which gets the controls' values by name and yields
    each time that there is more to see.

    Parameters
    ----------
    controls : dict
        Widgets with a `value`, each under the name of its argument of `frames`.
    picture : Widget
        Where `present` shows a frame.
    panel : list of Widget, optional
        What stands above the picture. The default is the controls.
    """

    frames: Callable[..., Iterator[Any]]
    children: tuple[Any, ...]

    def __init__(self, controls: dict[str, Any], picture: Any, panel: list[Any] | None = None):
        self.controls, self.picture = controls, picture
        self.status = widgets.HTML().add_class("partitioning-status")
        self.note = widgets.Label().add_class("partitioning-note")
        self._lock = threading.Lock()
        self._requested: dict[str, Any] | None = None
        self._worker: threading.Thread | None = None
        self._drawn, self._outdated = threading.Event(), threading.Event()
        self._setting = False
        box = widgets.Box(panel or list(controls.values()), layout={"flex_flow": "row wrap"})
        super().__init__([box.add_class("partitioning-controls"), self.status, picture, self.note])
        self.add_class("partitioning-widget").add_class(f"partitioning-{type(self).__name__}")
        for name, control in controls.items():
            control.observe(lambda _, name=name: self._moved(name), "value")
        notebook_cell.when_rerun(self.close)
        self._apply({})
        try:  # The cell ends with a picture, and if that is quick, with a complete one.
            self._drawn.wait()
            if worker := self._worker:
                worker.join(PATIENCE if notebook_cell.cell_id() else None)
        except KeyboardInterrupt:
            self.close()
            raise

    def consequences(self, values: dict[str, Any], chosen: set[str]) -> dict[str, Any]:
        """The other controls that must move, now that some have.

        Parameters
        ----------
        values : dict
            Every control's value, by name.
        chosen : set of str
            The names of those that moved.

        Returns
        -------
        dict
            New values, by name. By default there are none.
        """
        return {}

    def fit_controls(self) -> None:
        """Fit the ranges of some controls to the values of others."""

    def status_of(self, frame: Any) -> str:
        """The text to show above a frame.

        Parameters
        ----------
        frame : object
            What `frames` yielded.

        Returns
        -------
        str
            HTML. By default it is the frame itself.
        """
        return str(frame)

    def missing_from(self, frame: Any) -> int:
        """How many of a frame's results are still being computed.

        Parameters
        ----------
        frame : object
            What `frames` yielded.

        Returns
        -------
        int
            A frame that lacks no fewer than the one on show may be skipped. With 0, the default,
            it never is.
        """
        return 0

    def present(self, frame: Any) -> None:
        """Show a frame.

        Parameters
        ----------
        frame : object
            What `frames` yielded, or None for a blank.
        """
        raise NotImplementedError

    def still(self) -> tuple[bytes, int]:
        """A PNG of the view, and its width on the screen."""
        raise NotImplementedError

    @property
    def values(self) -> dict[str, Any]:
        """Each control's value, by name."""
        return {name: getattr(each, "exact", each.value) for name, each in self.controls.items()}

    def wait(self) -> None:
        """Return when the picture matches the controls."""
        while worker := self._worker:
            worker.join()

    def drop_if_stale(self) -> None:
        """Raise `Stale` if the controls have moved. Long work should call this often."""
        if self._outdated.is_set():
            raise Stale

    def close(self) -> None:
        """Stop the work, and remove the widget from the browser."""
        with self._lock:
            self._requested = None
            self._outdated.set()
        if self.comm is not None:
            super().close()
            _close_parts(self)

    def _moved(self, name: str) -> None:
        if not self._setting:
            self._apply({name: self.controls[name].value})

    def _apply(self, chosen: dict[str, Any]) -> None:
        self.note.value = ""
        changes = chosen | self.consequences(self.values | chosen, {*chosen})
        self._setting = True
        try:
            for name, value in changes.items():
                self.controls[name].value = value
            self.fit_controls()
        finally:
            self._setting = False
        with self._lock:
            if self._requested == self.values:
                return
            self._requested = self.values
            self._outdated.set()
            if self._worker is None:
                self._worker = threading.Thread(target=self._work, daemon=True)
                self._worker.start()

    def _work(self) -> None:
        while True:
            with self._lock:
                values = self._requested if self._outdated.is_set() else None
                self._outdated.clear()
                if values is None:
                    self._worker = None
                    return
            try:
                self._show(values)
            except Stale:
                continue
            except Exception as error:  # In a thread, a traceback would reach nobody.
                self.status.value = f"This cannot be computed: {html.escape(str(error))}"
                with suppress(Exception):  # What spoiled the picture may spoil a blank one too.
                    self.present(None)
            finally:
                self._drawn.set()

    def _show(self, values: dict[str, Any]) -> None:
        shown_at = -math.inf
        missed = 0  # by the frame on show
        for index, frame in enumerate(self.frames(**values)):
            missing = self.missing_from(frame)
            # The first frame is always due, so that the picture moves during a drag.
            due = time.monotonic() - shown_at > SECONDS_BETWEEN_FRAMES
            if due or not missing or missing < missed:
                self.present(frame)
                self.status.value = self.status_of(frame)
                self._drawn.set()
                if index == 0 and missing:
                    self._outdated.wait(SECONDS_TO_DELIVER)
                missed = missing
                shown_at = time.monotonic()
            self.drop_if_stale()

    def _repr_mimebundle_(self, **options: Any) -> Any:
        """The widget, and a still picture for readers who have no kernel."""
        png, width = self.still()
        notebook_cell.display_understudy(png, width)
        still = {"image/png": base64.b64encode(png).decode(), "text/plain": repr(self)}
        return dict(super()._repr_mimebundle_(**options)) | still, {"image/png": {"width": width}}

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: run this cell in JupyterLab for the controls>"


def _close_parts(widget: Any) -> None:
    looks = [getattr(widget, name, None) for name in ("layout", "style")]
    for part in [*getattr(widget, "children", ()), *filter(None, looks)]:
        part.close()
        _close_parts(part)
