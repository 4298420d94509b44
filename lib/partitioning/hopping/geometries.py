"""The four geometries."""

import math
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from scipy.spatial import Voronoi

from ..support import checks
from ..support.numerals import rounded
from . import merging
from .cells import Cells, Geometry, Scales

MOST_ADDED = 0.2  # needless meetings for each first one that slowing a species may add


class _BuiltIn(Geometry):
    def __init_subclass__(cls) -> None:
        """A user's subclass with other cells inherits neither our merging nor our stored runs."""
        if cls.cells.__module__ != __name__:
            for name in ("coarser", "describe"):
                if getattr(cls, name).__module__ == __name__:
                    setattr(cls, name, getattr(Geometry, name))

    def describe(self: Any, partitions: int) -> Any:
        maker = self.cells.__qualname__.removesuffix(".cells")  # the class whose cells these are
        return {"name": maker.lower(), **asdict(self)}


@dataclass(frozen=True)
class Grid(_BuiltIn):
    """Equal squares on a torus. A hop goes to one of the four neighbours."""

    def check(self, partitions: int) -> None:
        strips = math.isqrt(partitions)
        wanted = f"a square number for a grid, such as {strips**2} or {(strips + 1) ** 2}"
        wanted += ' (geometry="anywhere" takes any number)'
        checks.require(strips**2 == partitions, "partitions", wanted, partitions)

    def cells(self, partitions: int) -> Cells:
        index = np.arange(partitions).reshape(math.isqrt(partitions), -1)
        borders = [np.stack([index, np.roll(index, 1, axis)], axis=-1) for axis in (0, 1)]
        return Cells.from_borders(area=np.ones(partitions), borders=np.reshape(borders, (-1, 2)))

    def coarser(self, scales: Scales) -> Scales:
        return merging.in_the_plane(scales)


@dataclass(frozen=True)
class Anywhere(_BuiltIn):
    """Equal cells. A hop goes to any other one."""

    def cells(self, partitions: int) -> Cells:
        share = np.full(partitions, 1 / partitions)
        following = np.roll(np.arange(partitions), -1)[:, None]
        rate = np.full((partitions, 1), float(partitions > 1))
        return Cells(share, share, following, rate, np.full(partitions, partitions - 1))

    def coarser(self, scales: Scales) -> Scales:
        """A pair that has parted is as far apart as any, so all cells merge or none."""
        if 2 * merging.HOPS * min(scales.times) * merging.event_rate(scales) >= 1:
            return scales
        together = merging.pair_time(scales.times) / 2 * (1 - 1 / scales.partitions) ** 2
        beta = scales.beta / (1 + merging.meeting_rate(scales) * together)
        return scales._replace(beta=beta, partitions=1)


@dataclass(frozen=True, kw_only=True)
class Irregular(_BuiltIn):
    """The Voronoi cells of random points on a torus.

    Parameters
    ----------
    seed : int, default 1
        Chooses the membrane, which is the same in every draw, whatever the seed of the run.
    """

    seed: int = 1

    def __post_init__(self) -> None:
        checks.assign(self, seed=checks.integer("seed", self.seed, low=0))

    def cells(self, partitions: int) -> Cells:
        if partitions == 1:
            return Grid().cells(1)
        checks.integer("partitions of an irregular membrane", partitions, high=100_000)
        # NumPy promises the same raw bits in every version, but not what `random` makes of them.
        points = (np.random.PCG64(self.seed).random_raw((partitions, 2)) >> 11) / 2**53
        shifts = [(x, y) for x in (0, -1, 1) for y in (0, -1, 1)]
        images = np.concatenate([points + shift for shift in shifts])
        # No cell reaches further than a few times the distance between points.
        near = np.flatnonzero((abs(images - 0.5) < 0.5 + 10 / math.sqrt(partitions)).all(axis=1))
        diagram = Voronoi(images[near])
        own = diagram.ridge_points < partitions
        touches = own.any(axis=1)
        pairs, own = near[diagram.ridge_points[touches]], own[touches]
        ends = diagram.vertices[np.array(diagram.ridge_vertices)[touches]]
        length = np.hypot(*(ends[:, 0] - ends[:, 1]).T)
        triangle = length * np.hypot(*(images[pairs[:, 0]] - images[pairs[:, 1]]).T) / 4
        area = np.bincount(pairs[own], np.column_stack([triangle, triangle])[own])
        # A border on the torus's seam is found from both sides, so each finding counts half.
        lengths = length * own.mean(axis=1)
        return Cells.from_borders(area=area, borders=pairs % partitions, lengths=lengths)

    def coarser(self, scales: Scales) -> Scales:
        merged = merging.in_the_plane(scales)
        # Small cells are left quickly, and so are costly; once merged, their shapes are forgotten.
        return merged if merged == scales else merged._replace(geometry=Grid())


@dataclass(frozen=True)
class Rafts(_BuiltIn):
    """π equal rafts, and the rest of the membrane as one more cell.

    Parameters
    ----------
    area : float
        The part of the membrane that all rafts cover, between 0 and 1.
    share : float
        The part of the molecules that is in rafts. The residence time is that in a raft.
    """

    area: float
    share: float

    def __post_init__(self) -> None:
        checks.fields(self, checks.number, "area", "share", low=1e-6, high=1 - 1e-6)

    def cells(self, partitions: int) -> Cells:
        def each(raft: Any, rest: Any) -> Any:
            return np.append(np.full(partitions, raft), rest)

        return Cells(
            area=each(self.area / partitions, 1 - self.area),
            share=each(self.share / partitions, 1 - self.share),
            target=each(partitions, 0)[:, None],
            rate=each(1.0, self.share / (1 - self.share))[:, None],
            span=each(1, partitions),
        )

    def _repeats(self, scales: Scales) -> float:
        """Needless further meetings for each first one, which grow with the residence times.

        This is ∫ Cov(k(0), k(t)) dt / ⟨k⟩ for the meeting rate k, summed over the ways to relax:
        in and out of rafts, and from raft to raft.
        """
        share, rafts = self.share, scales.partitions
        inside, outside = share**2 / self.area, (1 - share) ** 2 / (1 - self.area)
        odds = math.sqrt((1 - share) / share)
        one, both = inside * odds - outside / odds, inside * odds**2 + outside / odds**2
        which = (rafts - 1) * (share / self.area) ** 2
        decay = scales.gamma * (1 + scales.beta * (inside + outside) / 3)
        receptor, effector = (1 / time for time in scales.times)
        total = which / (receptor + effector + decay)
        total += both**2 / ((receptor + effector) / (1 - share) + decay)
        total += one**2 / (receptor / (1 - share) + decay)
        # An effector's place matters for all active receptors at once: a third, typically.
        total += one**2 / (effector / (1 - share) + decay) * max(1, scales.M / 3)
        return scales.gamma * scales.beta / scales.M * total / (inside + outside)

    def _joined(self, scales: Scales) -> Scales:
        """One raft for all. Its area is raised, for the needless meetings in the small ones."""
        together = merging.pair_time(scales.times) / 2
        lost = scales.gamma * scales.beta / scales.M * (scales.partitions - 1) * together
        area = min(1 - 1e-6, rounded((self.area + lost) / (1 + lost), 6))
        beta = scales.beta / (1 + lost)
        return scales._replace(beta=beta, partitions=1, geometry=Rafts(area, self.share))

    def coarser(self, scales: Scales) -> Scales:
        """If both species are fast, all is one cell.

        If one is, it no longer matters which raft is which, and it is slowed while that is safe.
        """
        boost = self.share**2 / self.area + (1 - self.share) ** 2 / (1 - self.area)
        beta = scales.beta * boost
        brief = 1 / (merging.HOPS * max(2, scales.gamma * (1 + beta)))
        repeats = self._repeats(scales)
        if max(scales.times) * (1 - self.share) < brief:
            return scales._replace(beta=beta / (1 + repeats), partitions=1, geometry=Grid())
        if scales.partitions > 1 and 4 * min(scales.times) < brief:
            joined = self._joined(scales)
            return joined.geometry.coarser(joined)
        while brief > min(scales.times):
            receptor, effector = scales.times
            slower = scales._replace(times=(max(receptor, brief), max(effector, brief)))
            if (added := self._repeats(slower) - repeats) < MOST_ADDED:
                return slower._replace(beta=scales.beta / (1 - added))
            brief /= 2
        return scales


NAMED = {"grid": Grid(), "anywhere": Anywhere(), "irregular": Irregular()}
