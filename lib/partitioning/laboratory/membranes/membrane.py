"""What a kind of membrane must provide. docs/extending.md has a worked example.

No sampler follows a molecule's every step. It moves molecules between well-mixed *cells*, which are
as coarse as the rates allow. So a kind of membrane says two things: which cells stand for it, and
how long a pair that has met stays together, in those cells and in truth. pairs.py turns the
difference into a correction of the rate constant.

A *grain* names one way of cutting a membrane into cells. A *zone* is a kind of place with its own
densities, such as the islands or the sea; a mesh has only one.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ...hopping.cells import Cells
from ...support.checks import Floats

Pair = tuple[float, ...]  # a value for the receptors, and one for the effectors


class Ceiling(NamedTuple):
    """A receptor becomes ready at the `turnover_rate`, for effectors of this mean density."""

    turnover_rate: float
    effector_density: float


class Layout(NamedTuple):
    """The cells that stand for a membrane.

    Parameters
    ----------
    receptors, effectors : Cells
        The same cells as each species sees them, with rates per receptor lifetime.
    zone : int or shape (cells,), default 0
        Each cell's index into `Membrane.zones`.
    """

    receptors: Cells
    effectors: Cells
    zone: NDArray[np.intp] | int = 0


@dataclass(frozen=True, kw_only=True)
class Membrane(ABC):
    """A closed patch in which molecules diffuse. Lengths are in µm, times in receptor lifetimes.

    A kind names the cells of a given fineness with a *grain*, which is any value that can be
    hashed, and builds them in `layout`.

    Parameters
    ----------
    M : int
        The number of receptors.
    area : float
        That of the patch.
    compartments : int
        How many it holds.
    rate_constant : float
        K, for a pair that is well mixed.
    gamma : float
        The rate at which an effector switches off.
    site : float
        The side of the largest square in which a pair reacts at K itself.
    diffusion, stays : (float, float)
        D and the mean stay in a compartment, of receptors and of effectors. A species with a stay
        of 0 ignores the barriers.
    ceiling : (float, float), optional
        The rate at which a receptor becomes ready, and the density of the effectors that compete
        for it. `LabSystem.gain` sets it. By default there is no ceiling on turnover.
    """

    M: int
    area: float
    compartments: int
    rate_constant: float
    gamma: float
    site: float
    diffusion: Pair
    stays: Pair
    ceiling: Ceiling | None = None

    @abstractmethod
    def grain(self, fineness: float, rate: float) -> Hashable:
        """The coarsest cells of a fineness.

        Parameters
        ----------
        fineness : float
            How often a molecule must leave its cell for each event.
        rate : float
            That of the events.

        Returns
        -------
        hashable
            A grain.
        """

    @abstractmethod
    def count(self, grain: Any) -> float:
        """The size of a grain, which is asked before it is built.

        Parameters
        ----------
        grain : hashable
            From `grain`.

        Returns
        -------
        float
            The number of its cells.
        """

    @abstractmethod
    def layout(self, grain: Any) -> Layout:
        """Build the cells.

        Parameters
        ----------
        grain : hashable
            From `grain`.

        Returns
        -------
        Layout
            Each species' cells obey detailed balance.
        """

    @abstractmethod
    def together(self, grain: Any, decay: Floats) -> Floats:
        """The further time that a pair which has met spends in contact, for each unit of area.

        Only the difference between a grain and None changes the simulation.

        Parameters
        ----------
        grain : hashable or None
            The pair is followed in these cells, or with None in the membrane itself.
        decay : shape (rates,)
            Rates at which the pair is lost.

        Returns
        -------
        shape (zones, rates)
            In receptor lifetimes per µm².
        """

    def crowding(self, grain: Any, decay: Floats) -> Floats:
        """What other receptors add to `together` if all are active.

        Parameters
        ----------
        grain, decay
            As for `together`.

        Returns
        -------
        shape (zones, rates)
            Zero, unless this is overridden.
        """
        return np.zeros((self.zones.size, decay.size))

    @property
    def doubt(self) -> float:
        """The bits that this kind's own approximations may add to the error of a gain."""
        return 0.0

    @property
    def zones(self) -> Floats:
        """What each kind of place adds to the rate of meetings, which is 1 if all is even."""
        return np.ones(1)

    @property
    def drive(self) -> float:
        """The rate at which an effector would react if all receptors were active and mixed fast."""
        return float(self.rate_constant * self.zones.sum() * self.M / self.area)

    @property
    def enrichment(self) -> float:
        """The most effectors around a receptor, as a multiple of their mean density."""
        return 1.0

    @property
    def unevenness(self) -> float:
        """How many receptors it takes to average out noise as one would if all were alike."""
        return 1.0

    @property
    def has_barriers(self) -> bool:
        """Whether anything is in a molecule's way."""
        return any(self.stays)

    @property
    def size(self) -> float:
        """The receptors in the average compartment."""
        return self.M / self.compartments

    @property
    def is_built_in(self) -> bool:
        """Not so for a user's kind, which is checked, always simulated and never stored."""
        return type(self).__module__.startswith(f"{__package__}.")

    def part(self, receptors: float) -> Self:
        """A smaller patch of the same kind.

        Parameters
        ----------
        receptors : float
            About how many it is to hold.

        Returns
        -------
        Membrane
            Whole compartments, or else all of this one.
        """
        compartments = math.ceil(receptors * self.compartments / self.M)
        if compartments >= self.compartments:
            return self
        M = round(compartments * self.M / self.compartments)
        return replace(self, M=M, area=self.area * M / self.M, compartments=compartments)
