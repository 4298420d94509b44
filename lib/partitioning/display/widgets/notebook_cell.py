"""The notebook cell that a widget lives in: what happens when it reruns, or loses its kernel."""

import base64
from collections.abc import Callable
from typing import Any

from IPython import get_ipython
from IPython.display import display

WAKE = "This is a still picture. To wake it, choose Run ▸ Run All Cells in JupyterLab."

# JupyterLab has no fallback for a widget whose kernel is gone. So a hidden still goes in the
# output before the widget's, and these rules swap the two whenever the widget is not alive.
_ALIVE = ".partitioning-widget:not(.jupyter-widgets-disconnected)"
_UNDERSTUDY = f"""<style>
.jp-OutputArea-child:has(.partitioning-still):has(+ * {_ALIVE}),
.jp-OutputArea-child:has(.partitioning-still) + :not(:has({_ALIVE})) {{ display: none; }}
.jp-OutputArea-child .partitioning-still {{ display: block !important; }}
</style>"""


def cell_id() -> str | None:
    """The running cell. Only an editor names it: scripts, papermill and nbval do not."""
    parent = getattr(get_ipython(), "parent_header", None) or {}
    return parent.get("metadata", {}).get("cellId")


def when_rerun(action: Callable[[], None]) -> None:
    """Call `action` just before the running cell is run again."""
    if (running := cell_id()) and (shell := get_ipython()):

        def before_any_cell(execution: Any) -> None:
            if execution.cell_id == running:
                shell.events.unregister("pre_run_cell", before_any_cell)
                action()

        shell.events.register("pre_run_cell", before_any_cell)


def display_understudy(png: bytes, width: int) -> None:
    """Display a hidden `png`, `width` pixels wide. Call it just before its widget is displayed."""
    if cell_id():
        image = f'<img alt="{WAKE}" width="{width}" src="data:image/png;base64,'
        image += f'{base64.b64encode(png).decode()}">'
        still = f'<div class="partitioning-still" style="display: none" hidden>{image}</div>'
        display({"text/html": _UNDERSTUDY + still, "text/plain": ""}, raw=True)
