"""One look for every figure. Colours are Okabe and Ito's, or viridis for an ordered series."""

import math
from itertools import cycle
from string import ascii_uppercase
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter

from .settings import adopt, our_settings

Style = dict[str, Any]

MIXED: Style = {"color": "#0072B2", "linestyle": "-", "label": "mixed"}
PARTITIONED: Style = {"color": "#D55E00", "linestyle": "--", "label": "partitioned"}
EXCHANGE: Style = {"color": "#009E73", "linestyle": "-.", "label": "with exchange"}
LEAKY: Style = {"color": "#8E6BD0", "linestyle": (0, (7, 2)), "label": "leaky barriers"}
REFERENCE: Style = {"color": "black", "linestyle": ":", "linewidth": 1.1}
BINOMIAL: Style = REFERENCE | {"label": "binomial limit"}
RECEPTOR, EFFECTOR, GREY = "#CC79A7", "#E69F00", "#666666"

Q_LABEL = "input q = α/(α + 1)"
MEAN_LABEL = "mean response ⟨n⟩/N"
NOISE_LABEL = "noise σ²/N"
BITS_LABEL = "information (bits)"
TIME_LABEL = "time (receptor lifetimes)"


@our_settings()
def new_figure(
    columns: int = 1,
    rows: int = 1,
    *,
    width: float = 3.6,
    height: float = 3.0,
    letters: str = ascii_uppercase,
    **options: Any,
) -> tuple[Figure, list[Axes]]:
    """A figure in the project's style, with lettered panels.

    Pyplot does not know the figure, so it can be built over several cells and shown once, by
    `show` or `save_figure`. It ignores the user's matplotlib settings, and leaves them alone.

    Parameters
    ----------
    columns, rows : int, default 1
        The panels across and down.
    width : float, default 3.6
        Of one panel, in inches.
    height : float, default 3.0
        Of one panel, in inches.
    letters : str, optional
        One for each panel, or a space for none; by default A, B, C, ... A lone panel gets none.
    **options
        For matplotlib's `Figure.subplots`, such as `sharey` or `width_ratios`.

    Returns
    -------
    figure : Figure
    panels : list of Axes
        Row by row.

    Examples
    --------
    >>> figure, (a, b) = new_figure(2)
    >>> b.get_title("left")
    'B'
    """
    figure = Figure(figsize=(width * columns, height * rows), dpi=100, layout="constrained")
    FigureCanvasAgg(figure)
    panels = list(figure.subplots(rows, columns, squeeze=False, **options).flat)
    if len(panels) > 1:
        for panel, letter in zip(panels, letters, strict=False):
            panel.set_title(letter.strip(), loc="left", fontweight="bold", fontsize=12)
    return adopt(figure), panels


def series(count: int) -> list[Style]:
    """Styles for an ordered family of curves. Markers tell them apart without colour.

    Parameters
    ----------
    count : int
        The number of curves.

    Returns
    -------
    list of dict
        A `color` and a `marker` for each, from dark to light. Pass one to a plot with ``**``.
    """
    # The last 15% of viridis is too pale on white.
    shades = (mpl.colormaps["viridis"](0.85 * i / max(1, count - 1)) for i in range(count))
    return [{"color": c, "marker": m} for c, m in zip(shades, cycle("os^DvP"), strict=False)]


def p_hop_label(p_hop: float) -> str:
    """A legend's entry for a strength of the barriers, with the subscript typeset.

    Parameters
    ----------
    p_hop : float
        The chance that a hop over a barrier succeeds.

    Returns
    -------
    str
    """
    return rf"$p_\mathrm{{hop}}$ = {p_hop:g}"


def legend(where: Figure | Axes, columns: int = 0) -> None:
    """Add a legend that cannot cover data. A label that recurs is listed once.

    Parameters
    ----------
    where : Figure or Axes
        The legend goes under it, and lists everything in it that has a label.
    columns : int, default 0
        Entries side by side. With 0, a figure gets as many as fit, and a panel two.
    """
    entries: dict[str, Any] = {}
    for panel in where.axes if isinstance(where, Figure) else [where]:
        for handle, label in zip(*panel.get_legend_handles_labels(), strict=True):
            entries.setdefault(label, handle)
    handles, labels = list(entries.values()), list(entries)
    if isinstance(where, Figure):
        fitting, count = max(1, where.get_figwidth() // 1.4), max(1, len(labels))  # 1.4 inches each
        columns = columns or math.ceil(count / math.ceil(count / fitting))  # in even lines
        where.legend(handles, labels, loc="outside lower center", ncols=columns)
    else:
        # The pad, in font sizes, clears the ticks and the axis label.
        below: Style = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "borderaxespad": 4.2}
        where.legend(handles, labels, ncols=columns or 2, **below)


@our_settings()
def key(figure: Figure, looks: list[Style], columns: int = 0) -> None:
    """A legend of fixed entries, whatever is drawn. With 0 `columns`, they stand in one row."""
    handles = [Line2D([], [], **look) for look in looks]
    figure.legend(handles=handles, loc="outside lower center", ncols=columns or len(looks))


def whole_ticks(panel: Axes, which: str = "xy") -> None:
    """Put ticks at whole numbers only, on axes that count.

    Parameters
    ----------
    panel : Axes
        The one to change.
    which : "x", "y" or "xy", default "xy"
        Its axes that count.
    """
    for name, axis in [("x", panel.xaxis), ("y", panel.yaxis)]:
        if name in which:
            axis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))


def log_x(panel: Axes) -> None:
    """Make the x axis logarithmic, with plain labels: 0.1, 1, 10.

    Parameters
    ----------
    panel : Axes
        The one to change.
    """
    panel.set_xscale("log")
    panel.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    panel.xaxis.set_minor_formatter(NullFormatter())
