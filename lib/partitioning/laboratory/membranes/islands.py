"""Islands in a sea: rafts and clusters that hold a share of each species.

An island is one well-mixed cell, and the sea is a grid of cells. The rate of leaving an island
follows from the stay, and the rate of entering it from the share, by detailed balance. If stays are
very brief, fewer and larger islands with longer stays do the same.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...hopping.cells import Cells
from ...hopping.merging import pair_time, returns, returns_in_box
from ...support.checks import Floats
from .membrane import Layout, Membrane, Pair
from .mesh import Mesh, Tiles, tiled

# The least visits to islands between events. Merging changes what one visit does, which is about
# one part in this many of the response.
VISITS = 32
# The Green function of a square grid of side n is (ln n + GRID)/2πD, and that of a disc of n² sites
# in open membrane (ln n + DISC)/2πD, once the stay in it is counted apart.
GRID, DISC = 0.306, 0.795
# Bits. Islands that hold nothing back should gain nothing. They gain 0.04 if they cover 88% of the
# membrane, and under 0.01 at 63%, so the fourth power of their cover is a fair bound.
TOUCHING = 0.05


class Archipelago(NamedTuple):
    """A grain: `islands` well-mixed cells with these `stays`, each beside one cell of the `sea`."""

    islands: int
    stays: Pair
    sea: Tiles


@dataclass(frozen=True, kw_only=True)
class Islands(Membrane):
    """Evenly spaced discs. A stay lasts until the molecule is away for good.

    Parameters
    ----------
    cover : float
        The part of the area that the islands take.
    shares : (float, float)
        The parts of the receptors and of the effectors that are in them.
    M, area, compartments, rate_constant, gamma, site, diffusion, stays, ceiling
        As for `Membrane`, with its default.
    """

    cover: float
    shares: Pair

    @property
    def _filling(self) -> float:
        """The mean time to reach an island from the sea, in units of (area for each)/D."""
        cover = self.cover
        return (-math.log(cover) / (1 - cover) - (3 - cover) / 2) / (4 * math.pi)

    @property
    def shortest_stays(self) -> Pair:
        """Those at which diffusion can just keep up each species' share."""
        tile, leaving = self.area / self.compartments, self.cover / (8 * math.pi)
        return tuple(
            tile / D * (self._filling * share / (1 - share) + leaving)
            for D, share in zip(self.diffusion, self.shares, strict=True)
        )

    @property
    def _stays(self) -> Pair:
        return tuple(map(max, self.stays, self.shortest_stays))

    @property
    def _long_range(self) -> float:
        """The sum of the two diffusion constants, with the time in islands counted."""
        return float(np.dot(self.diffusion, np.subtract(1, self.shares)))

    @property
    def _among_islands(self) -> Pair:
        """D in the sea at long range, by Maxwell's formula for discs of another conductivity."""
        radius_squared = self.cover * self.area / self.compartments / math.pi
        waits = np.subtract(self._stays, self.shortest_stays) * self.diffusion / radius_squared
        inner = self._density[:, 0] / self._density[:, 1] / (1 + 2 * waits)
        hindrance = self.cover * (1 - inner) / (1 + inner)
        factors = (1 - hindrance) / (1 + hindrance) / (1 - self.cover)
        return tuple((factors * self.diffusion).tolist())

    @property
    def _density(self) -> Floats:
        """(species, zone): the density in the islands and in the sea, over its mean."""
        return np.array([[s / self.cover, (1 - s) / (1 - self.cover)] for s in self.shares])

    @property
    def zones(self) -> Floats:
        """What the islands and the sea add to the rate of meetings."""
        return self._density.prod(axis=0) * [self.cover, 1 - self.cover]

    @property
    def enrichment(self) -> float:
        """The density of effectors in the zone with most meetings, over its mean."""
        return float(self._density[1, self.zones.argmax()])

    @property
    def unevenness(self) -> float:
        """The mean square of the effectors' density around a receptor, over its squared mean.

        The density is averaged over an effector's memory, in which a receptor may come and go.
        """
        instant = float(self.zones @ self._density[1] / self.zones.sum() ** 2)
        forgetting = self.gamma + self.drive
        return 1 + (instant - 1) / (1 + 1 / (forgetting * self._stays[0]))

    @property
    def doubt(self) -> float:
        """The formulas here are for islands that are far apart, and err if they nearly touch."""
        return TOUCHING * self.cover**4 * float(max(np.divide(self.shortest_stays, self._stays)))

    @property
    def size(self) -> float:
        """The receptors in the average island."""
        return self.shares[0] * self.M / self.compartments

    def grain(self, fineness: float, rate: float) -> Archipelago:
        """Brief stays become longer ones in fewer and larger islands, as under a lens."""
        visits = max(VISITS, VISITS * fineness / 4) * rate
        stays = tuple(map(max, self._stays, np.divide(self.shares, visits).tolist()))
        growth = pair_time(stays) / pair_time(self._stays) if stays != self._stays else 1
        islands = max(1, round(self.compartments / growth))
        # A molecule must leave a cell of the sea sooner than it enters an island from there, or
        # it would find the same one again too seldom.
        entering = np.divide(self.shares, np.subtract(1, self.shares)) / stays / self.diffusion
        cells = self.area * max(max(1, fineness) * rate / (2 * self._long_range), *entering)
        if cells < islands / 4:
            return Archipelago(islands, stays, Tiles(max(1, round(math.sqrt(cells))) ** 2))
        # Split further, the sea alone would be a greater hindrance than the whole way in.
        most = math.exp(2 * math.pi * self._filling - GRID) if growth == 1 else 1
        split = max(1, math.floor(min(most, 0.5 + math.sqrt(cells / islands))))
        return Archipelago(islands, stays, Tiles(islands, split))

    def count(self, grain: Archipelago) -> float:
        """How many cells `grain` has."""
        return grain.islands + grain.sea.squares * grain.sea.split**2

    def _seen_by(self, species: int, grain: Archipelago) -> Cells:
        """The sea's cells, and then the islands."""
        D, share, (squares, split) = self.diffusion[species], self.shares[species], grain.sea
        step = self._among_islands[species] * squares * split**2 / self.area
        sea = tiled(grain.sea, step, step)
        count, odds = sea.area.size, share / (1 - share)
        # Brief steps over the rim, after which the sea's cells lead back, do not end a stay.
        returning = float(returns(split**2, 0)) / (2 * D) * self.area / grain.islands
        leaving = 1 / (grain.stays[species] - odds * returning)
        shore = np.arange(grain.islands) * squares // grain.islands * split**2
        moored = np.bincount(shore, minlength=count)
        first = count + np.minimum(np.cumsum(moored) - moored, grain.islands - 1)

        target = np.zeros((count + grain.islands, 5), dtype=np.int64)
        rate, span = np.zeros(target.shape), np.ones_like(target)
        target[:count, :4], rate[:count, :4] = sea.target, sea.rate
        target[:, 4], span[:count, 4] = np.append(first, shore), np.maximum(1, moored)
        rate[:count, 4], rate[count:, 4] = leaving * odds * moored * count / grain.islands, leaving

        def spread(part: float) -> Floats:
            return np.append(sea.area * (1 - part), np.full(grain.islands, part / grain.islands))

        return Cells(spread(self.cover), spread(share), target, rate, span)

    def layout(self, grain: Archipelago) -> Layout:
        """Each island is one cell, which is entered at the rate that keeps up the share."""
        zone = np.repeat([1, 0], [int(self.count(grain)) - grain.islands, grain.islands])
        return Layout(self._seen_by(0, grain), self._seen_by(1, grain), zone)

    def _inside(self, decay: Floats) -> Floats:
        """A pair's time in contact before an island has mixed it."""
        across = math.sqrt(self.cover * self.area / self.compartments) / self.site
        D = sum(self.diffusion)
        box = returns_in_box(across, np.append(0, decay) * self.site**2 / (2 * D)) / (2 * D)
        open_ = np.divide(self.shortest_stays, self._stays) @ self.diffusion / D
        return box[1:] + open_ * (max(0, math.log(across) + DISC) / (2 * math.pi * D) - box[0])

    def together(self, grain: Archipelago | None, decay: Floats) -> Floats:
        """In an island and in the sea; see `Membrane.together`."""
        islands, stays = grain[:2] if grain else (self.compartments, self._stays)
        held = islands / (self.cover * self.area) / (2 / pair_time(stays) + decay)
        free = Mesh.open_like(self)
        porous = replace(free, diffusion=self._among_islands)
        if grain is None:
            # The islands are in the way only beyond their radius.
            radii = Tiles(min(free.compartments, round(math.pi * islands / self.cover)))
            sea = free.together(None, decay) - free.together(radii, decay)
            sea += porous.together(radii, decay) / (1 - self.cover)
            return np.array([held + self._inside(decay), sea[0]])
        sea = porous.together(Tiles(int(self.count(grain)) - islands), decay)[0] / (1 - self.cover)
        # Merged islands lack the returns from the distances between their spacing and the true.
        missing = math.log(self.compartments / islands) / (4 * math.pi * self._long_range)
        rates = 1 / (1 / self.rate_constant + self.together(None, decay))
        return np.array([held, sea]) - missing * (self.zones @ rates) / rates

    def crowding(self, grain: Archipelago | None, decay: Floats) -> Floats:
        """An effector in an island is among more receptors for as long as it stays."""
        stay = (grain.stays if grain else self._stays)[1]
        crowd = self._density[0, 0] * self.M / self.area
        return np.array([crowd / (1 / stay + decay), 0 * decay])
