"""The numbers behind everything in a panel that has a label, as CSV."""

import re
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection, PolyCollection, QuadMesh
from matplotlib.container import BarContainer, ErrorbarContainer, StemContainer
from matplotlib.image import AxesImage
from matplotlib.lines import AxLine, Line2D
from matplotlib.patches import Patch
from matplotlib.quiver import Barbs, Quiver
from matplotlib.transforms import Transform
from numpy.typing import ArrayLike

from ...support.checks import Floats
from ...support.csv_format import spreadsheet
from ...support.numerals import rounded

Row = dict[str, float]

ERRORS = {"y": "standard error", "x": "standard error of x"}
OF_A_MAP = ["value", "standard error of value"]
OPTIONAL = [*ERRORS.values(), "y low", "y high", "x low", "x high", "base", *OF_A_MAP]


class FigureDataWarning(UserWarning):
    """Something with a label cannot be written as a table."""


def digits(value: float) -> str:
    """Eight significant digits. Rounding twice keeps the last bit from deciding a tie."""
    return f"{rounded(value, 11) + 0.0:.8g}"


def panel_csv(panel: Axes) -> str | None:
    """One row for each point, or None if nothing has a label."""
    rows = [(name, row) for name, series in _labelled(panel) for row in series]
    if not rows:
        return None
    more = [column for column in OPTIONAL if any(column in row for _, row in rows)]
    header = ["series", _plain(panel.get_xlabel()) or "x", _plain(panel.get_ylabel()) or "y", *more]
    keys = ["x", "y", *more]
    body = [[name, *(digits(row[key]) if key in row else "" for key in keys)] for name, row in rows]
    return spreadsheet([header, *body])


def _plain(label: str) -> str:
    """A label on one line, with a typeset subscript spelt as in p_hop."""
    return " ".join(re.sub(r"\$(\w*_)\\mathrm\{(\w+)\}\$", r"\1\2", label).split())


def _labelled(panel: Axes) -> Iterator[tuple[str, list[Row]]]:
    """The name and the rows of each thing that has a label."""
    bars = {bar for group in panel.containers if isinstance(group, BarContainer) for bar in group}
    patches = [patch for patch in panel.patches if patch not in bars]
    things: list[Any] = [*panel.lines, *panel.containers, *panel.collections, *patches]
    for thing in [*things, *panel.images]:
        # `hist` labels the first bar, and `bar` may label each.
        parts = [thing, *thing] if isinstance(thing, BarContainer) else [thing]
        labels = [str(part.get_label() or "_") for part in parts]
        names = [_plain(label) for label in labels if not label.startswith("_")]
        if not names:
            continue
        rows = _rows(panel, thing)
        if rows is None:
            warnings.warn(
                f"{names[0]!r} is a {type(thing).__name__}, whose numbers cannot be written as "
                "CSV. Save them with save_table, and remove its label or start it with '_'.",
                FigureDataWarning,
                stacklevel=2,
            )
        elif len(names) == len(rows):
            yield from ((name, [row]) for name, row in zip(names, rows, strict=True))
        else:
            yield names[0], rows


def _rows(panel: Axes, thing: Any) -> list[Row] | None:
    """The numbers that an artist shows, or None if they make no table."""
    if hasattr(thing, "numbers"):  # drawn in other units than it means, and says so itself
        return [dict(zip(("x", "y", *OF_A_MAP), row, strict=False)) for row in thing.numbers]
    if isinstance(thing, ErrorbarContainer):
        line = thing.lines[0]
        return _with_errors([] if line is None else _rows(panel, line) or [], thing)
    if isinstance(thing, BarContainer):
        return _bars(thing)
    if isinstance(thing, StemContainer):
        return _rows(panel, thing.markerline)
    if isinstance(thing, AxLine | Quiver | Barbs):
        return None
    if isinstance(thing, Line2D):
        return _points(panel, thing.get_transform(), thing.get_xydata())
    if isinstance(thing, PathCollection):
        points = _points(panel, thing.get_offset_transform(), thing.get_offsets())
        return _with_values(points, thing.get_array())
    if isinstance(thing, QuadMesh):
        return _with_values(_points(panel, panel.transData, _centres(thing)), thing.get_array())
    if isinstance(thing, AxesImage) and floats(thing.get_array()).ndim == 2:
        return _with_values(_points(panel, panel.transData, _pixels(thing)), thing.get_array())
    return _outline(panel, thing)


def floats(values: ArrayLike | None) -> Floats:
    """An array with NaN wherever `values` is masked."""
    return np.asarray(np.ma.filled(np.ma.asarray(values, dtype=float), np.nan))


def _points(panel: Axes, transform: Transform, xy: ArrayLike) -> list[Row] | None:
    """A line or band across the whole panel has only one coordinate, and the other stays empty."""
    table = floats(xy).reshape(-1, 2)
    if transform is panel.transData:  # Equality would depend on the present limits.
        return [{"x": x, "y": y} for x, y in table]
    for column, across in enumerate([panel.get_xaxis_transform(), panel.get_yaxis_transform()]):
        if transform is across:
            return [{"xy"[column]: value} for value in dict.fromkeys(table[:, column])]
    return None


def _with_values(rows: list[Row] | None, values: ArrayLike | None) -> list[Row] | None:
    """The rows with the values that colour them, if there is one for each."""
    if rows is None or values is None or np.size(values) != len(rows):
        return rows
    return [row | {"value": v} for row, v in zip(rows, floats(values).flat, strict=True)]


def _centres(mesh: QuadMesh) -> Floats:
    """The (x, y) of each value of a mesh."""
    corners = floats(mesh.get_coordinates())
    if floats(mesh.get_array()).size == corners.size // 2:
        return corners  # Gouraud shading has its values there.
    return (corners[1:, 1:] + corners[1:, :-1] + corners[:-1, 1:] + corners[:-1, :-1]) / 4


def _pixels(image: AxesImage) -> Floats:
    """The (x, y) of each pixel's centre."""
    left, right, bottom, top = image.get_extent()
    rows, columns = np.shape(floats(image.get_array()))
    first, last = (top, bottom) if image.origin == "upper" else (bottom, top)
    x = np.linspace(left, right, 2 * columns + 1)[1::2]
    y = np.linspace(first, last, 2 * rows + 1)[1::2]
    return np.stack(np.meshgrid(x, y), axis=-1)


def _outline(panel: Axes, thing: Artist) -> list[Row] | None:
    """The corners of a band, a polygon or a set of straight lines."""
    if isinstance(thing, Patch):
        path = thing.get_path()
        corners = thing.get_patch_transform().transform(path.vertices)
        curved = np.isin(np.asarray(path.codes), [path.CURVE3, path.CURVE4]).any()
        return None if curved else _points(panel, thing.get_data_transform(), corners)
    if isinstance(thing, LineCollection | PolyCollection) and thing.get_array() is None:
        shapes = [floats(path.vertices) for path in thing.get_paths()]
        return _points(panel, thing.get_transform(), np.vstack([np.empty((0, 2)), *shapes]))
    return None


def _bars(group: BarContainer) -> list[Row]:
    """Each bar's middle and length, with its base and error if it has them."""
    across, along = "yx" if group.orientation == "horizontal" else "xy"
    rows = []
    for bar in group:
        start = {"x": bar.get_x(), "y": bar.get_y()}
        size = {"x": bar.get_width(), "y": bar.get_height()}
        rows.append({across: start[across] + size[across] / 2, along: start[along] + size[along]})
        rows[-1] |= {"base": start[along], "length": size[along]} if start[along] else {}
    rows = _with_errors(rows, group.errorbar) if group.errorbar else rows
    # A stacked bar stands for its length, though its error bar sits at its end.
    return [row | {along: row.get("length", row[along])} for row in rows]


def _misses(aside: float, low: float, value: float, high: float) -> bool:
    """Whether a bar is surely another point's. A NaN leaves that open."""
    return abs(aside) > 0 or value < low or value > high


def _with_errors(rows: list[Row], group: ErrorbarContainer) -> list[Row]:
    """An even bar becomes an error. Any other, or one with no point drawn, is given by its ends."""
    drawn = bool(rows)
    directions = "x" * group.has_xerr + "y" * group.has_yerr
    for along, bars in zip(directions, group.lines[2], strict=True):
        across = "y" if along == "x" else "x"
        ends = [floats(path.vertices) for path in bars.get_paths()]
        rows = rows or [{} for _ in ends]
        waiting = iter(rows)
        for end in ends:
            low, high = end[:, "xy".index(along)]
            at = end[0, "xy".index(across)]
            # With `errorevery`, only some points have a bar.
            row = next(waiting)
            while len(ends) < len(rows) and _misses(row[across] - at, low, row[along], high):
                row = next(waiting)
            row.setdefault(across, at)
            if np.isnan(high - low):
                continue
            if drawn and abs(low + high - 2 * row[along]) <= 1e-14 * max(abs(low), abs(high)):
                row[ERRORS[along]] = (high - low) / 2
            else:
                row |= {f"{along} low": low, f"{along} high": high}
    return rows
