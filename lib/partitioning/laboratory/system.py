"""A membrane as a laboratory describes it."""

import math
from dataclasses import dataclass, fields
from typing import Any, NamedTuple

from .. import checks
from ..exact.model import Model
from ..exact.whole_cell import WholeCell
from ..lattice.model import Lattice
from .units import magnitude

UNITS = {
    "receptor_activation": "1/s",
    "receptor_deactivation": "1/s",
    "effector_deactivation": "1/s",
    "rate_constant": "um^2/s",
    "receptor_density": "1/um^2",
    "effector_density": "1/um^2",
    "compartment_size": "nm",
    "diffusion_constant": "um^2/s",
    "residence_time": "s",
}
SEPARATION = 10  # One time is much shorter than another if it is this many times shorter.


class Assumption(NamedTuple):
    """The exact model needs `fast` to be much shorter than `slow`. Both are in seconds."""

    name: str
    fast: float
    slow: float

    @property
    def holds(self) -> bool:
        return self.slow >= SEPARATION * self.fast


@dataclass(frozen=True, kw_only=True)
class LabSystem:
    """Rates, densities and sizes, each given as a text with its unit or as a pint quantity.

    The fields then hold numbers in the units of `UNITS`. `rate_constant` is the two-dimensional
    constant of X* + Y → X* + Y* when well mixed, `compartment_size` the side of a square
    compartment, and `diffusion_constant` the one that holds inside a compartment.
    """

    receptor_activation: Any
    receptor_deactivation: Any
    effector_deactivation: Any
    rate_constant: Any
    receptor_density: Any
    effector_density: Any
    compartment_size: Any
    diffusion_constant: Any
    residence_time: Any

    def __post_init__(self) -> None:
        for name in (field.name for field in fields(self)):
            checks.assign(self, **{name: magnitude(name, getattr(self, name), UNITS[name])})

    @property
    def alpha(self) -> float:
        return float(self.receptor_activation / self.receptor_deactivation)

    @property
    def beta(self) -> float:
        return float(self.rate_constant * self.receptor_density / self.effector_deactivation)

    @property
    def gamma(self) -> float:
        return float(self.effector_deactivation / self.receptor_deactivation)

    @property
    def ratio(self) -> float:
        """N/M."""
        return float(self.effector_density / self.receptor_density)

    @property
    def size(self) -> float:
        """M/π, the receptors in the average compartment."""
        return float(self.receptor_density * self._area)

    @property
    def _area(self) -> float:
        return float(self.compartment_size / 1000) ** 2

    def nanometres(self, size: float) -> float:
        """The side of a compartment that holds `size` receptors on average."""
        return 1000 * math.sqrt(size / self.receptor_density)

    def whole_cell(self) -> WholeCell:
        return WholeCell(beta=self.beta, gamma=self.gamma, ratio=self.ratio)

    def assumptions(self) -> list[Assumption]:
        """Fast mixing and slow exchange, each against the switching time that is nearest to it."""
        receptor = 1 / (self.receptor_activation + self.receptor_deactivation)
        # An effector feels at least one whole receptor, however small the compartment.
        drive = self.rate_constant * max(self.size, 1) / self._area
        fastest = min(receptor, 1 / (self.effector_deactivation + drive))
        slowest = 1 / min(self.receptor_deactivation, self.effector_deactivation)
        return [
            Assumption("fast mixing", self._area / (4 * self.diffusion_constant), fastest),
            Assumption("slow exchange", slowest, self.residence_time),
        ]

    def model(self, *, receptors: int = 49) -> Model:
        """A square patch of whole compartments, at least four, that holds about `receptors`."""
        strips = max(2, round(math.sqrt(checks.integer("receptors", receptors) / self.size)))
        M = max(1, round(self.size * strips**2))
        return Model(
            M=M,
            N=max(1, round(self.ratio * M)),
            beta=self.beta,
            gamma=self.gamma,
            partitions=strips**2,
            exchange=True,
        )

    def lattice(self, *, receptors: int = 49) -> Lattice:
        """The same patch with diffusion. As in the paper, about 2% of the sites are taken."""
        patch = self.model(receptors=receptors)
        strips = math.isqrt(patch.partitions)
        width = max(3, round(math.sqrt(50 * (patch.M + patch.N)) / strips))
        # With spacing ℓ, a molecule leaves its compartment at the rate 4 (D/ℓ²) p_hop / width.
        p_hop = self._area / (4 * self.diffusion_constant * self.residence_time * width)
        return Lattice(
            M=patch.M,
            N=patch.N,
            side=width * strips,
            partitions=patch.partitions,
            p_hop=min(1, p_hop),
            beta=self.beta,
            gamma=self.gamma,
            diffusion_ratio=self.diffusion_constant / self.rate_constant,
        )
