"""Equal square compartments, and the membrane with no barriers at all.

A stay is the time to cross a compartment plus a wait at its barrier. Compartments that are left
often are merged into larger squares, and those that mix slowly are split. Either way the cells keep
both diffusion constants: that inside a compartment, and that at long range.
"""

import math
from dataclasses import dataclass, fields, replace
from typing import NamedTuple

import numpy as np

from ...hopping.cells import Cells
from ...hopping.merging import pair_time, returns, returns_in_box
from ...support.checks import Floats
from .membrane import Layout, Membrane, Pair


class Tiles(NamedTuple):
    """A grain of a `Mesh`.

    Parameters
    ----------
    squares : int
        How many fill the torus.
    split : int, default 1
        The cells across each.
    """

    squares: int
    split: int = 1


def tiled(tiles: Tiles, inner: float, outer: float) -> Cells:
    """Cells with the rate `inner` to each neighbour in their square, and `outer` to any other."""
    count, split = tiles
    strips, square = round(math.sqrt(count)), np.arange(count)
    # If the count is no square number, each row runs on into the next, as on a screw.
    start = square - square % strips if strips**2 == count else 0
    length = strips if strips**2 == count else count
    beside = [(square + step * strips) % count for step in (1, -1)]
    beside += [start + (square + step) % length for step in (1, -1)]
    cell = np.arange(count * split**2)
    home, row, column = np.unravel_index(cell, (count, split, split))
    target, rate = np.zeros((cell.size, 4), dtype=np.int64), np.zeros((cell.size, 4))
    for way, (down, right) in enumerate([(1, 0), (-1, 0), (0, 1), (0, -1)]):
        leaves = ((row + down) // split != 0) | ((column + right) // split != 0)
        place = np.where(leaves, beside[way][home], home), row + down, column + right
        target[:, way] = np.ravel_multi_index(place, (count, split, split), mode="wrap")
        rate[:, way] = np.where(leaves, outer, inner) * (target[:, way] != cell)
    share = np.full(cell.size, 1 / cell.size)
    return Cells(share, share, target, rate, np.ones(cell.size, dtype=np.int64))


@dataclass(frozen=True, kw_only=True)
class Mesh(Membrane):
    """Squares that fill a torus. A stay is L²/4 over the diffusion constant at long range.

    Parameters
    ----------
    M, area, compartments, rate_constant, gamma, site, diffusion, stays, ceiling
        As for `Membrane`, with its default.
    """

    @classmethod
    def open_like(cls, membrane: Membrane) -> "Mesh":
        """A membrane's control.

        Parameters
        ----------
        membrane : Membrane
            Of any kind.

        Returns
        -------
        Mesh
            The same molecules, spread evenly, with nothing in their way.
        """
        shared = {field.name: getattr(membrane, field.name) for field in fields(Membrane)}
        sites = max(1, round(membrane.area / membrane.site**2))
        return replace(cls(**shared), compartments=sites, stays=(0.0, 0.0))

    @property
    def _crossings(self) -> Pair:
        """The stays if nothing is in the way."""
        return tuple(self.area / self.compartments / (4 * D) for D in self.diffusion)

    @property
    def _stays(self) -> Pair:
        return tuple(map(max, self.stays, self._crossings))

    @property
    def _sites(self) -> float:
        """Across one compartment."""
        return max(1, math.sqrt(self.area / self.compartments) / self.site)

    @property
    def has_barriers(self) -> bool:
        """Whether there are several compartments, and a stay is longer than a free crossing."""
        return self.compartments > 1 and self._stays != self._crossings

    def grain(self, fineness: float, rate: float) -> Tiles:
        """Merged compartments if they are left often enough, or else split ones."""
        hops = fineness * rate
        squares = self.compartments * min(1, hops * pair_time(self._stays))
        if squares < self.compartments / 2:
            return Tiles(max(1, round(math.sqrt(squares))) ** 2)
        split = round(math.sqrt(hops * pair_time(self._crossings)))
        return Tiles(self.compartments, max(1, min(split, math.floor(self._sites))))

    def count(self, grain: Tiles) -> float:
        """How many cells `grain` has."""
        return grain.squares * grain.split**2

    def layout(self, grain: Tiles) -> Layout:
        """Cells with each species' diffusion constants at short and at long range."""
        growth, both = self.compartments / grain.squares, []
        for stay, crossing in zip(self._stays, self._crossings, strict=True):
            step = 4 * growth * crossing / grain.split**2
            barrier = 4 * growth * (stay - crossing) / grain.split
            both.append(tiled(grain, 1 / step, 1 / (step + barrier)))
        return Layout(both[0], both[1])

    def together(self, grain: Tiles | None, decay: Floats) -> Floats:
        """Time in one square, and within it time in one cell; see `Membrane.together`."""
        squares, split = grain or (self.compartments, self._sites)
        growth = self.compartments / squares
        crossing = growth * pair_time(self._crossings)
        # A stay far beyond the pair's life is as good as endless.
        stay = min(growth * pair_time(self._stays), 1e6 / decay.min())
        total = stay * returns(squares, stay * decay)
        ways = 1 / np.minimum(self._stays, 1e100)
        openness = float(np.average(ways * self._crossings, weights=ways))
        sites = self.area / self.compartments / self.site**2  # in one compartment
        if grain is None and sites < 1 and self.has_barriers:
            # Molecules this large react across open walls, so the shortest returns are not theirs.
            reached = returns(squares * sites, crossing / sites * decay)
            total -= openness * crossing * (returns(squares, crossing * decay) - reached)
        if split > 1:
            total += crossing * returns_in_box(split, crossing / split**2 * decay)
            # Open walls take away returns, in about equal parts while the pair mixes in the square
            # and while it leaves. The two times differ if one species passes more freely.
            for time in (crossing, max(crossing, openness * stay)):
                step = time / split**2 * decay
                free = returns(squares * split**2, step) - returns(squares, time * decay)
                total += openness * time * (free - returns_in_box(split, step)) / 2
        return total[None] * squares / self.area
