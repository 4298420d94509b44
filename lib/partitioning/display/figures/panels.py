"""The plots that recur. A simulated Response is drawn with its standard errors."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import CenteredNorm, LogNorm
from matplotlib.patches import Rectangle
from numpy.typing import ArrayLike

from ...exact.model import Model
from ...exact.trajectories import Trajectory
from ...summaries import AnyResponse, bits_of, fitted_size
from ...support.numerals import with_error
from . import style
from .style import Style

# Molecules in a cluster, as the paper quotes them from experiments.
CLUSTERS = {"CD59, 3 to 9": (3, 9), "Ras, 6 to 8": (6, 8), "T cell receptor, about 4": (4, 4)}
GREYS = ("0.7", "0.45", "0")
SAMPLED: Style = {"linewidth": 1, "marker": "o", "markersize": 2.8}
SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


def _curve(panel: Axes, x: ArrayLike, y: ArrayLike, error: ArrayLike | None, look: Style) -> None:
    """A plain line for an exact result, and points with error bars for a simulated one."""
    if error is None:
        panel.plot(x, y, **look)
    else:
        panel.errorbar(x, y, error, **SAMPLED | look)


def plot_mean(panel: Axes, response: AnyResponse, **look: Any) -> None:
    """Draw the mean response ⟨n⟩/N against the input q.

    Parameters
    ----------
    panel : Axes
        Where to draw.
    response : Response
        A simulated one, or a summary such as `Gain.with_barriers`, gets points with error bars.
    **look
        Matplotlib's line properties, such as `color`, or a style such as ``**MIXED``. A `label`
        puts the curve in the legend and in the saved CSV.

    Examples
    --------
    >>> from partitioning.display import MIXED, new_figure
    >>> figure, (panel,) = new_figure()
    >>> plot_mean(panel, Model(M=2, N=2).response(), **MIXED)
    >>> panel.get_ylabel()
    'mean response ⟨n⟩/N'
    """
    error = response.mean_error / response.N if hasattr(response, "mean_error") else None
    _curve(panel, response.q, response.mean / response.N, error, look)
    panel.set(xlabel=style.Q_LABEL, ylabel=style.MEAN_LABEL, xlim=(0, 1), ylim=(0, 1))


def plot_noise(panel: Axes, response: AnyResponse, **look: Any) -> None:
    """Draw the noise σ²/N against the mean response ⟨n⟩/N.

    Parameters
    ----------
    panel : Axes
        Where to draw.
    response : Response
        A simulated one, or a summary such as `Gain.with_barriers`, gets points with error bars.
    **look
        Matplotlib's line properties, such as `color`, or a style such as ``**MIXED``. A `label`
        puts the curve in the legend and in the saved CSV.
    """
    N = response.N
    error = response.variance_error / N if hasattr(response, "variance_error") else None
    _curve(panel, response.mean / N, response.variance / N, error, look)
    panel.set(xlabel=style.MEAN_LABEL, ylabel=style.NOISE_LABEL, xlim=(0, 1))
    panel.set_ylim(0, max(0.27, 1.05 * panel.dataLim.ymax))  # The binomial limit peaks at 0.25.


def plot_limits(mean: Axes | None, noise: Axes | None, model: Model | None = None) -> None:
    """Draw the mean-field response, and the binomial noise of independent effectors.

    Parameters
    ----------
    mean : Axes or None
        A panel of `plot_mean`, for the response. With None, that is left out.
    noise : Axes or None
        A panel of `plot_noise`, for the noise. With None, that is left out.
    model : Model, optional
        Whose mean field is drawn. Without one, there is no response.
    """
    x = np.linspace(0, 1, 101)
    if mean is not None and model is not None:
        mean.plot(x**2, model.mean_field(q=x**2), color="black", linewidth=0.7, label="mean field")
    if noise is not None:
        noise.plot(x, x * (1 - x), **style.BINOMIAL, zorder=5)


def plot_bits(panel: Axes, sizes: ArrayLike, responses: Sequence[AnyResponse], **look: Any) -> None:
    """Draw the information against the size of a compartment, on a logarithmic axis.

    Parameters
    ----------
    panel : Axes
        Where to draw.
    sizes : sequence of float
        M/π, the receptors in a compartment, for each response.
    responses : sequence of Response
        If any is simulated, all are drawn as points with their standard errors. A summary such as
        `Gain.with_barriers` serves too.
    **look
        Matplotlib's line properties, such as `color`, or a style such as ``**MIXED``. A `label`
        puts the curve in the legend and in the saved CSV.
    """
    bits, errors = bits_of(listed) if (listed := list(responses)) else np.empty((2, 0))
    look = {"markersize": 3.5} | look if errors.any() else look
    _curve(panel, sizes, bits, errors if errors.any() else None, look)
    panel.set(xlabel="compartment size M/π", ylabel=style.BITS_LABEL)
    style.log_x(panel)


def plot_optima(panel: Axes, sizes: ArrayLike, best: ArrayLike, name: str, **look: Any) -> None:
    """Draw the best number of compartments against M = N, with the line of `fitted_size`.

    Parameters
    ----------
    panel : Axes
        Where to draw.
    sizes : sequence of int
        The numbers of molecules, M = N.
    best : sequence of int
        π* for each.
    name : str
        The start of the label, which ends with the fitted size.
    **look
        Matplotlib's line properties for the points, such as `color` and `marker`.
    """
    size, M = fitted_size(sizes, best), np.asarray(sizes)
    label = f"{name}: size {size:.1f}" if np.isfinite(size) else f"{name}: no optimum"
    look = {"marker": "o"} | look | {"label": label, "linestyle": ""}
    (dots,) = panel.plot(M, best, **look)
    ends = np.array([M.min(), np.clip(size, M.min(), M.max()), M.max()])
    panel.plot(ends, np.maximum(1, ends / size), color=dots.get_color(), linewidth=0.8)
    panel.set(xlabel="molecules M = N", ylabel="best number π*")
    style.whole_ticks(panel)


def plot_switching(panel: Axes, path: Trajectory) -> None:
    """Draw each compartment's active receptors m(t), and a lane for each effector, against time.

    A lane is filled while its effector is active.

    Parameters
    ----------
    panel : Axes
        Where to draw.
    path : Trajectory
        From `Model.trajectory`, for a few molecules.
    """
    homes = np.union1d(path.receptor_homes, path.effector_homes)
    lanes = []
    for home in homes:
        here = path.receptors[:, path.receptor_homes == home]
        name = f"m{home + 1}".translate(SUBSCRIPTS) if homes.size > 1 else "m"
        lanes.append((f"{name}(t)", here.sum(axis=1), max(1, here.shape[1]), style.RECEPTOR))
        for index in np.flatnonzero(path.effector_homes == home):
            name = f"Y{index + 1}".translate(SUBSCRIPTS)
            lanes.append((name, path.effectors[:, index].astype(int), 1, style.EFFECTOR))
    floor = 0.0
    ticks: dict[float, str] = {}
    for name, counts, most, colour in reversed(lanes):
        top = floor + counts
        panel.fill_between(path.times, floor, top, step="post", color=colour, linewidth=0)
        look: Style = {"where": "post", "color": style.GREY, "linewidth": 0.6}
        line: Any = panel.step(path.times, top, label=name, **look)[0]
        line.numbers = list(zip(path.times, counts, strict=True))
        levels = range(most + 1) if most <= 4 else (0, most)
        ticks |= {floor + level: str(level) for level in levels}
        beside: Style = {"xycoords": panel.get_yaxis_transform(), "textcoords": "offset points"}
        panel.annotate(name, (0, floor + most / 2), (-18, 0), ha="right", va="center", **beside)
        floor += most + 0.6
    panel.set_yticks(list(ticks), list(ticks.values()), fontsize=7)
    panel.set(xlabel=style.TIME_LABEL, xlim=(0, path.times[-1]), ylim=(-0.3, floor - 0.3))


def mark_cluster_sizes(panel: Axes) -> None:
    """Mark the sizes of the measured clusters that the paper quotes, as bars at the right edge.

    Parameters
    ----------
    panel : Axes
        One whose y axis is the number of molecules in a compartment.
    """
    look: Style = {"marker": "_", "markeredgewidth": 2, "transform": panel.get_yaxis_transform()}
    for (name, sizes), x, grey in zip(CLUSTERS.items(), [0.82, 0.89, 0.96], GREYS, strict=True):
        panel.plot([x, x], sizes, label=name, color=grey, **look)


def _tile_text(value: float, digits: int, error: float = 0) -> str:
    """A value of a heatmap, above its error."""
    text = with_error(value, error, digits) if error else f"{value:z.{digits}f}"
    return text.replace(" ± ", "\n±").replace("-", "−")


def heatmap(
    panel: Axes,
    x: ArrayLike,
    y: ArrayLike,
    values: ArrayLike,
    *,
    label: str,
    digits: int = 0,
    errors: ArrayLike | None = None,
    signed: bool = False,
    limits: tuple[float, float] | None = None,
) -> None:
    """Draw a table as coloured tiles, each with its value written in it.

    Parameters
    ----------
    panel : Axes
        Where to draw.
    x, y : sequence of float
        The numbers that name the columns and the rows. The tiles are equal whatever they are.
    values : array, shape (y, x)
        `values[j, i]` belongs to (x[i], y[j]). An infinite or masked one gets a grey dash.
    label : str
        The panel's title, and the name of the series in the saved CSV.
    digits : int, default 0
        Decimal places to write.
    errors : array, shape (y, x), optional
        Standard errors, each written under its value and rounded up.
    signed : bool, default False
        Colour gains green and losses purple, on a scale that suits bits.
    limits : (float, float), optional
        The ends of a logarithmic scale of colours, which several panels can then share.
    """
    columns, rows = np.asarray(x), np.asarray(y)
    given: Any = np.ma.asarray(values, dtype=float)
    if given.shape != (shape := (rows.size, columns.size)):
        raise ValueError(f"values must have the shape (y, x) = {shape}; got {given.shape}")
    table, missing = given.filled(np.inf), np.ma.getmaskarray(given)
    shown = np.ma.masked_invalid(table)
    shades = colormaps["PRGn" if signed else "viridis"].with_extremes(bad="#DDDDDD")
    # Gains set the scale, but noise around zero must not fill it.
    norm = CenteredNorm(halfrange=max(0.3, 1.2 * shown.filled(0).max())) if signed else None
    scale = LogNorm(*limits) if limits else norm
    mesh: Any = panel.pcolormesh(shown, cmap=shades, norm=scale, label=label)
    mesh.numbers = []
    for (j, i), value in np.ndenumerate(table):
        text, dark, error = "–", False, []
        if np.isfinite(value):
            error = [] if errors is None else [float(np.asarray(errors)[j, i])]
            text, level = _tile_text(value, digits, *error), mesh.norm(value)
            dark = abs(level - 0.5) > 0.33 if signed else level < 0.6
        colour = "white" if dark else "black"
        panel.text(i + 0.5, j + 0.5, text, ha="center", va="center", fontsize=7, color=colour)
        if not missing[j, i]:
            mesh.numbers.append((columns[i], rows[j], value, *error))
    for axis, ticks in [(panel.xaxis, columns), (panel.yaxis, rows)]:
        names = [f"{value:g}".replace("inf", "∞") for value in ticks]
        axis.set_ticks(np.arange(ticks.size) + 0.5, names)
    panel.set_title(label)


def outline_cell(panel: Axes, i: int, j: int) -> None:
    """Draw a frame around one tile of a `heatmap`.

    Parameters
    ----------
    panel : Axes
        The heatmap's.
    i, j : int
        The tile's column and row, counted from 0 at the lower left.
    """
    panel.add_patch(Rectangle((i, j), 1, 1, fill=False, linewidth=2, clip_on=False, zorder=5))
