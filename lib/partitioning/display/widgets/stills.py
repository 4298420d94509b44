"""A scene drawn by matplotlib, for saved figures and for readers who have no kernel."""

import html
import math
import re
from itertools import pairwise, product
from string import ascii_uppercase
from textwrap import fill, wrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from ...lattice.model import Lattice
from ...support.files import toml_beside
from ..figures import style
from ..figures.rendering import encode
from ..figures.schematics import draw_membrane
from ..figures.settings import our_settings
from .notebook_cell import WAKE
from .scenes import DASHES, INK, Part

INCHES = 9.0
MARKUP = "<details>.*</details>|<.*?>"  # What is folded on the screen is left out too.
MOST_KEYS = 6  # in a row of the legend
SCREEN_WIDTH = 820  # pixels
LINESTYLES = {name: code for code, name in DASHES.items()}
SHAPES = toml_beside(__file__)
SHAPES["rule"]["color"] = style.GREY


def _style(look: Part) -> style.Style:
    colour = "black" if look["colour"] == INK else look["colour"]
    usual = {"color": colour, "linestyle": LINESTYLES[look["dash"]], "label": look["label"]}
    return usual | SHAPES.get(look["shape"], {})


def draw_plot(panel: Axes, plot: Part) -> None:
    """Draw the series and the axes of a scene's `plot` on a matplotlib `panel`."""
    for series in plot["series"]:
        x, y, look = series["x"], series["y"], _style(series)
        if series["shape"] in ("dot", "ring", "rule") or not x:
            look["label"] = "_"  # These only point at data, so they stay out of the CSV file.
        if series["shape"] in ("bars", "lane") and x:
            bars = series["shape"] == "bars"
            wash: style.Style = {"step": "mid", "alpha": 0.25} if bars else {"step": "post"}
            panel.fill_between(x, 0 if bars else math.floor(y[0]), y, fc=look["color"], **wash)
        if "error" in series and x:
            panel.errorbar(x, y, series["error"], elinewidth=0.8, **look)
        else:
            panel.plot(x, y, **look)
        if x and (series["shape"] in ("bars", "outline") or "control" in series):
            highest = plot["y"]["max"] * (1 if "control" in series else 0.9)  # below the title
            shift = (3, -9) if "control" in series else (-4, 3)
            top = x[np.argmax(y)], min(max(y), highest)
            panel.annotate(series["label"], top, shift, textcoords="offset points")
    if plot.get("overlap"):
        shared = np.min([series["y"] for series in plot["series"]], axis=0)
        panel.fill_between(range(shared.size), 0, shared, step="mid", fc="black", alpha=0.3)
    x, y = plot["x"], plot["y"]
    if x["scale"] == "log":
        style.log_x(panel)
    elif x["scale"] == "whole":
        panel.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    if "ticks" in y:
        panel.set_yticks(*zip(*y["ticks"], strict=True))
    panel.set(xlabel=x["label"], xlim=(x["min"], x["max"]))
    panel.set(ylabel=y["label"], ylim=(y["min"], y["max"]))


def _snapshot(membrane: Part, rng: np.random.Generator) -> tuple[NDArray[Any], NDArray[Any]]:
    """The compartment and activity of each molecule, by the steps of js/chemistry.js."""
    M, N, count, gamma = (membrane[key] for key in ("M", "N", "partitions", "gamma"))
    homes = np.array(membrane["homes"] or rng.integers(count, size=M + N))
    active, dt = np.zeros(M + N, dtype=bool), 0.05 / min(1, gamma)
    off = np.repeat([1, gamma], [M, N])
    for _ in range(100):
        hops = rng.random(M + N) < dt / (membrane["residence_time"] or math.inf)
        homes = np.where(hops, rng.integers(count, size=M + N), homes)
        m = np.bincount(homes[:M][active[:M]], minlength=count)
        couplings = np.array(membrane["couplings"])[m[homes[M:]]]
        on = np.append(np.full(M, membrane["alpha"]), gamma * couplings)
        renewed = rng.random(M + N) > np.exp(-(on + off) * dt)
        active = np.where(renewed, rng.random(M + N) < on / (on + off), active)
    return homes, active


def _draw_membrane(panel: Axes, membrane: Part) -> None:
    rng, count = np.random.default_rng(membrane["seed"]), membrane["partitions"]
    homes, active = _snapshot(membrane, rng)
    firsts = np.linspace(0, count, round(math.sqrt(count)) + 1).round().astype(int)
    tiles = np.empty((count, 4))  # the x, y, width and height of each compartment
    for first, end in pairwise(firsts):  # a row of them
        for i in range(across := end - first):
            tiles[first + i] = i / across, first / count, 1 / across, across / count
    lit = set(homes[: membrane["M"]][active[: membrane["M"]]])
    dash = ":" if membrane["residence_time"] else "-"
    for index, (x, y, width, height) in enumerate(tiles):
        shade = membrane["receptor"] + "22" if index in lit else "none"
        panel.add_patch(Rectangle((x, y), width, height, fc=shade, ec=membrane["colour"], ls=dash))
    xy = tiles[homes, :2] + tiles[homes, 2:] * rng.uniform(0.14, 0.86, (homes.size, 2))
    size = min(12, 28 / math.sqrt(max(homes.size, count)))
    kinds = np.repeat(["receptor", "effector"], [membrane["M"], membrane["N"]])
    for name, on in product(["receptor", "effector"], [False, True]):
        look = SHAPES[name] | {"markersize": size, "fillstyle": "full" if on else "none"}
        panel.plot(*xy[(kinds == name) & (active == on)].T, color=membrane[name], **look)
    panel.plot(*xy[~np.isin(homes, homes[: membrane["M"]])].T, "kx", markersize=size)
    panel.set(xlim=(-0.01, 1.01), ylim=(1.01, -0.01))
    panel.set_axis_off()


def _draw_film(panel: Axes, film: Part) -> None:
    frame, fields = film["first"], {name: film[name] for name in ("M", "N", "side", "partitions")}
    positions = np.column_stack([frame["x"], frame["y"]])
    draw_membrane(panel, Lattice(**fields), positions, np.array(frame["active"]))


@our_settings()
def figure_of(scene: Part, footnote: str = "") -> Figure:
    """A new figure of `scene`, under its status and a `footnote`. Letters name the data files."""
    columns = scene["columns"]
    rows = max(1, math.ceil(len(scene["panels"]) / columns))
    size: style.Style = {"width": INCHES / columns, "height": 2.75 if rows > 1 else 4.0}
    figure, panels = style.new_figure(columns, rows, letters="", **size)
    letters = iter(scene.get("letters", ascii_uppercase if len(panels) > 1 else [""]))
    draw = {"plot": draw_plot, "membrane": _draw_membrane, "film": _draw_film}
    for panel, part in zip(panels, scene["panels"], strict=False):
        draw[part["kind"]](panel, part)
        pad = 14 if part.get("note") else None  # points, for the note under the title
        panel.set_title(part["title"], pad=pad)
        panel.text(0.03, 1.03, part.get("note", ""), size=7, transform=panel.transAxes)
        if part["kind"] == "plot":
            left = -0.055 * columns
            panel.set_title(next(letters), loc="left", x=left, pad=pad, weight="bold", size=11)
    for panel in panels[len(scene["panels"]) :]:
        panel.set_axis_off()
    unfinished = " (unfinished)" if scene.get("missing") else ""
    settings = wrap(scene.get("settings", ""), 105)
    lines = [*(scene["status"] + unfinished).split("<br>"), *settings, footnote]
    plain = [fill(html.unescape(re.sub(MARKUP, "", line)), 125) for line in lines if line]
    figure.suptitle("\n".join(plain), fontsize=9.5)
    if scene["legend"]:
        style.key(figure, [_style(look) for look in scene["legend"]], MOST_KEYS)
    return figure


def png(scene: Part) -> bytes:
    """`scene` as a PNG that says how to wake its widget."""
    return encode(figure_of(scene, WAKE), ["png"], 150)[0]
