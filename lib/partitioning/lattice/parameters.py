"""The lattice model's parameters and time scales."""

import math
from dataclasses import dataclass

from ..support import checks
from ..support.checks import Integers
from . import geometry

MOST_MOLECULES = 30_000  # of each kind, since a site names its molecule in 16 bits
WARM_UP = 8  # relaxation times, which leave e⁻⁸ = 0.03% of the start


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """What the simulator needs to know of a `Lattice`, where the fields are described."""

    M: int = 49
    N: int = 49
    side: int = 70
    partitions: int = 1
    p_hop: float = 1e-3
    beta: float = 20
    gamma: float = 1
    diffusion_ratio: float = 1
    extrinsic_noise: float = 0
    noise_time: float = 1
    dimers: str | None = None
    epsilon: float = 20
    chi: float = 1

    def __post_init__(self) -> None:
        checks.fields(self, checks.integer, "M", "N", high=MOST_MOLECULES)
        checks.fields(self, checks.number, "beta", "extrinsic_noise", "epsilon")
        checks.fields(self, checks.positive, "gamma", "diffusion_ratio", "noise_time", "chi")
        checks.fields(self, checks.integer, "partitions")
        checks.fields(self, checks.integer, "side", low=2)
        checks.fields(self, checks.number, "p_hop", high=1)
        checks.one_of("dimers", self.dimers, (None, "A", "B"))
        geometry.check_fit(self.M, self.N, self.side, self.partitions, dealt=self.p_hop == 0)

    @property
    def reaction_rate(self) -> float:
        """r = γβλ²/M, per receptor lifetime. An adjacent pair reacts at r/4."""
        return self.gamma * self.beta * self.side**2 / self.M

    @property
    def hop_rate(self) -> float:
        """D, the rate of hops in each of the four directions, per receptor lifetime."""
        return self.diffusion_ratio * self.reaction_rate

    @property
    def walled(self) -> bool:
        """Whether there are any barriers."""
        return self.partitions > 1 and self.p_hop < 1

    @property
    def barriers(self) -> Integers:
        """The rows, and columns, that have a barrier just before them."""
        return geometry.barrier_lines(self.side, self.partitions if self.walled else 1)

    @property
    def residence_time(self) -> float:
        """The mean time between a molecule's barrier crossings, in receptor lifetimes.

        It holds at low density, and is inf if the barriers are closed or there are none.
        """
        escape = 4 * self.hop_rate * self.p_hop * self.barriers.size / self.side
        return 1 / escape if escape else math.inf

    def _mixing_time(self) -> float:
        """The time in which molecules find new partners."""
        if self.beta == 0:
            return 0.0
        spacing_squared = self.side**2 / max(self.M, self.barriers.size**2)
        leaving = self.residence_time if self.walled and self.p_hop > 0 else 0.0
        return max(spacing_squared / (4 * self.hop_rate), leaving)

    def slowest_time(self) -> float:
        """The longest correlation time to expect from the parameters.

        Returns
        -------
        float
            In receptor lifetimes. A run should last 100 times as long.
        """
        noise = self.noise_time if self.extrinsic_noise else 0
        dimer = 1 / self.chi if self.dimers else 0
        return max(1, 1 / self.gamma, self._mixing_time(), noise, dimer)

    def equilibration_time(self) -> float:
        """The time that each replica runs before it is measured.

        Positions, receptors and dimers start in their steady state, so as a rule only the
        effectors must forget their start. That state is not known with extrinsic noise, nor for
        dimers in closed compartments.

        Returns
        -------
        float
            In receptor lifetimes.
        """
        times = [1 / self.gamma]
        if self.extrinsic_noise:
            times.append(1)
        if self.dimers and (self.extrinsic_noise or self.p_hop == 0):
            times.append(self.slowest_time())
        return WARM_UP * max(times)
