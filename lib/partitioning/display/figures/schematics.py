"""Drawings of molecules. Receptors are squares and effectors circles; active ones are filled."""

import math
from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle
from numpy.typing import ArrayLike

from ...lattice.model import Lattice
from ...lattice.recording import Recording
from ...support.checks import Booleans, Integers, one_of
from .settings import our_settings
from .style import EFFECTOR, GREY, RECEPTOR, Style


def _molecules(
    panel: Axes, xy: ArrayLike, *, receptor: bool, active: bool | None, size: float, **more: Any
) -> None:
    """With `active=None` the symbols are half filled, and stand for either state."""
    colour = RECEPTOR if receptor else EFFECTOR
    x, y = np.reshape(xy, (-1, 2)).T
    look: Style = {"markeredgecolor": colour, "markerfacecoloralt": "white"}
    look["markerfacecolor"] = colour if active or active is None else "white"
    look["fillstyle"] = "left" if active is None else "full"
    size += 0.01  # An edge exactly between two pixels would skew a half-filled square.
    panel.plot(x, y, "s" if receptor else "o", markersize=size, **look, **more)


def _name(receptor: bool, active: bool | None) -> str:
    """What a legend calls this symbol."""
    words = {False: "inactive {}", True: "active {}", None: "{}, either state"}
    return words[active].format("receptor" if receptor else "effector")


def _key(panel: Axes, states: list[bool | None]) -> None:
    """Entries for `legend`, with no points."""
    for receptor, on in product([True, False], states):
        _molecules(panel, [], receptor=receptor, active=on, size=7, label=_name(receptor, on))


def _arrow(panel: Axes, start: tuple[float, float], end: tuple[float, float], **more: Any) -> None:
    """A plain arrow. `more` are its properties."""
    look = {"arrowstyle": "-|>", "color": "black", "linewidth": 1, "shrinkA": 0, "shrinkB": 0}
    panel.annotate("", end, start, arrowprops=look | more)


def _blank(panel: Axes, width: float, height: float) -> None:
    """A drawing area of this size, with no axes."""
    panel.set(xlim=(0, width), ylim=(0, height), aspect="equal", anchor="N")
    panel.set_axis_off()


def _write(panel: Axes, x: float, y: float, text: str) -> None:
    panel.text(x, y, text, ha="center", va="center", zorder=10)


@our_settings()
def draw_motif(panel: Axes) -> None:
    """Draw a signal that reaches a receptor in the membrane, which switches an effector.

    Parameters
    ----------
    panel : Axes
        Where to draw.
    """
    panel.add_patch(Rectangle((0, 4.2), 10, 1.6, color="#E4E4E4", linewidth=0))
    panel.text(9.9, 6.2, "membrane", ha="right", color=GREY)
    _molecules(panel, (2, 5), receptor=True, active=True, size=34)
    _molecules(panel, (7, 4.2), receptor=False, active=True, size=30)
    _arrow(panel, (2, 8.6), (2, 6.3))
    _arrow(panel, (3.2, 4.8), (5.9, 4.4))
    _arrow(panel, (7, 3.1), (7, 1.4))
    _write(panel, 2, 9.2, "signal α")
    _write(panel, 2, 5, "X*")
    _write(panel, 2, 3.2, "receptor")
    _write(panel, 7, 4.2, "Y*")
    _write(panel, 8.7, 2.8, "effector")
    _write(panel, 7, 0.8, "output n")
    _blank(panel, 10, 10)


def draw_reactions(panel: Axes) -> None:
    """Draw the two switches, of the receptor and of the effector, with their rates.

    Parameters
    ----------
    panel : Axes
        Where to draw.
    """
    for y, name, on, off in [(8, "X", "α", "1"), (2, "Y", r"γβ$_m$", "γ")]:
        for x, active in [(1.6, False), (8.4, True)]:
            _molecules(panel, (x, y), receptor=name == "X", active=active, size=30)
            _write(panel, x, y, name + "*" * active)
        _arrow(panel, (3, y + 0.3), (7, y + 0.3))
        _arrow(panel, (7, y - 0.3), (3, y - 0.3))
        _write(panel, 5, y + 0.9, on)
        _write(panel, 5, y - 0.9, off)
    _arrow(panel, (8, 6.8), (5.4, 3.5), linestyle="--", color=GREY)
    _key(panel, [False, True])
    _blank(panel, 10, 10)


def draw_dimerisation(panel: Axes, scheme: str, corner: tuple[float, float]) -> None:
    """Draw the reaction that forms a dimer, as an inset.

    Parameters
    ----------
    panel : Axes
        The one that gets the inset.
    scheme : "A" or "B"
        With "A", two active receptors bind; with "B", an active and an inactive one.
    corner : (float, float)
        The inset's lower left, as shares of the panel's width and height. It takes up 0.62 of
        the width and 0.2 of the height.
    """
    one_of("scheme", scheme, ("A", "B"))
    inset = panel.inset_axes((*corner, 0.62, 0.2))
    both = scheme == "A"
    for x, active in [(0.7, True), (3.1, both), (7.95, True), (9.2, both)]:
        _molecules(inset, (x, 2), receptor=True, active=active, size=8)
    _arrow(inset, (4.3, 2.3), (6.8, 2.3), linewidth=0.7, mutation_scale=6)
    _arrow(inset, (6.8, 1.7), (4.3, 1.7), linewidth=0.7, mutation_scale=6)
    names = [(0.7, "X*"), (3.1, "X*" if both else "X"), (5.55, "χ"), (8.6, "dimer")]
    for x, y, text in [(1.9, 2, "+"), (5.55, 3.4, "χε"), *((x, 0.4, name) for x, name in names)]:
        inset.text(x, y, text, ha="center", va="center", fontsize=7)
    inset.set(xlim=(0, 10), ylim=(0, 4))
    inset.set_axis_off()


@our_settings()
def draw_configuration(
    panel: Axes, contents: Sequence[tuple[int, int]], *, columns: int = 0, size: float = 9
) -> None:
    """Draw a square membrane with its compartments and their molecules.

    Parameters
    ----------
    panel : Axes
        Where to draw.
    contents : sequence of (int, int)
        The (receptors, effectors) in each compartment, as in `Configuration.contents`.
    columns : int, default 0
        The compartments in a row. With 0, all are in one row.
    size : float, default 9
        The width of a molecule, in points.
    """
    columns = columns or len(contents)
    rows = math.ceil(len(contents) / columns)
    box = np.array([1 / columns, 1 / rows])
    for index, (receptors, effectors) in enumerate(contents):
        corner = box * (index % columns, index // columns)
        panel.add_patch(Rectangle(tuple(corner), *box, fill=False, color=GREY, clip_on=False))
        count = receptors + effectors
        across = max(1, round(math.sqrt(count * rows / columns)))
        grid = np.array([across, max(1, math.ceil(count / across))])
        row, column = np.divmod(np.arange(count), across)
        places = (np.column_stack([column, row]) + 0.5) / grid
        # Species alternate over the grid, so that a compartment looks mixed.
        order = np.argsort((row + column) % 2, kind="stable")
        xy = corner + box * places[order]
        _molecules(panel, xy[:receptors], receptor=True, active=None, size=size)
        _molecules(panel, xy[receptors:], receptor=False, active=None, size=size)
    _key(panel, [None])
    _blank(panel, 1, 1)


def draw_membrane(panel: Axes, lattice: Lattice, positions: Integers, active: Booleans) -> None:
    """Draw one frame of a lattice, with its barriers.

    Parameters
    ----------
    panel : Axes
        Where to draw.
    lattice : Lattice
        The model that was filmed.
    positions : ndarray of int, shape (M + N, 2)
        (x, y) in sites, such as ``recording.positions[0]``.
    active : ndarray of bool, shape (M + N,)
        Whether each molecule is active, such as ``recording.active[0]``.
    """
    edges = (-0.5, lattice.side - 0.5)
    for draw in (panel.vlines, panel.hlines):
        draw(lattice.barriers - 0.5, *edges, color="#BBBBBB", linewidth=0.8)
    is_receptor = np.arange(len(positions)) < lattice.M
    for receptor, on in product([True, False], [False, True]):
        chosen, label = positions[(is_receptor == receptor) & (active == on)], _name(receptor, on)
        _molecules(panel, chosen, receptor=receptor, active=on, size=5, label=label, zorder=3)
    panel.set(xlim=edges, ylim=edges, aspect="equal", xlabel="x (sites)", ylabel="y (sites)")
    panel.spines[:].set_visible(True)


def draw_tracks(panel: Axes, recording: Recording, molecules: Sequence[int]) -> None:
    """Draw the paths of some molecules, broken where they cross the periodic edge.

    Parameters
    ----------
    panel : Axes
        Where to draw, as a rule over `draw_membrane`.
    recording : Recording
        From `Lattice.trajectory`.
    molecules : sequence of int
        Which to follow. Receptors are 0 … M - 1, and the effectors come after them.
    """
    for molecule in molecules:
        track = recording.positions[:, molecule].astype(float)
        jumps = np.abs(np.diff(track, axis=0)).max(axis=1) > recording.lattice.side / 2
        track = np.insert(track, np.flatnonzero(jumps) + 1, np.nan, axis=0)
        colour = RECEPTOR if molecule < recording.lattice.M else EFFECTOR
        panel.plot(*track.T, color=colour, linewidth=0.4, alpha=0.55, zorder=2)
